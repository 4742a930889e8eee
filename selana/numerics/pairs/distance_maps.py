"""The least distances between all the runs of one set of points, such as the residues of a protein.

Runs are small, so a look at one point of each tells which periodic images of a pair of runs can be the nearest.
Those images are laid out in a row, and the distances to them need no periodic arithmetic.
"""

import numpy as np

from selana.numerics.arrays import Array, Triple, f32, owners, u64
from selana.numerics.geometry.vectors import length
from selana.numerics.jit import inlined, kernel, vectorised
from selana.numerics.pairs.extremes import group_extremes
from selana.numerics.periodic.cell import BASIS, LIMITS, Cell, image_of
from selana.numerics.periodic.self_images import lattice_shifts

SMALLEST_MEAN_RUN = 4  # below it, choosing images costs more than it saves


def distance_map(cell: Cell, points: Array, starts: Array) -> Array:
    """The symmetric matrix of one frame. No run may be empty."""
    if starts[-1] != len(points):
        raise ValueError("the runs do not cover the points")
    runs = len(starts) - 1
    if len(points) >= SMALLEST_MEAN_RUN * runs:
        pivots = points[(starts[:-1] + starts[1:]) // 2].astype(f32)
        offsets = cell.displacement(pivots[None, owners(starts)], points[None])[0]
        radii = np.maximum.reduceat(length(offsets), starts[:-1])
        if 2 * radii.max() < cell.safe_radius[0]:  # then no image further than two cells away can be the nearest
            shifts = lattice_shifts(cell.lattice[0, BASIS : BASIS + 3], 2)
            squares = np.full((runs, runs), np.inf, f32)
            _fill_map(cell.lattice[0], shifts, length(shifts), pivots, radii, offsets.T.copy(), starts, squares)
            return np.asarray(np.sqrt(squares))
    return group_extremes(cell, points, starts, points, starts)


@kernel
def _fill_map(
    table: Array, shifts: Array, sizes: Array, pivots: Array, radii: Array, offsets: Array, starts: Array, out: Array
) -> None:
    """`offsets` (3, points) lead from each run's pivot to its points. `shifts` ascend in their `sizes`, from 0."""
    room = offsets.shape[1]
    row = np.empty((4, room), f32)  # x, y and z of the images as seen from the run's pivot, and their least squares
    members, ends = np.empty(room, np.int64), np.zeros(room + 1, np.int64)  # the run behind each image, and its place
    for run in range(len(pivots)):
        out[run, run], count = 0, 0
        for other in range(run + 1, len(pivots)):
            x, y, z = _between(table, pivots, run, other)
            gap = np.sqrt(x * x + y * y + z * z)
            reach = gap + radii[run] + radii[other]  # an image with a pivot further off is further than `gap`
            for k in range(len(shifts)):
                if sizes[k] > gap + reach:
                    break
                u, v, w = x + shifts[k, 0], y + shifts[k, 1], z + shifts[k, 2]
                if k > 0 and u * u + v * v + w * w > reach * reach:
                    continue
                if ends[count] + starts[other + 1] - starts[other] > room:
                    _measure(offsets, starts, run, row, members, ends, count, out)
                    count = 0
                members[count] = other
                ends[count + 1] = _lay_out(offsets, starts[other], starts[other + 1], u, v, w, row, ends[count])
                count += 1
        _measure(offsets, starts, run, row, members, ends, count, out)


@inlined
def _between(table: Array, pivots: Array, run: int, other: int) -> Triple:
    x: float = np.float64(pivots[other, 0]) - pivots[run, 0]
    y: float = np.float64(pivots[other, 1]) - pivots[run, 1]
    z: float = np.float64(pivots[other, 2]) - pivots[run, 2]
    return image_of(table, x, y, z) if x * x + y * y + z * z > table[LIMITS, 0] else (x, y, z)


@inlined
def _lay_out(offsets: Array, start: int, end: int, x: float, y: float, z: float, row: Array, place: int) -> int:
    for i in range(end - start):
        source, target = u64(start + i), u64(place + i)
        row[0, target] = offsets[0, source] + f32(x)
        row[1, target] = offsets[1, source] + f32(y)
        row[2, target] = offsets[2, source] + f32(z)
    return place + end - start


@inlined
def _point(offsets: Array, i: int) -> Triple:
    return offsets[0, i], offsets[1, i], offsets[2, i]


@vectorised
def _square(a: Triple, b: Triple) -> float:
    x, y, z = a[0] - b[0], a[1] - b[1], a[2] - b[2]
    return x * x + y * y + z * z


@vectorised
def _lesser(a: float, b: float) -> float:
    return a if a < b else b


@vectorised
def _measure(
    offsets: Array, starts: Array, run: int, row: Array, members: Array, ends: Array, count: int, out: Array
) -> None:
    """Lower the entries of `run` to its distances from the first `count` images of the row."""
    xs, ys, zs, least = row[0], row[1], row[2], row[3]
    least[: ends[count]] = np.inf
    last = starts[run + 1] - 1
    for i in range(starts[run], last + 1, 3):  # three points share each load and store; the last may repeat
        a, b, c = _point(offsets, i), _point(offsets, min(i + 1, last)), _point(offsets, min(i + 2, last))
        for j in range(ends[count]):
            image = xs[j], ys[j], zs[j]
            square = _lesser(_square(a, image), _lesser(_square(b, image), _square(c, image)))
            least[j] = _lesser(square, least[j])
    for k in range(count):
        best = out[run, members[k]]
        for j in range(u64(ends[k]), u64(ends[k + 1])):
            best = _lesser(least[j], best)
        out[run, members[k]] = out[members[k], run] = best
