"""Rotation, dipoles and currents."""
