"""Clustering frames by their distances, without ever holding all of these.

Who is whose neighbour is kept as a bit for each pair. Clusters count from 0, and ties go to the earliest frame.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from selana.numerics.arrays import Array, row_chunks
from selana.numerics.threads import map_in_threads

Done = TypeVar("Done")
TILE = 768  # frames; a multiple of 8, so that tiles share no byte of the bits
MOST_HELD = 10_000  # frames; their matrix takes 400 MB, and spares computing each distance twice
BINS = 101


class Survey(NamedTuple):
    neighbours: Array  # a row of packed bits for each frame, which is its own neighbour too
    least: float
    greatest: float
    mean: float
    squared_steps: float  # summed over consecutive frames


@dataclass(frozen=True)
class Distances:
    """`between(rows, columns)` gives a part of the matrix, from slices or arrays of frame numbers."""

    count: int
    between: Callable[[Any, Any], Array]

    @classmethod
    def of(cls, matrix: Array) -> "Distances":
        return cls(len(matrix), lambda rows, columns: matrix[rows][:, columns])

    def held_if_small(self) -> "Distances":
        return self.of(self.among(slice(None))) if self.count <= MOST_HELD else self

    def among(self, frames: slice | Array) -> Array:
        return self.between(frames, frames)

    def _over_tiles(self, work: Callable[[slice, slice, Array], Done]) -> Iterator[Done]:
        """Only the tiles on and above the diagonal."""
        strips = [slice(start, min(start + TILE, self.count)) for start in range(0, self.count, TILE)]
        tiles = ((rows, columns) for place, rows in enumerate(strips) for columns in strips[place:])
        return map_in_threads(lambda tile: work(*tile, self.between(*tile)), tiles)

    def survey(self, cutoff: float) -> Survey:
        neighbours = np.zeros((self.count, -(-self.count // 8)), np.uint8)

        def look(rows: slice, columns: slice, values: Array) -> tuple[float, ...]:
            near, pairs = values < np.float32(cutoff), _pairs(rows, columns, values)
            neighbours[rows, columns.start // 8 : -(-columns.stop // 8)] = np.packbits(near, axis=1)
            neighbours[columns, rows.start // 8 : -(-rows.stop // 8)] = np.packbits(near.T, axis=1)
            steps = np.square(values.diagonal(rows.start - columns.start + 1), dtype=float).sum()
            return pairs.min(initial=np.inf), pairs.max(initial=0), pairs.sum(dtype=float), steps

        least, greatest, sums, steps = np.array(list(self._over_tiles(look)), float).T
        mean = sums.sum() / (self.count * (self.count - 1) / 2)
        return Survey(neighbours, least.min(), greatest.max(), mean, steps.sum())

    def review(self, labels: Array, greatest: float, step: float | None = None) -> tuple[Array, Array]:
        """The pairs in each of `BINS` bins up to `greatest`, and each frame's mean distance within its cluster.

        With `step`, the means count a distance below that as 0, and any other as 1.
        """

        def look(rows: slice, columns: slice, values: Array) -> tuple[Array, slice, Array, slice, Array]:
            bins = _pairs(rows, columns, values) * np.float32((BINS - 1) / (greatest or 1)) + np.float32(0.5)
            inside = (values if step is None else values >= step) * (labels[rows, None] == labels[columns])
            down = inside.sum(axis=0, dtype=float) * (rows != columns)
            return (
                np.bincount(bins.astype(np.intp), minlength=BINS),
                rows,
                inside.sum(axis=1, dtype=float),
                columns,
                down,
            )

        counts, sums = np.zeros(BINS, np.int64), np.zeros(self.count)
        for some, rows, across, columns, down in self._over_tiles(look):
            counts += some
            sums[rows] += across
            sums[columns] += down
        return counts, sums / np.maximum(np.bincount(labels) - 1, 1)[labels]

    def nearest(self, most: int, cutoff: float) -> Array:
        """As rows of packed bits, the `most` nearest other frames of each that lie within `cutoff`."""

        def look(start: int) -> Array:
            values = self.between(slice(start, start + 64), slice(None)).copy()
            np.fill_diagonal(values[:, start:], np.inf)
            last = np.partition(values, rank := min(most, self.count) - 1, axis=1)[:, rank, None]
            nearer, tied = values < last, values == last
            tied &= tied.cumsum(axis=1) <= most - nearer.sum(axis=1, keepdims=True)
            return np.packbits((nearer | tied) & (values < np.float32(cutoff)), axis=1)

        return np.concatenate(list(map_in_threads(look, range(0, self.count, 64))))


def _pairs(rows: slice, columns: slice, values: Array) -> Array:
    """The values of a tile, with each pair of different frames once."""
    return values[~np.tri(len(values), dtype=bool)] if rows == columns else values.ravel()


def _unpacked(bits: Array, count: int) -> Array:
    return np.unpackbits(bits, axis=-1, count=count).view(bool)


def _rows_of(bits: Array, frames: Array) -> Iterator[Array]:
    return (bits[frames[some]] for some in row_chunks(frames, 256))


def single_linkage(neighbours: Array) -> Array:
    """A chain of neighbours makes a cluster. They come in the order of their first frames."""
    count, found = len(neighbours), 0
    labels = np.full(count, -1)
    for first in range(count):
        newest = np.array([first] if labels[first] < 0 else [], int)
        found += len(newest)
        while len(newest):
            labels[newest] = found - 1
            reached = np.bitwise_or.reduce([np.bitwise_or.reduce(rows) for rows in _rows_of(neighbours, newest)])
            newest = np.flatnonzero(_unpacked(reached, count) & (labels < 0))
    return labels


def gromos(neighbours: Array) -> Array:
    """The frame with the most neighbours makes a cluster with them, and so on with the rest (Daura et al. 1999)."""
    count, found = len(neighbours), 0
    labels, sizes = np.full(count, -1), np.zeros(count, np.int64)
    for some in row_chunks(neighbours):
        sizes[some] = np.bitwise_count(neighbours[some]).sum(axis=1)
    while sizes[centre := sizes.argmax()] > 1:
        members = np.flatnonzero(_unpacked(neighbours[centre], count) & (labels < 0))
        labels[members], sizes[members], found = found, 0, found + 1
        for rows in _rows_of(neighbours, members):
            sizes -= _unpacked(rows, count).sum(axis=0, dtype=np.uint16)
    labels[labels < 0] = found + np.arange((labels < 0).sum())
    return labels


def jarvis_patrick(nearest: Array, shared: int) -> Array:
    """Two frames are linked if each is among the other's `nearest`, and they have `shared` of these in common."""
    count, links = len(nearest), np.zeros_like(nearest)
    for frame, own in enumerate(nearest):
        others = np.flatnonzero(_unpacked(own, count))
        others = others[nearest[others, frame // 8] & (128 >> frame % 8) > 0]
        linked = np.zeros(count, bool)
        for some in row_chunks(others, 256):
            linked[others[some]] = np.bitwise_count(nearest[others[some]] & own).sum(axis=1) >= shared
        links[frame] = np.packbits(linked)
    return single_linkage(links)


def without_selves(neighbours: Array) -> Array:
    frames = np.arange(len(neighbours))
    neighbours[frames, frames // 8] &= ~(128 >> frames % 8).astype(np.uint8)
    return neighbours


def average_linkage(matrix: Array, cutoff: float) -> Array:
    """Clusters merge while the mean distance between their frames is below `cutoff`. The largest comes first."""
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import squareform

    found = fcluster(linkage(squareform(matrix, checks=False), "average"), np.nextafter(cutoff, 0), "distance")
    _, firsts, labels, sizes = np.unique(found, return_index=True, return_inverse=True, return_counts=True)
    return np.asarray(np.argsort(np.lexsort((firsts, -sizes)))[labels])
