"""A quantity over the bins of one to three coordinates, as files and pictures."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import combinations
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from selana import Array, Grid, Matrix, Result, SelanaError, Several, Structure, Style, Table, Topology

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SPACING = 0.3  # nm between the bins of three coordinates, where a molecular viewer shows them
MOST_MARKED = 10  # minima in a picture


@dataclass(eq=False, repr=False)
class Landscape(Result):
    """`values[i, j]` lies at `centres[0][i]` and `centres[1][j]`. It is NaN in an empty bin."""

    edges: list[Array]  # of the bins, along each coordinate
    values: Array
    _: KW_ONLY
    axes: Sequence[tuple[str, str]]  # the label and the unit of each coordinate
    minima: Array  # (minima, coordinates): the bins of the free energy's minima, the lowest first
    title: str = ""
    label: str = ""
    unit: str = "kJ/mol"
    low: float = 0.0
    high: float | None = None  # of the shades; by default they follow the values
    empty: float | None = None  # an energy above all others, for the empty bins in formats that have no NaN
    levels: int = 25

    suffixes = (*dict.fromkeys([*Matrix.suffixes, *Table.suffixes, *Grid.suffixes]),)

    @property
    def centres(self) -> list[Array]:
        return [(edges[1:] + edges[:-1]) / 2 for edges in self.edges]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype, copy=copy)

    def describe(self) -> str:
        size = " by ".join(map(str, self.values.shape))
        return f"{size}, from {np.nanmin(self.values):.5g} to {np.nanmax(self.values):.5g} {self.unit}".strip()

    def planes(self) -> Several:
        """Of three coordinates, the planes through the lowest minimum, under the keys 12, 13 and 23."""
        parts = {}
        for pair, across in zip(combinations(range(3), 2), (2, 1, 0), strict=True):
            at, (label, unit) = self.minima[0, across], self.axes[across]
            parts[f"{pair[0] + 1}{pair[1] + 1}"] = replace(
                self,
                edges=[self.edges[axis] for axis in pair],
                values=self.values.take(at, across),
                axes=[self.axes[axis] for axis in pair],
                minima=np.where(self.minima[:, [across]] == at, self.minima[:, pair], -1),  # -1 is in another plane
                title=f"{label} = {self.centres[across][at]:.4g} {unit}".strip(),
            )
        return Several(parts, self.title)

    def points(self) -> Structure:
        """Of three coordinates, an atom for each occupied bin, with its value as the B-factor."""
        occupied = ~np.isnan(self.values)
        xyz = SPACING * (np.argwhere(occupied) - (np.array(occupied.shape) - 1) / 2)
        topology = Topology.of_points("H", (np.flatnonzero(occupied) + 1) % 10000, "H")
        return Structure(topology, np.arange(len(xyz)), xyz, np.zeros((3, 3)), bfactors=self.values[occupied])

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        kind = (Table, Matrix, Grid)[self.values.ndim - 1]
        if suffix not in kind.suffixes:
            raise SelanaError(
                f"A {self.values.ndim}D landscape cannot be saved as {suffix}, only as {' '.join(kind.suffixes)}."
            )
        (self._table, self._matrix, self._grid)[self.values.ndim - 1](suffix).write(file, suffix, style)

    def _table(self, suffix: str = "") -> Table:
        (xlabel, xunit), names = self.axes[0], {"title": self.title, "ylabel": self.label, "unit": self.unit}
        return Table(self.centres[0], self.values, xlabel=xlabel, xunit=xunit, **names)  # type: ignore[arg-type]

    def _matrix(self, suffix: str) -> Matrix:
        matrix = Matrix(
            self.centres[0], self.centres[1], self.values, title=self.title, label=self.label, unit=self.unit
        )
        (matrix.xlabel, matrix.xunit), (matrix.ylabel, matrix.yunit) = self.axes
        matrix.low, matrix.high = self.low, self.empty if self.high is None else self.high
        matrix.levels, matrix.colours = self.levels, ("#000000", "#FFFFFF")
        if suffix == ".xpm" and self.empty is not None:  # white is kept for the empty bins
            low, high = matrix.limits
            matrix.values = np.nan_to_num(np.minimum(self.values, high - (high - low) / (self.levels - 1)), nan=high)
        return matrix

    def _grid(self, suffix: str) -> Grid:
        names: dict[str, Any] = {"title": self.title, "label": self.label, "unit": self.unit}
        if suffix == ".npz":
            steps = [edges[1] - edges[0] for edges in self.edges]
            return Grid(self.values, [each[0] for each in self.centres], steps, **names)
        origin = SPACING * (1 - np.array(self.values.shape)) / 2  # so that it lies on the `points`
        return Grid(np.nan_to_num(self.values, nan=self.empty or 0), origin, SPACING, **names)

    def draw(self, axes: "Axes", style: Style) -> None:
        if self.values.ndim == 3:
            self.planes().draw(axes, style)
        elif self.values.ndim == 2:
            self._colour_bar(self._contours(axes, style, self._steps()), [axes])
        else:  # the markers show a bin between two empty ones
            self._table().draw(axes, replace(style, keywords={"marker": ".", **style.keywords}))
            self._mark(axes, self.values[self.minima[:, 0]])
            axes.set_ylim(top=self.high)

    def _fill(self, figure: "Figure", style: Style) -> None:
        if self.values.ndim < 3:
            return super()._fill(figure, style)
        figure.set_size_inches(style.figsize or figure.get_size_inches() * (1.8, 0.9))
        panels, planes = figure.subplots(1, 3), self.planes().parts.values()
        for axes, plane in zip(panels, planes, strict=True):
            assert isinstance(plane, Landscape)
            shading = plane._contours(axes, replace(style, title=""), self._steps())
        self._colour_bar(shading, list(panels))
        figure.suptitle(style.titled(self.title))

    def _steps(self) -> Array:
        """Round values for the contours."""
        from matplotlib.ticker import MaxNLocator

        high = np.nanmax(self.values) if self.high is None else self.high
        return np.asarray(
            MaxNLocator(self.levels - 1, steps=[1, 2, 2.5, 5, 10]).tick_values(
                self.low, high if high > self.low else self.low + 1
            )
        )

    def _contours(self, axes: "Axes", style: Style, steps: Array) -> Any:
        """Contours run only between four occupied bins. The other occupied bins show as the tiles beneath them."""
        from matplotlib import colormaps, colors, rcParams

        (x, y), shown = self.centres, np.ma.masked_invalid(self.values.T)
        keywords = dict(style.keywords)
        shades = colormaps.get_cmap(keywords.pop("cmap", rcParams["image.cmap"]))
        look: dict[str, Any] = {"cmap": shades, "norm": colors.BoundaryNorm(steps, shades.N)} | keywords
        tiles = axes.pcolormesh(*self.edges, shown, rasterized=True, **look)
        if min(shown.shape) > 1:
            axes.contourf(x, y, shown, steps, corner_mask=False, extend="both", **look)
            axes.contour(x, y, shown, steps[::2], corner_mask=False, colors="black", linewidths=0.3, alpha=0.5)
        self._mark(axes, y[self.minima[:, 1]])
        xlabel, ylabel = (f"{label} ({unit})" if unit else label for label, unit in self.axes)
        axes.set(xlabel=xlabel, ylabel=ylabel, title=style.titled(self.title))
        return tiles

    def _colour_bar(self, shading: Any, panels: list["Axes"]) -> None:
        from matplotlib.ticker import AutoLocator

        label = f"{self.label} ({self.unit})" if self.unit else self.label
        beyond = "max" if np.nanmax(self.values) > self._steps()[-1] else "neither"
        panels[0].figure.colorbar(shading, ax=panels, label=label, extend=beyond, ticks=AutoLocator()).minorticks_off()

    def _mark(self, axes: "Axes", heights: Array) -> None:
        """The lowest minima, by their numbers in the summary."""
        box = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.5}
        for number, (column, height) in enumerate(zip(self.minima[:MOST_MARKED, 0], heights, strict=False)):
            if column >= 0:
                axes.annotate(
                    str(number), (self.centres[0][column], height), ha="center", va="center", size=6, bbox=box
                )
