"""Selections, distances and angles."""
