"""How far frames of the shape (frames, n, 3) lie from a reference, or from their own mean."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.geometry.gyration import gyration_tensors
from selana.numerics.geometry.superposition import as_frames, flat, reference_for, shares_of
from selana.numerics.geometry.vectors import length
from selana.numerics.jit import vectorised

# The six distinct elements of a symmetric tensor, in the order of a PDB file's ANISOU records.
ROWS, COLUMNS = (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)


def dissimilarity(apart: Array, together: Array | None = None) -> Array:
    """The RMSD from the mean square of x - y. Given that of x + y too, Maiorov and Crippen's rho."""
    apart = np.maximum(apart, 0)
    return np.asarray(np.sqrt(apart) if together is None else 2 * np.sqrt(apart / np.maximum(together, 1e-30)))


def deviations(xyz: Array, reference: Array, weights: Array, rho: bool = False) -> Array:
    """The weighted RMSD, or rho, of each frame as it lies. The reference is one for all frames, or one for each."""
    xyz = as_frames(xyz)
    shares = shares_of(weights, xyz[:1])[0].repeat(3)

    def mean_squares(targets: Array) -> Array:
        squares = np.empty(len(xyz))
        _mean_squares(flat(xyz), flat(reference_for(targets, xyz)), shares, squares)
        return squares

    return dissimilarity(mean_squares(reference), mean_squares(-reference) if rho else None)


@vectorised
def _mean_squares(frames: Array, targets: Array, shares: Array, squares: Array) -> None:
    for frame in range(len(frames)):
        ours, theirs = frames[frame], targets[min(frame, len(targets) - 1)]
        total = 0.0
        for i in range(len(shares)):
            gap = ours[i] - theirs[i]
            total += shares[i] * (gap * gap)
        squares[frame] = total


def point_deviations(xyz: Array, reference: Array, rho: bool = False) -> Array:
    """The same for each point alone, with the shape (frames, n)."""
    return dissimilarity(length(xyz - reference) ** 2, length(xyz + reference) ** 2 if rho else None)


def rounding_stretches(xyz: Array, weights: Array) -> Array:
    """For centred frames, the stretches along their principal axes that leave a mean square of 1/3 along each.

    `xyz @ stretches` then has neither size nor elongation. A flat frame has no such stretch, and gets NaN.
    """
    axes = np.linalg.eigh(gyration_tensors(xyz, weights))[1]
    squares = np.mean((xyz @ axes) ** 2, axis=1, keepdims=True)
    squares[squares <= 1e-10 * squares.sum(axis=2, keepdims=True)] = np.nan
    return np.asarray(axes / np.sqrt(3 * squares) @ axes.swapaxes(1, 2))


def point_sums(xyz: Array) -> Array:
    """The sums over the frames of each point's three coordinates and of their six products: (9, n)."""
    xyz = as_frames(xyz)
    sums = np.zeros((9, xyz.shape[1]))
    _add_points(flat(xyz), sums)
    return sums


@vectorised
def _add_points(xyz: Array, sums: Array) -> None:
    split = np.empty((3, sums.shape[1]))
    for frame in range(len(xyz)):
        points = xyz[frame]
        for i in range(sums.shape[1]):
            split[0, i], split[1, i], split[2, i] = points[3 * i], points[3 * i + 1], points[3 * i + 2]
        for axis in range(3):
            for i in range(sums.shape[1]):
                sums[axis, i] += split[axis, i]
        for element in range(6):
            first, second, total = split[ROWS[element]], split[COLUMNS[element]], sums[3 + element]
            for i in range(len(total)):
                total[i] += first[i] * second[i]


def means_and_covariances(mean_sums: Array) -> tuple[Array, Array]:
    """Each point's mean (n, 3) and covariance (n, 3, 3), from `point_sums` divided by the number of frames."""
    means, squares = mean_sums[:3].T, np.empty((mean_sums.shape[1], 3, 3))
    squares[:, ROWS, COLUMNS] = squares[:, COLUMNS, ROWS] = mean_sums[3:].T
    return means, squares - means[:, :, None] * means[:, None, :]
