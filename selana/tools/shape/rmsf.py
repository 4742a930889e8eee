"""`selana rmsf`"""

from pathlib import Path

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Output,
    ResidueAxis,
    Result,
    SelanaError,
    Selection,
    Series,
    Sum,
    System,
    Table,
    Text,
    TrajectoryAnalysisModule,
    option,
    warn,
)
from selana.numerics.arrays import owners
from selana.numerics.geometry.deviations import COLUMNS, ROWS, means_and_covariances, point_sums
from selana.toolbox import Superposition, superposed
from selana.tools.shape.crystal import U_PER_NM2, Crystal, Ellipsoids
from selana.tools.shape.placement import check_fit_size, weights_of

B_PER_NM2 = 100 * 8 * np.pi**2 / 3  # square angstroms of B-factor for each nm^2 of mean square fluctuation


class PointSums(Sum):
    """Is given coordinates, and sums them and their products."""

    def part_of(self, values: Array) -> Array:
        return point_sums(values)


class Rmsf(TrajectoryAnalysisModule):
    """How far each position strays from its own mean, in nm, after a mass-weighted fit to the structure of -s.

        RMSF = sqrt(<|x - <x>|^2>)
        B = 8 pi^2 / 3 RMSF^2

    Rows are numbered by atom, or by residue or molecule for their centres. With -res, a residue's value is the root
    of the mass-weighted mean of its squares. -od measures from the structure in place of the mean. The fit is on -sel
    unless -fitsel is given. -nofit takes frames as they are, and makes molecules whole only with -rmpbc.

    -oq and -ox hold the B-factors in square angstroms, with the coordinates of the structure and of the mean. Both
    are moved to where the fitted positions' centre is in the last frame. -aniso adds the whole tensors to them.

    With -q, -o holds B-factors beside those of that file, -oq has its atoms, and -oc sets the tensors against its
    ANISOU records. Tensors have the orientation of -s, so that should be the crystal's too.
    """

    classic = True
    long_blocks = True

    sel: Selection = option("Positions to measure", static=True, compact=True)
    fit_selection: Selection | None = option(
        "Positions to fit on, if not those of -sel", static=True, compact=True, flag="fitsel"
    )
    experimental: Path | None = option(
        "Structure with experimental B-factors", file="eiwit.pdb", suffixes=(".ent", ".brk"), flag="q"
    )
    by_residue: bool = option("Average over each residue", flag="res")
    anisotropic: bool = option("Write anisotropic temperature factors to -oq and -ox, and write -oc", flag="aniso")
    fit: bool = option("Fit each frame to the structure first", True)

    fluctuation = Output("rmsf.xvg", "RMS fluctuation", always=True, flag="o")
    deviation = Output("rmsdev.xvg", "RMS deviation from the structure", extra=True, flag="od")
    bfactors = Output("bfac.pdb", "The structure with B-factors", extra=True, flag="oq")
    average = Output("xaver.pdb", "The mean structure with B-factors", extra=True, flag="ox")
    tensor_comparison = Output("correl.xvg", "Computed against experimental anisotropic factors", extra=True, flag="oc")
    directions = Output("rmsf.log", "Main directions of the fluctuation", extra=True, flag="dir")
    sums = PointSums()
    centres = Series()

    def check(self) -> None:
        self.exclude("fit_selection", "fit")
        if not self.fit and not self.given("whole_molecules"):
            self.whole_molecules = False  # frames that were fitted before no longer suit their boxes
        if self.anisotropic and not self.given("tensor_comparison"):
            self.tensor_comparison.request_beside(self.fluctuation)

    def prepare(self, system: System) -> None:
        self.fitted = self.sel if self.fit_selection is None else self.fit_selection
        self.first_atoms = self.sel.first_atoms
        self.runs = self.sel.runs("residue") if self.by_residue else np.arange(len(self.sel) + 1)
        self.masses = weights_of(self.sel, by_mass=self.by_residue or self.directions.wanted)
        self.reference, self.box = system.reference[self.sel].astype(float), system.reference.unturned_box
        if self.fit:
            check_fit_size(self.fitted, "sel" if self.fit_selection is None else "fitsel")
            self.fitting = Superposition(system.reference[self.fitted], weights_of(self.fitted))
            self.reference -= self.fitting.centre
        if self.experimental and self.sel.kind != "atom":
            raise SelanaError(f"-q compares atoms, and '{self.sel.name.strip()}' holds centres.")
        self.crystal = Crystal.read(self.experimental, system.topology, self.first_atoms) if self.experimental else None

    def analyze_block(self, block: Block) -> Measurements:
        if not self.fit:
            return {"sums": block[self.sel]}
        centres, rotations = self.fitting.motion(block[self.fitted])
        return {"sums": superposed(block[self.sel], centres, rotations), "centres": centres}

    def finish(self) -> Findings:
        if len(self.sums.times) < 2:
            warn("There is only one frame, so nothing fluctuates.")
        means, tensors = means_and_covariances(self.sums.mean())
        own_squares = np.trace(tensors, axis1=1, axis2=2).clip(0)
        squares = self._by_row(own_squares)
        from_structure = self._by_row(own_squares + np.square(means - self.reference).sum(axis=1))
        elements = np.column_stack([self._by_row(each) for each in tensors[:, ROWS, COLUMNS].T])
        records = (U_PER_NM2 * elements[owners(self.runs)]).astype(np.int64)
        found: dict[str, Result] = {
            "fluctuation": self._beside(self.crystal, squares)
            if self.crystal
            else self._table(np.sqrt(squares), "RMSF"),
            "deviation": self._table(np.sqrt(from_structure), "RMS deviation"),
            **self._structures(means, B_PER_NM2 * squares[owners(self.runs)], records if self.anisotropic else None),
        }
        summary = self._summary(np.sqrt(squares))
        if self.tensor_comparison.wanted:
            found["tensor_comparison"] = self._correlation(records)
        if self.directions.wanted:
            lines = _directions(np.average(tensors, axis=0, weights=self.masses))
            found["directions"], summary = Text(lines), [*summary, "", *lines]
        return {**found, "summary": summary}

    def _by_row(self, values: Array, counted: Array | bool = True) -> Array:
        """The value of each position, or with -res the mass-weighted mean of each residue."""
        rows = owners(self.runs)
        has_mass = np.bincount(rows, self.masses * counted) > 0
        weights = np.where(has_mass[rows], self.masses, 1) * counted
        return np.asarray(np.bincount(rows, weights * values) / np.maximum(np.bincount(rows, weights), 1e-300))

    def _table(self, values: Array, label: str, unit: str = "nm") -> Table:
        topology, atoms = self.sel.topology, self.first_atoms[self.runs[:-1]]
        if self.by_residue or self.sel.kind == "residue":
            item, numbers = "Residue", topology.resnrs[atoms]
        elif self.sel.kind in ("atom", "molecule"):
            item, numbers = self.sel.kind.capitalize(), self.sel.ids + 1
        else:
            item, numbers = "Position", np.arange(len(atoms)) + 1
        title = f"{label} of {self.sel.name.strip()}"
        axis = ResidueAxis.of(topology, topology.resindex[atoms]) if item == "Residue" else None
        return Table(numbers, values, title=title, xlabel=item, xresidues=axis, ylabel=label, unit=unit)

    def _beside(self, crystal: Crystal, squares: Array) -> Table:
        columns = np.column_stack([B_PER_NM2 * squares, self._by_row(crystal.bfactors, crystal.known)])
        table = self._table(columns, "B-factor", "A^2")
        table.legends = ["MD", "X-ray"]
        return table

    def _structures(self, means: Array, bfactors: Array, records: Array | None) -> dict[str, Result]:
        topology, atoms, crystal = self.sel.topology, self.first_atoms, self.crystal
        centre = self.centres.values[-1] if self.fit else np.zeros(3)
        box = crystal.box if crystal else self.box
        mean = Ellipsoids(topology, atoms, means + centre, box, bfactors=bfactors, tensors=records)
        positions = self.reference
        if crystal:
            topology, atoms, bfactors = crystal.topology, crystal.atoms[crystal.known], bfactors[crystal.known]
            positions, records = crystal.positions[atoms], None if records is None else records[crystal.known]
        return {
            "average": mean,
            "bfactors": Ellipsoids(topology, atoms, positions + centre, box, bfactors=bfactors, tensors=records),
        }

    def _correlation(self, computed: Array) -> Table:
        measured = self.crystal.tensors() if self.crystal else computed
        known = ~np.isnan(measured)
        if not self.crystal:
            warn(
                "Without -q there is nothing to compare with. As in GROMACS, both columns of -oc are the computed one."
            )
        elif not known.any():
            warn(f"{self.experimental} has no ANISOU records for the selected atoms, so -oc is empty.")
        table = Table(measured[known].astype(np.int64), computed[known], xlabel="Experimental U", ylabel="Computed U")
        table.xunit = table.unit = "1e-4 A^2"
        table.look, table.xvg_extra_lines = "points", 0
        return table

    def _summary(self, values: Array) -> list[str]:
        how = f"after a fit on {self.fitted.name.strip()}" if self.fit else "without a fit"
        place = self.runs[values.argmax()]
        where = self.sel.topology.residue_label(self.first_atoms[place]) if self.by_residue else self.sel.labels[place]
        return [
            f"RMSF of {self.sel.name.strip()}, {how}",
            f"  mean {values.mean():.4f} nm, least {values.min():.4f} nm, greatest {values.max():.4f} nm at {where}",
        ]


def _directions(tensor: Array) -> list[str]:
    """The mean tensor, and its eigenvectors as columns, the greatest fluctuation first."""
    values, vectors = (each[..., ::-1] for each in np.linalg.eigh(tensor))
    vectors = vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), range(3)])

    def rows(matrix: Array, style: str) -> list[str]:
        return [
            f"  {axis} " + "".join(f"{each:{style}}" for each in row) for axis, row in zip("XYZ", matrix, strict=True)
        ]

    return [
        "Mean square fluctuation (nm^2) along X, Y and Z",
        *rows(tensor, "11.2e"),
        "",
        "Eigenvalues (nm^2), each above its direction",
        "    " + "".join(f"{value:11.2e}" for value in values),
        *rows(vectors, "11.4f"),
    ]
