"""Labelled results. Each writes itself in the formats that suit it, and draws itself."""
