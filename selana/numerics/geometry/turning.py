"""Rotation matrices, which turn points in rows as `points @ rotation.T`."""

import numpy as np

from selana.numerics.arrays import Array

SWEEPS = 12  # Jacobi's method needs about five
CAREFUL_SWEEPS = 3  # the first ones, which leave small elements alone


def about_axis(axis: Array, angle: float) -> Array:
    """Rodrigues's formula, for a unit vector and an angle in radians."""
    crossing = np.cross(np.eye(3), axis)
    return np.asarray(np.eye(3) + np.sin(angle) * crossing + (1 - np.cos(angle)) * crossing @ crossing)


def about_x_y_z(degrees: Array) -> Array:
    """First about x, then about y, and then about z."""
    x, y, z = (about_axis(axis, angle) for axis, angle in zip(np.eye(3), np.radians(degrees), strict=True))
    return np.asarray(z @ y @ x)


def onto_line(axis: Array, target: Array) -> Array:
    """The smallest turn that lays an axis along the target. An axis has no sense, so this is 90 degrees at most."""
    target = -target if axis @ target < 0 else target
    normal = np.cross(axis, target)
    size = np.linalg.norm(normal)
    return about_axis(normal / size, np.arctan2(size, axis @ target)) if size else np.eye(3)


def principal_axes(inertia: Array) -> Array:
    """The axes as the rows of a rotation, from the least moment of inertia to the greatest.

    The sign of each is free, and decides which way up a molecule comes to lie. LAPACK's signs vary between builds.
    Jacobi's method, with the usual order and threshold, gives fixed ones, and they are those of GROMACS.
    """
    matrix, axes = np.array(inertia, float), np.eye(3)
    for sweep in range(SWEEPS):
        small = np.abs(np.triu(matrix, 1)).sum() / 45 if sweep < CAREFUL_SWEEPS else 0.0
        for p, q in ((0, 1), (0, 2), (1, 2)):
            if abs(matrix[p, q]) > small:
                gap = matrix[q, q] - matrix[p, p]
                angle = np.arctan2(2 * matrix[p, q] * (-1 if gap < 0 else 1), abs(gap)) / 2 if gap else np.pi / 4
                turn = np.eye(3)
                turn[[p, p, q, q], [p, q, p, q]] = np.cos(angle), -np.sin(angle), np.sin(angle), np.cos(angle)
                matrix, axes = turn @ matrix @ turn.T, turn @ axes
                matrix[p, q] = matrix[q, p] = 0
    axes = axes[np.argsort(matrix.diagonal(), kind="stable")]
    axes[2] *= np.sign(np.linalg.det(axes))  # no mirror image
    return axes
