"""Counts and moments of samples, in which NaN marks a value that is absent."""

from dataclasses import dataclass

import numpy as np

from selana.numerics.arrays import Array, read_only, row_chunks
from selana.numerics.jit import kernel
from selana.numerics.threads import map_in_threads


def _samples(values: Array) -> Array:
    return read_only(np.ascontiguousarray(values, np.float32 if values.dtype == np.float32 else float))


@dataclass(frozen=True)
class Spread:
    """The count, mean and sum of squared deviations of some samples. Adding two pools their samples."""

    count: Array
    mean: Array
    squares: Array

    @classmethod
    def of(cls, values: Array) -> "Spread":
        """Over the first axis."""
        sums = np.zeros((3, *values.shape[1:]))
        _sum_columns(_samples(values).reshape(len(values), sums[0].size), sums.reshape(3, sums[0].size))
        return cls(sums[0, ...], sums[1, ...], sums[2, ...])

    def __add__(self, other: "Spread") -> "Spread":
        count, gap = self.count + other.count, other.mean - self.mean
        share = other.count / np.maximum(count, 1)
        return Spread(count, self.mean + gap * share, self.squares + other.squares + gap * gap * self.count * share)

    def pooled(self) -> "Spread":
        """All the columns as one."""
        return Spread(*np.array(_pooled(self.count.ravel(), self.mean.ravel(), self.squares.ravel())))

    @property
    def variance(self) -> Array:
        """Divided by the count."""
        return np.asarray(self.squares / np.maximum(self.count, 1))

    @property
    def deviation(self) -> Array:
        return np.asarray(np.sqrt(self.variance))

    @property
    def sample_deviation(self) -> Array:
        """With the count less one as the divisor."""
        return np.asarray(np.sqrt(self.squares / np.maximum(self.count - 1, 1)))


@kernel
def _sum_columns(values: Array, sums: Array) -> None:
    count, mean, squares = sums[0], sums[1], sums[2]
    for row in range(len(values)):
        for i in range(len(mean)):
            present = values[row, i] == values[row, i]
            count[i] += 1.0 if present else 0.0
            mean[i] += values[row, i] if present else 0.0
    for i in range(len(mean)):
        mean[i] /= max(count[i], 1.0)
    for row in range(len(values)):
        for i in range(len(mean)):
            gap = values[row, i] - mean[i]
            squares[i] += gap * gap if gap == gap else 0.0


@kernel
def _pooled(counts: Array, means: Array, squares: Array) -> tuple[float, float, float]:
    count = total = spread = 0.0
    for i in range(len(counts)):
        count, total = count + counts[i], total + counts[i] * means[i]
    mean = total / max(count, 1.0)
    for i in range(len(counts)):
        spread += squares[i] + counts[i] * (means[i] - mean) ** 2
    return count, mean, spread


def row_means(values: Array) -> Array:
    """The mean of each row's present values; NaN for a row without any."""
    rows = values.reshape(len(values), -1)
    present = ~np.isnan(rows)
    with np.errstate(invalid="ignore"):
        return np.asarray(np.where(present, rows, 0).sum(axis=1, dtype=float) / present.sum(axis=1))


def extremes_and_sum(values: Array) -> tuple[float, float, float]:
    """Of all the values of a large array, in one pass through memory."""

    def of_rows(rows: slice) -> tuple[float, float, float]:
        return values[rows].min(), values[rows].max(), values[rows].sum(dtype=float)

    lows, highs, sums = np.array(list(map_in_threads(of_rows, row_chunks(values, 1 << 20)))).T
    return float(lows.min()), float(highs.max()), float(sums.sum())


def bin_counts(values: Array, low: float, width: float, bins: int) -> Array:
    """Counts in `bins` bins from `low`, between a first entry for the values below and a last for those above."""
    samples, counts = _samples(values).reshape(-1), np.zeros(bins + 2, np.int64)
    real = samples.dtype.type  # in the values' own precision, ties on the XTC grid fall as they do in GROMACS
    _count(samples, real(low), real(1 / float(real(width))), counts)
    return counts


@kernel
def _count(values: Array, low: float, density: float, counts: Array) -> None:
    above = len(counts) - 2
    for i in range(len(values)):
        place = (values[i] - low) * density
        if place >= 0:
            counts[np.uint64(int(min(place, above)) + 1)] += 1
        elif place < 0:
            counts[0] += 1


def stretch_counts(present: Array, running: Array) -> Array:
    """How many unbroken stretches of each length end within these frames.

    `running` holds the length of each column's current stretch, and is brought up to date.
    """
    counts = np.zeros(int(running.max(initial=0)) + len(present) + 1, np.int64)
    _end_stretches(np.array(present, bool).reshape(len(present), len(running)), running, counts)
    counts[0] = 0
    return counts


@kernel
def _end_stretches(present: Array, running: Array, counts: Array) -> None:
    for frame in range(len(present)):
        for i in range(len(running)):
            if present[frame, i]:
                running[i] += 1
            elif running[i]:
                counts[running[i]] += 1
                running[i] = 0
