"""`selana rdf`"""

from typing import Any, Literal

import numpy as np

from selana import (
    Array,
    Findings,
    Frame,
    Matrix,
    Measurements,
    Minimum,
    Output,
    Questions,
    Result,
    SelanaError,
    Selection,
    Several,
    Sum,
    System,
    Table,
    TrajectoryAnalysisModule,
    option,
    warn,
)
from selana.numerics.arrays import owners
from selana.numerics.pairs.pair_counts import Bins, Exclusions, pair_histogram
from selana.numerics.periodic.cell import Cell

MOST_BINS = 10_000_000


class Rdf(TrajectoryAnalysisModule):
    """Radial distribution functions from a reference selection to each of some others.

        g(r) = pairs(r) / (references * volume of the shell * density of the selection)

    The pairs, the number of references and the density are each averaged over the frames first. -norm number_density
    leaves out the density, and -norm none divides by the bin width in place of the volume. Excluded pairs do not
    change the normalisation. Bins are centred on multiples of -bin, so the first is half as wide. A row of -cn holds
    the mean number of positions that are closer than its r.

    With -surf, a position counts once for each molecule or residue of -ref, at its distance from the nearest atom of
    that. Such shells have no simple volume, so -norm is none.

    -oa resolves the pairs by the angle θ between -axis and the vector from the reference. Each range of θ is divided
    by its own mean density up to -rmax, as in the GROMACS manual; -norm number_density keeps the directions
    comparable. With several selections, each gets a numbered file.
    """

    measures_shapes = False

    ref: Selection = option("Positions to measure from")
    sel: list[Selection] = option("Positions to measure to")
    bin_width: float = option("Bin width", 0.002, unit="nm", above=0, flag="bin")
    normalization: Literal["rdf", "number_density", "none"] = option("Normalisation", "rdf", flag="norm")
    xy: bool = option("Measure in the x-y plane: shells become rings, and densities are per area")
    use_exclusions: bool = option("Leave out the pairs that the topology excludes", flag="excl")
    min_distance: float = option("Leave out pairs up to this distance", 0.0, unit="nm", flag="cut")
    max_distance: float = option(
        "Greatest distance; 0 for half the box, or three boxes with -nopbc", 0.0, unit="nm", flag="rmax"
    )
    surface: Literal["no", "mol", "res"] = option(
        "Measure from the nearest atom of each molecule or residue", "no", flag="surf"
    )
    axis: tuple[float, float, float] = option("Direction that the angles of -oa are measured from", (0.0, 0.0, 1.0))
    angle_bin_width: float = option("Bin width of these angles", 10.0, unit="degrees", above=0, flag="abin")

    curve = Output("rdf.xvg", "Radial distribution", always=True, flag="o")
    cumulative = Output("rdf_cn.xvg", "Cumulative number", flag="cn")
    by_angle = Output("rdf_angle.xpm", "Radial distribution by angle", extra=True, flag="oa")
    pairs = Sum()
    references = Sum()
    densities = Sum()
    half_box = Minimum()

    def check(self) -> None:
        if self.surface != "no":
            if self.use_exclusions or (self.given("normalization") and self.normalization != "none"):
                raise SelanaError("-surf goes with neither -excl nor -norm: its shells have no simple volume.")
            self.normalization = "none"
        self.require("axis angle_bin_width", "by_angle")
        self.exclude("by_angle", "xy surface", "It needs spherical shells.")
        if not any(self.axis):
            raise SelanaError("-axis needs a direction, not 0 0 0.")
        if not np.isclose(round(180 / self.angle_bin_width) * self.angle_bin_width, 180, rtol=1e-4):
            raise SelanaError(f"-abin must divide 180 degrees, which {self.angle_bin_width:g} does not.")

    def ask(self, questions: Questions) -> None:
        questions.selections("ref", atoms=self.use_exclusions or self.surface != "no")
        questions.selections("sel", atoms=self.use_exclusions)

    def prepare(self, system: System) -> None:
        reach = self.max_distance if self.max_distance > 0 else self._default_reach(system.first_frame)
        if self.min_distance >= reach:
            raise SelanaError(f"-cut {self.min_distance:g} leaves nothing below the greatest distance, {reach:g} nm.")
        # Pairs are counted in half bins, since the edges of -o lie midway between those of -cn.
        halves = int(np.float32(reach) / np.float32(self.bin_width / 2) + 0.5)
        cones = round(180 / self.angle_bin_width) if self.by_angle.wanted else 1
        if halves < 2 or halves * cones > MOST_BINS:
            raise SelanaError(f"-bin {self.bin_width:g} gives {halves // 2 * cones:,} bins up to {reach:g} nm.")
        self.bins = Bins(self.bin_width / 2, halves, max(self.min_distance, 0), reach, cones, self.axis)
        self.bodies = None
        if self.surface != "no":
            self.bodies = owners(self.ref.runs("molecule" if self.surface == "mol" else "residue"))
        self.exclusions = [
            Exclusions.between(each.atoms, self.ref.atoms, system.topology.exclusions) if self.use_exclusions else None
            for each in self.sel
        ]

    def _default_reach(self, frame: Frame) -> float:
        box = frame.unturned_box[:2, :2] if self.xy else frame.unturned_box
        if not box.diagonal().all():
            raise SelanaError("The first frame has no box to take the greatest distance from. Give -rmax.")
        if not self.pbc:
            return 3 * float(box.diagonal().max())
        limits = [np.linalg.norm(box, axis=1).min() / 2, self._cell(frame).safe_radius[0]]
        # GROMACS stops a little sooner in some boxes, such as a truncated octahedron, and the rows should be the same.
        if not self.xy and (clearance := box[1, 1] - abs(box[2, 1])) > 0:
            limits.append(clearance)
        return 0.99 * float(min(limits))

    def _cell(self, frame: Frame) -> Cell:
        if not self.xy:
            return frame.cell
        frame.block.upright_boxes(2)
        if frame.cell.vectors[0, 2, :2].any() or frame.cell.vectors[0, :2, 2].any():
            raise SelanaError(f"-xy needs a third box vector along z, unlike that at {frame.time:g} ps.")
        return Cell(frame.cell.vectors * [1, 1, 0])

    def _points(self, frame: Frame, selection: Selection) -> Array:
        """All positions that the selection can hold; the absent ones are NaN."""
        xyz = frame.block[selection][frame.row]
        if selection.dynamic:
            xyz = np.where(frame.present(selection)[:, None], xyz, np.nan)
        return np.asarray(xyz * np.array([1, 1, 0], np.float32) if self.xy else xyz)

    def analyze_frame(self, frame: Frame) -> Measurements:
        cell, reference, present = self._cell(frame), self._points(frame, self.ref), frame.present(self.ref)
        size = abs(np.linalg.det(frame.box[:2, :2].astype(float))) if self.xy else frame.volume
        if self.normalization == "rdf" and not size:
            raise SelanaError(f"The frame at {frame.time:g} ps has no box, so no density. Try -norm number_density.")
        return {
            "pairs": [
                pair_histogram(cell, self._points(frame, each), reference, self.bins, self.bodies, excluded)
                for each, excluded in zip(self.sel, self.exclusions, strict=True)
            ],
            "references": present.sum() if self.bodies is None else len(np.unique(self.bodies[present])),
            "densities": np.array([frame.present(each).sum() for each in self.sel]) / (size or 1),
            "half_box": cell.safe_radius[0],
        }

    def finish(self) -> Findings:
        self._review()
        halves = np.stack(self.pairs.parts, axis=1) / self.references[0]  # (half bins, selections, cones)
        rows = (len(halves) + 1) // 2
        shells = np.add.reduceat(halves[: 2 * rows - 1], np.r_[0, 1 : 2 * rows - 1 : 2])
        r, edges = self.bin_width * np.arange(rows), self.bin_width * np.r_[0, np.arange(rows) + 0.5]
        g = shells.sum(axis=2) / (self.bin_width if self.normalization == "none" else self._volumes(edges)[:, None])
        if self.normalization == "rdf":
            g /= self.densities.mean()
        within = halves.sum(axis=2).cumsum(axis=0)[1::2]
        return {
            "curve": self._table(self.curve, r, g, *self._quantity("g(r)")),
            "cumulative": self._table(
                self.cumulative, self.bin_width * np.arange(1, len(within) + 1), within, "Number", ""
            ),
            "by_angle": lambda: self._by_angle(r, np.minimum(edges, self.bins.high), shells),
            "summary": [
                f"Radial distribution around {self.ref.name}, up to {self.bins.high:.4g} nm",
                *(
                    f"  {each.name}: highest at {r[curve.argmax()]:.4g} nm ({curve.max():.4g}), {total:.5g} in range"
                    for each, curve, total in zip(self.sel, g.T, halves.sum(axis=(0, 2)), strict=True)
                ),
            ],
        }

    def _review(self) -> None:
        for selection, amount in zip([self.ref, *self.sel], [self.references[0], *self.densities[0]], strict=True):
            if not amount:
                raise SelanaError(f"Selection '{selection.name}' is empty in every frame.")
        if self.bins.high > self.half_box[0] * 1.0001:
            warn(
                f"The distances reach {self.bins.high:.4g} nm, but half the box is as little as "
                f"{self.half_box[0]:.4g} nm. Only nearest images count, so the curves are too low beyond that."
            )

    def _volumes(self, edges: Array) -> Array:
        return np.asarray(np.diff(np.pi * edges**2 if self.xy else 4 / 3 * np.pi * edges**3))

    def _quantity(self, name: str) -> tuple[str, str]:
        """The label and the unit of the normalised pairs."""
        density = ("Number density", "1/nm²" if self.xy else "1/nm³")
        return {"rdf": (name, ""), "number_density": density, "none": ("Pairs", "1/nm")}[self.normalization]

    def _table(self, output: Output, r: Array, values: Array, label: str, unit: str) -> Table:
        title, names = f"{output.title} around {self.ref.name}", [each.name for each in self.sel]
        table = Table(r, values, title=title, xlabel="r", xunit="nm", ylabel=label, unit=unit, legends=names)
        table.xvg_subtitle = f"reference {self.ref.name}"
        return table

    def _by_angle(self, r: Array, edges: Array, shells: Array) -> Result:
        angles = np.linspace(0, 180, self.bins.cones + 1)
        volumes = np.outer(self._volumes(edges), -np.diff(np.cos(np.radians(angles))) / 2)
        labels: dict[str, Any] = {"xlabel": "r", "xunit": "nm", "ylabel": "θ", "yunit": "degrees"}
        maps = {}
        for number, each in enumerate(self.sel):
            pairs = shells[:, number]
            values = pairs / (self.bin_width if self.normalization == "none" else volumes)
            if self.normalization == "rdf":
                local_densities = pairs.sum(axis=0) / volumes.sum(axis=0)
                values /= np.where(local_densities > 0, local_densities, 1)
            made = maps[f"_{number + 1}"] = Matrix(r, (angles[:-1] + angles[1:]) / 2, values, low=0, **labels)
            made.title, made.label, made.unit = f"{each.name} around {self.ref.name}", *self._quantity("g(r, θ)")
        return Several(maps) if len(maps) > 1 else maps["_1"]
