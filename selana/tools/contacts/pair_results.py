"""The results of `selana mindist` that follow a pair of atoms which changes from frame to frame."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO

from selana import Array, Structure, Style, Table, Text
from selana.numerics.series.times import runs_of


@dataclass(eq=False, repr=False)
class AtomPairs(Table):
    """Two atom numbers for each time. An .out file has no header, and with `split` an & where the time restarts."""

    split: bool = False

    suffixes = (".out", *Table.suffixes)  # type: ignore[assignment]

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if suffix == ".out":
            Text(lambda: self._lines(style)).write(file, suffix, style)
        else:
            super().write(file, suffix, style)

    def _lines(self, style: Style) -> Iterator[str]:
        breaks = {run.start for run in runs_of(self.x)[1:] if self.split}
        for row, time in enumerate(style.axis(self.x, self.xlabel, self.xunit)[0]):
            if row in breaks:
                yield "" if style.xvg == "none" else "&"
            yield f"{time:12.10g}  {self.y[row, 0]:12d}  {self.y[row, 1]:12d}"


@dataclass(eq=False, repr=False)
class PairTrajectory(Structure):
    """Frames of two atoms. `pairs` tells which they are in each, for the formats that name them."""

    pairs: Array

    def pieces(self) -> Iterator[tuple[Structure, slice]]:
        return ((replace(self, atoms=pair), slice(frame, frame + 1)) for frame, pair in enumerate(self.pairs))
