"""The coordinates of a landscape, gathered from one or more tables."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from selana import Array, Part, SelanaError, counted, note, option, warn
from selana.numerics.units import PICOSECONDS
from selana.tools.series.data_sets import DataSets, read_sets

UNNAMED = re.compile(r"Value|set \d+")  # what `read_sets` calls a column without a name
TABLES = (".csv", ".dat", ".txt", ".npz")


@dataclass(frozen=True)
class Coordinate:
    values: Array  # one for each frame
    label: str
    unit: str
    source: str


@dataclass(frozen=True)
class Source:
    """The columns of one file."""

    sets: DataSets
    timed: bool
    columns: list[Coordinate]

    @property
    def times(self) -> Array | None:
        """In ps, which is what `trjconv -dump` takes."""
        factor = PICOSECONDS.get(self.sets.xunit or "ps")
        is_time = self.timed and factor and not self.sets.xlabel.lower().startswith(("frame", "step", "index"))
        return self.sets.x * factor if is_time else None


class Tabulated(Part):
    """Which rows and columns of which files to use."""

    table_file: list[Path] = option("The tables of coordinates", file="graph.xvg", suffixes=TABLES, flag="f")
    columns: list[int] | None = option("The columns to use, from 1 through all files, without their times", least=1)
    time_column: bool = option("The first column holds times", True, flag="time")
    begin: float | None = option("First time to use, in the unit of the table", flag="b")
    end: float | None = option("Last time to use", flag="e")
    time_tolerance: float = option("Widens -b and -e by this time", 0.0, least=0, flag="ttol")
    set_count: int = option("Number of sets to read that are separated by &", 1, least=1, flag="n")
    derivative: bool = option("Use the derivative of each coordinate", flag="d")

    def read_coordinates(self) -> tuple[list[Coordinate], Source]:
        """Also the file that the times come from."""
        if not self.table_file:
            raise SelanaError("-f needs a table.")
        sources = [self._read(path, self.set_count, self.derivative) for path in self.table_file]
        lead = next((source for source in sources if source.timed), sources[0])
        for source in sources:
            _check_rows(source, lead)
        offered = [column for source in sources for column in source.columns]
        if self.columns and max(self.columns) > len(offered):
            listed = ", ".join(f"{number} {each.label}" for number, each in enumerate(offered, 1))
            raise SelanaError(
                f"-columns: {offered[-1].source} ends before column {max(self.columns)}. There are: {listed}."
            )
        if self.columns:
            return [offered[number - 1] for number in self.columns], lead
        if len(sources) == 1:
            return offered, lead
        if len(offered) > len(sources):
            note("Of several files, the first column of each is used. For others, give -columns.")
        return [source.columns[0] for source in sources], lead

    def read_beside(self, path: Path, lead: Source) -> Array:
        """The columns of another file, with a row for each frame."""
        source = self._read(path, 1, False)
        if self.derivative:  # each difference belongs to the earlier of its two frames
            source = replace(source, sets=replace(source.sets, x=source.sets.x[:-1], y=source.sets.y[:-1]))
        _check_rows(source, lead)
        return source.sets.y

    def _read(self, path: Path, blocks: int, derivative: bool) -> Source:
        sets = read_sets(path, self.time_column, blocks)
        timed = self.time_column and sets.xlabel != "Point"  # which is how a single column is read
        if timed and not self.given("time_column") and _goes_back_and_forth(sets.x):
            if blocks == 1 and sets.xunit not in PICOSECONDS and not sets.xlabel.lower().startswith("time"):
                note(f"The first column of {path} is '{sets.xlabel}' and no time, so it is used as a coordinate.")
                sets, timed = read_sets(path, False, 1), False
            else:
                warn(f"The times of {path} go back and forth. If its first column is a coordinate, give -notime.")
        labels = _labels(sets)
        if not timed and blocks == 1 and sets.count > 1:  # only a reading with times knows the names of the columns
            named = read_sets(path, True, 1)
            labels = [("set 1", "") if named.xlabel == "Time" else (named.xlabel, named.xunit), *_labels(named)]
        labels = [
            (f"Column {i}" if UNNAMED.fullmatch(name) else name, unit) for i, (name, unit) in enumerate(labels, 1)
        ]
        sets = sets.between(*self._window(path, timed))
        if derivative:
            sets = sets.derivative(1)
            labels = [
                (f"Derivative of {name}", unit and sets.xunit and f"{unit}/{sets.xunit}") for name, unit in labels
            ]
        return Source(
            sets, timed, [Coordinate(values, *label, str(path)) for values, label in zip(sets.y.T, labels, strict=True)]
        )

    def _window(self, path: Path, timed: bool) -> tuple[float | None, float | None]:
        if not timed and (flags := self.uses("begin end")):
            warn(f"{path} is read without times, so all its rows are used in spite of {' and '.join(flags)}.")
        begin = self.begin - self.time_tolerance if timed and self.begin is not None else None
        return begin, self.end + self.time_tolerance if timed and self.end is not None else None


def _labels(sets: DataSets) -> list[tuple[str, str]]:
    return [(name, sets.unit) for name in (sets.names if sets.count > 1 else [sets.ylabel])]


def _goes_back_and_forth(x: Array) -> bool:
    """As a projection does. The times of joined runs only start again now and then."""
    return bool((np.diff(x) < 0).sum() > 0.2 * len(x))


def _check_rows(source: Source, lead: Source) -> None:
    ours, theirs = source.sets, lead.sets
    if len(ours.x) != len(theirs.x):
        raise SelanaError(
            f"{ours.source} has {counted(len(ours.x), 'row')} in use, and {theirs.source} has {len(theirs.x):,}. "
            "Each frame needs a row in both."
        )
    if source.times is not None and lead.times is not None:
        for row in np.flatnonzero(~np.isclose(source.times, lead.times, rtol=1e-5, atol=1e-3))[:1]:
            warn(
                f"Row {row + 1} is at {source.times[row]:.10g} ps in {ours.source}, and at {lead.times[row]:.10g} ps "
                f"in {theirs.source}. The rows are paired in their order, and the latter's times are used."
            )
