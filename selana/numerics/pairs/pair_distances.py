"""All distances between the points of a frame, each to the nearest image. They are made a row at a time, never kept."""

import numpy as np

from selana.numerics.arrays import Array, u64
from selana.numerics.jit import kernel, vectorised
from selana.numerics.periodic.cell import BASIS, DUAL, LIMITS, SHIFTS, Cell
from selana.numerics.threads import each_in_threads, thread_count

POWERS = (1, 2, -3, -6)
SPARE_ROWS = 5
FRAMES_AT_ONCE = 32  # their coordinates stay in the cache from one row to the next


def _by_axis(cell: Cell, xyz: Array) -> Array:
    if xyz.ndim != 3 or (len(xyz), xyz.shape[2]) != (len(cell), 3):
        raise ValueError(f"expected coordinates of the shape ({len(cell)}, n, 3), not {xyz.shape}")
    return np.array(xyz.transpose(0, 2, 1), float, order="C")


def distance_deviations(cell: Cell, xyz: Array, reference_cell: Cell, reference: Array) -> Array:
    """For each frame, the root mean square over the distinct pairs of how their distance differs from the reference's.

    The reference is one frame, of the shape (1, n, 3).
    """
    count = xyz.shape[1]
    if reference.shape != (1, count, 3):
        raise ValueError(f"a reference of the shape {reference.shape} does not suit {xyz.shape}")
    squares = np.zeros(len(xyz))
    _add_deviations(
        cell.lattice, _by_axis(cell, xyz), reference_cell.lattice[0], _by_axis(reference_cell, reference)[0], squares
    )
    return np.asarray(np.sqrt(squares / (count * (count - 1) / 2)))


@kernel
def _add_deviations(tables: Array, frames: Array, reference_table: Array, reference: Array, squares: Array) -> None:
    count = frames.shape[2]
    spare, theirs, ours = np.empty((SPARE_ROWS, count)), np.empty(count), np.empty(count)
    for start in range(0, len(frames), FRAMES_AT_ONCE):
        for i in range(1, count):
            _row(reference_table, reference, i, spare, theirs)
            for frame in range(start, min(start + FRAMES_AT_ONCE, len(frames))):
                _row(tables[frame], frames[frame], i, spare, ours)
                squares[frame] += _squared_gaps(ours, theirs, i)


@vectorised
def _squared_gaps(first: Array, second: Array, count: int) -> float:
    total = 0.0
    for j in range(count):
        total += (first[j] - second[j]) ** 2
    return total


class DistanceSums:
    """Sums over frames of each pair's distance and its square, and with `inverse` of its powers -3 and -6."""

    def __init__(self, count: int, inverse: bool) -> None:
        self.count, self.frames = count, 0
        self._sums = np.zeros((4 if inverse else 2, count * (count - 1) // 2))

    def add(self, cell: Cell, xyz: Array) -> None:
        if xyz.shape[1:] != (self.count, 3):
            raise ValueError(f"expected frames of {self.count} points, not the shape {xyz.shape}")
        tables, frames, step = cell.lattice, _by_axis(cell, xyz), thread_count()
        each_in_threads(lambda first: _add_powers(tables, frames, first, step, self._sums), range(step))
        self.frames += len(xyz)

    def mean(self, power: int) -> Array:
        """Of the distance to that power, for the pairs (1, 0), (2, 0), (2, 1), (3, 0) and so on."""
        return np.asarray(self._sums[POWERS.index(power)] / self.frames)

    def matrix(self, of_pairs: Array) -> Array:
        """A value for each pair as a symmetric matrix, with zeros on its diagonal."""
        matrix, lower = np.zeros((self.count, self.count), np.float32), np.tri(self.count, k=-1, dtype=bool)
        matrix[lower] = matrix.T[lower] = of_pairs
        return matrix


@kernel
def _add_powers(tables: Array, frames: Array, first: int, step: int, sums: Array) -> None:
    count = frames.shape[2]
    spare, distances = np.empty((SPARE_ROWS, count)), np.empty(count)
    for start in range(0, len(frames), FRAMES_AT_ONCE):
        for i in range(first, count, step):
            begin = i * (i - 1) // 2
            for frame in range(start, min(start + FRAMES_AT_ONCE, len(frames))):
                _row(tables[frame], frames[frame], i, spare, distances)
                plain, squared = sums[0, begin:], sums[1, begin:]
                for j in range(i):
                    plain[j] += distances[j]
                    squared[j] += distances[j] ** 2
                if len(sums) == len(POWERS):
                    third, sixth = sums[2, begin:], sums[3, begin:]
                    for j in range(i):
                        inverse = 1 / distances[j] ** 3
                        third[j] += inverse
                        sixth[j] += inverse * inverse


@vectorised
def _row(table: Array, points: Array, i: int, spare: Array, distances: Array) -> None:
    """The distances from point `i` to those before it. `points` has the shape (3, n), and `spare` is room to work."""
    x, y, z, safe = points[0, i], points[1, i], points[2, i], table[LIMITS, 0]
    far = 0
    for j in range(i):
        square = (points[0, j] - x) ** 2 + (points[1, j] - y) ** 2 + (points[2, j] - z) ** 2
        distances[j] = square
        far += square > safe
    if far:
        _shorten_far_ones(table, points, i, spare, distances)
    for j in range(i):
        distances[j] = np.sqrt(distances[j])


@vectorised
def _shorten_far_ones(table: Array, points: Array, i: int, spare: Array, squares: Array) -> None:
    """The vectors that may have a nearer image are packed together first, without a branch to mispredict."""
    xs, ys, zs, shortened, places = spare[0], spare[1], spare[2], spare[3], spare[4].view(np.uint64)
    safe, far = table[LIMITS, 0], u64(0)
    for j in range(i):
        places[far] = j
        far += u64(squares[j] > safe)
    x, y, z = points[0, i], points[1, i], points[2, i]
    for k in range(far):
        xs[k], ys[k], zs[k] = points[0, places[k]] - x, points[1, places[k]] - y, points[2, places[k]] - z
    _nearest_squares(table, xs, ys, zs, shortened[:far])
    for k in range(far):
        squares[places[k]] = shortened[k]


@vectorised
def _nearest_squares(table: Array, xs: Array, ys: Array, zs: Array, squares: Array) -> None:
    """What `cell.image_of` does for one vector, with each step taken for all of them so that it vectorises."""
    for axis in range(3):
        x, y, z = table[BASIS + axis, 0], table[BASIS + axis, 1], table[BASIS + axis, 2]
        u, v, w = table[DUAL + axis, 0], table[DUAL + axis, 1], table[DUAL + axis, 2]
        for k in range(len(squares)):
            boxes = np.rint(u * xs[k] + v * ys[k] + w * zs[k])
            xs[k], ys[k], zs[k] = xs[k] - boxes * x, ys[k] - boxes * y, zs[k] - boxes * z
    for k in range(len(squares)):
        squares[k] = 0  # for now, the most that a further shift saves
    for row in range(SHIFTS, SHIFTS + int(table[LIMITS, 1])):
        x, y, z = table[row, 0], table[row, 1], table[row, 2]
        cost = x * x + y * y + z * z
        for k in range(len(squares)):
            squares[k] = max(squares[k], 2 * abs(x * xs[k] + y * ys[k] + z * zs[k]) - cost)
    for k in range(len(squares)):
        squares[k] = abs(xs[k] ** 2 + ys[k] ** 2 + zs[k] ** 2 - squares[k])
