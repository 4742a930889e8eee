"""Several matrices in one file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import IO, TYPE_CHECKING

import numpy as np

from selana.errors import counted
from selana.formats import xvg
from selana.numerics.arrays import Array, row_chunks
from selana.results.base import Result, Style, write_arrays
from selana.results.matrix import Matrix

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(eq=False, repr=False)
class Matrices(Result):
    """Any matrices, one after the other in an .xpm."""

    matrices: Sequence[Matrix]
    title: str = ""

    suffixes = (".xpm",)

    def describe(self) -> str:
        return f"{len(self.matrices)} matrices"

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        for matrix in self.matrices:
            matrix.write(file, suffix, style)


@dataclass(eq=False, repr=False)
class MapSeries(Result):
    """`values` has a matrix for each time, labelled like `template`. A picture shows the last one."""

    template: Matrix
    times: Array
    values: Array
    title: str = ""

    suffixes = Matrix.suffixes

    def __getitem__(self, frame: int) -> Matrix:
        return replace(self.template, values=self.values[frame], title=f"t={self.times[frame]:.10g} ps")

    def __iter__(self) -> Iterator[Matrix]:
        return (self[frame] for rows in row_chunks(self.values) for frame in range(rows.start, rows.stop))

    def describe(self) -> str:
        return f"{counted(len(self.times), 'map')} of {self.template.describe()}"

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if suffix == ".npz":
            axes = {"x": self.template.x, "y": self.template.y, "times": self.times}
            write_arrays(file, style, **axes, values=self.values, title=style.titled(self.title))
            return
        for matrix in self:
            if suffix == ".csv":  # which has no title of its own
                xvg.write_lines(file, xvg.comment_lines([matrix.title]))
            matrix.write(file, suffix, style)

    def draw(self, axes: "Axes", style: Style) -> None:
        self[-1].draw(axes, style)


@dataclass(eq=False, repr=False)
class Dump(Result):
    """A matrix as bare single-precision numbers, row after row."""

    values: Array
    title: str = ""

    suffixes = (".dat", ".bin")

    def describe(self) -> str:
        return "{:,} by {:,} numbers".format(*self.values.shape)

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        file.write(np.ascontiguousarray(self.values, np.float32).data)
