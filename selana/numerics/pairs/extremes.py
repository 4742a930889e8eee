"""Distances between all pairs of two sets of points, for questions that no cut-off can narrow."""

from collections.abc import Iterator

import numpy as np

from selana.numerics.arrays import Array, f32
from selana.numerics.jit import kernel
from selana.numerics.periodic.cell import BASIS, DUAL, LIMITS, SHIFTS, Cell, row_of


class PairRows:
    """The squared nearest-image distances of one frame, a few rows at a time: (first row, squares)."""

    def __init__(self, cell: Cell, first: Array, second: Array) -> None:
        self.table = cell.lattice[0].astype(f32)
        self.first = np.array(first, f32).reshape(-1, 3)
        self.second = np.array(np.reshape(second, (-1, 3)).T, f32, order="C")

    def __iter__(self) -> Iterator[tuple[int, Array]]:
        columns = self.second.shape[1]
        step = max(1, 2**17 // max(columns, 1))
        for offset in range(0, len(self.first), step):
            rows = self.first[offset : offset + step]
            squares = np.empty((len(rows), columns), f32)
            _fill_squares(self.table, rows, self.second, squares)
            yield offset, squares


def distance_matrix(cell: Cell, first: Array, second: Array) -> Array:
    """All nearest-image distances of one frame, with the shape (len(first), len(second))."""
    matrix = np.empty((len(first), len(second)), f32)
    for offset, squares in PairRows(cell, first, second):
        np.sqrt(squares, out=matrix[offset : offset + len(squares)])
    return matrix


def group_extremes(
    cell: Cell, first: Array, first_starts: Array, second: Array, second_starts: Array, largest: bool = False
) -> Array:
    """The least, or largest, distance between each run of `first` and each run of `second` in one frame.

    NaN points are left out, and a pair of runs without any points gives NaN.
    """
    rows = PairRows(cell, first, second)
    extremes = np.empty((len(first_starts) - 1, len(second_starts) - 1), f32)
    if first_starts[-1] != len(rows.first) or second_starts[-1] != rows.second.shape[1]:
        raise ValueError("the runs do not cover the points")
    _fill_extremes(
        rows.table, rows.first, first_starts, rows.second, second_starts, f32(-1 if largest else 1), extremes
    )
    return np.where(np.isinf(extremes), f32(np.nan), np.sqrt(np.abs(extremes)))


@kernel
def squares_from(table: Array, point: Array, points: Array, scratch: Array, squares: Array) -> None:
    """Squared distances from one point to `points` (3, n), in loops without branches. `scratch` is (4, n)."""
    (ax, ay, az), (bx, by, bz), (cx, cy, cz) = row_of(table, BASIS), row_of(table, BASIS + 1), row_of(table, BASIS + 2)
    (ux, uy, uz), (vx, vy, vz), (wx, wy, wz) = row_of(table, DUAL), row_of(table, DUAL + 1), row_of(table, DUAL + 2)
    px, py, pz, safe, far = point[0], point[1], point[2], table[LIMITS, 0], False
    xs, ys, zs, rounded = scratch[0], scratch[1], scratch[2], scratch[3]
    for j in range(len(squares)):
        x, y, z = points[0, j] - px, points[1, j] - py, points[2, j] - pz
        a, b, c = (
            np.rint(ux * x + uy * y + uz * z),
            np.rint(vx * x + vy * y + vz * z),
            np.rint(wx * x + wy * y + wz * z),
        )
        x, y, z = x - a * ax - b * bx - c * cx, y - a * ay - b * by - c * cy, z - a * az - b * bz - c * cz
        xs[j], ys[j], zs[j] = x, y, z
    for j in range(len(squares)):
        square = xs[j] * xs[j] + ys[j] * ys[j] + zs[j] * zs[j]
        squares[j] = rounded[j] = square
        far |= square > safe
    for row in range(SHIFTS, SHIFTS + int(table[LIMITS, 1]) if far else 0):
        tx, ty, tz = row_of(table, row)
        length = tx * tx + ty * ty + tz * tz
        for j in range(len(squares)):
            square = rounded[j] + length - f32(2) * abs(xs[j] * tx + ys[j] * ty + zs[j] * tz)
            squares[j] = square if square < squares[j] else squares[j]


@kernel
def _fill_squares(table: Array, first: Array, second: Array, squares: Array) -> None:
    scratch = np.empty((4, second.shape[1]), f32)
    for i in range(len(first)):
        squares_from(table, first[i], second, scratch, squares[i])


@kernel
def _fill_extremes(
    table: Array, first: Array, first_starts: Array, second: Array, second_starts: Array, sign: float, extremes: Array
) -> None:
    """The least of `sign` times the squared distance, for each pair of runs."""
    count = second.shape[1]
    scratch, squares, least = np.empty((4, count), f32), np.empty(count, f32), np.empty(count, f32)
    for group in range(len(first_starts) - 1):
        least[:] = np.inf
        for i in range(first_starts[group], first_starts[group + 1]):
            squares_from(table, first[i], second, scratch, squares)
            for j in range(count):
                least[j] = sign * squares[j] if sign * squares[j] < least[j] else least[j]
        for other in range(len(second_starts) - 1):
            best = f32(np.inf)
            for j in range(second_starts[other], second_starts[other + 1]):
                best = min(best, least[j])
            extremes[group, other] = best
