"""Curves over a shared axis."""

import copy
import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import IO, TYPE_CHECKING, Any, Literal, Self

import numpy as np

from selana.errors import counted
from selana.formats import spreadsheet, xvg
from selana.numerics.arrays import Array, row_chunks
from selana.numerics.series.times import runs_of
from selana.results.base import PICTURES, Result, Style, with_unit, write_arrays
from selana.results.interchange import pandas
from selana.results.residue_axis import ResidueAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BY_LABEL = "by label"
NAMES_A_TIME = re.compile(  # a label that is empty, that has a word for a time, or that starts with a symbol for one
    r"^$|times?(?![a-z])|\btime|\b(lag|delay|duration|period|interval|age|elapsed|tau|ps)s?(?![a-z])"
    r"|^(d|Δ|delta)? ?[tτ](?![a-z])",
    re.IGNORECASE,
)


@dataclass(eq=False, repr=False)
class Table(Result):
    """`y` has a row for each `x`, and a column for each curve.

    Unless it is given, `xunit` is ps if `xlabel` names a time, such as "Time" or "Lag", and otherwise nothing.
    The fields that start with `xvg_` shape only the header of an .xvg, so that the rows start on GROMACS's line.
    """

    x: Array
    y: Array
    _: KW_ONLY
    title: str = ""
    xlabel: str = "Time"
    xunit: str = BY_LABEL
    ylabel: str = ""
    unit: str = ""
    legends: Sequence[str] = ()
    units: Sequence[str] = ()  # of each column, if they differ; a picture has a panel for each unit
    xresidues: ResidueAxis | None = None  # what a picture shows in place of `x`
    decimals: int | None = None  # in an .xvg; seven significant digits if None
    look: Literal["lines", "points", "bars", "errors"] = "lines"  # "errors": a value, then its error, or up and down
    row_labels: Sequence[str] = ()
    remarks: Sequence[str] = ()  # comments in an .xvg
    xvg_subtitle: str = ""
    xvg_legends: Sequence[str] | None = None  # in place of `legends`, which a comment then keeps
    xvg_extra_lines: int | None = None  # beyond labels, subtitle and legends; if None, those that `look` needs

    suffixes = (".xvg", ".dat", ".csv", ".npz", *PICTURES)

    def __post_init__(self) -> None:
        self.x, self.y = np.asarray(self.x), np.asarray(self.y)
        self.y = self.y[:, None] if self.y.ndim == 1 else self.y
        if self.x.ndim != 1 or self.y.ndim != 2 or len(self.x) != len(self.y):
            raise ValueError(f"a Table needs a row of y for each x, not the shapes {self.x.shape} and {self.y.shape}")
        if len(self.legends) not in (0, self.y.shape[1]):
            raise ValueError(f"a Table with {self.y.shape[1]} columns cannot have {len(self.legends)} legends")
        if len(self.units) not in (0, self.y.shape[1]):
            raise ValueError(f"a Table with {self.y.shape[1]} columns cannot have {len(self.units)} units")
        if self.xresidues is not None and len(self.xresidues) != len(self.x):
            raise ValueError(f"a Table with {len(self.x)} rows cannot have {len(self.xresidues)} residues")
        if self.xunit == BY_LABEL:
            self.xunit = "ps" if NAMES_A_TIME.search(self.xlabel) and self.xlabel != "T" else ""

    @classmethod
    def of(cls, x: Array, columns: Mapping[str, Any], **labels: Any) -> Self:
        """From a column for each legend."""
        return cls(x, np.column_stack(list(columns.values())), legends=list(columns), **labels)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """`y`, without `x`."""
        return np.array(self.y, dtype, copy=copy)

    def to_pandas(self) -> Any:
        """A DataFrame with `x` as its index, and a column for each legend."""
        index = pandas().Index(self.x, name=with_unit(self.xlabel, self.xunit))
        frame = pandas().DataFrame(self.y, index, self._names(), copy=True)
        return frame.assign(Label=self.row_labels[:]) if len(self.row_labels) else frame

    def __getitem__(self, column: int | str) -> Array:
        """A column, by its number or its legend."""
        if isinstance(column, str) and column not in self.legends:
            raise KeyError(f"no column is called {column!r}")
        return self.y[:, list(self.legends).index(column) if isinstance(column, str) else column]

    def split_at_restarts(self) -> "Table | Tables":
        """A table for each run, if new runs start wherever the time is zero."""
        parts = [replace(self, x=self.x[run], y=self.y[run]) for run in runs_of(self.x)]
        return Tables(parts, self.title, marks="between") if len(parts) > 1 else self

    def describe(self) -> str:
        total = count = 0.0
        low, high = np.inf, -np.inf
        for rows in row_chunks(self.y):
            if len(values := self.y[rows][np.isfinite(self.y[rows])]):
                total, count = total + values.sum(dtype=float), count + len(values)
                low, high = min(low, values.min()), max(high, values.max())
        size = f"{counted(len(self.x), 'row')}, {counted(self.y.shape[1], 'column')}"
        return f"{size}; mean {total / count:.5g}, from {low:.5g} to {high:.5g} {self.unit}".strip() if count else size

    def header(self, style: Style, legends: Sequence[str]) -> list[str]:
        caveat = xvg.comment_lines([style.caveat] if style.caveat else [])
        if style.xvg == "none":
            return caveat
        shown = self.xvg_legends
        if shown is None:
            shown = legends if len(legends) <= xvg.MOST_LEGENDS else ()
        names = xvg.column_comment(legends) if list(shown) != list(legends) else []
        symbols, spare = self._symbols_and_spare_lines()
        labels = style.axis(self.x[:0], self.xlabel, self.xunit)[1], with_unit(self.ylabel, self.unit)
        return [
            *xvg.comment_block(style.comments, self.remarks, [*names, *caveat], xvg.COMMENT_LINES + spare),
            *xvg.header_lines(style.xvg, style.titled(self.title), *labels, shown, self.xvg_type, self.xvg_subtitle),
            *symbols,
        ]

    @property
    def xvg_type(self) -> str:
        return {2: "xydy", 3: "xydydy"}.get(self.y.shape[1], "xy") if self.look == "errors" else "xy"

    def _symbols_and_spare_lines(self) -> tuple[list[str], int]:
        """Grace's commands for points, if the extra lines hold them, and how many of these are left for comments."""
        curves = range(self.y.shape[1] if self.look == "points" else 0)
        symbols = [f"@ s{i} {line}" for i in curves for line in ("line type 0", "symbol 1", "symbol size 0.2")]
        room = len(symbols) if self.xvg_extra_lines is None else self.xvg_extra_lines
        return (symbols, room - len(symbols)) if len(symbols) <= room else ([], room)

    def _names(self) -> list[str]:
        names = list(self.legends or [self.ylabel or self.title] * self.y.shape[1])
        if not self.legends and len(names) > 1:
            names = [f"{name} {number}" for number, name in enumerate(names, 1)]
        return names

    def column_names(self, style: Style) -> list[str]:
        labels = ["Label"] if len(self.row_labels) else []
        named = zip(self._names(), self.units or itertools.repeat(self.unit), strict=False)
        return [
            style.axis(self.x[:0], self.xlabel, self.xunit)[1],
            *(name if name.endswith(f"({unit})") else with_unit(name, unit) for name, unit in named),
            *labels,
        ]

    def arrays(self, style: Style) -> dict[str, Any]:
        x, xlabel = style.axis(self.x, self.xlabel, self.xunit)
        labels = {"title": self.title, "xlabel": xlabel, "ylabel": with_unit(self.ylabel, self.unit)}
        return {
            "x": x,
            "y": self.y,
            "legends": np.array(self.legends, str),
            "row_labels": np.array(self.row_labels, str),
        } | labels

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        x = style.axis(self.x, self.xlabel, self.xunit)[0]
        if suffix == ".npz":
            write_arrays(file, style, **self.arrays(style))
        elif suffix == ".csv":
            xvg.write_lines(file, xvg.comment_lines([style.caveat] if style.caveat else []))
            spreadsheet.write_records(file, [self.column_names(style)])
            spreadsheet.write_numbers(file, x, self.y, self.row_labels)
        else:
            xvg.write_lines(file, self.header(style, self.legends))
            xvg.write_rows(file, x, self.y, self.decimals, self.row_labels)

    def draw(self, axes: "Axes", style: Style) -> None:
        from selana.results.curves import draw_tables

        draw_tables(axes, [self], self.title, style)

    def _fill(self, figure: "Figure", style: Style) -> None:
        from selana.results.curves import draw_panels

        if len(set(self.units)) > 1:
            draw_panels(figure, self, style)
        else:
            super()._fill(figure, style)


