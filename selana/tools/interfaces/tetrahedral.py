"""The part of `selana order` that measures tetrahedral order."""

import numpy as np

from selana import Block, Findings, Measurements, Output, Part, SelanaError, Selection, Series, Table, warn
from selana.numerics.geometry.tetrahedra import tetrahedral_order
from selana.tools.interfaces.slicing import SliceMeans


class TetrahedralOrder(Part):
    """How far the four nearest neighbours of each position are from a regular tetrahedron."""

    sel: Selection  # the tool's
    slicing = SliceMeans()

    angle_order = Output("sg-ang.xvg", "Tetrahedral order of angles", extra=True, flag="Sg")
    distance_order = Output("sk-dist.xvg", "Tetrahedral order of distances", extra=True, flag="Sk")
    angle_order_by_slice = Output("sg-ang-slice.xvg", "Tetrahedral order of angles by slice", extra=True, flag="Sgsl")
    distance_order_by_slice = Output(
        "sk-dist-slice.xvg", "Tetrahedral order of distances by slice", extra=True, flag="Sksl"
    )

    in_time = Series()

    @property
    def files(self) -> list[Output]:
        return [self.angle_order, self.distance_order, self.angle_order_by_slice, self.distance_order_by_slice]

    def measure(self, block: Block) -> Measurements:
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
        sliced = self.angle_order_by_slice.wanted or self.distance_order_by_slice.wanted
        by_slice = self.slicing.measure(block, xyz, present, *values) if sliced else {}
        return {"in_time": means.T, **by_slice}

    def findings(self) -> Findings:
        times, (angles, distances) = self.in_time.times, self.in_time.values.T
        if np.isnan(angles).any():
            warn(f"Sg is NaN in some frames. Does '{self.sel.name}' hold two positions at the same place?")
        findings = {
            "angle_order": Table(times, angles, ylabel="Sg"),
            "distance_order": Table(times, distances, ylabel="Sk"),
        }
        if self.slicing.in_slices.fed:
            findings |= {
                "angle_order_by_slice": self.slicing.table(1, "Sg", 0.5),
                "distance_order_by_slice": self.slicing.table(2, "Sk", 0.5),
            }
        summary = f"Tetrahedral order of {self.sel.name}: mean Sg {angles.mean():.5g}, mean Sk {distances.mean():.5g}"
        return {**findings, "summary": summary}
