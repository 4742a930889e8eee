"""How far frames of the shape (frames, n, 3) lie from a reference, or from their own mean."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.gyration import gyration_tensors
from selana.numerics.jit import vectorised
from selana.numerics.superposition import as_frames, reference_for, shares_of

# The six distinct elements of a symmetric tensor, in the order of a PDB file's ANISOU records.
ROWS, COLUMNS = (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)


def dissimilarity(apart: Array, together: Array, rho: bool) -> Array:
    """The RMSD, or Maiorov and Crippen's rho, from the mean squares of x - y and of x + y."""
    apart = np.maximum(apart, 0)
    return np.asarray(2 * np.sqrt(apart / np.maximum(together, 1e-30)) if rho else np.sqrt(apart))


def deviations(xyz: Array, reference: Array, weights: Array, rho: bool = False) -> Array:
    """The weighted RMSD, or rho, of each frame as it lies. The reference is one for all frames, or one for each."""
    xyz = as_frames(xyz)
    apart, together = np.empty((2, len(xyz)))
    by_coordinate = shares_of(weights, xyz[:1])[0].repeat(3)
    targets = reference_for(reference, xyz)
    _mean_squares(xyz.reshape(len(xyz), -1), targets.reshape(len(targets), -1), by_coordinate, apart, together)
    return dissimilarity(apart, together, rho)


@vectorised
def _mean_squares(frames: Array, targets: Array, shares: Array, apart: Array, together: Array) -> None:
    for frame in range(len(frames)):
        ours, theirs = frames[frame], targets[min(frame, len(targets) - 1)]
        minus = plus = 0.0
        for i in range(len(shares)):
            gap, total = ours[i] - theirs[i], ours[i] + theirs[i]
            minus += shares[i] * gap * gap
            plus += shares[i] * total * total
        apart[frame], together[frame] = minus, plus


def point_deviations(xyz: Array, reference: Array, rho: bool = False) -> Array:
    """The same for each point alone, with the shape (frames, n)."""
    apart, together = (np.einsum("...d,...d->...", each, each) for each in (xyz - reference, xyz + reference))
    return dissimilarity(apart, together, rho)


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
    _add_points(xyz, sums)
    return sums


@vectorised
def _add_points(xyz: Array, sums: Array) -> None:
    split = np.empty((3, xyz.shape[1]))
    for frame in range(len(xyz)):
        points = xyz[frame]
        for i in range(len(points)):
            split[0, i], split[1, i], split[2, i] = points[i, 0], points[i, 1], points[i, 2]
        for axis in range(3):
            for i in range(len(points)):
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
