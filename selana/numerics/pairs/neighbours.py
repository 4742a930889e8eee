"""Neighbour queries. Points have the shape (frames, n, 3), and masks (frames, n)."""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, count_marked, f32, owners, read_only, u64
from selana.numerics.jit import kernel
from selana.numerics.pairs.extremes import PairRows, group_extremes
from selana.numerics.pairs.grid import build_grid, gather, least_square_to, locate, room_for
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.images import FAR, is_point, wrapped

FIRST_RADIUS = 0.45  # nm; in a liquid, most nearest neighbours are closer


class Pairs(NamedTuple):
    """Pairs of points, in order of `first`."""

    first: Array
    second: Array
    distance: Array


class Search(NamedTuple):
    """The arguments of a search in the form that the grid's kernels take."""

    boxes: Array
    tables: Array
    points: Array
    active: Array
    reference: Array
    present: Array


def prepare_search(
    cell: Cell, points: Array, reference: Array, active: Array | None = None, present: Array | None = None
) -> Search:
    points, reference = np.asarray(points), np.asarray(reference)
    for xyz in (points, reference):
        if xyz.ndim != 3 or xyz.shape[::2] != (len(cell), 3):
            raise ValueError(f"expected positions of shape ({len(cell)}, n, 3), not {xyz.shape}")
    cell, (points, reference) = oriented(cell, points, reference)
    return Search(cell.vectors, cell.lattice, *_masked(points, active), *_masked(reference, present))


def oriented(cell: Cell, *positions: Array) -> tuple[Cell, tuple[Array, ...]]:
    """The frames turned so that their boxes are lower triangular, as the grid needs them."""
    if cell.lower_triangular:
        return cell, positions
    rotation, upper = np.linalg.qr(cell.vectors.swapaxes(1, 2).astype(float))
    signs = np.where(upper.diagonal(axis1=1, axis2=2) < 0, -1, 1)[:, None]
    return Cell(upper.swapaxes(1, 2) * signs), tuple(each @ (rotation * signs) for each in positions)


def search_of_frame(cell: Cell, points: Array, reference: Array) -> Search:
    return Search(*[array[0] for array in prepare_search(cell, points[None], reference[None])])


def sees_images(cell: Cell, cutoff: float) -> bool:
    """Whether a search this wide can meet a point in more than one image."""
    return bool(cutoff >= cell.safe_radius.min() * 0.9999)


def _masked(points: Array, mask: Array | None) -> tuple[Array, Array]:
    full = np.ones(points.shape[:2], bool)
    points = read_only(np.ascontiguousarray(points, np.float32))
    return points, full if mask is None else np.logical_and(full, mask, out=full)


def within(
    cell: Cell,
    points: Array,
    reference: Array,
    cutoff: float,
    active: Array | None = None,
    present: Array | None = None,
) -> Array:
    """Which of the `active` points lie within `cutoff` of a `present` reference point."""
    search = prepare_search(cell, points, reference, active, present)
    _least_squares(search, min(float(cutoff), FAR), True, np.empty((0, 0), np.float32))
    return ~search.active if active is None else np.logical_and(active, ~search.active)


def nearest(
    cell: Cell,
    points: Array,
    reference: Array,
    cutoff: float = np.inf,
    active: Array | None = None,
    present: Array | None = None,
) -> Array:
    """The distance from each `active` point to the nearest `present` reference point; inf beyond `cutoff`."""
    search = prepare_search(cell, points, reference, active, present)
    squares = np.full(search.active.shape, np.inf, np.float32)
    radius, limit = FIRST_RADIUS, min(float(cutoff), FAR)
    while _least_squares(search, min(radius, limit), False, squares) and radius < limit:
        radius *= 2
    return np.asarray(np.sqrt(squares))


@kernel
def _least_squares(search: Search, cutoff: float, any_will_do: bool, squares: Array) -> int:
    """Settle the active points that have a neighbour within `cutoff`. Unless any will do, note the least squares and
    count the points left.
    """
    boxes, tables, points, active, reference, present = search
    near, cells = np.empty(points.shape[1], np.uint32), np.empty(points.shape[1], np.uint32)
    limit, left = f32(cutoff) * f32(cutoff), 0
    for frame in range(len(points)):
        rows, open_points = points[frame], active[frame]
        if not count_marked(open_points):
            continue
        grid = build_grid(reference[frame], present[frame], boxes[frame], tables[frame], cutoff)
        for k in range(locate(grid, rows, open_points, near, cells)):
            i = near[k]
            x, y, z = wrapped(grid.brick, rows[i, 0], rows[i, 1], rows[i, 2])
            least = least_square_to(grid, cells[k], x, y, z, limit if any_will_do else f32(0))
            open_points[i] = least > limit
            if not any_will_do:
                squares[frame, i] = least if least <= limit else f32(np.inf)
        for i in range(len(rows) if len(grid.source) and not any_will_do else 0):
            left += open_points[i] and is_point(rows[i, 0], rows[i, 1], rows[i, 2])
    return left


