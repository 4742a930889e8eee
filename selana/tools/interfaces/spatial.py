"""`selana spatial`"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from selana import (
    Array,
    Block,
    Collector,
    Findings,
    Grid,
    Measurements,
    Output,
    Questions,
    SelanaError,
    Selection,
    System,
    TrajectoryAnalysisModule,
    option,
)
from selana.numerics.units import ANGSTROM
from selana.tools.interfaces.cells import CellSums

# An .xtc puts many atoms exactly on an edge. Single precision would send them to either side, and so make stripes.
ROUNDING = 2e-7


class Latest(Collector):
    """Keeps the measurement of the last frame as its `value`."""

    def reduce(self, sets: Sequence[Array]) -> Any:
        return super().reduce([each[-1:] for each in sets])

    def absorb(self, sets: Sequence[Array]) -> None:
        self.value = sets[0][0]


class Spatial(TrajectoryAnalysisModule):
    """The number density of a selection in space, such as that of the water around a protein.

    Positions are counted in cubic cells, where they lie after -treat. To see the surroundings of a molecule, hold it
    still with a treatment such as 'center protein; wrap; fit backbone'. The grid grows until it holds every position.
    A fit turns the box, so cells further from the molecule than half the box are covered only in some frames.

    With -o, the edges of the cells lie on multiples of -bin, and the values are a number density in 1/Å³:

        density = mean number of positions in the cell / volume of the cell

    So the values times the volume of a cell add up to the mean number of positions. Bulk water has 0.033 oxygens per
    Å³. Lengths are in Å in .dx, .mrc and .ccp4 files, as VMD and PyMOL expect. They are in bohr in a .cube, and in nm
    in an .npz, in a picture and in Python.

    Without -sel and -o, two groups are asked for, and GROMACS's grid.cube is written; so it is with -oc. Its cells
    start at the least coordinates of the first frame, and it lacks the last occupied layer along each axis. Its values
    are relative to their mean, or with -nodiv the counts per frame. It also holds the atoms of the second group, as
    they lie in the last frame.

    As in GROMACS, atoms are counted as they are stored, unless -pbc, -rmpbc or -treat makes molecules whole.
    """

    classic = True
    measures_shapes = False

    sel: Selection = option("Positions to count")
    solute: Selection | None = option("Atoms to write into a .cube file", atoms=True, static=True)
    bin_width: float = option("Edge of a cell", 0.05, unit="nm", above=0, flag="bin")
    relative: bool = option("Divide the values of -oc by their mean", True, flag="div")
    trim: int = option("Number of outer layers of cells to leave out of -oc", -1, flag="ign")
    margin: int = option(
        "Cells from GROMACS's origin to the first frame; this only decides ties on the edges in -oc", 16, flag="nab"
    )

    density = Output("spatial.dx", "Number density", flag="o")
    cube = Output("grid.cube", "Spatial distribution function, as GROMACS writes it", extra=True, flag="oc")
    counts = CellSums()
    cube_counts = CellSums()
    solute_positions = Latest()

    def check(self) -> None:
        if not self.uses("density cube"):
            usual = self.density if self.given("sel") else self.cube
            usual.request(usual.file)
        self.idle_without("relative trim margin", "cube")
        self.counts.wanted, self.cube_counts.wanted = self.density.wanted, self.cube.wanted

    def ask(self, questions: Questions) -> None:
        questions.selections("sel")
        if self.cube.wanted and not self.given("sel"):
            questions.selections("solute")
        if self.sel.kind == "atom" and not self.sel.dynamic and not self.given("whole_molecules"):
            self.whole_molecules = self.pbc and self.given("pbc")

    def prepare(self, system: System) -> None:
        if self.cube.wanted:  # in single precision, so that an atom on an edge goes where GROMACS puts it
            self.cube_width = float(np.float32(self.bin_width))
            stored = system if system.treatment.steps else system.treated(rmpbc=False)
            least = stored.first_frame[stored.everything()].min(axis=0)
            self.cube_corner = least.astype(float) - np.float32(self.margin * self.cube_width)

    def analyze_block(self, block: Block) -> Measurements:
        xyz, ones = block.only_present(self.sel, block[self.sel]).astype(float), np.ones(len(block))
        return {
            "counts": lambda: [(xyz + ROUNDING * np.abs(xyz)) / self.bin_width, ones],
            "cube_counts": lambda: [(xyz - self.cube_corner) / self.cube_width, ones],
            "solute_positions": None if self.solute is None else block[self.solute],
        }

    def finish(self) -> Findings:
        if not (self.counts.sums.size or self.cube_counts.sums.size):
            raise SelanaError(f"Selection '{self.sel.name}' is empty in every frame, so it has no density.")
        found: dict[str, Any] = {"summary": []}
        if self.density.wanted:
            found["density"] = grid = self._density()
            found["summary"] += self._describe_density(grid)
        if self.cube.wanted:
            found["cube"], lines = self._cube()
            found["summary"] += lines
        return found

    def _grid(self, values: Array, origin: Array, label: str, unit: str = "") -> Grid:
        grid = Grid(values, origin, self.bin_width, title=f"{label} of {self.sel.name}", label=label, unit=unit)
        if self.solute is not None:
            grid.elements, grid.positions = (
                self.solute.topology.elements[self.solute.atoms],
                self.solute_positions.value,
            )
        return grid

    def _density(self) -> Grid:
        values = self.counts.mean() / (self.bin_width / ANGSTROM) ** 3
        return self._grid(values, (self.counts.first + 0.5) * self.bin_width, "Number density", "1/Å³")

    def _describe_density(self, grid: Grid) -> Iterator[str]:
        edge, values = self.bin_width / ANGSTROM, grid.values
        peak = (grid.origin + grid.spacing * np.unravel_index(values.argmax(), values.shape)) / ANGSTROM
        yield f"{grid.title} in 1/Å³, on {' by '.join(map(str, values.shape))} cells of {edge:g} Å"
        yield f"  Mean number of positions: {values.sum() * edge**3:.6g}"
        yield f"  Greatest density:         {values.max():.5g} 1/Å³ at ({', '.join(f'{x:.6g}' for x in peak)}) Å"

    def _cube(self) -> tuple[Grid, list[str]]:
        everywhere, trim = self.cube_counts.mean(), max(self.trim, 0)
        counts = everywhere[(slice(trim, -1 - trim),) * 3]
        if not counts.any():
            size = " by ".join(map(str, everywhere.shape))
            raise SelanaError(
                f"'{self.sel.name}' occupies {size} cells, and none of it is left without the outer layers that "
                f"grid.cube lacks. Lower {'-ign or ' * bool(trim)}-bin, or write the whole grid with -o."
            )
        origin = self.cube_corner + (self.cube_counts.first + trim + 0.5) * self.cube_width
        values = counts / counts.mean() if self.relative else counts
        spread = f"average {values.mean():e}, min {values.min():e}, max {values.max():e}"
        if self.relative:
            lines = [f"Counts per frame in all {counts.size} cubes divided by {counts.mean():e}"]
        else:
            lines = [f"The cube file contains counts per frame in all {counts.size} cubes"]
        lines += [
            f"{'Normalized' if self.relative else 'Raw'} data: {spread}",
            f"These cubes hold {counts.sum() / everywhere.sum():.2%} of the positions; -o has them all.",
        ]
        return self._grid(values, origin, "Relative density" if self.relative else "Count per frame"), lines
