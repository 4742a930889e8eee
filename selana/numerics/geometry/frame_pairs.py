"""Comparing every frame of one set with every frame of another, each pair after a fit of its own.

All that a pair needs follows from the 3 by 3 matrix x^T W y, so the matrices of many pairs are one matrix product.
Frames are centred already, and may lie in a file: they are read a tile at a time.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, row_chunks
from selana.numerics.geometry.deviations import dissimilarity
from selana.numerics.geometry.superposition import best_rotations, superposed
from selana.numerics.geometry.vectors import angle_between, length
from selana.numerics.jit import inlined, kernel, vectorised
from selana.numerics.threads import each_in_threads

TILE_FRAMES, TILE_VALUES = 192, 1 << 20
NEWTON_STEPS = 50


class Frames(NamedTuple):
    fitted: Array  # (frames, n, 3): the points that the fit uses
    measured: Array  # the points that are compared; the very same array if they are those


def rmsd_matrix(
    first: Frames, second: Frames | None, fit_weights: Array | None, weights: Array, rho: bool = False
) -> Array:
    """The RMSD, or rho, of all pairs. Without `second`, of `first` with itself; without `fit_weights`, as they lie."""
    shares = weights / weights.sum()

    def compare(ours: Frames, theirs: Frames) -> Array:
        products = _products(ours.measured, theirs.measured, shares)
        squares = _mean_squares(ours.measured, shares)[:, None] + _mean_squares(theirs.measured, shares)
        if fit_weights is None:
            overlaps = np.trace(products, axis1=1, axis2=2)
        elif first.fitted is first.measured and np.array_equal(fit_weights, weights):
            overlaps = _best_overlaps(products, squares / 2)
        else:
            overlaps = np.einsum("ijab,iabj->ij", _rotations(ours, theirs, fit_weights), products)
        return dissimilarity(squares - 2 * overlaps, squares + 2 * overlaps if rho else None)

    return _over_tiles(first, second, compare)


def distance_rmsd_matrix(first: Array, second: Array | None) -> Array:
    """The RMSD of the distances within the frames, which needs no fit. Without `second`, of `first` with itself."""
    count = first.shape[1]

    def compare(ours: Frames, theirs: Frames) -> Array:
        squares = np.zeros((len(ours.measured), len(theirs.measured)))
        for point in range(1, count):
            a, b = (length(xyz[:, :point] - xyz[:, point, None]).astype(float) for _, xyz in (ours, theirs))
            squares += np.square(a).sum(axis=1)[:, None] + np.square(b).sum(axis=1) - 2 * a @ b.T
        return np.asarray(np.sqrt(squares.clip(0) / (count * (count - 1) / 2)))

    return _over_tiles(Frames(first, first), None if second is None else Frames(second, second), compare)


def bond_angle_matrix(first: Frames, second: Frames | None, fit_weights: Array | None, bonds: Array) -> Array:
    """The mean angle in degrees between the same bond in two frames. `bonds` are pairs of the measured points."""

    def compare(ours: Frames, theirs: Frames) -> Array:
        own, other = (each.measured[:, bonds[:, 0]] - each.measured[:, bonds[:, 1]] for each in (ours, theirs))
        if fit_weights is None:
            return np.array([angle_between(row, other).mean(axis=1) for row in own])
        backwards, origins = _rotations(ours, theirs, fit_weights).swapaxes(2, 3), np.zeros((len(other), 3))
        turned = (superposed(other, origins, turns) for turns in backwards)
        return np.array([angle_between(row, each).mean(axis=1) for row, each in zip(own, turned, strict=True)])

    return _over_tiles(first, second, compare)


def _over_tiles(first: Frames, second: Frames | None, compare: Callable[[Frames, Frames], Array]) -> Array:
    """A set's matrix with itself is symmetric, so only the tiles on one side of the diagonal are computed."""
    others = first if second is None else second
    matrix = np.empty((len(first.measured), len(others.measured)), np.float32)

    def fill(tile: tuple[slice, slice]) -> None:
        rows, columns = tile
        values = compare(_read(first, rows), _read(others, columns))
        if second is None:
            values = np.triu(values, 1) + np.triu(values, 1).T if rows == columns else values
            matrix[columns, rows] = values.T
        matrix[rows, columns] = values

    tiles = ((rows, columns) for rows in _strips(first) for columns in _strips(others))
    each_in_threads(fill, (tile for tile in tiles if second is not None or tile[0].start <= tile[1].start))
    return matrix


