"""Vectors, centres, shapes and superposition."""
