"""The results of `selana mindist` that follow a pair of atoms which changes from frame to frame."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import IO

import numpy as np

from selana import Array, Structure, Style, Table, Tables, Text


def restarts(times: Array) -> list[int]:
    """The frames, after the first, at which the time is zero."""
    return [int(row) for row in np.flatnonzero(np.abs(times) < 1e-5) if row]


def split_at_restarts(table: Table) -> Table | Tables:
    edges = [0, *restarts(table.x), len(table.x)]
    parts = [replace(table, x=table.x[start:end], y=table.y[start:end]) for start, end in pairwise(edges)]
    return Tables(parts, table.title) if len(parts) > 1 else table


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
        breaks = set(restarts(self.x) if self.split else ())
        for row, time in enumerate(style.axis(self.x, self.xlabel, self.xunit)[0]):
            if row in breaks:
                yield "" if style.xvg == "none" else "&"
            yield f"{time:12.10g}  {self.y[row, 0]:12d}  {self.y[row, 1]:12d}"


@dataclass(eq=False, repr=False)
class PairTrajectory(Structure):
    """Frames of two atoms. `pairs` tells which they are in each, for the formats that name them."""

    pairs: Array

    def _write_frame(self, file: IO[bytes], suffix: str, style: Style, frame: int, time: float, step: int) -> None:
        Structure._write_frame(replace(self, atoms=self.pairs[frame]), file, suffix, style, frame, time, step)
