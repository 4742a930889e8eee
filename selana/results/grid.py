"""Values over space."""

import textwrap
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import IO, TYPE_CHECKING, Any, Literal

import numpy as np

from selana.errors import SelanaError, note
from selana.formats import volumes
from selana.numerics.arrays import Array
from selana.results.base import PICTURES, Result, Style, with_unit, write_arrays
from selana.results.matrix import Matrix

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WRITERS: dict[str, Callable[..., None]] = {
    ".dx": volumes.write_dx,
    ".mrc": volumes.write_mrc,
    ".ccp4": volumes.write_mrc,
    ".cube": volumes.write_cube,
}


@dataclass(eq=False, repr=False)
class Grid(Result):
    """`values[i, j, k]` lies at `origin + spacing * (i, j, k)`, in nm. For bins, `origin` is the first one's centre.

    One number serves as the `origin` or the `spacing` of all three axes. Files hold the lengths in the unit of their
    format, and the values as they are. A picture shows the three slices through the greatest value.
    """

    values: Array
    origin: Any
    spacing: Any
    _: KW_ONLY
    title: str = ""
    label: str = ""
    unit: str = ""
    elements: Array | None = None  # the symbols of atoms that a .cube shows with the values
    positions: Array | None = None  # of those atoms

    suffixes = (*WRITERS, ".npz", *PICTURES)

    def __post_init__(self) -> None:
        self.values = np.asarray(self.values)
        if self.values.ndim != 3 or not self.values.size:
            raise SelanaError(f"A Grid needs values along three axes, not of the shape {self.values.shape}.")
        self.origin, self.spacing = _three(self.origin, "origin"), _three(self.spacing, "spacing")
        if (self.spacing <= 0).any():
            raise SelanaError(f"The spacing of a Grid must be greater than 0, not {self.spacing.tolist()}.")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype, copy=copy)

    @property
    def coordinates(self) -> list[Array]:
        """Those of the points along x, y and z."""
        return [self.origin[i] + self.spacing[i] * np.arange(count) for i, count in enumerate(self.values.shape)]

    @property
    def _limits(self) -> tuple[float, float]:
        finite = self.values[np.isfinite(self.values)]
        return (float(finite.min()), float(finite.max())) if finite.size else (np.nan, np.nan)

    def describe(self) -> str:
        size, (low, high) = " by ".join(f"{count:,}" for count in self.values.shape), self._limits
        return f"{size}, from {low:.5g} to {high:.5g} {self.unit}".strip()

    def slice(self, axis: Literal["x", "y", "z"] = "z", at: float | None = None) -> Matrix:
        """The plane across an axis that is nearest to `at`, in nm, or else that holds the greatest value."""
        if axis not in ("x", "y", "z"):
            raise SelanaError(f"A slice lies across x, y or z, not '{axis}'.")
        across, planar, (low, high) = "xyz".index(axis), self.coordinates, self._limits
        heights = planar.pop(across)
        if at is None:
            index = np.unravel_index(np.argmax(self.values == high), self.values.shape)[across]
        elif abs(heights[index := np.abs(heights - at).argmin()] - at) > self.spacing[across]:
            raise SelanaError(f"{axis} = {at:g} nm lies outside the grid: {heights[0]:g} to {heights[-1]:g} nm.")
        plane = Matrix(planar[0], planar[1], self.values.take(index, across), label=self.label, unit=self.unit)
        plane.xlabel, plane.ylabel = (name for name in "xyz" if name != axis)
        plane.xunit, plane.yunit, plane.low, plane.high = "nm", "nm", low, high
        plane.title = f"{axis} = {heights[index]:.4g} nm"
        return plane

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if suffix == ".npz":
            labels = {"title": self.title, "label": with_unit(self.label, self.unit)}
            write_arrays(file, style, values=self.values, origin=self.origin, spacing=self.spacing, **labels)
            return
        if not (finite := np.isfinite(self.values)).all():
            note(f"A {suffix} file holds only finite values, so it has 0 for the others of '{self.title}'.")
        contents = np.where(finite, self.values, 0), self.origin, self.spacing, style.titled(self.title)
        if suffix == ".cube" and self.elements is not None and self.positions is not None:
            volumes.write_cube(file, *contents, atoms=list(zip(self.elements, self.positions, strict=True)))
        else:
            WRITERS[suffix](file, *contents)

    def draw(self, axes: "Axes", style: Style) -> None:
        """Axes have room for one slice, so this draws that across z."""
        plane = self.slice()
        plane.title = ", ".join(filter(None, [self.title, plane.title]))
        plane.draw(axes, style)
        axes.set_aspect("equal")

    def _fill(self, figure: "Figure", style: Style) -> None:
        figure.set_size_inches(style.figsize or figure.get_size_inches() * (1.5, 0.8))
        panels = figure.subplots(1, 3)
        for axes, plane in zip(panels, (self.slice("z"), self.slice("y"), self.slice("x")), strict=True):
            (dx, dy), (low, high) = (self.spacing["xyz".index(n)] for n in (plane.xlabel, plane.ylabel)), plane.limits
            extent = (plane.x[0] - dx / 2, plane.x[-1] + dx / 2, plane.y[0] - dy / 2, plane.y[-1] + dy / 2)
            look: Any = {"origin": "lower", "extent": extent, "interpolation": "nearest", "aspect": "equal"}
            look |= {} if "norm" in style.keywords else {"vmin": low, "vmax": high}
            image = axes.imshow(plane.values.T, **(look | dict(style.keywords)))
            axes.set(xlabel=f"{plane.xlabel} (nm)", ylabel=f"{plane.ylabel} (nm)", title=plane.title)
        figure.colorbar(image, ax=panels, label=with_unit(self.label, self.unit), shrink=0.8)
        figure.suptitle(textwrap.fill(style.titled(self.title), 90))


def _three(given: Any, name: str) -> Array:
    numbers = np.asarray(given, float)
    if numbers.shape not in ((), (3,)) or not np.isfinite(numbers).all():
        raise SelanaError(f"The {name} of a Grid is one finite number or three, not {numbers.tolist()}.")
    return np.full(3, numbers)
