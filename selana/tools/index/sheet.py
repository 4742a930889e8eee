"""Drawing matrices in their own colours, one above the other, at a size given in points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from selana import Array, Matrix, Style, counted
from selana.results.picture import Picture, blank_figure
from selana.tools.index.palettes import channels_of, pixels_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

MOST_PIXELS = 4000  # along an axis
MOST_TICKS = 500
LEGEND_COLUMNS = 4


@dataclass(frozen=True)
class Panel:
    matrix: Matrix
    height: float  # points
    blank_diagonal: bool = False


@dataclass(eq=False, repr=False)
class Sheet(Picture):
    """`keys` are the matrices whose colours get a legend. `settings` has the names of an .m2p file."""

    panels: Sequence[Panel]  # from the top down
    keys: Sequence[Matrix]
    width: float  # points
    settings: Mapping[str, Any]
    framed: bool = True
    legend_offset: int = 0
    title: str = ""

    def describe(self) -> str:
        more = f", and {counted(len(self.panels) - 1, 'other')}" if len(self.panels) > 1 else ""
        return self.panels[0].matrix.describe() + more

    def _axis_room(self, name: str) -> float:
        """For the ticks and the label of an axis, in points."""
        ticks = self.settings[f"{name}-tickfontsize"] * (1.5 if name == "x" else 4)
        return float(self.settings[f"{name}-majorticklen"] + ticks + 2 * self.settings[f"{name}-fontsize"])

    def _key_room(self, key: Matrix) -> float:
        rows = -(-len(key.categories) // LEGEND_COLUMNS) if key.categories else 2
        return float(self.settings["legendfontsize"] * 1.6 * (rows + 1.5))

    def figure(self, style: Style) -> "Figure":
        framed, title_room = self.framed, 2 * self.settings["titlefontsize"]
        left = self.settings["xoffset"] + framed * self._axis_room("y")
        bottom = self.settings["yoffset"] + framed * self._axis_room("x") + sum(map(self._key_room, self.keys))
        top, *others = self.panels
        panels = [replace(top, matrix=replace(top.matrix, title=style.title or top.matrix.title)), *others]
        steps = [panel.height + title_room * bool(panel.matrix.title) for panel in panels]
        gap = self.settings["matrixspacing"]
        legend_width = 9 * LEGEND_COLUMNS * self.settings["legendfontsize"] * any(key.categories for key in self.keys)
        width = left + max(self.width + 25 * framed, legend_width)
        height = bottom + sum(steps) + gap * (len(steps) - 1) + 10 * framed
        figure = blank_figure(width, height, style)
        for number, (panel, step) in enumerate(zip(panels[::-1], steps[::-1], strict=True)):
            axes = figure.add_axes((left / width, bottom / height, self.width / width, panel.height / height))
            self._draw_panel(axes, panel, style, lowest=number == 0)
            bottom += step + gap
        return figure

    def draw(self, axes: "Axes", style: Style) -> None:
        """Axes have room for one matrix, so this draws the first."""
        self._draw_panel(axes, self.panels[0], style, lowest=True)

    def _draw_panel(self, axes: "Axes", panel: Panel, style: Style, lowest: bool) -> None:
        matrix = panel.matrix
        x, xlabel = style.axis(matrix.x, matrix.xlabel, matrix.xunit)
        y, ylabel = style.axis(matrix.y, matrix.ylabel, matrix.yunit)
        shown = np.s_[:: 1 + len(x) // MOST_PIXELS, :: 1 + len(y) // MOST_PIXELS]
        image = np.rint(255 * channels_of(matrix)).astype(np.uint8)[pixels_of(matrix)[shown].T]
        if matrix.blank:
            image[np.isnan(matrix.values[shown].T)] = list(bytes.fromhex(matrix.blank.colour[1:]))
        if panel.blank_diagonal:
            image[np.diag_indices(min(image.shape[:2]))] = 255
        extent = (*self._set_up_axis(axes.xaxis, "x", x), *self._set_up_axis(axes.yaxis, "y", y))
        axes.imshow(image, aspect="auto", origin="lower", extent=extent, interpolation="none")
        for name, line in (("x", axes.axvline), ("y", axes.axhline)):
            if (colour := self.settings[f"{name}-lineat0value"]) in ("black", "white"):
                line(0, color=colour, linewidth=self.settings["linewidth"])
        axes.set(xlim=extent[:2], ylim=extent[2:])
        if not self.framed:
            axes.set_axis_off()
            return
        axes.spines[:].set_linewidth(self.settings["linewidth"])
        axes.set_title(matrix.title, size=self.settings["titlefontsize"])
        axes.set_ylabel(ylabel, size=self.settings["y-fontsize"])
        axes.tick_params(labelbottom=lowest)
        if lowest:
            axes.set_xlabel(xlabel, size=self.settings["x-fontsize"])
            below = self._axis_room("x")
            for key in self.keys:
                self._draw_key(axes, key, below)
                below += self._key_room(key)

    def _set_up_axis(self, axis: "Axis", name: str, ticks: Array) -> tuple[float, float]:
        """Returns the edges of the picture. Uneven ticks, such as residue numbers that restart, become labels."""
        from matplotlib.ticker import MultipleLocator

        axis.set_tick_params(length=self.settings[f"{name}-majorticklen"])
        axis.set_tick_params(labelsize=self.settings[f"{name}-tickfontsize"])
        axis.set_tick_params(which="minor", length=self.settings[f"{name}-minorticklen"])
        gaps = np.diff(ticks.astype(float))
        if not (len(gaps) and gaps.min() > 0.5 * gaps.max() > 0):
            places = np.unique(np.linspace(0, len(ticks) - 1, 8).round().astype(int))
            axis.set_ticks(places, [f"{tick:g}" for tick in ticks[places]])
            return -0.5, len(ticks) - 0.5
        for kind, locate in (("major", axis.set_major_locator), ("minor", axis.set_minor_locator)):
            if (spacing := self.settings[f"{name}-{kind}"]) > gaps.sum() / MOST_TICKS:
                locate(MultipleLocator(spacing, self.settings[f"{name}-firstmajor"]))
        return float(ticks[0] - gaps.mean() / 2), float(ticks[-1] + gaps.mean() / 2)

    def _draw_key(self, axes: "Axes", key: Matrix, below: float) -> None:
        """`below` the axes by so many points."""
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import ListedColormap, Normalize
        from matplotlib.patches import Patch

        size, height = self.settings["legendfontsize"], axes.bbox.height * 72 / axes.figure.dpi
        label = Style().axis(key.x, key.label, key.unit)[1]
        if key.categories:
            shown = key.categories[self.legend_offset :]
            patches = [Patch(facecolor=level.colour, edgecolor="black", label=level.label) for level in shown]
            holder = axes.inset_axes((0, -below / height, 1, 1e-6))
            holder.set_axis_off()
            place: dict[str, Any] = {"loc": "upper left", "borderaxespad": 0, "columnspacing": 1, "handlelength": 1}
            holder.legend(handles=patches, title=label, ncols=LEGEND_COLUMNS, fontsize=size, **place)
            return
        steps = np.linspace(*key.limits, key.levels)[self.legend_offset :]
        scale = ScalarMappable(Normalize(steps[0], steps[-1]), ListedColormap(channels_of(key)[self.legend_offset :]))
        holder = axes.inset_axes((0, -(below + size) / height, 1, size / height))
        axes.figure.colorbar(scale, holder, orientation="horizontal").set_label(label, size=size)
        holder.tick_params(labelsize=self.settings["x-tickfontsize"])
