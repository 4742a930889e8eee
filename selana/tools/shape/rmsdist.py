"""`selana rmsdist`"""

from pathlib import Path

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Matrix,
    Measurements,
    Output,
    Result,
    Samples,
    SelanaError,
    Selection,
    Series,
    System,
    Text,
    TrajectoryAnalysisModule,
    option,
)
from selana.numerics.pairs.pair_distances import DistanceSums, distance_deviations
from selana.numerics.periodic.cell import Cell
from selana.toolbox import row_chunks
from selana.tools.shape.noe import EquivalentAtoms

NOE_LIMIT = 0.6  # nm
MOST_IN_A_MATRIX = 15_000  # positions; their sums take up to 3.6 GB


class Rmsdist(TrajectoryAnalysisModule):
    """How much the distances within a selection differ from those in the structure of -s, in nm. It needs no fit.

        RMSD(t) = sqrt(mean over the pairs i < j of (r_ij(t) - r_ij(structure))^2)

    Each distance is to the nearest periodic image. For a molecule that spans more than half the box, give -nopbc
    -rmpbc; -nopbc alone takes the coordinates as they are.

    The matrices hold, for each pair, the distance's standard deviation over time (-rms), that over its mean (-scl),
    its mean (-mean), and the averages that NMR sees: <r^-3>^(-1/3) in -nmr3 and <r^-6>^(-1/6) in -nmr6.

    -noe lists the pairs for which one of these two is below -max, or else 0.6 nm. Hydrogens named like HB1, HB2 and
    HB3 count as one. So do the atoms on a line of -equiv, such as `HB* 3 SER HB1 3 SER HB2`. In both files, residues
    count from 1 through the whole system. The intensity is the sum of <r^-6>, and Dr and Da say how many residues
    and atoms lie between the two.
    """

    classic = True

    sel: Selection = option("Positions whose distances are compared", static=True)
    equivalent_atoms: Path | None = option("Sets of equivalent atoms, for -noe", file="equiv.dat", flag="equiv")
    join_hydrogens: bool = option("Take each triplet of hydrogens as one, for -noe", True, flag="sumh")
    levels: int = option("Number of shades in the matrices", 40, least=2, flag="nlevels")
    matrix_max: float = option(
        "Top of the matrices' scales, and limit of -noe; -1 for the greatest value", -1.0, flag="max"
    )

    deviation = Series("distrmsd.xvg", "Deviation of the distances", label="RMSD", unit="nm", always=True, flag="o")
    spread_matrix = Output("rmsdist.xpm", "Standard deviation of each distance", extra=True, flag="rms")
    relative_spread_matrix = Output(
        "rmsscale.xpm", "Standard deviation of each distance over its mean", extra=True, flag="scl"
    )
    mean_matrix = Output("rmsmean.xpm", "Mean distances", extra=True, flag="mean")
    inverse_cube_matrix = Output("nmr3.xpm", "Distances averaged as 1/r^3", extra=True, flag="nmr3")
    inverse_sixth_matrix = Output("nmr6.xpm", "Distances averaged as 1/r^6", extra=True, flag="nmr6")
    noe = Output("noe.dat", "Pairs that are close enough for an NOE", kind=Text, extra=True)
    kept = Samples()  # the matrices are summed at the end, so that they are in memory only once

    def check(self) -> None:
        if -1 < self.matrix_max <= 0:
            raise SelanaError(f"-max must be greater than 0, or -1, not {self.matrix_max:g}.")
        self.idle_without("equivalent_atoms", "noe")
        if not self.pbc and not self.given("whole_molecules"):
            self.whole_molecules = False
        self.top = self.matrix_max if self.matrix_max > 0 else NOE_LIMIT if self.noe.wanted else None

    def prepare(self, system: System) -> None:
        name = self.sel.name.strip()
        if len(self.sel) < 2:
            raise SelanaError(f"-sel: '{name}' has one position, and a distance needs two.")
        self.reference, self.reference_cell = system.reference[self.sel][None], system.reference.block.cell
        self.deviation.title = f"Deviation of the distances within {name}"
        self.deviation.xvg_subtitle, self.deviation.xvg_legends = f"of distances between {name} atoms", ()
        self.inverse = bool(self.uses("inverse_cube_matrix inverse_sixth_matrix noe"))
        self.kept.wanted = self.inverse or bool(self.uses("spread_matrix relative_spread_matrix mean_matrix"))
        if self.kept.wanted and len(self.sel) > MOST_IN_A_MATRIX:
            raise SelanaError(f"The matrices take up to {MOST_IN_A_MATRIX:,} positions, and '{name}' has more.")
        if self.noe.wanted:
            if self.sel.kind != "atom":
                raise SelanaError(f"-noe lists atoms, and '{name}' holds centres or fixed positions.")
            self.equivalent = EquivalentAtoms.of(self.sel, self.join_hydrogens, self.equivalent_atoms)

    def analyze_block(self, block: Block) -> Measurements:
        xyz = block[self.sel]
        return {
            "deviation": distance_deviations(block.cell, xyz, self.reference_cell, self.reference),
            "kept": [xyz, block.cell.vectors],
        }

    def finish(self) -> Findings:
        values = self.deviation.values
        summary = [
            self.deviation.title,
            f"  mean {values.mean():.4f} nm, from {values.min():.4f} to {values.max():.4f} nm",
        ]
        if not self.kept.wanted:
            return {"summary": summary}
        sums, frames, boxes = DistanceSums(len(self.sel), self.inverse), self.kept[0], self.kept[1]
        for rows in row_chunks(frames, 1 << 21):
            sums.add(Cell(boxes[rows]), frames[rows])
        found, greatest = self._spreads(sums)
        for output, power in ((self.inverse_cube_matrix, -3), (self.inverse_sixth_matrix, -6)):
            if output.wanted:
                found[output.name] = self._matrix(sums.matrix(sums.mean(power) ** (1 / power)), "Distance", "nm")
        summary += ["The greatest standard deviation in nm, and relative to a mean:", greatest]
        if self.noe.wanted:
            third, sixth = sums.matrix(sums.mean(-3)), sums.matrix(sums.mean(-6))
            found["noe"] = Text(lines := list(self.equivalent.lines(third, sixth, self.top or NOE_LIMIT)))
            summary.append(f"  pairs within {self.top:g} nm: {len(lines) - 1:,}")
        return {**found, "summary": summary}

    def _spreads(self, sums: DistanceSums) -> tuple[dict[str, Result], str]:
        means = sums.mean(1)
        spreads = np.sqrt((sums.mean(2) - means**2).clip(0))
        relative = spreads / np.maximum(means, 1e-30)
        choices = (
            (self.spread_matrix, spreads, "Standard deviation", "nm"),
            (self.relative_spread_matrix, relative, "Relative standard deviation", ""),
            (self.mean_matrix, means, "Distance", "nm"),
        )
        found: dict[str, Result] = {
            output.name: self._matrix(sums.matrix(values), label, unit)
            for output, values, label, unit in choices
            if output.wanted
        }
        return found, f"rmsmax = {spreads.max():.6g}, rmscmax = {relative.max():.6g}"

    def _matrix(self, values: Array, label: str, unit: str) -> Matrix:
        numbers = np.arange(len(values)) + 1
        matrix = Matrix(numbers, numbers, values, label=label, unit=unit, low=0, high=self.top, levels=self.levels)
        matrix.xlabel = matrix.ylabel = f"{'Atom' if self.sel.kind == 'atom' else 'Position'} of the selection"
        return matrix
