"""Densities on a grid over blocks of time: their collector, and the results that only `densorder` has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from selana import Array, Matrix, Result, Samples, Style, counted
from selana.numerics.arrays import run_starts
from selana.toolbox import row_chunks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class BlockGrids(Samples):
    """Keeps the mean grid of each complete block of `frames` frames.

    A measurement is the frame's index, the cell of each position, and what that position adds to its cell.
    """

    shape: tuple[int, ...] = ()
    frames = 1
    _total: Array | float = 0.0
    _seen = 0

    def reduce(self, sets: Sequence[Array]) -> Any:
        indices, cells, weights = sets
        starts, size = run_starts(indices // self.frames), int(np.prod(self.shape))
        runs = [slice(start, end) for start, end in pairwise(starts)]
        return [[indices[run], np.bincount(cells[run].ravel(), weights[run].ravel(), size)] for run in runs]

    def absorb(self, sets: Sequence[Array]) -> None:
        indices, sums = sets
        self._total, self._seen = self._total + sums, self._seen + len(indices)
        if self._seen == self.frames:
            super().absorb([np.reshape(self._total / self.frames, (1, *self.shape)).astype(np.float32)])
            self._total, self._seen = 0.0, 0


@dataclass(eq=False, repr=False)
class DensityField(Result):
    """Yields the grid of each block of time. The file holds the shape of `raw` as int32, then the grids as float32."""

    raw: Array  # (blocks, x, y, normal), before smoothing
    reach: int = 0  # of the Gaussian that smooths along the normal, in cells: twice its standard deviation
    title: str = ""

    suffixes = (".dat",)

    def __iter__(self) -> Iterator[Array]:
        from scipy.ndimage import gaussian_filter1d

        for rows in row_chunks(self.raw):
            grids = np.array(self.raw[rows])
            yield from gaussian_filter1d(grids, self.reach / 2, mode="wrap", radius=self.reach) if self.reach else grids

    def describe(self) -> str:
        return " by ".join(map(str, self.raw.shape))

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        file.write(np.array(self.raw.shape, np.int32).tobytes())
        for grid in self:
            file.write(grid.tobytes())


@dataclass(eq=False, repr=False)
class HeightMaps(Result):
    """An .xpm holds a map for each block of time, and every other format their mean."""

    mean: Matrix
    heights: Array  # (blocks, x, y)
    title: str = ""

    suffixes = Matrix.suffixes

    def describe(self) -> str:
        return f"{counted(len(self.heights), 'map')} of {self.mean.describe()}"

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if suffix != ".xpm":
            self.mean.write(file, suffix, style)
            return
        low, high = float(np.nanmin(self.heights)), float(np.nanmax(self.heights))
        for number, values in enumerate(self.heights):
            title = f"{self.mean.title}, block {number}"
            replace(self.mean, values=values, low=low, high=high, title=title).write(file, suffix, style)

    def draw(self, axes: "Axes", style: Style) -> None:
        self.mean.draw(axes, style)
