"""Histograms of the distances between two sets of points, without ever listing all the pairs."""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, equal_pairs, f32, starts_of
from selana.numerics.jit import inlined, kernel
from selana.numerics.pairs.grid import Close, Grid, build_grid, gather, locate, room_for
from selana.numerics.pairs.neighbours import Search, oriented, search_of_frame, sees_images
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.images import FAR, wrapped

NO_INDICES = np.empty(0, np.int64)


class Bins(NamedTuple):
    """`shells` bins of `width` from 0, for distances above `low` and up to `high`.

    Each shell is cut into `cones` equal ranges of the angle between `axis` and the vector from the reference point.
    """

    width: float
    shells: int
    low: float
    high: float
    cones: int = 1
    axis: tuple[float, ...] = (0.0, 0.0, 1.0)


class Exclusions(NamedTuple):
    """Point i ignores the reference points `partners[starts[i]:starts[i + 1]]`."""

    starts: Array = NO_INDICES
    partners: Array = NO_INDICES

    @classmethod
    def between(cls, atoms: Array, reference_atoms: Array, pairs: Array) -> "Exclusions":
        """From the atom that each point stands for, and the excluded pairs of atoms."""
        both_ways = np.concatenate([pairs, pairs[:, ::-1]])
        points, rows = equal_pairs(atoms, both_ways[:, 0])
        kept, partners = equal_pairs(both_ways[rows, 1], reference_atoms)
        return cls(starts_of(np.bincount(points[kept], minlength=len(atoms))), partners)


def pair_histogram(
    cell: Cell,
    points: Array,
    reference: Array,
    bins: Bins,
    bodies: Array | None = None,
    exclusions: Exclusions | None = None,
) -> Array:
    """The pairs of one frame, each at its nearest image, with the shape (shells, cones). NaN points are left out.

    `bodies` numbers the reference points from 0 up; a point then counts only the nearest one of each body.
    """
    exclusions = exclusions or Exclusions()
    if bodies is None:
        bodies = np.arange(len(reference)) if sees_images(cell, bins.high) else NO_INDICES
    if len(bodies) not in (0, len(reference)) or len(exclusions.starts) not in (0, len(points) + 1):
        raise ValueError("the bodies or the exclusions do not fit the points")
    axis = as_in_grid(cell, np.array([bins.axis]) / np.linalg.norm(bins.axis))[0] if bins.cones > 1 else bins.axis
    bins = bins._replace(low=float(bins.low), high=min(float(bins.high), FAR), axis=tuple(map(float, axis)))
    counts = np.zeros((bins.shells + 1, bins.cones), np.int64)  # the last row takes the pairs that do not count
    _count_pairs(search_of_frame(cell, points, reference), bins, bodies, exclusions, counts)
    return counts[:-1]


def as_in_grid(cell: Cell, vectors: Array) -> Array:
    """Vectors turned as a search turns the frame, which it does if the box is not lower triangular."""
    return np.asarray(oriented(cell, vectors[None])[1][0][0], np.float32)


@inlined
def keep_nearest(grid: Grid, close: Close, count: int, bodies: Array, slots: Array) -> int:
    """Shorten the list to the nearest image of each body. `slots` holds -1 for each body, before and after."""
    (images, squares), kept = close, 0
    for k in range(count):
        body = bodies[grid.source[images[k]]]
        if slots[body] < 0:
            images[kept], squares[kept], slots[body] = images[k], squares[k], kept
            kept += 1
        elif squares[k] < squares[slots[body]]:
            images[slots[body]], squares[slots[body]] = images[k], squares[k]
    for k in range(kept):
        slots[bodies[grid.source[images[k]]]] = -1
    return kept


@inlined
def _drop_excluded(grid: Grid, point: int, close: Close, count: int, exclusions: Exclusions, barred_for: Array) -> int:
    for k in range(exclusions.starts[point], exclusions.starts[point + 1]):
        barred_for[exclusions.partners[k]] = point
    (images, squares), kept = close, 0
    for k in range(count):
        images[kept], squares[kept] = images[k], squares[k]
        kept += barred_for[grid.source[images[k]]] != point
    return kept


@inlined
def _cone(grid: Grid, image: int, x: float, y: float, z: float, square: float, bins: Bins) -> int:
    along = (x - grid.x[image]) * bins.axis[0] + (y - grid.y[image]) * bins.axis[1] + (z - grid.z[image]) * bins.axis[2]
    angle = np.arccos(max(-1.0, min(along / np.sqrt(square), 1.0))) if square > 0 else 0.0
    return min(int(angle / np.pi * bins.cones), bins.cones - 1)


@inlined
def _find_shells(squares: Array, count: int, bins: Bins, shells: Array) -> None:
    """Pairs that are not to be counted get the shell after the last."""
    floor, per_nm, beyond = f32(bins.low * bins.low), f32(1) / f32(bins.width), f32(bins.shells)
    for n in range(count):
        place = np.sqrt(squares[n]) * per_nm
        shells[n] = np.int32(place if (place < beyond) & (squares[n] > floor) else beyond)


@kernel
def _count_pairs(search: Search, bins: Bins, bodies: Array, exclusions: Exclusions, counts: Array) -> None:
    box, table, points, active, reference, present = search
    grid = build_grid(reference, present, box, table, bins.high)
    near, cells = np.empty(len(points), np.uint32), np.empty(len(points), np.uint32)
    close, shells = room_for(grid), np.empty(len(grid.source), np.uint32)
    slots, barred_for = np.full(len(reference), -1), np.full(len(reference), -1)
    for k in range(locate(grid, points, active, near, cells)):
        i = np.int64(near[k])
        x, y, z = wrapped(grid.brick, points[i, 0], points[i, 1], points[i, 2])
        count = gather(grid, cells[k], x, y, z, f32(bins.high * bins.high), close)
        if len(exclusions.starts):
            count = _drop_excluded(grid, i, close, count, exclusions, barred_for)  # type: ignore[arg-type]
        if len(bodies):
            count = keep_nearest(grid, close, count, bodies, slots)
        _find_shells(close.squares, count, bins, shells)
        if bins.cones > 1:
            for n in range(count):
                counts[shells[n], _cone(grid, close.images[n], x, y, z, close.squares[n], bins)] += 1
        else:
            for n in range(count):
                counts[shells[n], 0] += 1
