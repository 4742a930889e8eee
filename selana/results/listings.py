"""Results that are lists rather than curves: index groups, rows of numbers, records and text."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from selana.errors import SelanaError, counted
from selana.formats import spreadsheet, xvg
from selana.formats.ndx import write_ndx
from selana.model.groups import Group
from selana.numerics.arrays import Array
from selana.results.base import PICTURES, Result, Style, write_arrays
from selana.results.interchange import pandas
from selana.results.looks import COLOURS, MOST_NAMED, SMALL_PRINT

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False)
class IndexGroups(Result):
    """Groups of atoms counted from 0. `groups` may be a function that yields them one by one."""

    groups: Sequence[Group] | Callable[[], Iterable[Group]]
    title: str = ""
    per_line: int = 15
    heading: str = "[ {} ]"

    suffixes = (".ndx",)

    def __iter__(self) -> Iterator[Group]:
        return iter(self.groups() if callable(self.groups) else self.groups)

    def describe(self) -> str:
        return counted(sum(1 for _ in self), "group")

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        xvg.write_lines(file, [f"; {style.caveat}"] if style.caveat else [])
        write_ndx(file, self, self.per_line, self.heading)


@dataclass(eq=False, repr=False)
class NumberLists(Result):
    """Lists of whole numbers for each time. A line of the file holds the time, then each list after its length."""

    times: Array
    lists: Callable[[], Iterable[Sequence[Array]]]
    title: str = ""

    suffixes = (".dat", ".csv")

    def __iter__(self) -> Iterator[Sequence[Array]]:
        return iter(self.lists())

    def describe(self) -> str:
        return counted(len(self.times), "frame")

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        times = style.axis(self.times, "Time", "ps")[0]
        first, cell = ("%r", ",%d") if suffix == ".csv" else (xvg.axis_format(times), " %4d")
        xvg.write_lines(file, xvg.comment_lines([style.caveat] if style.caveat else []))
        for time, lists in zip(times.tolist(), self, strict=True):
            numbers = [number for each in lists for number in (len(each), *each.tolist())]
            xvg.write_lines(file, [(first + cell * len(numbers)) % (time, *numbers)])


@dataclass(eq=False, repr=False)
class Records(Result):
    """Named columns of text and numbers."""

    columns: Mapping[str, Any]
    title: str = ""

    suffixes = (".csv", ".dat", ".txt", ".npz")

    def __post_init__(self) -> None:
        self.columns = {name: np.asarray(column) for name, column in self.columns.items()}

    def __getitem__(self, name: str) -> Array:
        return np.asarray(self.columns[name])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """A structured array, with a field for each column."""
        if copy is False:
            raise ValueError("the columns of Records cannot become one array without a copy")
        fields = [(name, column.dtype) for name, column in self.columns.items()]
        return np.asarray(np.rec.fromarrays(list(self.columns.values()), dtype=fields).view(fields, np.ndarray), dtype)

    def to_pandas(self) -> Any:
        """A DataFrame of the columns."""
        return pandas().DataFrame(dict(self.columns))

    def describe(self) -> str:
        return f"{counted(len(next(iter(self.columns.values()))), 'row')} of {', '.join(self.columns)}"

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        rows = list(zip(*(column.tolist() for column in self.columns.values()), strict=True))
        if suffix == ".npz":
            write_arrays(file, style, **self.columns)
            return
        xvg.write_lines(file, xvg.comment_lines([style.caveat] if style.caveat else []))
        if suffix == ".csv":
            spreadsheet.write_records(file, [list(self.columns), *rows])
            return
        formats = [".10g" if name.startswith("time") else ".6g" for name in self.columns]  # a time names its frame
        cells = [list(self.columns)] + [
            [
                format(cell, form) if isinstance(cell, float) else str(cell)
                for cell, form in zip(row, formats, strict=True)
            ]
            for row in rows
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in cells]
        xvg.write_lines(file, [f"# {lines[0]}", *(f"  {line}" for line in lines[1:])])


@dataclass(eq=False, repr=False)
class Occupancies(Records):
    """Records with the column "occupancy", the greatest first. A picture has a bar for each of the first `names`."""

    names: Sequence[str] = ()
    inner_bars: Mapping[str, str] = field(default_factory=dict)  # further columns to draw, with their legends

    suffixes = (*Records.suffixes, *PICTURES)  # type: ignore[assignment]

    def draw(self, axes: "Axes", style: Style) -> None:
        names, count = self.names[:MOST_NAMED], len(self["occupancy"])
        rows = range(len(names))
        axes.barh(rows, self["occupancy"][rows], **{"color": COLOURS[0], "label": "Present", **style.keywords})
        for column, legend in self.inner_bars.items() if count else ():
            axes.barh(rows, self[column][rows], height=0.35, color=COLOURS[4], label=legend)
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2)
        axes.set_yticks(rows, names, fontsize=SMALL_PRINT)
        axes.set(xlim=(0, 1), ylim=(len(names) - 0.4, -0.6), xlabel="Fraction of frames")
        axes.set(title=style.titled(self.title), ylabel=f"The first {len(names)} of {count:,}" * (count > len(names)))
        axes.spines[["top", "right"]].set_visible(False)


@dataclass(eq=False, repr=False)
class Text(Result):
    """Lines for a log, or for a plain format of GROMACS. `lines` may be a function that yields them."""

    lines: Sequence[str] | Callable[[], Iterable[str]]
    title: str = ""

    suffixes = (".log", ".txt", ".dat", ".out")

    def __iter__(self) -> Iterator[str]:
        return iter(self.lines() if callable(self.lines) else self.lines)

    def __str__(self) -> str:
        return "\n".join(self)

    def describe(self) -> str:
        return counted(sum(1 for _ in self), "line")

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        xvg.write_lines(file, xvg.comment_lines([style.caveat] if style.caveat else []))
        for line in self:
            xvg.write_lines(file, [line])


@dataclass(eq=False, repr=False)
class Several(Result):
    """Results for one flag that each get a file. A part's key joins the file's name, before the extension."""

    parts: Mapping[str, Result]
    title: str = ""

    suffixes = ()

    def __getitem__(self, key: str) -> Result:
        return self.parts[key]

    def describe(self) -> str:
        return counted(len(self.parts), "part")

    def paths(self, path: Path) -> list[Path]:
        return [path.with_stem(path.stem + key) for key in self.parts]

    def save(self, path: str | Path, style: Style | None = None) -> list[Path]:
        for part, own in zip(self.parts.values(), self.paths(Path(path)), strict=True):
            part.title = part.title or self.title
            part.save(own, style)
        return self.paths(Path(path))

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        raise SelanaError(f"'{self.title}' has several parts, and each needs a file of its own.")

    def draw(self, axes: "Axes", style: Style) -> None:
        next(iter(self.parts.values())).draw(axes, style)

    def _fill(self, figure: "Figure", style: Style) -> None:
        next(iter(self.parts.values()))._fill(figure, style)
