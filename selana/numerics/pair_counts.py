"""Histograms of the distances between two sets of points, without ever listing all the pairs."""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, equal_pairs, f32, starts_of, u64
from selana.numerics.cell import Cell
from selana.numerics.grid import FAR, Grid, build_grid, close_images, locate, span_of, square_to, wrapped
from selana.numerics.jit import inlined, kernel
from selana.numerics.neighbours import Search, search_of_frame, sees_images
from selana.numerics.simd import LANES, lowest_bit

WORD = 48  # a multiple of LANES that leaves the sign bit alone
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
    return search_of_frame(cell, vectors, vectors).points


@inlined
def gather(grid: Grid, cell: int, x: float, y: float, z: float, limit: float, images: Array) -> int:
    """List the images within a squared distance of a point, and count them. `images` has room for all of the grid's."""
    count = u64(0)
    for row in range(len(grid.rows)):
        start, end = span_of(grid, cell, row)
        while start < end:
            bits = lane = 0  # a whole word of bits at a time, as the end of the loop over them is hard to predict
            while lane < min(WORD, end - start):
                bits |= close_images(grid, start + lane, end, x, y, z, limit) << lane
                lane += LANES
            while bits:
                images[count] = start + lowest_bit(bits)
                bits, count = bits & bits - 1, count + u64(1)
            start += WORD
    return np.int64(count)  # type: ignore[return-value]


@inlined
def keep_nearest(
    grid: Grid, x: float, y: float, z: float, images: Array, count: int, bodies: Array, slots: Array
) -> int:
    """Shorten the list to the nearest image of each body. `slots` holds -1 for each body, before and after."""
    kept = 0
    for k in range(count):
        image = images[k]
        body = bodies[grid.source[image]]
        if slots[body] < 0:
            images[kept], slots[body] = image, kept
            kept += 1
        elif square_to(grid, image, x, y, z) < square_to(grid, images[slots[body]], x, y, z):
            images[slots[body]] = image
    for k in range(kept):
        slots[bodies[grid.source[images[k]]]] = -1
    return kept


@inlined
def _drop_excluded(grid: Grid, point: int, images: Array, count: int, exclusions: Exclusions, barred_for: Array) -> int:
    for k in range(exclusions.starts[point], exclusions.starts[point + 1]):
        barred_for[exclusions.partners[k]] = point
    kept = 0
    for k in range(count):
        images[kept] = images[k]
        kept += barred_for[grid.source[images[k]]] != point
    return kept


@inlined
def _cone(grid: Grid, image: int, x: float, y: float, z: float, square: float, bins: Bins) -> int:
    along = (x - grid.x[image]) * bins.axis[0] + (y - grid.y[image]) * bins.axis[1] + (z - grid.z[image]) * bins.axis[2]
    angle = np.arccos(max(-1.0, min(along / np.sqrt(square), 1.0))) if square > 0 else 0.0
    return min(int(angle / np.pi * bins.cones), bins.cones - 1)


@inlined
def _find_shells(
    grid: Grid, x: float, y: float, z: float, images: Array, count: int, bins: Bins, squares: Array, shells: Array
) -> None:
    """Pairs that are not to be counted get the shell after the last. The roots have their own loop, for SIMD."""
    floor, per_nm, beyond = f32(bins.low * bins.low), f32(1) / f32(bins.width), f32(bins.shells)
    for n in range(count):
        squares[n] = square_to(grid, images[n], x, y, z)
    for n in range(count):
        place = np.sqrt(squares[n]) * per_nm
        shells[n] = np.int32(place if (place < beyond) & (squares[n] > floor) else beyond)


@kernel
def _count_pairs(search: Search, bins: Bins, bodies: Array, exclusions: Exclusions, counts: Array) -> None:
    box, table, points, active, reference, present = search
    grid = build_grid(reference, present, box, table, bins.high)
    near, cells = np.empty(len(points), np.uint32), np.empty(len(points), np.uint32)
    room = len(grid.source)
    images, squares, shells = np.empty(room, np.uint32), np.empty(room, f32), np.empty(room, np.uint32)
    slots, barred_for = np.full(len(reference), -1), np.full(len(reference), -1)
    for k in range(locate(grid, points, active, near, cells)):
        i = np.int64(near[k])
        x, y, z = wrapped(grid.brick, points[i, 0], points[i, 1], points[i, 2])
        count = gather(grid, cells[k], x, y, z, f32(bins.high * bins.high), images)
        if len(exclusions.starts):
            count = _drop_excluded(grid, i, images, count, exclusions, barred_for)  # type: ignore[arg-type]
        if len(bodies):
            count = keep_nearest(grid, x, y, z, images, count, bodies, slots)
        _find_shells(grid, x, y, z, images, count, bins, squares, shells)
        if bins.cones > 1:
            for n in range(count):
                counts[shells[n], _cone(grid, images[n], x, y, z, squares[n], bins)] += 1
        else:
            for n in range(count):
                counts[shells[n], 0] += 1
