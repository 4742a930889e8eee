"""The half of `selana order` that measures tetrahedral order."""

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Output,
    SelanaError,
    Selection,
    Series,
    Sum,
    Table,
    TrajectoryAnalysisModule,
    option,
    warn,
)
from selana.numerics.geometry.tetrahedra import tetrahedral_order
from selana.numerics.periodic.slices import slice_sums
from selana.tools.interfaces.slicing import Axis, box_lengths


class TetrahedralOrder(TrajectoryAnalysisModule):
    sel: Selection = option("Molecules or carbons whose tails to measure; for -Sg and -Sk, the positions")
    d: Axis = option("Normal of the membrane, and axis of the slices", "z")
    sl: int = option("Number of slices", 1, least=1)

    Sg = Output("sg-ang.xvg", "Tetrahedral order of angles", extra=True)
    Sk = Output("sk-dist.xvg", "Tetrahedral order of distances", extra=True)
    Sgsl = Output("sg-ang-slice.xvg", "Tetrahedral order of angles by slice", extra=True)
    Sksl = Output("sk-dist-slice.xvg", "Tetrahedral order of distances by slice", extra=True)

    in_time = Series()
    in_slices = Sum()  # the counts, then the sums of each parameter
    length = Sum()

    @property
    def axis(self) -> int:
        return "xyz".index(self.d)

    def sliced(self, block: Block, xyz: Array, present: Array, *values: Array) -> Measurements:
        """Sum the values of the present positions by slice."""
        lengths = box_lengths(block, self.axis)
        weights = [present, *(np.where(present, each, 0) for each in values)]
        sums = [slice_sums(xyz, each, self.axis, np.zeros(1), lengths, self.sl) for each in weights]
        return {"in_slices": sums, "length": lengths}

    def slice_table(self, number: int, label: str, offset: float) -> Table:
        """The mean of a parameter in each slice, or 0 in an empty one. `offset` places a row within its slice."""
        x = (np.arange(self.sl) + offset) * self.length.mean() / self.sl
        means = self.in_slices[number] / np.maximum(self.in_slices[0], 1)
        return Table(x, means, xlabel=self.d, xunit="nm", ylabel=label)

    def measure_tetrahedra(self, block: Block) -> Measurements:
        xyz, present = block[self.sel], block.present(self.sel)
        values = np.zeros((2, *present.shape))
        for frame, chosen in zip(block, present, strict=True):
            if chosen.sum() < 5:
                raise SelanaError(
                    f"At {frame.time:g} ps, '{self.sel.name}' has fewer than five positions, "
                    "and each needs four neighbours."
                )
            values[:, frame.row, chosen] = tetrahedral_order(frame.cell, xyz[frame.row, chosen])
        means = values.sum(axis=2) / present.sum(axis=1)
        by_slice = self.sliced(block, xyz, present, *values) if self.Sgsl.wanted or self.Sksl.wanted else {}
        return {"in_time": means.T, **by_slice}

    def tetrahedral_findings(self) -> Findings:
        times, (angles, distances) = self.in_time.times, self.in_time.values.T
        if np.isnan(angles).any():
            warn(f"Sg is NaN in some frames. Does '{self.sel.name}' hold two positions at the same place?")
        findings = {"Sg": Table(times, angles, ylabel="Sg"), "Sk": Table(times, distances, ylabel="Sk")}
        if self.in_slices.fed:
            findings |= {"Sgsl": self.slice_table(1, "Sg", 0.5), "Sksl": self.slice_table(2, "Sk", 0.5)}
        summary = f"Tetrahedral order of {self.sel.name}: mean Sg {angles.mean():.5g}, mean Sk {distances.mean():.5g}"
        return {**findings, "summary": summary}
