"""Collectors own all the state of an analysis. These keep something of every frame; see also `accumulators`.

A measurement is one array, or a list with an array for each selection: its sets. Workers `reduce` the sets of a block
to a part, and the parts are absorbed in frame order. So threads and clusters cost a module's author nothing.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from selana.errors import SelanaError, counted, warn
from selana.framework.outputs import Output
from selana.framework.spool import Spool
from selana.model.frame import Block, Frame
from selana.numerics.arrays import Array, row_chunks, starts_of
from selana.numerics.series.correlation import cache_sized
from selana.numerics.series.statistics import row_means, stretch_counts
from selana.numerics.threads import map_in_threads
from selana.results.base import Result, Style
from selana.results.listings import NumberLists
from selana.results.table import Table

if TYPE_CHECKING:
    from selana.framework.system import System

Sets = Sequence[Array]  # each with the frames along its first axis


class Collector(Output):
    """The base of all collectors. Subclass it, and define `absorb`, to be fed measurements in frame order."""

    _sums_frames = True  # if not, the cuts of a block cannot matter, and it is reduced as a whole

    def __init__(
        self,
        file: str = "",
        title: str = "",
        *,
        unit: str = "",
        label: str = "",
        legends: Sequence[str] = (),
        decimals: int | None = None,
        xvg_legends: Sequence[str] | None = None,
        **output: Any,
    ) -> None:
        super().__init__(file, title, **output)
        self.unit, self.label, self.legends, self.decimals = unit, label, legends, decimals
        self.xvg_legends, self.xvg_subtitle = xvg_legends, ""  # see `Table`
        self.selection_names: Sequence[str] = ()  # the legends, if none are given and there is a set for each
        self._times = Spool()

    def collecting(self, system: "System", style: Style) -> AbstractContextManager[None]:
        """Is open for as long as the pass over the frames lasts."""
        return nullcontext()

    def sets_of(self, value: Any, source: Block | Frame) -> Sets:
        """The sets in what was measured on a block or a frame. A ValueError says what a measurement must be."""
        sets = [np.asarray(each) for each in (value if isinstance(value, list | tuple) else [value])]
        if not sets or any(each.dtype.kind not in "biufc" for each in sets):
            raise ValueError("must be a number, an array of numbers, or a list of these")
        if isinstance(source, Block) and any(each.shape[:1] != (len(source),) for each in sets):
            raise ValueError("must have the frames along the first axis of each array")
        return sets if isinstance(source, Block) else [each[None] for each in sets]

    def reduce(self, sets: Sets) -> Any:
        """Runs on a worker, and must not change the collector."""
        return [[np.array(each) for each in sets]]

    def combine(self, first: Any, second: Any) -> Any:
        """Join the parts of consecutive frames. It may change `first`."""
        first += second
        return first

    def take(self, times: Array, part: Any) -> None:
        """Take in the part of the next frames."""
        self._times.append(times)
        for sets in part:
            self.absorb(sets)

    def absorb(self, sets: Sets) -> None:
        raise NotImplementedError

    def result(self) -> Result:
        raise SelanaError(f"'{self.name}' makes no result of its own: return one for it from `finish`.")

    @property
    def fed(self) -> bool:
        return self._times.started

    @property
    def times(self) -> Array:
        """Of the frames that were measured, in ps."""
        return self._times.array()

    def same_shapes(self, before: Sequence[Any], now: Sequence[Any]) -> None:
        if list(before) != list(now):
            raise SelanaError(
                f"The measurement '{self.name}' changed its size from {list(before)} to {list(now)}. "
                f"A {type(self).__name__} needs the same in every frame: reduce it, or declare the selection `masked`."
            )

    def table(self, x: Array, columns: Array, widths: Sequence[int], **labels: Any) -> Table:
        """A table with this collector's labels, for sets that have `widths` columns each."""
        legends = self.legends
        if not legends and len(self.selection_names) == len(widths):
            pairs = zip(self.selection_names, widths, strict=True)
            legends = [name if width == 1 else f"{name} {i + 1}" for name, width in pairs for i in range(width)]
        labels = {"ylabel": self.label or self.title, "unit": self.unit, "legends": legends} | labels
        labels = {"xvg_legends": self.xvg_legends, "xvg_subtitle": self.xvg_subtitle} | labels
        return Table(x, columns, title=self.title, decimals=self.decimals, **labels)


