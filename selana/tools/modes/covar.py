"""Principal component analysis of positions or of dihedrals."""

from collections.abc import Iterator, Sequence

import numpy as np

from selana import (
    Array,
    Block,
    Covariance,
    Findings,
    Measurements,
    Output,
    Questions,
    Result,
    SelanaError,
    Selection,
    Structure,
    Sum,
    System,
    Table,
    Tables,
    Text,
    Tool,
    Topology,
    TrajectoryAnalysisModule,
    counted,
    note,
    option,
)
from selana.numerics.series.principal_components import Modes
from selana.tools.modes.coordinates import Fit, circle_points, in_threes
from selana.tools.modes.projections import Projections
from selana.tools.modes.vector_file import NO_BOX, VectorFile

MODES_IN_SUMMARY = 5


class Covar(TrajectoryAnalysisModule):
    """The covariance matrix of positions, with its eigenvalues and eigenvectors: principal component analysis.

        C_ij = < sqrt(m_i) (x_i - <x_i>) sqrt(m_j) (x_j - <x_j>) >

    The masses are 1 unless -mwa is given, so the unit is nm², or u nm². Each frame is first fitted to the structure
    file. The fit is mass-weighted, except on the analysed group itself without -mwa. Modes come largest first, and
    one fewer than there are frames at most. With fewer frames than coordinates, or a small -last, a large matrix is
    not built unless it is asked for. `anaeig` reads the vectors, and so does GROMACS.

    With -dihedrals, the coordinates are the cosine and the sine of each dihedral, which need no fit, and -proj is
    always written. In -v and -av they fill made-up atoms, three numbers to each, as in `angle -or`:

        selana covar -2d -dihedrals 'name N CA C and resnr 2 to 9 merge name N and resnr 3 to 10'
    """

    classic = True
    long_blocks = True

    fit_selection: Selection | None = option(
        "Group for the fit; with -sel, by default the same", static=True, compact=True, flag="fitsel"
    )
    sel: Selection | None = option("Group for the covariance analysis", static=True, compact=True)
    dihedrals: list[Selection] | None = option("Quartets to analyse in place of positions", static=True, multiple_of=4)
    fit: bool = option("Fit each frame to the structure file", True)
    from_reference: bool = option("Take deviations from the structure file, not from the average", flag="ref")
    mass_weighted: bool = option("Weight the analysis by mass", flag="mwa")
    mode_count: int = option("Number of modes to keep; -1 for all", -1, least=-1, flag="last")
    projection_count: int = option("Number of modes in -proj", 8, least=1, flag="nproj")
    pbc: bool = option("Make molecules whole, and measure dihedrals across the boundary", True)

    eigenvalues = Output("eigenval.xvg", "Eigenvalues of the covariance matrix", always=True, flag="o")
    eigenvectors = Output("eigenvec.trr", "Eigenvectors", always=True, flag="v")
    average = Output("average.pdb", "Average structure", always=True, flag="av")
    log = Output("covar.log", "Log", always=True, flag="l", formerly="log")
    matrix_text = Output("covar.dat", "All elements of the matrix, row by row", kind=Text, flag="ascii")
    matrix = Output("covar.xpm", "Covariance of the coordinates", flag="xpm")
    atom_matrix = Output("covara.xpm", "Covariance of the atoms, summed over x, y and z", flag="xpma")
    projection = Output("proj.xvg", "Projections on the leading eigenvectors", kind=Tables, flag="proj")
    plane = Output("2dproj.xvg", "Projection on the first two eigenvectors", flag="2d")
    covariance = Covariance()
    total = Sum()

    @classmethod
    def dialect(cls, words: Sequence[str]) -> type[Tool]:
        return DihedralCovar if "-dihedrals" in words and "-h" not in words else cls

    def check(self) -> None:
        self.whole_molecules = self.whole_molecules and self.pbc
        if self.mode_count == 0:
            raise SelanaError("-last must be at least 1, or -1 for all modes.")
        self.exclude("fit_selection", "fit")
        self.exclude("sel fit_selection from_reference mass_weighted", "dihedrals", "It is about positions.")
        if self.given("dihedrals"):
            self.fit, self.projection.wanted = False, True

    def ask(self, questions: Questions) -> None:
        if self.dihedrals:
            return
        if self.fit:
            self.fit_selection = self.sel if self.fit_selection is None else self.fit_selection
            questions.selections("fit_selection", help="Group for the fit")
        questions.selections("sel")

    def prepare(self, system: System) -> None:
        self.covariance.centred = not self.from_reference
        self.covariance.keep_frames = self.projection.wanted or self.plane.wanted
        self.covariance.leading = self.mode_count if self.mode_count > 0 else None
        self.fitting: Fit | None = None
        self.origin: Array | None = None
        if self.sel is None:
            return
        weights = self.sel.masses if self.mass_weighted else np.ones(len(self.sel))
        self.roots = np.sqrt(weights, dtype=np.float32)[:, None]
        if self.from_reference:
            self.origin = system.reference[self.sel]
        if self.fit_selection is not None:
            same = len(self.fit_selection) == len(self.sel) and np.array_equal(self.fit_selection.atoms, self.sel.atoms)
            positions = system.reference[self.fit_selection]
            self.fitting = Fit.onto(self.fit_selection, positions, by_mass=self.mass_weighted or not same)
            if self.origin is not None:
                self.origin = self.origin - np.average(positions, axis=0, weights=self.fitting.weights)

    def analyze_block(self, block: Block) -> Measurements:
        if self.sel is None:
            points = circle_points(block, self.dihedrals or ())
            return {"covariance": points, "total": points}
        xyz = self.fitting.applied(block, self.sel) if self.fitting else block[self.sel]
        deviations = xyz if self.origin is None else (xyz - self.origin).astype(np.float32)
        return {"covariance": deviations * self.roots, "total": xyz}

    @property
    def unit(self) -> str:
        return "" if self.dihedrals else "u nm²" if self.mass_weighted else "nm²"

    def finish(self) -> Findings:
        frames, size = self.covariance.count, self.covariance.size
        if frames < 2:
            raise SelanaError("A covariance needs at least two frames, and there is one. Is -f missing?")
        if not self.covariance.variances.any():
            raise SelanaError(f"Nothing moves in the {frames:,} frames, so there are no modes.")
        if self.mode_count > size:
            note(f"There are only {counted(size, 'mode')}, one for each coordinate.")
        if self.mode_count < 0 and frames <= size:
            note(f"The {frames:,} frames tell only {frames - 1:,} of the {size:,} modes.")
        modes = self.covariance.modes()
        numbers = np.arange(1, len(modes.values) + 1)
        summary = list(self.summary(modes))
        return {
            "eigenvalues": Table(
                numbers, modes.values, xlabel="Eigenvector", xunit="", ylabel="Eigenvalue", unit=self.unit
            ),
            "log": Text(summary),
            "summary": summary,
            **self.structures(modes, numbers),
            **self.matrices(),
            **self.projections(modes, numbers),
        }

    @property
    def fitted_by_mass(self) -> bool:
        return self.fitting is not None and bool(np.ptp(self.fitting.weights))

    def structures(self, modes: Modes, numbers: Array) -> dict[str, Result]:
        average = in_threes(self.total.mean().reshape(1, -1))[0]
        if self.sel is None:
            atoms = np.arange(len(average))
            topology = Topology.of_points("DIH", atoms + 1)
        else:
            topology, atoms = self.sel.topology, self.sel.first_atoms
            if not topology.has("names"):
                topology = Topology.of_points("UNK", np.arange(topology.n_atoms) + 1)
        file = VectorFile(
            numbers=numbers,
            values=modes.values,
            vectors=in_threes(modes.vectors),
            average=average if self.origin is None else self.origin,
            mass_weighted=self.mass_weighted,
            fitted=self.fit,
            fitted_by_mass=self.fitted_by_mass,
            reference=self.fitting.reference if self.fitting and len(self.fitting.group) == len(atoms) else None,
        )
        return {
            "eigenvectors": file.as_structure(topology, atoms),
            "average": Structure(topology, atoms, average, NO_BOX),
        }

    def matrices(self) -> dict[str, Result]:
        found: dict[str, Result] = {}
        width, item = (2, "Dihedral") if self.dihedrals else (3, "Atom")
        if self.atom_matrix.wanted:
            summed = np.zeros((self.covariance.size // width,) * 2)
            for axis in range(width):
                summed += self.covariance.matrix(slice(axis, None, width))
            title = "Covariance of the dihedrals, summed over cosine and sine" if self.dihedrals else ""
            found["atom_matrix"] = Covariance.map_of(summed, item, self.unit, title)
        if self.matrix.wanted or self.matrix_text.wanted:
            matrix, line = self.covariance.matrix(), " ".join(["%g"] * width)
            found["matrix"] = Covariance.map_of(matrix, "Coordinate", self.unit)
            found["matrix_text"] = Text(
                lambda: (line % tuple(each) for row in matrix for each in row.reshape(-1, width).tolist())
            )
        return found

    def projections(self, modes: Modes, numbers: Array) -> dict[str, Result]:
        def on_leading(count: int) -> Projections:
            values = self.covariance.projections(modes.vectors[:count])
            unit = "" if self.dihedrals else "√u nm" if self.mass_weighted else "nm"
            return Projections(self.covariance.times, values, numbers[:count], unit)

        found: dict[str, Result] = {}
        if self.projection.wanted:
            found["projection"] = on_leading(self.projection_count).against_time()
        if self.plane.wanted:
            if len(numbers) < 2:
                raise SelanaError("-2d needs two modes, and there is one.")
            found["plane"] = on_leading(2).in_a_plane()
        return found

    def summary(self, modes: Modes) -> Iterator[str]:
        times, trace = self.covariance.times, self.covariance.variances.sum()
        if self.sel is None:
            what = counted(self.covariance.size // 2, "dihedral")
        else:
            what = f"'{self.sel.name}' ({counted(len(self.sel), 'position')}{', mass-weighted' * self.mass_weighted})"
        yield f"Covariance of {what} over {len(times):,} frames, from {times[0]:.10g} to {times[-1]:.10g} ps"
        if self.fitting:
            yield f"Fitted on '{self.fitting.group.name}', {'with' if self.fitted_by_mass else 'without'} masses"
        kept, unit = modes.values.sum(), f" ({self.unit.replace('²', '^2')})" if self.unit else ""
        yield f"Trace of the covariance matrix: {trace:.6g}{unit}"
        yield f"Sum of the eigenvalues: {kept:.6g}{unit}"
        yield f"That is {kept / trace:.1%} of the trace, in {counted(len(modes.values), 'eigenvalue')}"
        yield "  Mode   Eigenvalue    Share   Cumulative"
        leading = modes.values[:MODES_IN_SUMMARY]
        for number, (value, running) in enumerate(zip(leading, leading.cumsum(), strict=True), 1):
            yield f"{number:6d} {value:12.6g} {value / trace:8.1%} {running / trace:12.1%}"


class DihedralCovar(Covar):
    """`covar -dihedrals`, which always writes its projections."""

    projection = Output("proj.xvg", "Projections on the leading eigenvectors", kind=Tables, always=True, flag="proj")
