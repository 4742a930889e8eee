"""Drawing tables so that they stay readable with many curves or many points."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import cbook, rcParams
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator

from selana.numerics.arrays import Array
from selana.results.base import Style, with_unit
from selana.results.looks import COLOURS
from selana.results.table import Table

MOST_IN_A_LEGEND = len(COLOURS)
MOST_CURVES = 24  # more become a map with a row for each
MOST_POINTS = 4000  # a longer curve becomes its range and mean in each of `BUCKETS` stretches
BUCKETS = 600
MOST_DOTS = 20_000  # more become a density map
MOST_IN_A_CLOUD = 2000  # the same, for dots that have neither legends nor numbers to tell them apart
MOST_BARS = 600  # more become curves


class Curve(NamedTuple):
    x: Array
    y: Array
    legend: str
    errors: Array | None
    look: str
    breaks: Sequence[int] = ()  # the rows that no line leads to


def draw_panels(figure: Figure, table: Table, style: Style) -> None:
    """A panel for each unit, one above the other."""
    units = list(dict.fromkeys(table.units))
    width, height = figure.get_size_inches()
    figure.set_size_inches(style.figsize or (width, height * max(1, 0.4 * len(units))))
    for number, (unit, axes) in enumerate(zip(units, figure.subplots(len(units), sharex=True), strict=True)):
        columns = [column for column, own in enumerate(table.units) if own == unit]
        legends = [table.legends[column] for column in columns] if table.legends else []
        part = Table(table.x, table.y[:, columns], xlabel=table.xlabel, xunit=table.xunit, xresidues=table.xresidues)
        part.ylabel, part.legends = (legends[0], []) if len(legends) == 1 else (table.ylabel, legends)
        part.unit, part.look = "" if part.ylabel.endswith(f"({unit})") else unit, table.look
        draw_tables(axes, [part], table.title, style, legend_beside=True)
        if number:
            axes.set_title("")
        if number + 1 < len(units):
            axes.set_xlabel("")
    figure.align_ylabels()


def draw_tables(axes: Axes, tables: Sequence[Table], title: str, style: Style, legend_beside: bool = False) -> None:
    first, keywords = tables[0], dict(style.keywords)
    curves = [curve for table in tables for curve in _curves(table, style)]
    ylabel = with_unit(first.ylabel, first.unit)
    axes.set(xlabel=style.axis(first.x[:0], first.xlabel, first.xunit)[1], ylabel=ylabel)
    axes.set_title(textwrap.fill(style.titled(title), 70))
    if first.x.dtype.kind in "iu":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if first.look == "points" and _are_dense(curves):
        _draw_density(axes, curves, keywords)
    elif len(curves) > MOST_CURVES and _share_an_even_axis(curves):
        _draw_map(axes, curves, ylabel, keywords)
    elif len(curves) > MOST_IN_A_LEGEND:
        scale = ScalarMappable(Normalize(1, len(curves)), keywords.pop("cmap", None))
        for number, curve in enumerate(curves, 1):
            look = {"color": scale.to_rgba(number), "linewidth": 0.7}  # type: ignore[arg-type]
            _draw_curve(axes, curve, look | cbook.normalize_kwargs(keywords, Line2D), with_range=False)
        _name_ticks(axes.figure.colorbar(scale, ax=axes).ax, curves)
    else:
        earlier = axes.get_legend_handles_labels()[0]
        if first.look == "bars" and sum(len(curve.x) for curve in curves) <= MOST_BARS:
            handles = _draw_bars(axes, curves, cbook.normalize_kwargs(keywords, Patch))
        else:
            handles = [_draw_curve(axes, curve, cbook.normalize_kwargs(keywords, Line2D)) for curve in curves]
        legends = [keywords.get("label", curve.legend) for curve in curves]
        _add_legend(axes, earlier + handles, [str(each.get_label()) for each in earlier] + legends, legend_beside)
    if first.xresidues is not None:
        first.xresidues.mark(axes.xaxis, first.xresidues.places)
    axes.spines[["top", "right"]].set_visible(bool(axes.images))
    axes.margins(x=0.01)


def _curves(table: Table, style: Style) -> list[Curve]:
    x, legends = style.axis(table.x, "", table.xunit)[0], table.legends or [""] * table.y.shape[1]
    x, breaks = (x, []) if table.xresidues is None else (table.xresidues.places, table.xresidues.starts.tolist())
    if table.look == "errors" and table.y.shape[1] in (2, 3):
        return [Curve(x, table.y[:, 0], legends[0], table.y[:, :0:-1].T, "lines", breaks)]
    return [Curve(x, y, legend, None, table.look, breaks) for y, legend in zip(table.y.T, legends, strict=True)]


def _are_dense(curves: list[Curve]) -> bool:
    cloud = curves[0].x.dtype.kind == "f" and (len(curves) == 1 or not any(curve.legend for curve in curves))
    return sum(len(curve.x) for curve in curves) > (MOST_IN_A_CLOUD if cloud else MOST_DOTS)


def _in_buckets(values: Array, reduce: np.ufunc = np.add) -> Array:
    starts = np.linspace(0, len(values), min(BUCKETS, len(values)), endpoint=False).astype(int)
    reduced = reduce.reduceat(values.astype(float), starts)
    return np.asarray(reduced / np.diff(starts, append=len(values)) if reduce is np.add else reduced)


def _draw_curve(axes: Axes, curve: Curve, keywords: dict[str, Any], with_range: bool = True) -> Any:
    x, y, keywords = curve.x, curve.y, {"label": curve.legend} | keywords
    if curve.look == "points" or len(x) == 1:
        dots: Any = {"marker": ".", "linestyle": "none", "markersize": 8 if len(x) < 100 else 2.5}
        return axes.plot(x, y, **(dots | keywords))[0]
    bands = [] if curve.errors is None else [(x, y - curve.errors[0], y + curve.errors[-1], 0.0)]
    if len(x) > MOST_POINTS and (np.diff(x) >= 0).all():
        bands += [(_in_buckets(x), _in_buckets(y, np.fmin), _in_buckets(y, np.fmax), 0.3)] * with_range
        x, y = _in_buckets(x), _in_buckets(y)
    elif curve.breaks:
        x, y = (np.insert(each.astype(float), curve.breaks, np.nan) for each in (x, y))
    (line,) = axes.plot(x, y, **({"linewidth": rcParams["lines.linewidth"] * (0.7 if len(x) > 500 else 1)} | keywords))
    pale = 0.3 * np.array(to_rgb(line.get_color())) + 0.7 * np.array(to_rgb(axes.get_facecolor()))  # EPS has no alpha
    for places, low, high, width in bands:
        axes.fill_between(places, low, high, color=pale.clip(0, 1), linewidth=width)
    return line


def _draw_bars(axes: Axes, curves: list[Curve], keywords: dict[str, Any]) -> list[Any]:
    """Side by side, where there are several sets."""
    gaps = np.diff(np.unique(curves[0].x))
    width = 0.8 * (gaps.min() if len(gaps) else 1) / max(len(curves), 1)
    shifts = width * (np.arange(len(curves)) - (len(curves) - 1) / 2)
    looks: list[Any] = [{"width": width, "label": curve.legend} | keywords for curve in curves]
    return [axes.bar(curve.x + shifts[i], curve.y, **looks[i]) for i, curve in enumerate(curves)]


def _add_legend(axes: Axes, handles: list[Any], legends: list[str], beside: bool) -> None:
    if any(legends):
        # Outside the axes a legend hides no data, and under them long selections have room.
        columns = max(1, min(len(legends), 4, 84 // (max(map(len, legends)) + 8)))
        wrapped = [textwrap.fill(legend, 84, max_lines=2, placeholder=" …") or " " for legend in legends]
        under: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.16), "ncols": columns}
        place = {"loc": "center left", "bbox_to_anchor": (1, 0.5)} if beside else under
        legend = axes.legend(handles, [" "] * len(handles), **place)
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


def _draw_map(axes: Axes, curves: list[Curve], label: str, keywords: dict[str, Any]) -> None:
    x, half = curves[0].x, (curves[0].x[1] - curves[0].x[0]) / 2
    rows = np.array([_in_buckets(curve.y) for curve in curves[:: 1 + len(curves) // 4000]])
    extent = (x[0] - half, x[-1] + half, 0.5, len(curves) + 0.5)
    image = axes.imshow(rows, origin="lower", extent=extent, **_for_an_image({"aspect": "auto", **keywords}))
    axes.figure.colorbar(image, ax=axes, label=label)
    _name_ticks(axes, curves)


def _draw_density(axes: Axes, curves: list[Curve], keywords: dict[str, Any]) -> None:
    """Over the limits of the axes, if these were set."""
    x, y = np.concatenate([curve.x for curve in curves]), np.concatenate([curve.y for curve in curves])
    finite = np.isfinite(x) & np.isfinite(y)
    fixed = not (axes.get_autoscalex_on() or axes.get_autoscaley_on())
    limits = [sorted(axes.get_xlim()), sorted(axes.get_ylim())] if fixed else None
    counts, xs, ys = np.histogram2d(x[finite], y[finite], int(np.clip(np.sqrt(len(x)), 60, 150)), limits)
    keywords = _for_an_image(keywords)
    scale = LogNorm(keywords.pop("vmin", 1), keywords.pop("vmax", max(counts.max(), 2)))
    look: Any = {"aspect": "auto", "norm": scale, "interpolation": "nearest"} | keywords
    image = axes.imshow(np.ma.masked_equal(counts.T, 0), origin="lower", extent=(xs[0], xs[-1], ys[0], ys[-1]), **look)
    # The usual labels of a logarithmic scale are formulas, which would be shown as their source.
    bar = axes.figure.colorbar(image, ax=axes, label="Points", ticks=LogLocator(subs=(1, 2, 5)), format="{x:,.0f}")
    bar.minorticks_off()


def _for_an_image(keywords: dict[str, Any]) -> dict[str, Any]:
    """Without those of curves, so that a call that suits a short table also suits one that becomes a map."""
    named = cbook.normalize_kwargs(keywords, Line2D)
    return {key: value for key, value in named.items() if not key.startswith(("color", "line", "marker", "draw"))}
