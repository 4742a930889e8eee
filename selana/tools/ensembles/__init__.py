"""Clusters of frames, and free-energy landscapes."""
