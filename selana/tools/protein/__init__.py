"""Angles and secondary structure."""
