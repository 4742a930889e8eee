"""Membranes and interfaces."""