def _strips(frames: Frames) -> Iterator[slice]:
    size = int(np.clip(TILE_VALUES // max(frames.fitted[0].size, frames.measured[0].size), 1, TILE_FRAMES))
    for rows, _ in zip(*(row_chunks(each, size * each[0].size) for each in frames), strict=True):
        yield rows


def _read(frames: Frames, rows: slice) -> Frames:
    return Frames(frames.fitted[rows], frames.measured[rows])


def _mean_squares(xyz: Array, shares: Array) -> Array:
    return np.asarray(np.square(xyz, dtype=float).reshape(len(xyz), -1) @ shares.repeat(3))


def _products(ours: Array, theirs: Array, shares: Array) -> Array:
    """With the shape (our frames, 3, 3, their frames). Small deviations need the double precision."""
    left = np.multiply(ours.transpose(0, 2, 1), shares, order="C").reshape(-1, len(shares))
    right = np.array(theirs.transpose(2, 0, 1), float, order="C").reshape(-1, len(shares))
    return np.asarray((left @ right.T).reshape(len(ours), 3, 3, len(theirs)))


def _rotations(ours: Frames, theirs: Frames, weights: Array) -> Array:
    """That turn each of our frames onto each of theirs: (our frames, their frames, 3, 3)."""
    products = np.moveaxis(_products(ours.fitted, theirs.fitted, weights / weights.sum()), 3, 1)
    return best_rotations(products.reshape(-1, 3, 3)).reshape(products.shape)


def _best_overlaps(products: Array, bounds: Array) -> Array:
    """The greatest mean of x . y that a rotation can reach, without finding that rotation.

    It is the largest root of a quartic (Theobald's QCP), which Newton's method finds from the upper bound. Nearly
    linear sets have a double root, which that cannot find precisely, so they get their rotations after all.
    """
    overlaps, doubtful = bounds.copy(), np.empty(bounds.shape, bool)
    _largest_roots(products, overlaps, doubtful)
    if doubtful.any():
        hard = np.moveaxis(products, 3, 1)[doubtful]
        overlaps[doubtful] = np.einsum("pab,pab->p", best_rotations(hard), hard)
    return overlaps


@kernel
def _largest_roots(products: Array, roots: Array, doubtful: Array) -> None:
    count = roots.shape[1]
    norms, determinants, minors = np.empty(count), np.empty(count), np.empty(count)
    for i in range(len(roots)):
        row, matrices = roots[i], products[i]
        for j in range(count):
            norms[j], determinants[j], minors[j] = _invariants(matrices, j)
        for _ in range(NEWTON_STEPS):
            if _newton_step(row, norms, determinants, minors) == 0:
                break
        for j in range(count):
            value, slope = _quartic(row[j], norms[j], determinants[j], minors[j])
            doubtful[i, j] = not (slope > 1e-3 * row[j] ** 3 and abs(value) <= 1e-11 * slope * row[j])


@inlined
def _invariants(m: Array, j: int) -> tuple[float, float, float]:
    """Of one matrix: the sum of its squares, its determinant, and the sum of its squared 2 by 2 minors."""
    a, b, c = m[0, 0, j], m[0, 1, j], m[0, 2, j]
    d, e, f = m[1, 0, j], m[1, 1, j], m[1, 2, j]
    g, h, k = m[2, 0, j], m[2, 1, j], m[2, 2, j]
    first, second, third = e * k - f * h, f * g - d * k, d * h - e * g
    minors = first**2 + second**2 + third**2
    minors += (b * k - c * h) ** 2 + (a * k - c * g) ** 2 + (a * h - b * g) ** 2
    minors += (b * f - c * e) ** 2 + (a * f - c * d) ** 2 + (a * e - b * d) ** 2
    norm = a * a + b * b + c * c + d * d + e * e + f * f + g * g + h * h + k * k
    return norm, a * first + b * second + c * third, minors


@inlined
def _quartic(root: float, norm: float, determinant: float, minors: float) -> tuple[float, float]:
    """Its value and its slope."""
    excess = root * root - norm
    return excess * excess - 8 * determinant * root - 4 * minors, 4 * root * excess - 8 * determinant


@vectorised
def _newton_step(roots: Array, norms: Array, determinants: Array, minors: Array) -> int:
    """Returns how many roots still move. The error after a step is about the square of that step."""
    moving = 0
    for j in range(len(roots)):
        value, slope = _quartic(roots[j], norms[j], determinants[j], minors[j])
        step = value / slope if slope > 1e-4 * roots[j] ** 3 + 1e-300 else 0.0
        roots[j] -= step
        moving += abs(step) > 1e-9 * roots[j]
    return moving
