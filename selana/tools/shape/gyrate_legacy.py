"""`selana gyrate-legacy`"""

from typing import Literal

import numpy as np

from selana import (
    Array,
    Block,
    Correlation,
    Findings,
    Measurements,
    Output,
    Questions,
    Samples,
    SelanaError,
    Selection,
    Series,
    System,
    TrajectoryAnalysisModule,
    counted,
    option,
    warn,
)
from selana.numerics.geometry.gyration import gyration_tensors, inertia_of, slice_radii, without_flips
from selana.numerics.series.statistics import Spread

Weighting = Literal["mass", "charge", "geometry"]
MOST_SLICES = 10_000


class GyrateLegacy(TrajectoryAnalysisModule):
    """`gyrate` without -mode, under the name that GROMACS has given its older tool since 2024.

    The columns are the radius of gyration, and the radii about the x, y and z axes, in nm:

        Rg = sqrt(sum m r^2 / sum m)
        Rg(x) = sqrt(sum m (y^2 + z^2) / sum m)

    with r measured from the centre of mass. The help of `gyrate` explains the flags.
    """

    classic = True
    long_blocks = True

    sel: Selection = option("Positions to measure", compact=True)
    nmol: int = option("Cut the selection into this many equal parts, and average over them", 1, least=1)
    q: bool = option("Weigh by the size of the charge in place of the mass")
    p: bool = option("Give the radii about the principal axes")
    moi: bool = option("Give the principal moments of inertia")
    nz: int = option("Give the radii in the xy plane for this many slices along z", 0, least=0)
    correlation = Correlation()

    o = Series("gyrate.xvg", "Radius of gyration", label="Radius", unit="nm", always=True)
    acf = Output("moi-acf.xvg", "Autocorrelation of the principal axes", extra=True)
    axes = Samples()

    def chosen_weighting(self) -> Weighting:
        return "charge" if self.q else "mass"

    def check(self) -> None:
        self.principal = self.p or self.moi or self.acf.wanted
        self.weighting = self.chosen_weighting()
        if self.moi and self.weighting != "mass":
            warn(f"Moments of inertia are weighted by mass, so -moi overrides the weighting by {self.weighting}.")
            self.weighting = "mass"
        if self.acf.wanted and self.nmol > 1:
            raise SelanaError("-acf follows the axes of one body, so it does not go with -nmol.")
        if self.nz and self.principal:
            raise SelanaError("-nz gives radii in the xy plane, so it goes with none of -p, -moi and -acf.")
        if self.nz > MOST_SLICES:
            raise SelanaError(f"-nz can be {MOST_SLICES:,} at most, not {self.nz:,}.")
        if self.nz and not self.given("rmpbc"):
            self.rmpbc = False  # slices are for what runs through the box, such as a fibre

    def ask(self, questions: Questions) -> None:
        questions.selections("sel", compact=self.nmol == 1)

    def prepare(self, system: System) -> None:
        name = self.sel.name.strip()
        if self.nmol > 1 and self.sel.dynamic:
            raise SelanaError(f"-nmol needs a fixed set to cut up, and '{name}' changes from frame to frame.")
        if len(self.sel) % self.nmol:
            raise SelanaError(f"-nmol: '{name}' has {counted(len(self.sel), 'position')}, no multiple of {self.nmol}.")
        self.weights = self._fixed_weights()
        if not self.sel.dynamic and not self.weights.reshape(self.nmol, -1).any(axis=1).all():
            raise SelanaError(f"{'A part of ' if self.nmol > 1 else ''}'{name}' has no {self.weighting} to weigh by.")
        self.axes.wanted = self.acf.wanted
        self._label_columns()

    def _label_columns(self) -> None:
        if self.nz:
            self.o.title = "Radii of gyration of slices along z"
            self.o.legends = [f"slice {i + 1}, {axis}" for i in range(self.nz) for axis in ("long", "short")]
            self.o.xvg_legends = self.o.legends[:4]  # GROMACS always has four
        elif self.moi:
            self.o.title, self.o.label, self.o.unit = "Moments of inertia", "Moment", "u nm^2"
            self.o.legends = ["Itot", "I1", "I2", "I3"]
        else:
            self.o.legends = ["Rg", *(f"Rg({axis})" for axis in ("123" if self.principal else "xyz"))]
            self.o.xvg_subtitle = "Axes are principal component axes" if self.principal else ""
        self.o.title += f" of {self.sel.name.strip()}" + ("" if self.weighting == "mass" else f", by {self.weighting}")

    def _fixed_weights(self) -> Array:
        if self.weighting == "geometry":
            return np.ones(len(self.sel))
        return self.sel.masses if self.weighting == "mass" else np.abs(self.sel.charges)

    def _weights_in(self, block: Block) -> Array:
        """With the shape (frames, positions), and 0 for an absent position."""
        if self.weighting == "geometry":
            return block.present(self.sel).astype(float)
        return block.masses(self.sel) if self.weighting == "mass" else np.abs(block.charges(self.sel))

    def analyze_block(self, block: Block) -> Measurements:
        xyz, weights = block[self.sel], self.weights
        if self.sel.dynamic or self.nmol > 1:  # each part of each frame becomes a frame of its own
            weights = self._weights_in(block).reshape(len(block) * self.nmol, -1)
            xyz = xyz.reshape(*weights.shape, 3)
        if self.sel.dynamic and self.sel.kind != "atom":  # the centre of no atoms is NaN
            xyz, weights = np.nan_to_num(xyz), weights * ~np.isnan(xyz[..., 0])
        if self.nz:
            return {"o": slice_radii(xyz, weights, self._heights(block), self.nz).reshape(len(block), -1)}
        inertia, totals = inertia_of(gyration_tensors(xyz, weights)), weights.sum(axis=-1, keepdims=True)
        columns = np.where(totals > 0, self._columns(inertia, totals), np.nan)
        found = {"o": columns.reshape(len(block), self.nmol, 4).mean(axis=1)}
        if self.acf.wanted:
            found["axes"] = np.linalg.eigh(inertia)[1].swapaxes(1, 2)
        return found

    def _heights(self, block: Block) -> Array:
        heights = block.upright_boxes(2)[:, 2, 2].astype(float)
        if not (heights > 0).all():
            raise SelanaError(f"-nz slices the box, and the frame at {block.times[heights.argmin()]:g} ps has none.")
        return heights.repeat(self.nmol)

    def _columns(self, inertia: Array, totals: Array) -> Array:
        squares = np.linalg.eigvalsh(inertia) if self.principal else np.diagonal(inertia, axis1=1, axis2=2)
        squares = squares.clip(0)
        if self.moi:
            return np.column_stack([np.linalg.norm(squares * totals, axis=1), squares * totals])
        return np.asarray(np.sqrt(np.column_stack([squares.sum(axis=1) / 2, squares])))

    def finish(self) -> Findings:
        if self.nz:
            return self._slices()
        spread, unit = Spread.of(self.o.values), self.o.unit
        summary = [self.o.title + (f", averaged over {self.nmol} parts" if self.nmol > 1 else "")]
        summary += [
            f"  {legend:5}  mean {mean:.5g} {unit}, standard deviation {deviation:.3g} {unit}"
            for legend, mean, deviation in zip(self.o.legends, spread.mean, spread.deviation, strict=True)
        ]
        if not self.acf.wanted:
            return {"summary": summary}
        if np.isnan(self.o.values).any():
            raise SelanaError(f"-acf needs axes in every frame, and '{self.sel.name.strip()}' is empty in some.")
        legends = [f"axis {number}" for number in (1, 2, 3)]
        found = self.correlation.correlate(self.axes.times, [without_flips(self.axes[0])], "vector", False, legends)
        return {"acf": found.result, "summary": [*summary, *found.summary]}

    def _slices(self) -> Findings:
        """Each part of -nmol has a row of its own."""
        rows = self.o.values.reshape(-1, 2 * self.nz)
        if np.isnan(rows).any():
            warn("Some slices of -nz are empty in some frames. Their radii are NaN.")
        missing = 2 if self.nz == 1 else 0  # of GROMACS's four legends
        return {"o": self.o.table(self.o.times.repeat(self.nmol), rows, [2 * self.nz], xvg_extra_lines=missing)}
