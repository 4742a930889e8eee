"""Box vectors: from lengths and angles and back, and whether they can be those of a box."""

import numpy as np

from selana.numerics.arrays import Array


def box_from_lengths(lengths: Array, angles: Array) -> Array:
    """Lower-triangular box vectors from edges and the angles alpha, beta and gamma in degrees."""
    a, b, c = lengths
    with np.errstate(all="ignore"):
        cos_alpha, cos_beta, cos_gamma = np.where((angles == 90) | (angles == 0), 0, np.cos(np.radians(angles)))
        sin_gamma = np.sqrt(1 - cos_gamma**2)
        x, y = c * cos_beta, c * (cos_alpha - cos_beta * cos_gamma) / sin_gamma
        return np.array([[a, 0, 0], [b * cos_gamma, b * sin_gamma, 0], [x, y, np.sqrt(c * c - x * x - y * y)]])


def lengths_and_angles(box: Array) -> tuple[Array, Array]:
    vectors = box.astype(float)
    lengths = np.linalg.norm(vectors, axis=1)
    first, second = [1, 0, 0], [2, 2, 1]
    cosines = (vectors[first] * vectors[second]).sum(axis=1) / np.maximum(lengths[first] * lengths[second], 1e-300)
    return lengths, np.degrees(np.arccos(cosines.clip(-1, 1)))


def count_sound(boxes: Array) -> int:
    """How many come before the first that is flat, absurdly large or NaN. A vector of zeros is an open axis."""
    sizes = np.abs(boxes).max(axis=2)
    with np.errstate(all="ignore"):
        volumes = np.linalg.det(boxes + np.eye(3) * (sizes == 0)[:, None])
    sound = ((sizes == 0) | (sizes > 1e-3) & (sizes < 1e7)).all(axis=1) & (np.abs(volumes) > 1e-9)
    return len(boxes) if sound.all() else int(sound.argmin())