class BareTable(Table):
    """An .xvg without a header, but for the line that announces error bars, as GROMACS writes some."""

    def header(self, style: Style, legends: Sequence[str]) -> list[str]:
        kind = [f"@TYPE {self.xvg_type}"] if self.look == "errors" and style.xvg != "none" else []
        return [*super().header(replace(style, xvg="none"), legends), *kind]


class LeadingCounts(Table):
    """The first column fills the picture. Each further one gets a strip below, since it may be many times as great."""

    def draw(self, axes: "Axes", style: Style) -> None:
        self._draw_column(0, axes, style)
        place, strips = axes.get_subplotspec(), self.y.shape[1] - 1
        if place is None or not strips:  # axes that were placed by hand cannot be divided
            return
        grid = place.subgridspec(1 + strips, 1, height_ratios=[3] + [1] * strips)
        axes.set_subplotspec(grid[0])
        for column in range(1, 1 + strips):
            axes.set_xlabel("")
            axes.tick_params(labelbottom=False)
            axes = axes.figure.add_subplot(grid[column], sharex=axes)
            self._draw_column(column, axes, style)
            axes.set(ylabel="", title="")
            axes.set_title(self.legends[column], loc="left", fontsize="small", pad=2)

    def _draw_column(self, column: int, axes: "Axes", style: Style) -> None:
        from matplotlib.ticker import MaxNLocator

        Table.draw(replace(self, y=self.y[:, column], legends=()), axes, style)
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


