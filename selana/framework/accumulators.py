"""Collectors whose size does not grow with the number of frames. NaN marks an absent sample."""

from typing import Any, ClassVar

import numpy as np

from selana.errors import SelanaError, warn
from selana.framework.collectors import Collector, Sets
from selana.numerics.arrays import Array
from selana.numerics.series.statistics import Spread, bin_counts
from selana.results.table import Table

MOST_BINS = 10_000_000


class Accumulator(Collector):
    """Keeps one part for each set, and merges the next into it."""

    parts: list[Any] = []  # noqa: RUF012 (never changed in place)

    def part_of(self, values: Array) -> Any:
        raise NotImplementedError

    def merged(self, first: Any, second: Any) -> Any:
        raise NotImplementedError

    def reduce(self, sets: Sets) -> Any:
        return [self.part_of(each) for each in sets]

    def combine(self, first: Any, second: Any) -> Any:
        self.same_shapes([len(first)], [len(second)])
        return [self.merged(ours, theirs) for ours, theirs in zip(first, second, strict=True)]

    def take(self, times: Array, part: Any) -> None:
        self._times.append(times)
        self.parts = self.combine(self.parts, part) if self.parts else part

    def by_item(self, columns: list[Array], widths: list[int], first: int, **labels: Any) -> Table:
        """A table with a row for each item of the sets. Shorter sets are filled up with 0, as in GROMACS."""
        rows = max(column.size for column in columns)
        padded = np.column_stack([np.pad(column.ravel(), (0, rows - column.size)) for column in columns])
        return self.table(first + np.arange(rows), padded, widths, **({"xlabel": "Index", "xunit": ""} | labels))


class Moments(Accumulator):
    """The mean and the standard deviation of each value over the frames. With `pooled`, of each set as a whole."""

    makes = Table

    def __init__(self, file: str = "", title: str = "", *, pooled: bool = False, **labels: Any) -> None:
        super().__init__(file, title, **labels)
        self.pooled = pooled

    def part_of(self, values: Array) -> Spread:
        return Spread.of(values).pooled() if self.pooled else Spread.of(values)

    def merged(self, first: Spread, second: Spread) -> Spread:
        self.same_shapes(np.shape(first.mean), np.shape(second.mean))
        return first + second

    def __getitem__(self, number: int) -> Spread:
        """One set's `count`, `mean`, `variance` and `deviation`."""
        spread: Spread = self.parts[number]
        return spread

    def result(self) -> Table:
        columns = [np.asarray(column) for spread in self.parts for column in (spread.mean, spread.sample_deviation)]
        named = len(self.selection_names) == len(self.parts)
        names = self.selection_names if named else [f"set {number + 1}" for number in range(len(self.parts))]
        legends = self.legends or [f"{name} {what}" for name in names for what in ("avg", "std.dev.")]
        return self.by_item(columns, [2] * len(self.parts), 0, legends=legends)


class Sum(Accumulator):
    """The sum of each value over the frames. Its result is the mean."""

    operation: ClassVar[np.ufunc] = np.add

    def part_of(self, values: Array) -> Array:
        return np.asarray(self.operation.reduce(values, axis=0, dtype=np.int64 if values.dtype.kind in "bi" else float))

    def merged(self, first: Array, second: Array) -> Array:
        self.same_shapes(first.shape, second.shape)
        return np.asarray(self.operation(first, second))

    def __getitem__(self, number: int) -> Array:
        return np.asarray(self.parts[number])

    def mean(self, number: int = 0) -> Array:
        return self[number] / len(self.times)

    def result(self) -> Table:
        frames = len(self.times) if self.operation is np.add else 1
        return self.by_item([part / frames for part in self.parts], [1] * len(self.parts), 1)


class Minimum(Sum):
    """The least of each value over the frames."""

    operation = np.fmin


class Maximum(Sum):
    """The greatest of each value over the frames."""

    operation = np.fmax


class Union(Sum):
    """The bits of each value that are set in any frame."""

    operation = np.bitwise_or

    def part_of(self, values: Array) -> Array:
        return np.asarray(self.operation.reduce(values, axis=0))


class Histogram(Accumulator):
    """The distribution of each set's samples, as a density that integrates to 1.

    The bins run from `low` to `high`, and as in GROMACS the outer ones take in what lies beyond. Without `high`,
    they go as far as the samples reach, with an edge at `low` or else at 0.
    """

    makes = Table

    def __init__(
        self, file: str = "", title: str = "", *, width: Any, low: Any = None, high: Any = None, **labels: Any
    ) -> None:
        super().__init__(file, title, **labels)
        self.width, self.low, self.high = width, low, high

    def _checked(self, bins: float) -> int:
        if not 1 <= bins <= MOST_BINS:
            raise SelanaError(
                f"-{self.flag} would have {bins:.0f} bins of {self.width:g} {self.unit}. Change the width."
            )
        return int(bins)

    def part_of(self, values: Array) -> tuple[int, Array]:
        """The number of the first bin, and the counts from the one before it."""
        if not self.width > 0:
            raise SelanaError(f"The bins of -{self.flag} must be wider than zero.")
        if self.high is not None:
            low = self.low or 0.0
            return 0, bin_counts(values, low, self.width, self._checked(np.floor((self.high - low) / self.width + 0.5)))
        numbers = np.floor((values[np.isfinite(values)].astype(float) - (self.low or 0.0)) / self.width)
        if not len(numbers):
            return 0, np.zeros(0, np.int64)
        first = int(numbers.min())
        return first, bin_counts(numbers, first, 1, self._checked(numbers.max() - first + 1))

    def merged(self, first: tuple[int, Array], second: tuple[int, Array]) -> tuple[int, Array]:
        start, columns = self._aligned([first, second])
        return start, columns.sum(axis=0)

    def _aligned(self, parts: list[tuple[int, Array]]) -> tuple[int, Array]:
        filled = [(start, start + len(counts)) for start, counts in parts if len(counts)] or [(0, 0)]
        first, end = min(start for start, _ in filled), max(end for _, end in filled)
        rows = np.zeros((len(parts), self._checked(end - first) if end > first else 0), np.int64)
        for row, (start, counts) in zip(rows, parts, strict=True):
            row[start - first :][: len(counts)] = counts
        return first, rows

    @property
    def counts(self) -> Array:
        """With the shape (bins, sets). Samples beyond the limits are not among them."""
        return self._aligned(self.parts)[1].T[1:-1]

    @property
    def centres(self) -> Array:
        start = self._aligned(self.parts)[0] * self.width + (self.low or 0.0)
        return np.asarray(np.round(start + (np.arange(len(self.counts)) + 0.5) * self.width, 12))

    def result(self) -> Table:
        counts, with_tails = self.counts.astype(float), self._aligned(self.parts)[1].T
        if len(counts):
            counts[0] += with_tails[0]
            counts[-1] += with_tails[-1]
            if (beyond := with_tails[[0, -1]].sum() / max(counts.sum(), 1)) > 1e-3:
                limits = f"{self.low or 0:g} to {self.high:g} {self.unit}".strip()
                warn(
                    f"-{self.flag}: {beyond:.1%} of the values lie outside {limits}. "
                    "As in GROMACS, the outer bins hold them."
                )
        density = counts / (np.maximum(counts.sum(axis=0), 1) * self.width)
        labels = {"xlabel": self.label or "Value", "xunit": self.unit, "ylabel": "Probability density"}
        return self.table(
            self.centres, density, [1] * len(self.parts), unit=f"1/{self.unit}" if self.unit else "", **labels
        )
