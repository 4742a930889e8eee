"""`selana pairdist`"""

from typing import Literal

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Moments,
    SelanaError,
    Selection,
    Series,
    System,
    TrajectoryAnalysisModule,
    option,
    warn,
)
from selana.numerics.pairs.extremes import group_extremes
from selana.numerics.pairs.neighbours import least_between_runs

Grouping = Literal["all", "res", "mol", "none"]


class Pairdist(TrajectoryAnalysisModule):
    """The least, or greatest, distance between a reference selection and each of some others.

    The groupings split a selection into residues, molecules or single positions. There is then a column for each pair
    of groups, with the reference's changing fastest: r1-s1, r2-s1, ..., r1-s2, and so on. A distance beyond -cutoff
    is written as the cut-off, and so is that of a group which a dynamic selection leaves empty (0 without a cut-off).
    """

    measures_shapes = False

    ref: Selection = option("Positions to measure from")
    sel: list[Selection] = option("Positions to measure to")
    cutoff: float = option("Greatest distance of interest; 0 for none", 0.0, unit="nm")
    extreme: Literal["min", "max"] = option("Which distance", "min", flag="type")
    ref_grouping: Grouping = option("How to split -ref", "all", flag="refgrouping")
    sel_grouping: Grouping = option("How to split -sel", "all", flag="selgrouping")

    distances = Series("dist.xvg", "Minimum distance", label="Distance", unit="nm", decimals=3, always=True, flag="o")
    overall = Moments(pooled=True)

    def prepare(self, system: System) -> None:
        self.limit = self.cutoff if self.cutoff > 0 else np.inf
        self.distances.title = f"{self.extreme.capitalize()}imum distance"
        self.ref_runs = _runs(self.ref, self.ref_grouping)
        self.sel_runs = [_runs(each, self.sel_grouping) for each in self.sel]
        columns = (len(self.ref_runs) - 1) * sum(len(runs) - 1 for runs in self.sel_runs)
        if columns > 1 << 24:
            raise SelanaError(f"These groupings give {columns:,} columns. Group more coarsely, or select less.")
        if columns > len(self.sel):
            ours = _labels(self.ref, self.ref_runs, self.ref_grouping)
            theirs = [
                name
                for each, runs in zip(self.sel, self.sel_runs, strict=True)
                for name in _labels(each, runs, self.sel_grouping)
            ]
            self.distances.legends = [f"{one} - {other}" for other in theirs for one in ours]
            self.distances.xvg_legends = self.distances.legends[: len(self.sel)]  # as many as in GROMACS

    def analyze_block(self, block: Block) -> Measurements:
        found = [self._distances(block, each, runs) for each, runs in zip(self.sel, self.sel_runs, strict=True)]
        return {
            "distances": [np.where(np.isnan(each), np.float32(max(self.cutoff, 0)), each) for each in found],
            "overall": found,
        }

    def _distances(self, block: Block, others: Selection, runs: Array) -> Array:
        """With the shape (frames, others' groups, reference's groups); NaN for an empty group."""
        theirs, ours = block.only_present(others, block[others]), block.only_present(self.ref, block[self.ref])
        if self.extreme == "min":
            found = least_between_runs(block.cell, theirs, runs, ours, self.ref_runs, self.limit)
        else:
            rows = range(len(block))
            found = np.stack(
                [group_extremes(block.cell[i], theirs[i], runs, ours[i], self.ref_runs, True) for i in rows]
            )
        return np.minimum(found, np.float32(self.limit))

    def finish(self) -> Findings:
        spreads = self.overall.parts
        if self.cutoff <= 0 and sum(spread.count for spread in spreads) < self.distances.values.size:
            warn("Some groups are empty in some frames. As in GROMACS, their distance is written as 0.")
        lines = [
            f"{each.name}: mean {spread.mean:.4f} nm, standard deviation {spread.sample_deviation:.4f} nm"
            for each, spread in zip(self.sel, spreads, strict=True)
        ]
        return {"summary": [f"{self.distances.title} from {self.ref.name}", *(f"  to {line}" for line in lines)]}


def _runs(selection: Selection, grouping: Grouping) -> Array:
    if grouping == "all":
        return np.array([0, len(selection)])
    if grouping == "none" or selection.kind == "fixed":
        return np.arange(len(selection) + 1)
    return selection.runs("residue" if grouping == "res" else "molecule")


def _labels(selection: Selection, runs: Array, grouping: Grouping) -> list[str]:
    if len(runs) == 2:
        return [selection.name]
    if grouping == "none" or selection.kind == "fixed":
        return selection.labels
    topology, atoms = selection.topology, selection.first_atoms[runs[:-1]]
    return [
        topology.residue_label(atom) if grouping == "res" else f"mol {topology.molindex[atom] + 1}" for atom in atoms
    ]
