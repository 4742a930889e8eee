"""Analysis of eigenvectors, with the trajectory and the atoms that they belong to."""

from collections.abc import Iterator, Sequence
from pathlib import Path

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
    Several,
    Structure,
    System,
    Tables,
    Tool,
    TrajectoryAnalysisModule,
    counted,
    note,
    option,
    warn,
)
from selana.numerics.series.principal_components import projected
from selana.toolbox import length
from selana.tools.modes.coordinates import Fit, circle_points, in_threes
from selana.tools.modes.eigenvectors import Eigenvectors, VectorAnalysis
from selana.tools.modes.projections import Extremes, Projections, as_stacked_graphs
from selana.tools.modes.vector_file import VectorFile

SYSTEM_FLAGS = {"s", "f", "n", "sf", "example", "b", "e", "dt", "timestep", "fgroup", "nt", "scheduler", "h", "help"}


class Anaeig(TrajectoryAnalysisModule):
    """Projections, filtered motion, overlaps and entropies from the eigenvectors of `covar` or of GROMACS.

    Frames are fitted as they were for the vectors: to the reference in -v, or else to the structure file. With the
    masses M of a mass-weighted analysis, the projection on vector v and the motion along it are

        p(t) = v . sqrt(M) (x(t) - <x>)        x(t) = <x> + p(t) v / sqrt(M)

    -proj, -filt, -rmsf, -comp and -over use the vectors from -first to -last, and -2d uses those two. -3d writes an
    atom for each frame, from the first three. -extr moves along -first, or along each vector, in a file of its own,
    if both -first and -last are given. -comp has four sets for each vector: the length on each atom, then x, y and z.

    Row m of -over is the share of the chosen vectors that lies within the first m of -v2. With -v2, the two
    covariance matrices are also compared:

        d(A, B) = sqrt(tr((sqrt(A) - sqrt(B))²))
        normalized overlap = 1 - d(A, B) / sqrt(tr A + tr B)
        shape overlap = 1 - d(A / tr A, B / tr B)

    -entropy uses the mass-weighted eigenvalues L. If the analysis had no masses, they are taken from -sel.

        a = ħ / sqrt(k T L)
        Schlitter = R/2 sum ln(1 + e² / a²)
        quasi-harmonic = R sum [a / (exp(a) - 1) - ln(1 - exp(-a))]

    -comp, -over, -inpr and a mass-weighted -entropy need neither a structure nor a trajectory.
    """

    classic = True

    fit_selection: Selection | None = option(
        "Group that was used for the fit in covar", static=True, compact=True, flag="fitsel"
    )
    sel: Selection | None = option("Group that the eigenvectors belong to", static=True, compact=True)
    dihedrals: list[Selection] | None = option("The quartets of a dihedral analysis", static=True, multiple_of=4)
    skip: int = option("Use only every so many frames", 1, least=1)
    amplitude: float = option(
        "Projection at which -extr ends on both sides; 0 takes the trajectory's extremes", 0.0, flag="max"
    )
    extreme_frames: int = option("Number of frames in -extr", 2, least=2, flag="nframes")
    split: bool = option("Start a new set of projections wherever the time is zero")
    analysis = VectorAnalysis()

    fluctuation = Output("eigrmsf.xvg", "RMS fluctuation along each eigenvector", kind=Tables, extra=True, flag="rmsf")
    projection = Output("proj.xvg", "Projections on eigenvectors", kind=Tables, flag="proj")
    plane = Output("2dproj.xvg", "Projection on two eigenvectors", flag="2d", extra=True)
    space = Output("3dproj.pdb", "Projection on three eigenvectors", flag="3d", extra=True)
    filtered_motion = Output("filtered.xtc", "Motion along the eigenvectors", extra=True, flag="filt")
    extremes = Output("extreme.pdb", "Extremes along an eigenvector", extra=True, flag="extr")
    projections = Samples()
    filtered = Samples()  # the positions and the boxes

    chosen: VectorFile  # `analysis` sets it

    @classmethod
    def dialect(cls, words: Sequence[str]) -> type[Tool]:
        """Without a flag about atoms or frames, no structure is looked for."""
        about_atoms = (_flags_of(cls) | SYSTEM_FLAGS) - _flags_of(Eigenvectors)
        flags = {word.lstrip("-").removeprefix("no") for word in words if word.startswith("-")}
        masses_at_hand = "entropy" in flags and Path("topol.tpr").exists()
        return cls if flags & about_atoms or masses_at_hand else Eigenvectors

    def check(self) -> None:
        self.analysis.check()
        moving = bool(self.uses("projection plane space filtered_motion"))
        self.projections.wanted = moving or (self.extremes.wanted and not self.amplitude)
        self.filtered.wanted, self.implies_trajectory = self.filtered_motion.wanted, self.projections.wanted
        of_positions = "sel fit_selection fluctuation filtered_motion extremes entropy"
        self.exclude(of_positions, "dihedrals", "It is about positions.")

    def ask(self, questions: Questions) -> None:
        file = self.analysis.read()
        if not self.dihedrals:
            if file.fitted and (self.projections.wanted or self.extremes.wanted):
                if self.fit_selection is None and file.reference is not None:
                    self.fit_selection = self.sel
                if self.projections.wanted or self.sel is None:  # GROMACS asks even where nothing is fitted
                    questions.selections("fit_selection")
            weighing = self.analysis.entropy and not file.mass_weighted
            placing = self.projections.wanted or self.extremes.wanted or self.fluctuation.wanted
            if weighing and not placing and self.sel is None:
                self.sel = _only_group_of(questions.system, file.n_atoms)
            if weighing or placing:
                questions.selections("sel", help=f"Group of {counted(file.n_atoms, 'atom')} that the vectors belong to")
        self.analysis.choose(questions, file, lambda numbers: self.narrowed(numbers, file.n_atoms))

    def narrowed(self, numbers: list[int], n_atoms: int) -> list[int]:
        """Those of the vectors from -first to -last that the outputs use."""
        if self.uses("components overlap fluctuation projection filtered_motion") or (
            self.analysis.explicit and self.uses("extremes inner_products")
        ):
            return numbers
        if not self.space.wanted:
            kept = numbers[:1] + numbers[-1:] if self.plane.wanted else numbers[:1] if self.extremes.wanted else numbers
            return sorted(set(kept))
        # As in GROMACS, the last one joins the leading ones, and only a .pdb has room for four.
        room = 4 if all(path.suffix == ".pdb" for path in self.space.paths) else 3
        if self.analysis.last == -1 and 3 * n_atoms not in numbers and not self.plane.wanted:
            return numbers[:3]
        return sorted({*numbers[: room - 1], *numbers[-1:]})

    def prepare(self, system: System) -> None:
        chosen, self.stride = self.chosen, self.skip
        self.check_sizes()
        self.roots = np.ones((chosen.n_atoms, 1), np.float32)
        if chosen.mass_weighted and self.sel is not None:
            self.roots = np.sqrt(self.sel.masses, dtype=np.float32)[:, None]
            placing = self.fluctuation.wanted or self.filtered_motion.wanted or self.extremes.wanted
            if placing and not self.roots.all():
                warn(f"Mass-weighted vectors say nothing of the massless atoms in '{self.sel.name}': they stay still.")
        self.inverse_roots = np.divide(1, self.roots, out=np.zeros_like(self.roots), where=self.roots > 0)
        self.fitting: Fit | None = None
        if self.fit_selection is not None and self.projections.wanted:
            if chosen.reference is None:
                structure = system.topology.source
                note(f"{chosen.source} holds no reference, so {structure} must be the one that covar was given.")
            reference = system.reference[self.fit_selection] if chosen.reference is None else chosen.reference
            self.fitting = Fit.onto(self.fit_selection, reference, chosen.fitted_by_mass)
        self.box = np.array(system.configuration.box)

    def check_sizes(self) -> None:
        chosen = self.chosen
        belong = f"the vectors in {chosen.source} belong to {counted(chosen.n_atoms, 'atom')}"
        if self.sel is not None and len(self.sel) != chosen.n_atoms:
            raise SelanaError(f"-sel: '{self.sel.name}' has {counted(len(self.sel), 'position')}, but {belong}.")
        if (fitted := self.fit_selection) is not None and not chosen.fitted:
            raise SelanaError(f"-fitsel: the vectors in {chosen.source} were made without a fit.")
        if fitted is not None and chosen.reference is not None and len(fitted) != chosen.n_atoms:
            raise SelanaError(
                f"-fitsel: '{fitted.name}' has {counted(len(fitted), 'position')}, "
                f"but the reference in {chosen.source} has {chosen.n_atoms:,}."
            )
        if self.dihedrals:
            count = sum(len(each) // 4 for each in self.dihedrals)
            if chosen.fitted or chosen.mass_weighted or -(-2 * count // 3) != chosen.n_atoms:
                raise SelanaError(
                    f"-dihedrals: {chosen.source} is not from an analysis of {counted(count, 'dihedral')}."
                )
        for output, least in ((self.plane, 2), (self.space, 3)):
            if output.wanted and len(chosen.numbers) < least:
                raise SelanaError(f"-{output.flag} needs {least} eigenvectors, not {len(chosen.numbers)}.")

    def analyze_block(self, block: Block) -> Measurements:
        if self.sel is None:
            xyz = in_threes(circle_points(block, self.dihedrals or ()))
        else:
            xyz = self.fitting.applied(block, self.sel) if self.fitting else block[self.sel]
        origin = (self.chosen.average * self.roots).ravel()
        along = projected((xyz * self.roots).reshape(len(block), -1), origin, self.chosen.rows)
        if not self.filtered_motion.wanted:
            return {"projections": along}
        return {"projections": along, "filtered": [self.displaced(along @ self.chosen.rows), block.unturned_boxes]}

    def displaced(self, weighted: Array) -> Array:
        """The average, moved by each row of mass-weighted displacements."""
        return np.asarray(self.chosen.average + in_threes(weighted) * self.inverse_roots)

    def finish(self) -> Findings:
        found, summary = self.analysis.results(self.sel)
        if self.fluctuation.wanted:
            found["fluctuation"] = self.fluctuations()
        if self.projections.wanted:
            unit = "" if self.dihedrals else "√u nm" if self.chosen.mass_weighted else "nm"
            along = Projections(self.projections.times, self.projections[0], self.chosen.numbers, unit, self.split)
            views = {"projection": along.against_time, "plane": along.in_a_plane, "space": along.in_space}
            found |= {name: view() for name, view in views.items() if getattr(self, name).wanted}
            summary += self.ranges(along)
        if self.sel is not None and self.filtered_motion.wanted:
            positions, boxes, times = self.filtered[0], self.filtered[1], self.filtered.times
            found["filtered_motion"] = Structure(self.sel.topology, self.sel.first_atoms, positions, boxes, times=times)
        if self.sel is not None and self.extremes.wanted:
            found["extremes"] = self._extremes(self.sel)
        return {**found, "summary": summary}

    def fluctuations(self) -> Tables:
        chosen = self.chosen
        if np.isnan(chosen.values).any():
            raise SelanaError(
                f"{self.analysis.eigenvalues} holds no eigenvalue {chosen.numbers[np.isnan(chosen.values)][0]}."
            )
        sizes = np.sqrt(chosen.values)[:, None] * length(chosen.vectors) * self.inverse_roots.T
        curves = {f"vec {number}": curve for number, curve in zip(chosen.numbers, sizes, strict=True)}
        return as_stacked_graphs(self.analysis.by_atom(curves, "RMS fluctuation", "nm"))

    def _extremes(self, sel: Selection) -> Result:
        parts: dict[str, Result] = {}
        for place, number in enumerate(self.chosen.numbers[: None if self.analysis.explicit else 1]):
            if self.amplitude:
                low, high = -self.amplitude, self.amplitude
            else:
                low, high = self.projections[0][:, place].min(), self.projections[0][:, place].max()
            positions = self.displaced(np.outer(np.linspace(low, high, self.extreme_frames), self.chosen.rows[place]))
            title, times = f"Extremes along eigenvector {number}", np.arange(self.extreme_frames, dtype=float)
            parts[str(number)] = Extremes(sel.topology, sel.first_atoms, positions, self.box, title=title, times=times)
        return Several(parts) if len(parts) > 1 else next(iter(parts.values()))

    def ranges(self, along: Projections) -> Iterator[str]:
        yield f"Projections of {counted(len(along.times), 'frame')}{f', in {along.unit}' if along.unit else ''}"
        yield "  Vector     Minimum    Frame     Maximum    Frame"
        shown = None if self.extremes.wanted and self.analysis.explicit else 8
        for number, column in zip(along.numbers[:shown], along.values.T, strict=False):
            yield f"{number:8d} {column.min():11.6f} {column.argmin():8d} {column.max():11.6f} {column.argmax():8d}"


def _flags_of(tool: type[Tool]) -> set[str]:
    return {each.flag for each in tool.options.values()} | {each.flag for each in tool.outputs.values()}


def _only_group_of(system: System, size: int) -> Selection | None:
    """GROMACS asks for no group for an entropy, so its scripts name none. The size usually tells which it is."""
    fitting = [group for group in system.groups if len(group.atoms) == size]
    if not fitting or any(not np.array_equal(group.atoms, fitting[0].atoms) for group in fitting):
        return None
    note(f"Taking the masses from {fitting[0].name}, the only group of {counted(size, 'atom')}. -sel gives others.")
    return system.select(fitting[0].atoms, fitting[0].name)
