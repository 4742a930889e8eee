"""Drawing tables so that they stay readable with many curves or many points."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_rgb
from matplotlib.ticker import MaxNLocator

from selana.numerics.arrays import Array
from selana.results.base import Style, with_unit

if TYPE_CHECKING:
    from selana.results.table import Table

# Okabe and Ito's colours, which stay distinct under colour blindness, and two more.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999", "#882255", "#999933")
MOST_IN_A_LEGEND = len(COLOURS)
MOST_CURVES = 24  # more become a map with a row for each
MOST_POINTS = 4000  # a longer curve becomes its range and mean in each of `BUCKETS` stretches
BUCKETS = 600
MOST_DOTS = 20_000  # more become a density map


class Curve(NamedTuple):
    x: Array
    y: Array
    legend: str
    errors: Array | None
    look: str


def draw_tables(axes: Axes, tables: Sequence["Table"], title: str, style: Style) -> None:
    first = tables[0]
    curves = [curve for table in tables for curve in _curves(table, style)]
    ylabel = with_unit(first.ylabel, first.unit)
    axes.set(xlabel=style.axis(first.x[:0], first.xlabel, first.xunit)[1], ylabel=ylabel)
    axes.set_title(textwrap.fill(style.titled(title), 70))
    if first.x.dtype.kind in "iu":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if first.look == "points" and sum(len(curve.x) for curve in curves) > MOST_DOTS:
        _draw_density(axes, curves)
    elif len(curves) > MOST_CURVES and _share_an_even_axis(curves):
        _draw_map(axes, curves, ylabel)
    elif len(curves) > MOST_IN_A_LEGEND:
        scale = ScalarMappable(Normalize(1, len(curves)), colormaps["viridis"])
        for number, curve in enumerate(curves, 1):
            _draw_curve(axes, curve, scale.to_rgba(number), 0.7, with_range=False)  # type: ignore[arg-type]
        _name_ticks(axes.figure.colorbar(scale, ax=axes).ax, curves)
    else:
        handles = [_draw_curve(axes, curve, colour, 1.2) for curve, colour in zip(curves, COLOURS, strict=False)]
        _add_legend(axes, handles, [curve.legend for curve in curves])
    axes.spines[["top", "right"]].set_visible(bool(axes.images))
    axes.margins(x=0.01)


def _curves(table: "Table", style: Style) -> list[Curve]:
    x, legends = style.axis(table.x, "", table.xunit)[0], table.legends or [""] * table.y.shape[1]
    if table.look == "errors" and table.y.shape[1] in (2, 3):
        return [Curve(x, table.y[:, 0], legends[0], table.y[:, :0:-1].T, "lines")]
    return [Curve(x, y, legend, None, table.look) for y, legend in zip(table.y.T, legends, strict=True)]


def _in_buckets(values: Array, reduce: np.ufunc = np.add) -> Array:
    starts = np.linspace(0, len(values), min(BUCKETS, len(values)), endpoint=False).astype(int)
    reduced = reduce.reduceat(values.astype(float), starts)
    return np.asarray(reduced / np.diff(starts, append=len(values)) if reduce is np.add else reduced)


def _draw_curve(axes: Axes, curve: Curve, colour: Any, width: float, with_range: bool = True) -> Any:
    x, y = curve.x, curve.y
    pale = 0.3 * np.array(to_rgb(colour)) + 0.7  # EPS has no transparency
    if curve.look == "points" or len(x) == 1:
        return axes.plot(x, y, ".", color=colour, markersize=8 if len(x) < 100 else 2.5)[0]
    if curve.errors is not None:
        axes.fill_between(x, y - curve.errors[0], y + curve.errors[-1], color=pale, linewidth=0)
    if len(x) > MOST_POINTS and (np.diff(x) >= 0).all():
        if with_range:
            axes.fill_between(
                _in_buckets(x), _in_buckets(y, np.fmin), _in_buckets(y, np.fmax), color=pale, linewidth=0.3
            )
        x, y = _in_buckets(x), _in_buckets(y)
    return axes.plot(x, y, color=colour, linewidth=width * (0.7 if len(x) > 500 else 1))[0]


def _add_legend(axes: Axes, handles: list[Any], legends: list[str]) -> None:
    if any(legends):
        # Under the axes a legend hides no data, and long selections have room.
        columns = max(1, min(len(legends), 4, 84 // (max(map(len, legends)) + 8)))
        wrapped = [textwrap.fill(legend, 84, max_lines=2, placeholder=" …") or " " for legend in legends]
        legend = axes.legend(
            handles, [" "] * len(handles), loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=columns
        )
        for text, words in zip(legend.get_texts(), wrapped, strict=True):
            text.set_text(words)  # given directly, a label that starts with _ would be dropped


def _name_ticks(axes: Axes, curves: list[Curve]) -> None:
    ticks = np.unique(np.linspace(1, len(curves), 12).round().astype(int))
    names = [curves[tick - 1].legend or str(tick) for tick in ticks]
    axes.set_yticks(ticks, [name if len(name) <= 28 else f"…{name[-27:]}" for name in names], fontsize=8)
    axes.set_ylabel("" if curves[0].legend else "Column")


def _share_an_even_axis(curves: list[Curve]) -> bool:
    x, gaps = curves[0].x, np.diff(curves[0].x)
    even = len(x) > 1 and gaps.min() > 0.5 * gaps.max() > 0
    return bool(even) and all(curve.x is x or np.array_equal(curve.x, x) for curve in curves)


def _draw_map(axes: Axes, curves: list[Curve], label: str) -> None:
    x, half = curves[0].x, (curves[0].x[1] - curves[0].x[0]) / 2
    rows = np.array([_in_buckets(curve.y) for curve in curves[:: 1 + len(curves) // 4000]])
    extent = (x[0] - half, x[-1] + half, 0.5, len(curves) + 0.5)
    image = axes.imshow(rows, aspect="auto", origin="lower", extent=extent, cmap="viridis")
    axes.figure.colorbar(image, ax=axes, label=label)
    _name_ticks(axes, curves)


def _draw_density(axes: Axes, curves: list[Curve]) -> None:
    x, y = np.concatenate([curve.x for curve in curves]), np.concatenate([curve.y for curve in curves])
    finite = np.isfinite(x) & np.isfinite(y)
    counts, xs, ys = np.histogram2d(x[finite], y[finite], 150)
    extent = (xs[0], xs[-1], ys[0], ys[-1])
    image = axes.imshow(counts.T, aspect="auto", origin="lower", extent=extent, norm=LogNorm(), interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, label="Points")
