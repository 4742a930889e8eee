"""`selana rms`"""

from typing import Literal

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Output,
    Questions,
    Result,
    Samples,
    SelanaError,
    Selection,
    Series,
    Sum,
    System,
    Table,
    Tables,
    TrajectoryAnalysisModule,
    counted,
    option,
    warn,
)
from selana.numerics.geometry.deviations import deviations, point_deviations
from selana.toolbox import row_chunks
from selana.tools.shape.placement import Fit, Placement, check_fit_size, weights_of
from selana.tools.shape.rms_matrices import RmsMatrices

QUANTITIES = {"rmsd": "RMSD", "rho": "Rho", "rhosc": "Scaled rho"}
MIRROR = np.array([-1, 1, 1], np.float32)


class Rms(TrajectoryAnalysisModule):
    """The deviation of each frame x from the structure y of -s, after a least-squares fit, with a column for each -sel.

        RMSD = sqrt(sum m |x - y|^2 / sum m)
        rho = 2 sqrt(sum m |x - y|^2 / sum m |x + y|^2)

    The RMSD is in nm. Rho (Maiorov and Crippen, Proteins 22, 273) has no unit and does not grow with size; for rhosc
    both structures are first stretched along their principal axes into spheres. Without -fitsel, the fit is on the
    first -sel. Selections may hold centres, but must be the same in every frame. Molecules are made whole, and stay
    in their periodic images: bring those of a complex together with -cluster.

    -prev compares each frame with an earlier one, or with the first if there is none so far back. -mir compares with
    the mirror image of the structure, which shows what a large value is. -a also writes -oa.

    -m compares every frame with every other, or with those of -f2, for the first -sel. -dist counts these values in
    101 bins, and -bm gives the mean angle in degrees between the same bond in the two frames. -skip thins all outputs.
    """

    classic = True
    long_blocks = True
    left_out = dict.fromkeys(("dmax", "dlog", "aver"), "Save the matrix with -m rmsd.npz, and go on from that.")

    fit_selection: Selection = option("Positions to fit on", static=True, compact=True, flag="fitsel")
    sel: list[Selection] = option("Positions to compare", static=True, compact=True)
    group_count: int = option("Number of selections to ask for", 1, least=1, flag="ng")
    measure: Literal["rmsd", "rho", "rhosc"] = option("Measure of the deviation", "rmsd", flag="what")
    fit: Fit = option("What the fit may do to a frame", "rot+trans")
    mass_weighted: bool = option("Weigh the fit and the deviation by mass", True, flag="mw")
    frames_back: int = option(
        "Compare with the frame so many before, in place of the structure", 0, least=0, flag="prev"
    )
    split: bool = option("Start a new curve wherever the time is zero")
    pbc: bool = option("Make molecules whole; -nopbc is the same as -normpbc", True)
    skip: int = option("Use only every so many frames", 1, least=1)
    matrices = RmsMatrices()

    deviation = Series("rmsd.xvg", "Deviation from the reference", decimals=7, always=True, flag="o")
    mirror = Series("rmsdmir.xvg", "Deviation from the mirror image", decimals=7, extra=True, flag="mir")
    by_selection = Output("avgrp.xvg", "Mean deviation of each selection", extra=True, flag="a")
    by_atom = Sum("aver.xvg", "Mean deviation of each position of the first selection", extra=True, flag="oa")
    kept = Samples()

    def check(self) -> None:
        self.matrices.check()
        if self.measure == "rhosc" and self.fit != "rot+trans":
            raise SelanaError("-what rhosc turns frames onto their principal axes, so it needs -fit rot+trans.")
        if self.fit == "none" and self.given("fit_selection"):
            raise SelanaError("-fit none makes no fit, so it does not go with -fitsel.")
        if self.by_selection.wanted and not self.given("by_atom"):
            self.by_atom.request_beside(self.by_selection)
        self.whole_molecules = self.whole_molecules and self.pbc

    def ask(self, questions: Questions) -> None:
        if self.fit != "none" and not self.sel:
            questions.selections("fit_selection")
        if one_only := not self.sel and self.group_count > 1 and self.uses("matrix bond_matrix"):
            warn(
                f"A matrix is of one group, so as in GROMACS only one is asked for, in spite of -ng {self.group_count}."
            )
        questions.counted_selections("sel", "group_count", 1 if one_only else None)

    def prepare(self, system: System) -> None:
        on = self.sel[0] if self.fit_selection is None else self.fit_selection
        self.placement = Placement(
            self.fit, [on, *self.sel], weights_of(on, self.mass_weighted), self.measure == "rhosc"
        )
        if self.fit == "rot+trans":
            check_fit_size(on, "sel" if self.fit_selection is None else "fitsel")
        self.reference = self.placement.unturned(system.reference.block)
        self.weights = [weights_of(each, self.mass_weighted) for each in self.sel]
        self.quantity, self.unit = QUANTITIES[self.measure], "nm" if self.measure == "rmsd" else ""
        self.stride = self.skip
        self.kept.wanted = self.matrices.wanted or self.frames_back > 0
        for series in (self.deviation, self.mirror):
            series.label, series.unit = self.quantity, self.unit
        fit = {"rot+trans": "a fit", "translation": "centring"}.get(self.fit)
        how = f"after {fit} on {on.name.strip()}" if fit else "without a fit"
        earlier = f"from {counted(self.frames_back, 'frame')} before, " if self.frames_back else ""
        self.deviation.title = f"{self.quantity} {earlier}{how}"
        self.mirror.title = f"{self.quantity} from the mirror image, {how}"
        self._shape_headers(on)
        if self.matrices.wanted:
            self.matrices.prepare(system)

    def _shape_headers(self, fitted: Selection) -> None:
        """As in GROMACS, the subtitle names a single selection, and legends name several."""
        name, on = self.sel[0].name.strip(), fitted.name.strip()
        fit = {"rot+trans": f"lsq fit to {on}", "translation": "translational fit", "none": "no fit"}[self.fit]
        self.deviation.xvg_subtitle = f"{name} after {fit}" if len(self.sel) == 1 else f"after {fit}"
        self.mirror.xvg_subtitle = f"{self.deviation.xvg_subtitle}, mirrored"
        self.deviation.xvg_legends = self.mirror.xvg_legends = () if len(self.sel) == 1 else None

    def analyze_block(self, block: Block) -> Measurements:
        sets = self.placement.placed(block, self.reference)
        found: dict[str, object] = {"kept": sets if self.frames_back else sets[:2]}
        found |= self._compared(sets, self.reference)
        if self.mirror.wanted:
            mirrored = [each * MIRROR for each in self.reference]
            found["mirror"] = self._deviations(self.placement.fitted(sets, mirrored), mirrored)
        return found

    def _deviations(self, sets: list[Array], reference: list[Array]) -> list[Array]:
        triples = zip(sets[1:], reference[1:], self.weights, strict=True)
        return [deviations(xyz, target, weights, self.measure != "rmsd") for xyz, target, weights in triples]

    def _compared(self, sets: list[Array], reference: list[Array]) -> dict[str, list[Array]]:
        found = {"deviation": self._deviations(sets, reference)}
        if self.by_atom.wanted:
            found["by_atom"] = [point_deviations(sets[1], reference[1], self.measure != "rmsd")]
        return found

    def _with_earlier_frames(self) -> tuple[Array, Array]:
        """The columns of -o and the values of -oa, for -prev."""
        kept = [self.kept[number] for number in range(len(self.kept))]
        columns, sums = np.empty((len(kept[0]), len(self.sel))), np.zeros(len(self.sel[0]))
        frames = max(1, (1 << 20) // sum(each[0].size for each in kept))
        for rows, *_ in zip(*(row_chunks(each, frames * each[0].size) for each in kept), strict=True):
            earlier = [each[np.maximum(np.arange(rows.start, rows.stop) - self.frames_back, 0)] for each in kept]
            found = self._compared(self.placement.fitted([each[rows] for each in kept], earlier), earlier)
            columns[rows] = np.column_stack(found["deviation"])
            if self.by_atom.wanted:
                sums += found["by_atom"][0].sum(axis=0, dtype=float)
        return columns, sums / len(columns)

    def finish(self) -> Findings:
        if self.frames_back:
            columns, of_positions = self._with_earlier_frames()
        else:
            columns, of_positions = self.deviation.values, self.by_atom.mean() if self.by_atom.wanted else np.zeros(0)
        found: dict[str, Result] = {
            "deviation": self._curves(self.deviation.table(self.deviation.times, columns, [1] * len(self.sel))),
            "by_selection": self._means(columns.mean(axis=0), "selection"),
            "by_atom": self._means(of_positions, "position"),
        }
        if self.mirror.wanted:
            found["mirror"] = self._curves(self.mirror.result())
        summary = [self.deviation.title]
        for each, column in zip(self.sel, columns.T, strict=True):
            numbers = f"mean {column.mean():.4f}, from {column.min():.4f} to {column.max():.4f} {self.unit}"
            summary.append(f"  {each.name.strip()}: {numbers.strip()}")
        matrices, lines = self.matrices.results() if self.matrices.wanted else ({}, [])
        return {**found, **matrices, "summary": [*summary, *lines]}

    def _means(self, values: Array, item: str) -> Table:
        table = Table(np.arange(len(values)), values, xlabel=f"Number of the {item}, from 0", xunit="")
        table.ylabel, table.unit = f"Mean {self.quantity}", self.unit
        table.look, table.xvg_extra_lines = "points" if item == "selection" else "lines", 0
        return table

    def _curves(self, table: Table) -> Table | Tables:
        return table.split_at_restarts() if self.split else table