class Series(Collector):
    """A row of numbers for each frame. With `skip_empty`, a row of nothing but NaN is left out."""

    makes = Table
    _sums_frames = False

    def __init__(self, file: str = "", title: str = "", *, skip_empty: bool = False, **labels: Any) -> None:
        super().__init__(file, title, **labels)
        self.skip_empty = skip_empty
        self._rows = Spool()
        self._widths: list[int] = []

    def reduce(self, sets: Sets) -> Any:
        columns = [each.reshape(len(each), -1) for each in sets]
        single = all(each.dtype in (np.float32, bool) for each in columns)
        return [
            (
                [each.shape[1] for each in columns],
                np.concatenate(columns, axis=1, dtype=np.float32 if single else float),
            )
        ]

    def take(self, times: Array, part: Any) -> None:
        self._widths = self._widths or part[0][0]
        for widths, _ in part:
            self.same_shapes(self._widths, widths)
        rows = np.concatenate([rows for _, rows in part]) if len(part) > 1 else part[0][1]
        kept = ~np.isnan(rows).all(axis=1) if self.skip_empty else slice(None)
        self._times.append(times[kept])
        self._rows.append(rows[kept])

    @property
    def values(self) -> Array:
        """With the shape (frames, columns)."""
        return self._rows.array()

    def result(self) -> Table:
        if not len(self.times):
            raise SelanaError(f"No frame has anything for -{self.flag} ({self.title.lower()}).")
        undefined = sum(int(np.isnan(self.values[rows]).any(axis=1).sum()) for rows in row_chunks(self.values))
        if undefined:
            warn(f"-{self.flag} is NaN in {counted(undefined, 'frame')}. Is a selection empty there?")
        return self.table(self.times, self.values, self._widths)


class Averages(Series):
    """For each frame, the mean of each set's samples. NaN marks an absent sample."""

    def reduce(self, sets: Sets) -> Any:
        return super().reduce([row_means(each) for each in sets])

    def result(self) -> Table:
        if empty := int(np.isnan(self.values).any(axis=1).sum()):
            warn(f"-{self.flag}: there is nothing to average in {counted(empty, 'frame')}. As in GROMACS, they hold 0.")
        return self.table(self.times, np.nan_to_num(self.values, posinf=np.inf, neginf=-np.inf), self._widths)


