"""Atoms in a box, drawn without OpenGL: as a picture, a GIF, a window or a web page."""

import base64
import html
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, ClassVar

import numpy as np

from selana.errors import counted
from selana.model.topology import NO_PAIRS, Topology
from selana.numerics.arrays import Array
from selana.results.base import PICTURES, Result, Style
from selana.results.looks import PAPER
from selana.results.outlines import outlines

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = {"H": "#C8C8C8", "C": "#505050", "N": "#3050F8", "O": "#E8261C", "S": "#D8B400", "P": "#FF8000"}
COLOURS |= {"Na": "#AB5CF2", "K": "#8F40D4", "Cl": "#1FB01F"}
OTHER, FAINT, RING = "#B0709A", "#B9D5EA", "#FFB000"
LONGEST_BOND = 0.6  # nm; a longer one crosses the boundary


@dataclass(eq=False, repr=False)
class Movie(Result):
    """`looks` says for each frame and atom how it is drawn; 0 hides it. `cell` is the shape that is outlined."""

    topology: Topology
    atoms: Array
    positions: Array
    boxes: Array
    times: Array
    looks: Array
    along: str = "z"
    tilt: float = 0.0
    title: str = ""
    cell: str = "tric"  # or "rect" or "compact"
    middles: Array | None = None  # of the cell in each frame, if not those of the box

    FAINT: ClassVar[int] = 1
    PLAIN: ClassVar[int] = 2
    MARKED: ClassVar[int] = 3
    suffixes = (*PICTURES, ".gif", ".html")
    _pictures = suffixes

    def describe(self) -> str:
        return f"{counted(len(self.atoms), 'atom')} in {counted(len(self.times), 'frame')}"

    @cached_property
    def _elements(self) -> Array:
        return self.topology.elements[self.atoms] if self.topology.has("names") else np.full(len(self.atoms), "")

    @cached_property
    def _colours(self) -> Array:
        return np.array([COLOURS.get(element, OTHER) for element in self._elements.tolist()])

    @cached_property
    def _bonds(self) -> Array:
        bonds = self.topology.bonds if self.topology.has_molecules else NO_PAIRS
        return np.asarray(np.searchsorted(self.atoms, bonds[np.isin(bonds, self.atoms).all(axis=1)]))

    @cached_property
    def _rotation(self) -> Array:
        """Its columns point right, up and towards the viewer."""
        views = {
            "x": [[0, 0, 1], [1, 0, 0], [0, 1, 0]],
            "y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
            "z": np.eye(3).tolist(),
        }
        c, s = np.cos(np.radians(self.tilt)), np.sin(np.radians(self.tilt))
        return np.asarray(
            np.array(views[self.along]) @ [[c, 0, s], [0, 1, 0], [-s, 0, c]] @ [[1, 0, 0], [0, c, s], [0, -s, c]]
        )

    @cached_property
    def _outlines(self) -> tuple[Array, Array]:
        return outlines(self.boxes, self.cell, self.middles)

    @cached_property
    def _bounds(self) -> tuple[Array, Array]:
        """Of all frames as seen, so that the view stands still."""
        seen = np.concatenate([self.positions, self._outlines[0]], axis=1) @ self._rotation
        seen = seen if self.boxes.any() else seen[:, : len(self.atoms)]
        return np.nanmin(seen, axis=(0, 1)) - 0.2, np.nanmax(seen, axis=(0, 1)) + 0.2

    def draw(self, axes: "Axes", style: Style, frame: int = 0) -> None:
        from matplotlib.collections import LineCollection

        xyz, looks, (low, high) = self.positions[frame] @ self._rotation, self.looks[frame], self._bounds
        points_per_nm = 260 / (high - low)[:2].max() * axes.figure.bbox.height / axes.figure.dpi / 4.2
        corners, edges = self._outlines[0][frame] @ self._rotation, self._outlines[1]
        axes.add_collection(LineCollection(corners[edges, :2].tolist(), colors="0.35", linewidths=0.7, zorder=1.5))
        bonds = self._bonds[(looks[self._bonds] >= self.PLAIN).all(axis=1)]
        bonds = bonds[np.linalg.norm(xyz[bonds[:, 0]] - xyz[bonds[:, 1]], axis=1) < LONGEST_BOND]
        axes.add_collection(
            LineCollection(xyz[bonds, :2].tolist(), colors="0.3", linewidths=0.022 * points_per_nm, zorder=2)
        )
        for look, diameter, layer in ((self.FAINT, 0.055, 1), (self.PLAIN, 0.085, 3), (self.MARKED, 0.16, 4)):
            some = np.flatnonzero(looks == look)
            some = some[np.argsort(xyz[some, 2])]
            sizes = (diameter * points_per_nm * np.where(self._elements[some] == "H", 0.6, 1)) ** 2
            colours, ring = (
                FAINT if look == self.FAINT else self._colours[some],
                0.035 * points_per_nm * (look == self.MARKED),
            )
            if len(some):
                axes.scatter(
                    xyz[some, 0],
                    xyz[some, 1],
                    s=sizes,
                    c=colours,
                    edgecolors=RING,
                    linewidths=ring,
                    zorder=layer,
                    rasterized=len(some) > 20_000,
                )
        time, unit = style.axis(self.times[frame : frame + 1], "", "ps")
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set_title(f"{style.titled(self.title)[:90]}\n{time[0]:g} {unit}", fontsize=9)
        axes.set_axis_off()
        axes.plot(low[0] + np.array([0.1, 1.1]), [low[1] + 0.05] * 2, color="black", linewidth=1.5)
        axes.annotate(
            "1 nm", (low[0] + 0.6, low[1] + 0.05), (0, 3), textcoords="offset points", ha="center", fontsize=8
        )

    def window(self, style: Style) -> None:
        from matplotlib import pyplot
        from matplotlib.widgets import Slider

        figure = pyplot.figure(figsize=style.figsize or (8, 7), layout="constrained")
        axes, below = figure.subplots(2, height_ratios=(24, 1))
        last = len(self.times) - 1
        self._slider = Slider(below, "Frame", 0, max(last, 0.1), valstep=1, valfmt="%d")  # it must outlive this call

        def show(frame: float) -> None:
            with pyplot.rc_context(PAPER):
                axes.clear()
                self.draw(axes, style, int(frame))
            figure.canvas.draw_idle()

        self._slider.on_changed(show)
        show(0)

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if suffix == ".gif":
            self._write_gif(file, style)
        else:
            self._write_page(file, style)

    def _write_gif(self, file: IO[bytes], style: Style) -> None:
        import matplotlib
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure
        from PIL import Image

        images = []
        with matplotlib.rc_context(PAPER):
            for frame in range(len(self.times)):
                canvas = FigureCanvasAgg(Figure(style.figsize, dpi=120))
                self.draw(canvas.figure.add_subplot(), style, frame)
                pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
                images.append(Image.frombytes("RGBA", size, pixels).convert("RGB").quantize(128))
        images[0].save(file, "GIF", save_all=True, append_images=images[1:], duration=120, loop=0)

    def _write_page(self, file: IO[bytes], style: Style) -> None:
        def packed(values: Array, dtype: str) -> str:
            return base64.b64encode(np.nan_to_num(values).astype(dtype).tobytes()).decode()

        (low, high), (palette, colours) = self._bounds, np.unique(self._colours, return_inverse=True)
        middle, step = (low + high) / 2, float((high - low).max()) / 60_000
        times, unit = style.axis(self.times, "", "ps")
        data = {
            "positions": packed((self.positions @ self._rotation - middle) / step, "<i2"),
            "corners": (self._outlines[0] @ self._rotation - middle).round(3).tolist(),
            "looks": packed(self.looks, "u1"),
            "colours": packed(colours, "u1"),
            "small": packed(self._elements == "H", "u1"),
            "bonds": packed(self._bonds, "<u4"),
            "times": [f"{time:g} {unit}" for time in times],
        }
        constants = {"step": step, "palette": palette.tolist(), "faint": FAINT, "ring": RING}
        constants["edges"] = self._outlines[1].tolist()
        page = Path(__file__).with_name("player.html").read_text().replace("{{data}}", json.dumps(data | constants))
        file.write(page.replace("{{title}}", html.escape(style.titled(self.title))).encode(errors="replace"))
