"""Values over two axes."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from selana.errors import SelanaError
from selana.formats import spreadsheet, xvg
from selana.formats.xpm import CODES, Level, Pixmap, write_xpm
from selana.numerics.arrays import Array, row_chunks
from selana.numerics.threads import each_in_threads
from selana.results.base import PICTURES, Result, Style, with_unit, write_arrays
from selana.results.interchange import pandas
from selana.results.looks import MOST_NAMED, SMALL_PRINT
from selana.results.residue_axis import ResidueAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

WHITE, BLACK, RED, BLUE = "#FFFFFF", "#000000", "#FF0000", "#0000FF"
MOST_PIXELS = 2000  # along an axis of a picture


@dataclass(eq=False, repr=False)
class Matrix(Result):
    """`values[i, j]` lies at `x[i]` and `y[j]`.

    With `categories`, the values are indices into them. Otherwise an .xpm holds `levels` shades from `low` to `high`,
    running through `colours`; of three colours, the second lies at `middle`.
    """

    x: Array
    y: Array
    values: Array
    _: KW_ONLY
    title: str = ""
    xlabel: str = ""
    xunit: str = ""
    ylabel: str = ""
    yunit: str = ""
    label: str = ""
    unit: str = ""
    low: float | None = None
    high: float | None = None
    middle: float = 0.0
    levels: int = 80
    colours: Sequence[str] = (WHITE, BLACK)
    categories: Sequence[Level] = ()
    xresidues: ResidueAxis | None = None  # what a picture shows in place of `x`
    yresidues: ResidueAxis | None = None
    row_names: Mapping[int, str] = field(default_factory=dict)  # for some or all of `y`, to label a picture with
    blank: Level | None = None  # what an .xpm shows for NaN, in place of the lowest shade
    to_scale: bool = False  # a picture gives a unit of `x` and one of `y` the same length

    suffixes = (".xpm", ".csv", ".npz", *PICTURES)

    def __post_init__(self) -> None:
        self.x, self.y, self.values = np.asarray(self.x), np.asarray(self.y), np.asarray(self.values)
        if self.values.shape != (len(self.x), len(self.y)):
            raise ValueError(f"a Matrix over {len(self.x)} by {len(self.y)} cannot have the shape {self.values.shape}")
        for ticks, residues in ((self.x, self.xresidues), (self.y, self.yresidues)):
            if residues is not None and len(residues) != len(ticks):
                raise ValueError(f"an axis of {len(ticks)} values cannot have {len(residues)} residues")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype, copy=copy)

    def to_pandas(self) -> Any:
        """A DataFrame with `x` as its index and `y` as its columns."""
        index = pandas().Index(self.x, name=with_unit(self.xlabel, self.xunit))
        columns = pandas().Index(self.y, name=with_unit(self.ylabel, self.yunit))
        return pandas().DataFrame(self.values, index, columns, copy=True)

    @property
    def limits(self) -> tuple[float, float]:
        low = (
            float(np.fmin.reduce(self.values, axis=None, initial=np.inf, dtype=float)) if self.low is None else self.low
        )
        high = (
            float(np.fmax.reduce(self.values, axis=None, initial=-np.inf, dtype=float))
            if self.high is None
            else self.high
        )
        return (low, high if high > low else low + 1) if np.isfinite([low, high]).all() else (0.0, 1.0)

    def describe(self) -> str:
        size = f"{len(self.x):,} by {len(self.y):,}"
        return (
            size
            if self.categories
            else f"{size}, from {self.limits[0]:.5g} to {self.limits[1]:.5g} {self.unit}".strip()
        )

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        (x, xlabel), (y, ylabel) = (
            style.axis(self.x, self.xlabel, self.xunit),
            style.axis(self.y, self.ylabel, self.yunit),
        )
        label = with_unit(self.label, self.unit)
        if suffix == ".npz":
            names = np.array([level.label for level in self.categories], str)
            labels = {"title": self.title, "xlabel": xlabel, "ylabel": ylabel, "label": label, "categories": names}
            colours = np.array([level.colour for level in self.categories] or self.colours, str)
            scale = {"colours": colours, "limits": self.limits, "middle": self.middle, "levels": self.levels}
            write_arrays(file, style, x=x, y=y, values=self.values, **labels, **scale)
        elif suffix == ".csv":
            xvg.write_lines(file, xvg.comment_lines([style.caveat] if style.caveat else []))
            spreadsheet.write_records(file, [[f"{label or self.title}: {xlabel} down, {ylabel} across", *y.tolist()]])
            spreadsheet.write_numbers(file, x, self.values + 0 if self.values.dtype == bool else self.values)
        else:
            pixels, levels = (
                (self.values.view(np.uint8) if self.values.dtype == bool else self.values, self.categories)
                if self.categories
                else self._shaded()
            )
            pixmap = Pixmap(
                pixels, levels, x, y, style.titled(self.title), label, xlabel, ylabel, bool(self.categories)
            )
            write_xpm(file, pixmap, [*style.comments, *filter(None, [style.caveat])])

    def shades(self) -> list[Level]:
        """The colour and the value of each of the `levels`."""
        if not 2 <= self.levels <= len(CODES) ** 2:
            raise SelanaError(f"An .xpm holds 2 to {len(CODES) ** 2} levels, not {self.levels}.")
        low, high = self.limits
        steps = np.linspace(low, high, self.levels)
        anchors = (
            [low, np.clip(self.middle, low, high), high]
            if len(self.colours) == 3
            else np.linspace(low, high, len(self.colours))
        )
        channels = np.array([list(bytes.fromhex(colour[1:])) for colour in self.colours]).T
        shades = np.rint([np.interp(steps, anchors, channel) for channel in channels]).astype(int).T
        digits = 3 + max(0, int(np.log10(max(abs(low), abs(high)) / (high - low))))  # a narrow range needs more
        return [
            Level("#{:02X}{:02X}{:02X}".format(*shade), f"{step:.{digits}g}")
            for shade, step in zip(shades, steps, strict=True)
        ]

    def _shaded(self) -> tuple[Array, list[Level]]:
        levels, (low, high) = self.shades(), self.limits
        pixels = np.empty(self.values.shape, np.min_scalar_type(self.levels - (self.blank is None)))

        def shade(rows: slice) -> None:
            scaled = (self.values[rows] - low) * ((self.levels - 1) / (high - low)) + 0.5
            pixels[rows] = np.fmin(np.fmax(scaled, 0), self.levels - 1)  # NaN becomes 0
            if self.blank:
                pixels[rows][np.isnan(scaled)] = self.levels

        each_in_threads(shade, row_chunks(self.values))
        return pixels, [*levels, self.blank] if self.blank and np.isnan(self.values).any() else levels

    def draw(self, axes: "Axes", style: Style) -> None:
        from matplotlib.colors import ListedColormap
        from matplotlib.patches import Patch

        (x, xlabel), (y, ylabel) = (
            style.axis(self.x, self.xlabel, self.xunit),
            style.axis(self.y, self.ylabel, self.yunit),
        )
        shown = self.values[:: 1 + len(x) // MOST_PIXELS, :: 1 + len(y) // MOST_PIXELS].T.astype(np.float32)
        colours: str | ListedColormap | None = None
        low, high = (-0.5, len(self.categories) - 0.5) if self.categories else self.limits
        if self.categories:
            colours = ListedColormap([level.colour for level in self.categories])
        elif len(self.colours) == 3 and low < self.middle < high:
            reach = max(high - self.middle, self.middle - low)
            colours, low, high = "RdBu_r", self.middle - reach, self.middle + reach
        square = self.to_scale or (xlabel == ylabel and len(x) == len(y))
        axes.set(xlabel=xlabel, ylabel=ylabel, title=textwrap.fill(style.titled(self.title), 60))
        extent = (*_span(axes.xaxis, x, self.xresidues), *_span(axes.yaxis, y, self.yresidues))
        look: dict[str, Any] = {"cmap": colours, "aspect": "equal" if square else "auto", "interpolation": "nearest"}
        look |= {} if "norm" in style.keywords else {"vmin": low, "vmax": high}
        image = axes.imshow(shown, origin="lower", extent=extent, **(look | dict(style.keywords)))
        if self.row_names:
            axes.set_yticks(list(self.row_names), list(self.row_names.values()), fontsize=SMALL_PRINT)
            named = f"{self.label}: {len(self.row_names)} of {len(y):,} named"
            axes.set_ylabel(named if len(self.row_names) < len(y) else "")
        if self.categories:
            shades = image.to_rgba(np.arange(len(self.categories)))
            patches = [
                Patch(facecolor=shade, edgecolor="0.4", label=level.label)
                for shade, level in zip(shades, self.categories, strict=True)
            ]
            axes.legend(handles=patches, loc="upper left", bbox_to_anchor=(1.01, 1))
        else:
            axes.figure.colorbar(image, ax=axes, label=with_unit(self.label, self.unit))


def rows_to_name(weights: Array) -> list[int]:
    """The heaviest rows of a map, as far as their names have room beside each other."""
    rows, free, room = [], np.ones(len(weights), bool), (len(weights) - 1) // MOST_NAMED
    while free.any():
        rows.append(row := int(np.where(free, weights, -1).argmax()))
        free[max(row - room, 0) : row + room + 1] = False
    return sorted(rows)


def _span(axis: "Axis", ticks: Array, residues: ResidueAxis | None) -> tuple[float, float]:
    """The edges of the picture along an axis. Uneven ticks, such as residue numbers that restart, become labels."""
    from matplotlib.ticker import MaxNLocator

    if residues is not None and len(residues):
        residues.mark(axis, places := residues.numbers[0] + np.arange(len(residues)))
        return places[0] - 0.5, places[-1] + 0.5
    gaps = np.diff(ticks.astype(float))
    if len(gaps) and gaps.min() > 0.9 * gaps.max() > 0:
        if ticks.dtype.kind in "iu":
            axis.set_major_locator(MaxNLocator(integer=True))
        return float(ticks[0] - gaps.mean() / 2), float(ticks[-1] + gaps.mean() / 2)
    places = np.unique(np.linspace(0, len(ticks) - 1, 8).round().astype(int)) if len(ticks) else np.zeros(0, int)
    axis.set_ticks(places, [f"{tick:g}" for tick in ticks[places]])
    return -0.5, max(len(ticks), 1) - 0.5
