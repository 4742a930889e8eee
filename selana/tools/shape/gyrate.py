"""`selana gyrate`"""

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
    Tables,
    TrajectoryAnalysisModule,
    counted,
    option,
    warn,
)
from selana.numerics.geometry.gyration import slice_radii, without_flips
from selana.toolbox import Spread, gyration_tensor, inertia_of

Weighting = Literal["mass", "charge", "geometry"]
MOST_SLICES = 10_000


class Gyrate(TrajectoryAnalysisModule):
    """The radius of gyration over time, and the radii about the x, y and z axes, in nm.

        Rg = sqrt(sum w r^2 / sum w)
        Rg(x) = sqrt(sum w (y^2 + z^2) / sum w)

    The weight w is the mass, or what -mode says, and r is measured from the weighted centre. Charges count without
    their sign. A dynamic selection is measured by what it holds in each frame. Molecules are made whole, but stay in
    their periodic images: bring those of a complex together with -cluster.

    With -p the axes are the principal ones, the smallest moment first. -moi gives those moments in u nm^2, after the
    root of the sum of their squares. -acf, which implies -p, shows how fast each principal axis turns.

    -nz cuts the height of the box into slices, counted upwards from the centre, and gives each one's long and short
    radius about the line along z through that centre. Molecules are then made whole only with -rmpbc.

    Command lines of GROMACS before 2024 (a piped group, -q) and since (-sel, -mode) both work.
    """

    classic = True
    long_blocks = True

    sel: Selection = option("Positions to measure", compact=True)
    weighting: Weighting = option("What to weigh the positions by", "mass", flag="mode")
    molecule_count: int = option(
        "Cut the selection into this many equal parts, and average over them", 1, least=1, flag="nmol"
    )
    by_charge: bool = option("Weigh by the size of the charge in place of the mass", flag="q")
    principal_axes: bool = option("Give the radii about the principal axes", flag="p")
    moments: bool = option("Give the principal moments of inertia", flag="moi")
    slices: int = option("Give the radii in the xy plane for this many slices along z", 0, least=0, flag="nz")
    correlation = Correlation()

    radius = Series("gyrate.xvg", "Radius of gyration", label="Radius", unit="nm", always=True, flag="o")
    autocorrelation = Output(
        "moi-acf.xvg", "Autocorrelation of the principal axes", kind=Tables, extra=True, flag="acf"
    )
    axes = Samples()

    def check(self) -> None:
        self.principal = bool(self.uses("principal_axes moments autocorrelation"))
        if self.by_charge:
            if self.given("weighting") and self.weighting != "charge":
                raise SelanaError(f"-q weighs by charge, and -mode by {self.weighting}. Give one of them.")
            self.weighting = "charge"
        if self.moments and self.weighting != "mass":
            warn(f"Moments of inertia are weighted by mass, so -moi overrides the weighting by {self.weighting}.")
            self.weighting = "mass"
        self.exclude("autocorrelation", "molecule_count", "It follows the axes of one body.")
        self.exclude("slices", "principal_axes moments autocorrelation", "It gives radii in the xy plane.")
        if self.slices > MOST_SLICES:
            raise SelanaError(f"-nz can be {MOST_SLICES:,} at most, not {self.slices:,}.")
        if self.slices and not self.given("whole_molecules"):
            self.whole_molecules = False  # slices are for what runs through the box, such as a fibre

    def ask(self, questions: Questions) -> None:
        questions.selections("sel", compact=self.molecule_count == 1)

    def prepare(self, system: System) -> None:
        name, parts = self.sel.name.strip(), self.molecule_count
        if parts > 1 and self.sel.dynamic:
            raise SelanaError(f"-nmol needs a fixed set to cut up, and '{name}' changes from frame to frame.")
        if len(self.sel) % parts:
            raise SelanaError(f"-nmol: '{name}' has {counted(len(self.sel), 'position')}, no multiple of {parts}.")
        self.weights = self._fixed_weights()
        if not self.sel.dynamic and not self.weights.reshape(parts, -1).any(axis=1).all():
            raise SelanaError(f"{'A part of ' if parts > 1 else ''}'{name}' has no {self.weighting} to weigh by.")
        self.axes.wanted = self.autocorrelation.wanted
        self._label_columns()

    def _label_columns(self) -> None:
        if self.slices:
            self.radius.title = "Radii of gyration of slices along z"
            self.radius.legends = [f"slice {i + 1}, {axis}" for i in range(self.slices) for axis in ("long", "short")]
            self.radius.xvg_legends = self.radius.legends[:4]  # GROMACS always has four
        elif self.moments:
            self.radius.title, self.radius.label, self.radius.unit = "Moments of inertia", "Moment", "u nm^2"
            self.radius.legends = ["Itot", "I1", "I2", "I3"]
        else:
            self.radius.legends = ["Rg", *(f"Rg({axis})" for axis in ("123" if self.principal else "xyz"))]
            self.radius.xvg_subtitle = "Axes are principal component axes" if self.principal else ""
        weighted = "" if self.weighting == "mass" else f", by {self.weighting}"
        self.radius.title += f" of {self.sel.name.strip()}{weighted}"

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
        if self.sel.dynamic or self.molecule_count > 1:  # each part of each frame becomes a frame of its own
            weights = self._weights_in(block).reshape(len(block) * self.molecule_count, -1)
            xyz = xyz.reshape(*weights.shape, 3)
        if self.sel.dynamic and self.sel.kind != "atom":  # the centre of no atoms is NaN
            xyz, weights = np.nan_to_num(xyz), weights * ~np.isnan(xyz[..., 0])
        if self.slices:
            return {"radius": slice_radii(xyz, weights, self._heights(block), self.slices).reshape(len(block), -1)}
        inertia, totals = inertia_of(gyration_tensor(xyz, weights)), weights.sum(axis=-1, keepdims=True)
        columns = np.where(totals > 0, self._columns(inertia, totals), np.nan)
        found = {"radius": columns.reshape(len(block), self.molecule_count, 4).mean(axis=1)}
        if self.autocorrelation.wanted:
            found["axes"] = np.linalg.eigh(inertia)[1].swapaxes(1, 2)
        return found

    def _heights(self, block: Block) -> Array:
        block.require_boxes("for -nz to slice")
        return block.upright_boxes(2)[:, 2, 2].astype(float).repeat(self.molecule_count)

    def _columns(self, inertia: Array, totals: Array) -> Array:
        squares = np.linalg.eigvalsh(inertia) if self.principal else np.diagonal(inertia, axis1=1, axis2=2)
        squares = squares.clip(0)
        if self.moments:
            return np.column_stack([np.linalg.norm(squares * totals, axis=1), squares * totals])
        return np.asarray(np.sqrt(np.column_stack([squares.sum(axis=1) / 2, squares])))

    def finish(self) -> Findings:
        if self.slices:
            return self._slices()
        spread, unit, parts = Spread.of(self.radius.values), self.radius.unit, self.molecule_count
        summary = [self.radius.title + (f", averaged over {parts} parts" if parts > 1 else "")]
        summary += [
            f"  {legend:5}  mean {mean:.5g} {unit}, standard deviation {deviation:.3g} {unit}"
            for legend, mean, deviation in zip(self.radius.legends, spread.mean, spread.deviation, strict=True)
        ]
        if not self.autocorrelation.wanted:
            return {"summary": summary}
        if np.isnan(self.radius.values).any():
            raise SelanaError(f"-acf needs axes in every frame, and '{self.sel.name.strip()}' is empty in some.")
        legends = [f"axis {number}" for number in (1, 2, 3)]
        found = self.correlation.correlate(self.axes.times, [without_flips(self.axes[0])], "vector", False, legends)
        return {"autocorrelation": found.result, "summary": [*summary, *found.summary]}

    def _slices(self) -> Findings:
        """Each part of -nmol has a row of its own."""
        rows = self.radius.values.reshape(-1, 2 * self.slices)
        if np.isnan(rows).any():
            warn("Some slices of -nz are empty in some frames. Their radii are NaN.")
        missing = 2 if self.slices == 1 else 0  # of GROMACS's four legends
        times = self.radius.times.repeat(self.molecule_count)
        return {"radius": self.radius.table(times, rows, [2 * self.slices], xvg_extra_lines=missing)}