@dataclass(eq=False, repr=False)
class Tables(Result):
    """Tables with the same labels, each over its own `x`. In an .xvg they follow one another under the first's header.

    `marks` puts an & after each set, or only between them. With `-xvg none` it is an empty line, unless "always".
    """

    tables: Sequence[Table]
    title: str = ""
    marks: Literal["after", "between", "always"] = "after"

    suffixes = Table.suffixes

    def __getitem__(self, number: int) -> Table:
        return self.tables[number]

    def __len__(self) -> int:
        return len(self.tables)

    def describe(self) -> str:
        return f"{counted(len(self.tables), 'set')}; the first has {self.tables[0].describe()}"

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        first = self.tables[0]
        if suffix == ".npz":
            named = {
                f"{key}_{i}": each for i, table in enumerate(self.tables) for key, each in table.arrays(style).items()
            }
            write_arrays(file, style, title=self.title, **named)
        elif suffix == ".csv":
            self._write_side_by_side(file, style)
        else:
            legends = [
                legend for table in self.tables for legend in table.legends[: 1 if table.look == "errors" else None]
            ]
            first = copy.copy(first)
            first.title = self.title or first.title
            xvg.write_lines(file, first.header(style, legends))
            self._write_in_turn(file, style)

    def _write_in_turn(self, file: IO[bytes], style: Style) -> None:
        """A later table's own `xvg_legends` stand before its rows."""
        mark, named = b"\n" if style.xvg == "none" and self.marks != "always" else b"&\n", 0
        for number, table in enumerate(self.tables):
            if number and style.xvg != "none":
                xvg.write_lines(file, xvg.legend_lines(style.xvg, table.xvg_legends or (), named))
            named += len(table.xvg_legends or ())
            xvg.write_rows(file, style.axis(table.x, "", table.xunit)[0], table.y, table.decimals, table.row_labels)
            if number + 1 < len(self.tables) or self.marks != "between":
                file.write(mark)

    def _write_side_by_side(self, file: IO[bytes], style: Style) -> None:
        """Tables over the same `x` share its column. A shorter table leaves its cells empty."""
        names, columns = [], []
        for number, table in enumerate(self.tables):
            skip = int(number > 0 and np.array_equal(table.x, self.tables[number - 1].x))
            names += table.column_names(style)[skip : table.y.shape[1] + 1]
            columns += [style.axis(table.x, "", table.xunit)[0], *table.y.T][skip:]
        xvg.write_lines(file, xvg.comment_lines([style.caveat] if style.caveat else []))
        spreadsheet.write_records(file, [names])
        cells = np.full((max(map(len, columns)), len(columns)), "", "U32")
        for number, column in enumerate(columns):
            cells[: len(column), number] = column
        xvg.write_lines(file, map(",".join, cells.tolist()))

    def draw(self, axes: "Axes", style: Style) -> None:
        from selana.results.curves import draw_tables

        draw_tables(axes, self.tables, self.title or self.tables[0].title, style)
