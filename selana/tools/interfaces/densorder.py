"""`selana densorder`"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Matrix,
    Measurements,
    Output,
    SelanaError,
    Selection,
    Several,
    Sum,
    System,
    Text,
    TrajectoryAnalysisModule,
    counted,
    note,
    option,
    warn,
)
from selana.numerics.periodic.slices import cell_numbers
from selana.numerics.physics.interfaces import crossings, fitted_steps, halves
from selana.numerics.units import KG_PER_M3
from selana.toolbox import fit
from selana.tools.interfaces.density_maps import BlockGrids, DensityField, HeightMaps
from selana.tools.interfaces.slicing import Axis, Weights, box_lengths, warn_if_leaning

MOST_CELLS = 20_000_000
SIDES = ("lower", "upper")


class Densorder(TrajectoryAnalysisModule):
    """The two interfaces of a slab, as surfaces that change in time.

    A group's mass density is averaged on a grid over blocks of -tblock frames. The grid has 1 + floor(box / width)
    cells a side, and each half of a column along the normal should hold one interface.

    -method bisect finds where the density passes the mean of -d1 and -d2. -method functional starts from them, and fits

        density(z) = (below + above)/2 - (below - above)/2 erf((z - position) / t²)

    As in GROMACS, the fit puts slice k at k times -bwn, which is not quite its middle. The summary gives the mean
    positions in the coordinates of the box, whichever the method.

    -or, -og and -Spect each take two names, for the lower and the upper interface. -or starts with the numbers of
    blocks and cells. Its rows hold a column's two indices, the position in nm and t, which for bisect is -bwn. -og maps
    the positions, and -Spect holds the mean square of their Fourier transform. A column without an interface is NaN.
    -o is binary: the four sizes of the grid, then the densities in kg/m³.
    """

    classic = True
    default_index = "index.ndx"

    sel: Selection = option("Group whose density to use")
    axis: Axis = option("Normal of the interfaces", "z")
    bin_width: float = option("Width of a cell along the interfaces", 0.2, unit="nm", above=0, flag="bw")
    normal_bin_width: float = option("Width of a cell along the normal", 0.05, unit="nm", above=0, flag="bwn")
    one_d: bool = option("Use a single cell along the shorter side of the interfaces", flag="1d")
    smoothing: int = option(
        "Smooth along the normal with a Gaussian that reaches this many cells", 0, least=0, flag="order"
    )
    method: Literal["bisect", "functional"] = option("How to locate an interface", "bisect")
    outer_density: float = option("Density at the ends of the box", 0.0, unit="kg/m³", flag="d1")
    inner_density: float = option("Density in the middle of the box", 1000.0, unit="kg/m³", flag="d2")
    block_frames: int = option("Frames in a block of time", 100, least=1, flag="tblock")
    levels: int = option("Shades in an .xpm", 100, least=2, flag="nlevel")

    density = Output("Density4D.dat", "Density on the grid", kind=DensityField, flag="o")
    interfaces = Output("hello.out", "Interfaces", kind=Text, several=True, flag="or")
    height_maps = Output("interface.xpm", "Maps of the interfaces", several=True, flag="og")
    spectra = Output("intfspect.out", "Power spectra of the interfaces", kind=Text, several=True, flag="Spect")

    grids = BlockGrids()
    lengths = Sum()

    def check(self) -> None:
        for output in (self.interfaces, self.height_maps, self.spectra):
            if len(output.paths) > 2:
                raise SelanaError(f"-{output.flag} takes a name for each of the two interfaces, or one for both.")

    def prepare(self, system: System) -> None:
        normal, first = "xyz".index(self.axis), system.first_frame
        self.axes = ((normal + 1) % 3, (normal + 2) % 3, normal)
        warn_if_leaning(first.unturned_box, normal)
        lengths = np.array([box_lengths(first.block, axis)[0] for axis in self.axes])
        shape = 1 + np.floor(
            lengths / np.array([self.bin_width, self.bin_width, self.normal_bin_width], np.float32)
        ).astype(float)
        if self.one_d:
            shape[0 if shape[0] < shape[1] else 1] = 1
        if not shape.prod() <= MOST_CELLS:
            raise SelanaError(f"The grid would have {shape.prod():,.0f} cells. Raise -bw or -bwn.")
        if shape[2] < max(10 if self.method == "functional" else 4, 2 * self.smoothing + 1):
            raise SelanaError(f"{shape[2]:.0f} slices are too few for this -method and -order. Lower -bwn.")
        if len(system) < self.block_frames:
            frames = counted(len(system), "frame")
            raise SelanaError(f"-tblock is {self.block_frames}, but the trajectory has only {frames}. Lower it.")
        if spare := len(system) % self.block_frames:
            note(f"The last block would have only {counted(spare, 'frame')}, and is left out.")
        self.grids.shape, self.grids.frames = tuple(map(int, shape)), self.block_frames
        self.masses = Weights(self.sel, system.topology.masses_of)

    def analyze_block(self, block: Block) -> Measurements:
        lengths = np.column_stack([box_lengths(block, axis) for axis in self.axes])
        cells = cell_numbers(block[self.sel], block.boxes, self.axes, self.grids.shape)
        volumes = block.volumes[:, None] / np.prod(self.grids.shape)
        return {"grids": [block.indices, cells, self.masses(block) * (KG_PER_M3 / volumes)], "lengths": lengths}

    def finish(self) -> Findings:
        if not len(self.grids):
            raise SelanaError(f"Fewer frames could be read than the {self.block_frames} of -tblock.")
        field = DensityField(self.grids[0], self.smoothing)
        mean = np.mean([grid.mean(axis=(0, 1), dtype=float) for grid in field], axis=0)
        found = {side: self._locate(field, mean, side) for side in SIDES}
        missing = sum(int(np.isnan(each[..., 0]).sum()) for each in found.values())
        advice = (
            "Are -d1 and -d2 right, and is the slab in the middle of the box? A greater -bw or -tblock lessens noise."
        )
        for side, each in found.items():
            if np.isnan(each).all():
                raise SelanaError(
                    f"The {side} half of the box shows no interface: its mean density of '{self.sel.name}' runs from "
                    f"{mean.min():.0f} to {mean.max():.0f} kg/m³. {advice}"
                )
        if missing:
            warn(f"No interface was found in {missing:,} of {found['lower'].size:,} half columns. {advice}")
        return {
            "density": field,
            "interfaces": Several({f"-{side}": Text(list(_rows(each))) for side, each in found.items()}),
            "height_maps": Several({f"-{side}": self._maps(each[..., 0], side) for side, each in found.items()}),
            "spectra": Several({f"-{side}": Text(list(_spectrum(each[..., 0]))) for side, each in found.items()}),
            "summary": [self._describe(each, side) for side, each in found.items()],
        }

    @property
    def _widths(self) -> Array:
        """Of a cell of the mean box."""
        return self.lengths.mean() / self.grids.shape

    def _locate(self, field: DensityField, mean: Array, side: str) -> Array:
        """The position and t of one interface, with the shape (blocks, x, y, 2)."""
        half = halves(len(mean))[SIDES.index(side)]
        numbers, mean = np.arange(len(mean))[half], mean[half]
        if self.method == "bisect":
            rising = bool(mean[len(mean) // 2 :].mean() > mean[: len(mean) // 2].mean())
            places = np.array(
                [crossings(grid[..., half], (self.outer_density + self.inner_density) / 2, rising) for grid in field]
            )
            positions = (numbers[0] + places + 0.5) * self._widths[2]
            return np.stack([positions, np.where(np.isnan(places), np.nan, self.normal_bin_width)], axis=-1)
        x = numbers * self.normal_bin_width
        bulk = (self.outer_density, self.inner_density) if side == "lower" else (self.inner_density, self.outer_density)
        overall = fit("interface", x, mean, guess=(*bulk, x.mean(), 0.5))
        if not abs(overall["above"] - overall["below"]) > 0.1 * mean.max():
            warn(f"The density of '{self.sel.name}' hardly changes in the {side} half, so the fits there mean little.")
        steps = [fitted_steps(x, grid[..., half].reshape(-1, len(x)), overall.values) for grid in field]
        return np.reshape(steps, (-1, *self.grids.shape[:2], 2))

    def _maps(self, heights: Array, side: str) -> HeightMaps:
        x, y = ((np.arange(heights.shape[1 + i]) + 0.5) * self._widths[i] for i in range(2))
        mean = Matrix(x, y, np.ma.masked_invalid(heights).mean(axis=0).filled(np.nan), label="Height", unit="nm")
        mean.title, mean.levels, mean.colours = f"The {side} interface", self.levels, ("#000000", "#FFFFFF")
        mean.xlabel, mean.ylabel, mean.xunit, mean.yunit = "xyz"[self.axes[0]], "xyz"[self.axes[1]], "nm", "nm"
        return HeightMaps(mean, heights)

    def _describe(self, found: Array, side: str) -> str:
        positions, width = found[..., 0], ""
        if self.method == "functional":
            stretch = self._widths[2] / self.normal_bin_width
            positions = (positions + self.normal_bin_width / 2) * stretch
            width = f", median width t² {np.nanmedian(found[..., 1] ** 2) * stretch:.3f} nm"
        where = f"{self.axis} = {np.nanmean(positions):.3f} nm"
        return f"{side.capitalize()} interface: {where}, standard deviation {np.nanstd(positions):.3f} nm{width}"


def _rows(found: Array) -> Iterator[str]:
    yield from (
        "# Blocks, cells, cells; then for each column: cell, cell, position (nm), t",
        " ".join(map(str, found.shape[:3])),
    )
    for block, i, j in np.ndindex(found.shape[:3]):
        yield f"{i}  {j}  {found[block, i, j, 0]:8.5f}  {found[block, i, j, 1]:6.4f}"


def _spectrum(heights: Array) -> Iterator[str]:
    power = np.mean(np.abs(np.fft.rfft2(heights)) ** 2, axis=0)
    yield "kx\tky\tPower(kx,ky)"
    for (i, j), value in np.ndenumerate(power):
        yield f"{i}\t{j}\t{value:8.6f}"
