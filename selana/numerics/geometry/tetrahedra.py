"""How nearly the four nearest neighbours of each point form a regular tetrahedron."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.jit import kernel
from selana.numerics.pairs import neighbours
from selana.numerics.periodic.cell import Cell

RADII = 0.4 * 1.5 ** np.arange(40)  # nm; the first is enough for nearly every molecule of water


def four_nearest(cell: Cell, points: Array) -> Array:
    """For each of one frame's points, the indices of its four nearest others; -1 where there are fewer."""
    nearest, distances = np.full((len(points), 4), -1), np.empty((len(points), 4), np.float32)
    waiting = np.arange(len(points))
    for radius in RADII:
        if not len(waiting):
            break
        found = neighbours.pairs(cell, points[waiting], points, radius)
        nearest[waiting], distances[waiting] = -1, np.inf
        _keep_nearest(waiting[found.first], found.second, found.distance, nearest, distances)
        waiting = waiting[nearest[waiting, 3] < 0]
    return nearest


@kernel
def _keep_nearest(first: Array, second: Array, gaps: Array, nearest: Array, distances: Array) -> None:
    for pair in range(len(first)):
        point, place = first[pair], 3
        if point == second[pair] or gaps[pair] >= distances[point, 3]:
            continue
        while place and gaps[pair] < distances[point, place - 1]:
            nearest[point, place], distances[point, place] = nearest[point, place - 1], distances[point, place - 1]
            place -= 1
        nearest[point, place], distances[point, place] = second[pair], gaps[pair]


def tetrahedral_order(cell: Cell, points: Array) -> tuple[Array, Array]:
    """The angle and the distance parameter of each of one frame's points. Both are 0 in a regular tetrahedron."""
    nearest = four_nearest(cell, points)
    arms = cell.displacement(points[None, :, None], points[nearest][None])[0].astype(float)
    arms[nearest < 0] = np.nan
    lengths = np.sqrt(np.einsum("pad,pad->pa", arms, arms))
    with np.errstate(invalid="ignore"):
        arms /= lengths[..., None]
        spread = np.sum((lengths / lengths.mean(axis=1, keepdims=True) - 1) ** 2, axis=1)
    one, other = np.triu_indices(4, 1)
    cosines = np.einsum("pad,pad->pa", arms[:, one], arms[:, other])
    return 3 / 32 * np.sum((cosines + 1 / 3) ** 2, axis=1), spread / 12