class Samples(Collector):
    """Every frame's arrays as they are, for `finish`. Large ones lie in a temporary file."""

    def __init__(self, file: str = "", title: str = "", **labels: Any) -> None:
        super().__init__(file, title, **labels)
        self._spools: list[Spool] = []
        self._shapes: list[tuple[int, ...]] = []

    def absorb(self, sets: Sets) -> None:
        if not self._spools:
            self._spools, self._shapes = [Spool() for _ in sets], [each.shape[1:] for each in sets]
        self.same_shapes(self._shapes, [each.shape[1:] for each in sets])
        for spool, rows in zip(self._spools, sets, strict=True):
            spool.append(rows)

    def __getitem__(self, number: int) -> Array:
        """One set, with the shape (frames, ...)."""
        return self._spools[number].array()

    def __len__(self) -> int:
        return len(self._spools)

    def columns(self, number: int = 0, values: int = 1 << 23) -> Iterator[tuple[slice, Array]]:
        """A set of the shape (frames, items, ...), a few items at a time over all frames: about `values` values."""
        whole = self[number]
        step = max(1, values * whole.shape[1] // max(whole.size, 1))
        for start in range(0, whole.shape[1], step):
            items = slice(start, min(start + step, whole.shape[1]))
            part = np.empty_like(whole[:, items], order="C")
            for rows in row_chunks(whole, 1 << 24):
                part[rows] = whole[rows, items]
            yield items, part

    def map_vectors(self, work: Callable[[slice, Array], Array], number: int = 0) -> Iterator[Array]:
        """The results of `work` for a few items of a set at a time, in their order and on all threads.

        It is given which items, and their vectors in all frames: (frames, items, 3), with time contiguous.
        """

        def run(piece: tuple[int, Array]) -> Array:
            first, vectors = piece
            gathered = np.ascontiguousarray(vectors)  # so that distant rows are fetched once, not for each column
            return work(slice(first, first + vectors.shape[1]), np.asfortranarray(gathered, float))

        chunks = self.columns(number)
        return map_in_threads(run, ((at.start + i.start, each[:, i]) for at, each in chunks for i in cache_sized(each)))


class Lists(Collector):
    """For each frame and set, a list of any length. Only `analyze_frame` can measure these."""

    def __init__(self, file: str = "", title: str = "", **labels: Any) -> None:
        super().__init__(file, title, kind=labels.pop("kind", NumberLists), **labels)
        self._items, self._lengths = Spool(), Spool()

    def absorb(self, sets: Sets) -> None:
        self._lengths.append(np.array([[each.shape[1] for each in sets]]))
        for each in sets:
            if each.shape[1]:
                self._items.append(each[0])

    def __iter__(self) -> Iterator[list[Array]]:
        items, lengths = self._items.array(), self._lengths.array()
        starts, chunks, passed = starts_of(lengths.ravel()), row_chunks(items, 1 << 22), 0
        for frame in range(len(lengths)):
            edges = starts[frame * lengths.shape[1] :][: lengths.shape[1] + 1]
            while passed < edges[-1]:  # moving on through the chunks releases those behind
                passed = next(chunks).stop
            yield [np.array(items[start:end]) for start, end in pairwise(edges)]

    def result(self) -> Result:
        return NumberLists(self.times, self.__iter__, self.title)


class Lifetimes(Collector):
    """How long things stay present. Each set is a mask with a column for each thing.

    The result is the number of unbroken stretches of each duration, per frame that could start one. With
    `cumulative`, a stretch also counts for every shorter one inside it.
    """

    makes = Table

    def __init__(self, file: str = "", title: str = "", *, cumulative: Any = False, **labels: Any) -> None:
        super().__init__(file, title, **labels)
        self.cumulative = cumulative
        self._running: list[Array] = []
        self._ended: list[Array] = []

    def absorb(self, sets: Sets) -> None:
        if not self._running:
            self._running = [np.zeros(each[0].size, np.int64) for each in sets]
            self._ended = [np.zeros(1, np.int64) for _ in sets]
        self.same_shapes([len(each) for each in self._running], [each[0].size for each in sets])
        for number, present in enumerate(sets):
            self._ended[number] = _added(self._ended[number], stretch_counts(present, self._running[number]))

    def counts(self, unfinished: bool = True) -> Array:
        """With the shape (lengths, sets), from a length of one frame. `unfinished` adds those of the last frame."""
        pairs = zip(self._ended, self._running, strict=True)
        columns = [np.trim_zeros(_added(ended, np.bincount(running) * unfinished)[1:], "b") for ended, running in pairs]
        longest = np.zeros(max(1, *map(len, columns)), np.int64)
        return np.column_stack([_added(longest, column) for column in columns])

    def result(self) -> Table:
        counts, frames = self.counts(), len(self.times)
        if self.cumulative:
            counts = counts[::-1].cumsum(axis=0).cumsum(axis=0)[::-1]
        lags = np.arange(len(counts))
        spacing = (self.times[-1] - self.times[0]) / max(frames - 1, 1)
        return self.table(lags * spacing, counts / (frames - lags)[:, None], [1] * counts.shape[1])


def _added(first: Array, second: Array) -> Array:
    total = np.zeros(max(len(first), len(second)), np.int64)
    total[: len(first)] += first
    total[: len(second)] += second
    return total
