"""`selana densmap`"""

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
    Questions,
    SelanaError,
    Selection,
    System,
    Text,
    TrajectoryAnalysisModule,
    option,
    warn,
)
from selana.tools.interfaces.cells import CellSums, check_size
from selana.tools.interfaces.projections import AxialRadial, Planar

UNITS = {"nm-3": "1/nm³", "nm-2": "1/nm²", "count": ""}


class Densmap(TrajectoryAnalysisModule):
    """A map of the number density: over a face of the box, or along and around an axis.

    A planar map averages along the axis of -aver. Each frame is cut by its own box, and the map is shown on the mean
    box. A triclinic box is mapped as the brick of the same volume. After a fit that turns the box, as with -treat
    'fit xy protein', the map keeps its place, and counts every periodic image that lies on it.

    With -xmin or -xmax, only the positions in a slab are counted. As in GROMACS, their density is still a mean over
    the whole box. The limits apply to the coordinates as they are, so for positions outside the box, add -treat wrap.

    With -amax and -rmax, the map is axial-radial. Two more groups are then asked for first. The axis runs from the
    centre of mass of the first to that of the second, and its zero lies halfway between them. Each position counts in
    its image nearest to that point.

    The unit nm-3 divides the mean count of a cell by its volume, which in an axial-radial map is that of a ring. The
    unit nm-2 divides it by the cell's area in the map. The unit count leaves it as it is in an axial-radial map;
    in a planar one it is multiplied by the number of cells, as in GROMACS.

    The file of -od has the lower edges of the cells in its first row and column. If no output is named, -o is written.
    """

    classic = True
    measures_shapes = False

    sel: Selection = option("Positions to count")
    bin_width: float = option("Edge of a cell", 0.02, unit="nm", above=0, flag="bin")
    unit: Literal["nm-3", "nm-2", "count"] = option("Unit of the map", "nm-3")
    planar = Planar()
    axial_radial = AxialRadial()
    sums: bool = option("Report the sum over the second axis for each cell of the first")
    low: float = option("Density of the lightest shade", 0.0, flag="dmin")
    high: float = option("Density of the darkest shade; 0 takes the greatest", 0.0, least=0, flag="dmax")

    map = Output("densmap.xpm", "Number density", flag="o")
    text = Output("densmap.dat", "The map as rows of numbers", kind=Text, extra=True, flag="od")
    cells = CellSums()

    @property
    def projection(self) -> Planar | AxialRadial:
        return self.axial_radial if self.uses("axial_reach radial_reach") else self.planar

    def check(self) -> None:
        self.require("axial_reach", "radial_reach")
        self.require("radial_reach axis_ends", "axial_reach")
        self.idle_without("mirror", "axial_reach")
        if self.uses("axial_reach") and (idle := self.uses("normal slab_start slab_end first_cells second_cells")):
            warn(f"An axial-radial map takes no notice of {' and '.join(idle)}.")
        if self.high and self.low >= self.high:
            raise SelanaError(f"-dmin {self.low:g} must be less than -dmax {self.high:g}.")
        if not self.uses("map text"):
            self.map.request(self.map.file)

    def ask(self, questions: Questions) -> None:
        if self.uses("axial_reach"):
            self.axial_radial.ask(questions)
        questions.selections("sel")
        # As in GROMACS, fixed atoms count where they are stored. Only centres need whole molecules.
        if self.sel.kind == "atom" and not (
            self.sel.dynamic or self.uses("axial_reach") or self.given("whole_molecules")
        ):
            self.whole_molecules = False

    def prepare(self, system: System) -> None:
        counts = np.floor(self.projection.cell_counts(system.first_frame.block, self.bin_width) + 0.5)
        if counts.min() < 1:
            raise SelanaError(f"-bin {self.bin_width:g} nm is wider than the map.")
        check_size(counts)
        self.shape = counts.astype(int)

    def analyze_block(self, block: Block) -> Measurements:
        xyz = block.only_present(self.sel, block[self.sel])
        fractions, weights, further = self.projection.project(block, xyz, self.unit)
        # Rounding can leave a position on the far edge, or just below the near one.
        places = np.clip(fractions * self.shape.astype(np.float32), 0, self.shape.astype(np.float32) - 1)
        return {"cells": [places, weights], **further}

    def finish(self) -> Findings:
        if not self.cells.sums.size:
            warn(f"No position of '{self.sel.name}' lies on the map in any frame.")
        self.cells.cover(np.zeros(2, int), self.shape)
        values, x, y = self.projection.normalised(self.cells.mean(), self.unit)
        title = f"{self.sel.name} number density{self.projection.region}"
        centres = (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2
        found = Matrix(*centres, values, title=title, xunit="nm", yunit="nm", levels=51, to_scale=True)
        found.xlabel, found.ylabel = self.projection.labels
        count = "Count" if self.uses("axial_reach") else "Count × number of cells"
        found.label, found.unit = count if self.unit == "count" else "Density", UNITS[self.unit]
        found.low, found.high = self.low, self.high or None
        return {"map": found, "text": Text(lambda: _rows(values, x, y)), "summary": self._summary(found)}

    def _summary(self, found: Matrix) -> Iterator[str]:
        values = found.values
        i, j = np.unravel_index(values.argmax(), values.shape)
        yield f"{found.title}, on {len(found.x)} by {len(found.y)} cells"
        place = f"{found.xlabel} = {found.x[i]:.4g} nm, {found.ylabel} = {found.y[j]:.4g} nm"
        yield f"  The maximum density is {values.max():f} {found.unit or 'count'}, at {place}"
        if not self.uses("axial_reach"):
            yield f"  The mean is {values.mean():.6g} {found.unit or 'count'}"
            yield from (f"  {line}" for line in self.planar.caveats(values, self.unit))
        if self.sums:
            yield "Density sums:"
            yield "\t".join(f"{total:g}" for total in values.sum(axis=1))


def _rows(values: Array, x: Array, y: Array) -> Iterator[str]:
    for row in np.block([[np.zeros((1, 1)), y[None, :-1]], [x[:-1, None], values]]):
        yield "\t".join(f"{number:g}" for number in row)
