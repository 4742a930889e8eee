"""How close a body comes to its own periodic images, and how wide it is. Points have the shape (n, 3)."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.jit import kernel
from selana.numerics.periodic.cell import BASIS, Cell


def lattice_shifts(basis: Array, reach: int) -> Array:
    """The sums of up to `reach` of each vector either way, shortest first, so from zero. Open axes are zero vectors."""
    periodic = basis[basis.any(axis=1)].astype(float)
    side = 2 * reach + 1
    steps = np.indices((side,) * len(periodic)).reshape(len(periodic), side ** len(periodic)).T - reach
    shifts = steps @ periodic
    return np.asarray(shifts[np.argsort((shifts**2).sum(axis=1), kind="stable")])


def nearest_self_image(cell: Cell, points: Array) -> tuple[float, int, int]:
    """The least distance from the points to their images in the 26 cells around, and the two points, lower first."""
    box, reduced = cell.vectors[0], cell.lattice[0, BASIS : BASIS + 3]
    needlessly_skewed = (reduced**2).sum() < 0.99 * (box**2).sum()  # its neighbours then need not be the nearest cells
    points, best = points.astype(float), (np.inf, 0, 0)
    for shift in lattice_shifts(reduced if needlessly_skewed else box, 1)[1:]:
        if tuple(shift) < (0, 0, 0):  # the opposite shift finds the same pairs
            continue
        size = float(np.linalg.norm(shift))
        heights = points @ (shift / size)
        if size - np.ptp(heights) < best[0]:
            order = np.argsort(heights)
            distance, i, j = _nearest_across(points[order], heights[order], shift, size, best[0])
            if distance < best[0]:
                best = distance, int(min(order[i], order[j])), int(max(order[i], order[j]))
    return best


@kernel
def _nearest_across(points: Array, heights: Array, shift: Array, size: float, best: float) -> tuple[float, int, int]:
    """The points ascend in height along the shift, and the gap in height is a floor for the distance."""
    ours = theirs = 0
    for i in range(len(points) - 1, -1, -1):
        x, y, z = points[i, 0] - shift[0], points[i, 1] - shift[1], points[i, 2] - shift[2]
        for j in range(len(points)):
            if size + heights[j] - heights[i] >= best:
                break
            square = (points[j, 0] - x) ** 2 + (points[j, 1] - y) ** 2 + (points[j, 2] - z) ** 2
            if square < best * best:
                best, ours, theirs = np.sqrt(square), i, j
    return best, ours, theirs


def diameter(points: Array) -> float:
    """The greatest distance between two of the points, without periodicity."""
    centred = points - points.mean(axis=0, dtype=float)
    radii = np.linalg.norm(centred, axis=1)
    order = np.argsort(-radii)
    return _diameter(centred[order], radii[order])


@kernel
def _diameter(points: Array, radii: Array) -> float:
    """The points descend in their distance from the centre, and two of those are a ceiling for a pair's distance."""
    best = 0.0
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        for j in range(i + 1, len(points)):
            if radii[i] + radii[j] <= best:
                break
            square = (points[j, 0] - x) ** 2 + (points[j, 1] - y) ** 2 + (points[j, 2] - z) ** 2
            if square > best * best:
                best = np.sqrt(square)
    return best
