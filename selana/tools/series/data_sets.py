"""The sets of `analyze`: curves over one axis, read from a table."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from selana import Array, SelanaError, Table, counted, note, read_tables, warn
from selana.numerics.units import PICOSECONDS
from selana.toolbox import even_spacing


@dataclass(frozen=True)
class DataSets:
    source: str
    x: Array
    y: Array  # (points, sets)
    names: list[str]
    xlabel: str
    xunit: str
    ylabel: str
    unit: str

    @property
    def count(self) -> int:
        return int(self.y.shape[1])

    def axes(self, **changed: str) -> dict[str, Any]:
        """The labels for a Table: those of the file, but for the `changed` ones."""
        return {"xlabel": self.xlabel, "xunit": self.xunit, "ylabel": self.ylabel, "unit": self.unit} | changed

    @property
    def squared_unit(self) -> str:
        return self.unit and (f"{self.unit}²" if self.unit.isalpha() else f"({self.unit})²")

    def spacing(self) -> float:
        """Refuses uneven steps."""
        return even_spacing(self.x, self.source)

    def need(self, points: int, flag: str) -> None:
        if len(self.x) < points:
            raise SelanaError(f"{flag} needs {points} points, and {self.source} has {len(self.x)} in use.")

    def need_order(self, flag: str) -> None:
        if (backward := np.diff(self.x) <= 0).any():
            before, after = self.x[backward.argmax() :][:2]
            raise SelanaError(f"{flag} needs rising times, and in {self.source} {after:.10g} follows {before:.10g}.")

    def errors(self) -> Array:
        """The second set, as the errors of the first."""
        if self.count < 2:
            raise SelanaError(f"-xydy takes errors from the second set, and {self.source} has only one.")
        return self.y[:, 1]

    def in_unit(self, unit: str, flag: str) -> "DataSets":
        """An axis without a unit is taken to be in ps."""
        if (own := self.xunit or "ps") not in PICOSECONDS:
            raise SelanaError(f"{flag} needs times, and the first column of {self.source} is in {own}.")
        return replace(self, x=self.x * PICOSECONDS[own] / PICOSECONDS[unit], xunit=unit)

    def between(self, begin: float | None, end: float | None) -> "DataSets":
        used = within(self.x, begin, end)
        if not used.any():
            span = f"{self.x.min():.10g} to {self.x.max():.10g} {self.xunit}".strip()
            raise SelanaError(f"-b and -e leave no point of {self.source}, which runs from {span}.")
        x, y = self.x[used], self.y[used]
        for row, column in np.argwhere(~np.isfinite(y))[:1]:
            raise SelanaError(f"{self.source}: set {column + 1} is {y[row, column]} at {x[row]:.10g}.")
        return replace(self, x=x, y=y)

    def derivative(self, points: int) -> "DataSets":
        """Differences over `points` steps, each at the earlier of its two times."""
        self.need(points + 1, "-d")
        self.need_order("-d")
        steps = self.x[points:] - self.x[:-points]
        if np.ptp(steps) < 0.02 * steps.mean():  # even but for the rounding of the times
            steps = np.full(len(steps), steps.mean())
        slopes = (self.y[points:] - self.y[:-points]) / steps[:, None]
        unit = f"{self.unit}/{self.xunit}" if self.unit and self.xunit else ""
        return replace(self, x=self.x[:-points], y=slopes, ylabel=f"Derivative of {self.ylabel}", unit=unit)


def within(x: Array, begin: float | None, end: float | None) -> Array:
    """Both ends count, even if a change of unit has moved their last digit."""
    slack = 1e-12 * np.abs(x)
    return np.asarray(
        (x + slack >= (-np.inf if begin is None else begin)) & (x - slack <= (np.inf if end is None else end))
    )


def read_sets(path: Path, time: bool, blocks: int) -> DataSets:
    """Every column of the first block, or the first column of each of several `blocks`."""
    tables, time = _read(path, time)
    if blocks > len(tables):
        raise SelanaError(f"-n {blocks}: {path} has only {counted(len(tables), 'set')} separated by &.")
    if blocks < len(tables):
        warn(
            f"{path} has {len(tables)} sets separated by &, and -n reads only {blocks}. For all, give -n {len(tables)}."
        )
    first = tables[0]
    if blocks == 1:
        x, y, legends = first.x, first.y, list(first.legends) or [""] * first.y.shape[1]
    else:
        x, y = _side_by_side(tables[:blocks], path)
        legends = [table.legends[0] if table.legends else "" for table in tables[:blocks]]
    names = [legend or f"set {number}" for number, legend in enumerate(legends, 1)]
    xlabel = first.xlabel or ("Time" if time else "Point")
    unit = "" if "," in first.unit or first.ylabel.endswith(",") else first.unit  # the sets differ in their units
    ylabel = "Value" if first.ylabel.endswith(",") else first.ylabel or "Value"
    return DataSets(str(path), x, y, names, xlabel, first.xunit, ylabel, unit)


def _read(path: Path, time: bool) -> tuple[list[Table], bool]:
    """The tables, and whether they have times."""
    try:
        return read_tables(path, time), time
    except SelanaError:
        tables = read_tables(path, time=False)
        if tables[0].y.shape[1] > 1:
            raise
    note(f"{path} has one column, which is taken as values at 0, 1, 2, ...")
    return tables, False


def _side_by_side(tables: list[Table], path: Path) -> tuple[Array, Array]:
    points = min(len(table.x) for table in tables)
    x = tables[0].x[:points]
    if any(len(table.x) > points for table in tables):
        warn(f"The sets of {path} differ in length, so only the first {points} points of each are used.")
    if not all(np.allclose(table.x[:points], x, rtol=1e-6, atol=0) for table in tables):
        warn(f"The sets of {path} differ in their times. Those of the first are used for all.")
    if any(table.y.shape[1] > 1 for table in tables):
        note(f"With -n, only the first column of values of each set in {path} is used.")
    return x, np.column_stack([table.y[:points, 0] for table in tables])
