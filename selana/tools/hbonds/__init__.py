"""Hydrogen bonds."""