def least_between_runs(
    cell: Cell, first: Array, first_starts: Array, second: Array, second_starts: Array, cutoff: float = np.inf
) -> Array:
    """The least distance between each run of `first` and each of `second`, with the shape (frames, runs, runs).

    NaN points are left out. The result is inf beyond `cutoff`, and NaN for a run without any points.
    """
    if len(first_starts) == 2 and (len(second_starts) > 2 or first.shape[1] > second.shape[1]):
        return least_between_runs(cell, second, second_starts, first, first_starts, cutoff).swapaxes(1, 2)
    if len(second_starts) == 2:
        least = _least_of_runs(cell, first, first_starts, second, cutoff)[:, :, None]
    else:
        least = np.full((len(cell), len(first_starts) - 1, len(second_starts) - 1), np.inf, np.float32)
        for frame, matrix in enumerate(least):
            if cutoff < 0.6 * cell.safe_radius[frame]:
                i, j, distances = pairs(cell[frame], first[frame], second[frame], cutoff)
                np.minimum.at(
                    matrix.reshape(-1), owners(first_starts)[i] * matrix.shape[1] + owners(second_starts)[j], distances
                )
            else:
                matrix[:] = group_extremes(cell[frame], first[frame], first_starts, second[frame], second_starts)
    filled = [
        np.logical_or.reduceat(~np.isnan(xyz[..., 0]), starts[:-1], axis=1)
        for xyz, starts in ((first, first_starts), (second, second_starts))
    ]
    return np.where(
        filled[0][:, :, None] & filled[1][:, None], np.where(least <= cutoff, least, np.inf), np.float32(np.nan)
    )


def _least_of_runs(cell: Cell, points: Array, starts: Array, reference: Array, cutoff: float) -> Array:
    """Widens the search only for the runs that have found nothing yet."""
    search = prepare_search(cell, points, reference)
    squares = np.full(search.active.shape, np.inf, np.float32)
    radius, limit = FIRST_RADIUS, min(float(cutoff), FAR)
    while _least_squares(search, min(radius, limit), False, squares) and radius < limit:
        search.active[:] &= np.repeat(
            np.isinf(np.minimum.reduceat(squares, starts[:-1], axis=1)), np.diff(starts), axis=1
        )
        radius *= 2
    return np.asarray(np.sqrt(np.minimum.reduceat(squares, starts[:-1], axis=1)))


def pairs(cell: Cell, first: Array, second: Array, cutoff: float) -> Pairs:
    """All pairs within `cutoff` in one frame, each at its nearest image. Points have the shape (n, 3)."""
    if sees_images(cell, cutoff):
        return _pairs_of_all(cell, first, second, cutoff)
    search = search_of_frame(cell, np.asarray(first), np.asarray(second))
    room = 64 * len(first) + 1024
    while True:
        found = Pairs(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.float32))
        count = _list_pairs(search, min(float(cutoff), FAR), found)
        if count < room:
            return Pairs(found.first[:count], found.second[:count], np.sqrt(found.distance[:count]))
        room = count + 1


def _pairs_of_all(cell: Cell, first: Array, second: Array, cutoff: float) -> Pairs:
    parts = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.float32))]
    for offset, squares in PairRows(cell, first, second):
        i, j = np.nonzero(squares <= np.float32(min(cutoff, FAR)) ** 2)
        parts.append(((i + offset).astype(np.int32), j.astype(np.int32), np.sqrt(squares[i, j])))
    return Pairs(*(np.concatenate(column) for column in zip(*parts, strict=True)))


@kernel
def _list_pairs(search: Search, cutoff: float, found: Pairs) -> int:
    """Count the pairs of one frame, and store as many as there is room for, with their squared distances."""
    (box, table, points, active, reference, present), (first, second, squares) = search, found
    grid = build_grid(reference, present, box, table, cutoff)
    near, cells = np.empty(len(points), np.uint32), np.empty(len(points), np.uint32)
    close, count, last = room_for(grid), 0, len(first) - 1
    for k in range(locate(grid, points, active, near, cells)):
        x, y, z = wrapped(grid.brick, points[near[k], 0], points[near[k], 1], points[near[k], 2])
        for n in range(gather(grid, cells[k], x, y, z, f32(cutoff) * f32(cutoff), close)):
            slot, count = u64(min(count, last)), count + 1
            first[slot], second[slot], squares[slot] = near[k], grid.source[close.images[n]], close.squares[n]
    return count
