"""Directions spread evenly over a sphere."""

import functools

import numpy as np

from selana.numerics.arrays import Array, read_only


@functools.lru_cache(maxsize=4)
def sphere_points(count: int) -> Array:
    """Unit vectors on a Fibonacci spiral: each stands for the same area."""
    z = 1 - (2 * np.arange(count) + 1) / count
    turn, radius = np.pi * (3 - np.sqrt(5)) * np.arange(count), np.sqrt(1 - z * z)
    return read_only(np.stack([radius * np.cos(turn), radius * np.sin(turn), z], axis=1).astype(np.float32))
