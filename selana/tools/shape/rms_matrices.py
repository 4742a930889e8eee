"""The part of `selana rms` that compares all frames with each other."""

from pathlib import Path
from typing import Any

import numpy as np

from selana import Array, Matrix, Output, Part, Result, Samples, SelanaError, Selection, System, Table, load, option
from selana.numerics.geometry.frame_pairs import Frames, bond_angle_matrix, rmsd_matrix
from selana.numerics.series.statistics import extremes_and_sum
from selana.results.matrices import Dump
from selana.toolbox import row_chunks
from selana.tools.shape.placement import Placement

MOST_ELEMENTS = 1 << 30  # 4 GB
BINS = 101
UNSET = -1.0


class RmsMatrices(Part):
    """The matrices over pairs of frames. The tool has the attributes that have no value here."""

    second_trajectory: Path | None = option(
        "A second trajectory, for the y axis of the matrices", file="traj.xtc", flag="f2"
    )
    second_skip: int | None = option(
        "Use only every so many frames of -f2; as -skip if not given", least=1, flag="skip2"
    )
    fit_pairs: bool = option("Fit each pair of frames afresh, and not just both to the reference", True, flag="fitall")
    matrix_max: float = option("Top of the scale of -m and -dist; -1 for the greatest value", UNSET, flag="max")
    matrix_min: float = option("Bottom of the scale of -m; -1 for the least value", UNSET, flag="min")
    bond_matrix_max: float = option(
        "Top of the scale of -bm; -1 for the greatest value", UNSET, unit="degrees", flag="bmax"
    )
    bond_matrix_min: float = option(
        "Bottom of the scale of -bm; -1 for the least value", UNSET, unit="degrees", flag="bmin"
    )
    levels: int = option("Number of shades in the matrices", 80, least=2, flag="nlevels")

    matrix = Output("rmsd.xpm", "Deviation between all pairs of frames", extra=True, flag="m")
    raw_matrix = Output("rmsd.dat", "The matrix as bare 32-bit numbers", kind=Dump, extra=True, flag="bin")
    histogram = Output("rmsd-dist.xvg", "Distribution of the values in the matrix", extra=True, flag="dist")
    bond_matrix = Output("bond.xpm", "Mean angle between the same bond in two frames", extra=True, flag="bm")

    skip: int
    kept: Samples  # the placed positions: those of the fit, and then those that are measured
    placement: Placement
    reference: list[Array]
    weights: list[Array]  # of each selection that is measured
    quantity: str
    unit: str

    @property
    def wanted(self) -> bool:
        return bool(self.uses("matrix raw_matrix histogram bond_matrix"))

    def check(self) -> None:
        self.idle_without("second_trajectory", "matrix raw_matrix histogram bond_matrix")
        _check_scale(self.matrix_min, self.matrix_max, "-min", "-max")
        _check_scale(self.bond_matrix_min, self.bond_matrix_max, "-bmin", "-bmax")

    def prepare(self, system: System) -> None:
        self.system = system
        frames = len(system.times[:: self.skip])
        others = len(self._second_system()) if self.second_trajectory else frames
        if frames * others > MOST_ELEMENTS:
            raise SelanaError(f"A matrix of {frames:,} by {others:,} frames is too large. Thin them with -skip or -dt.")
        if self.bond_matrix.wanted:
            self.bonds = _bonds_within(self.placement.selections[1])

    def _second_system(self) -> System:
        first, second = self.system, load(None, self.second_trajectory, **vars(self.system.trajectory.window))
        if second.layout.count != first.layout.count:
            counts = f"{second.layout.count:,} atoms, and {first.layout.name} has {first.layout.count:,}"
            raise SelanaError(f"-f2: {self.second_trajectory} has {counts}. They must be the same.")
        return first.treated(trajectory=second.trajectory, chosen=None, stride=self.second_skip or self.skip)

    def _frames_in(self, kept: Samples) -> Frames:
        fitted, measured = kept[0], kept[1]
        same = self.placement.selections[0].points is self.placement.selections[1].points
        return Frames(measured if same else fitted, measured)

    def _second_frames(self) -> tuple[Frames | None, Array]:
        """Those of -f2, if there is one, and the times along y."""
        if not self.second_trajectory:
            return None, self.kept.times
        second, kept = self._second_system(), Samples()
        for block in second.blocks(*self.placement.selections):
            kept.absorb(self.placement.placed(block, self.reference)[:2])
        return self._frames_in(kept), second.times

    def results(self) -> tuple[dict[str, Result], list[str]]:
        """The results, and lines for the summary."""
        first, (second, times) = self._frames_in(self.kept), self._second_frames()
        fit_weights = self.placement.weights if self.fit_pairs and self.placement.fit == "rot+trans" else None
        name = self.placement.selections[1].name.strip()
        found: dict[str, Result] = {}
        summary = []
        if self.matrix.wanted or self.raw_matrix.wanted or self.histogram.wanted:
            values = rmsd_matrix(first, second, fit_weights, self.weights[0], rho=self.quantity != "RMSD")
            labels = {"title": f"{self.quantity} matrix of {name}", "label": self.quantity, "unit": self.unit}
            matrix, line = self._matrix(values, times, self.matrix_min, self.matrix_max, labels)
            found |= {"matrix": matrix, "raw_matrix": Dump(values)}
            if self.histogram.wanted:
                found["histogram"] = self._distribution(matrix)
            summary.append(line)
        if self.bond_matrix.wanted:
            angles = bond_angle_matrix(first, second, fit_weights, self.bonds)
            labels = {"title": f"Mean turn of the bonds of {name}", "label": "Angle", "unit": "degrees"}
            found["bond_matrix"], line = self._matrix(angles, times, self.bond_matrix_min, self.bond_matrix_max, labels)
            summary.append(line)
        return found, summary

    def _matrix(
        self, values: Array, times: Array, low: float, high: float, labels: dict[str, Any]
    ) -> tuple[Matrix, str]:
        """The result, and its lines for the summary."""
        least, greatest, total = extremes_and_sum(values)
        matrix = Matrix(self.kept.times, times, values, levels=self.levels, **labels)
        matrix.xlabel, matrix.ylabel = "Time", "Time in the second trajectory" if self.second_trajectory else "Time"
        matrix.xunit = matrix.yunit = "ps"
        matrix.low, matrix.high = least if low == UNSET else low, greatest if high == UNSET else high
        pairs = values.size if self.second_trajectory else values.size - len(values)
        numbers = f"Min {least:.6f}, Max {greatest:.6f}, Avg {total / (pairs or 1):.6f}"
        unit = f", in {matrix.unit}" if matrix.unit else ""
        return matrix, f"{matrix.title}, {len(matrix.x):,} by {len(matrix.y):,} frames{unit}\n{matrix.label}: {numbers}"

    def _distribution(self, matrix: Matrix) -> Table:
        """The first bin is centred on 0 and the last on the top of the scale. Each pair of frames counts once."""
        width, counts = (matrix.high or 1) / (BINS - 1), np.zeros(BINS, np.int64)
        for rows in row_chunks(matrix.values):
            bins = np.minimum(matrix.values[rows] / width + 0.5, BINS).astype(int)
            counts += np.bincount(bins.ravel(), minlength=BINS)[:BINS]
        if not self.second_trajectory:
            counts[0] -= len(matrix.values)
            counts //= 2
        labels: dict[str, Any] = {"xlabel": self.quantity, "xunit": self.unit, "ylabel": "Pairs of frames"}
        return Table(width * np.arange(BINS), counts, title=f"Distribution of the {matrix.title}", **labels)


def _check_scale(bottom: float, top: float, bottom_flag: str, top_flag: str) -> None:
    if top != UNSET and top <= (0 if bottom == UNSET else bottom):
        raise SelanaError(f"{top_flag} must be greater than {0 if bottom == UNSET else bottom_flag}, not {top:g}.")


def _bonds_within(selection: Selection) -> Array:
    """As pairs of places in the selection."""
    name = selection.name.strip()
    if selection.kind != "atom":
        raise SelanaError(f"-bm needs atoms with bonds, and '{name}' holds centres or fixed positions.")
    places = np.full(selection.topology.n_atoms, -1)
    places[selection.atoms] = np.arange(len(selection))
    bonds = places[selection.topology.bonds]
    bonds = bonds[(bonds >= 0).all(axis=1)]
    if not len(bonds):
        raise SelanaError(f"-bm: there is no bond between two atoms of '{name}'.")
    return np.asarray(bonds)
