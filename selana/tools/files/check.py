"""`selana check`"""

from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar

from selana import Findings, SelanaError, Tool, option
from selana.framework.stored import StoredEnergies, StoredTrajectory
from selana.tools.files.check_frames import energy_report, trajectory_report
from selana.tools.files.check_structure import index_report, structure_report
from selana.tools.files.comparison import Comparison

TRAJECTORIES = (".trr", ".gro", ".g96", ".pdb")
RUN_INPUT_TOLERANCE = 1e-6  # relative; it lets only rounding pass


class Check(Tool):
    """Tell what a file holds and whether it is sound, or how two files differ.

    -f decodes every frame of a trajectory, and -e every frame of an energy file. The report counts the frames, and
    names gaps, repeated times, time that runs backwards and a last frame that is cut short. Frames count from 0. If a
    frame is damaged, the check ends there with an error, which holds the report on the frames before it. With -s1, -f
    also lists the bonds whose length departs from that of the force field by more than the share -tol. Bonds vibrate,
    so try -tol 0.2 to see whether a trajectory belongs to a topology.

    -c gives the temperature of a structure's velocities, its atoms outside the box, and its close contacts. Two atoms
    are in close contact if their distance, as a share of the sum of their van der Waals radii, is below -vdwfac but not
    between -bonlo and -bonhi, where they are taken to be bonded. -n lists the groups of an index file.

    -f2, -e2 and -s2 compare a second file with that of -f, -e or -s1. Two numbers a and b count as equal if

        |a - b| <= abstol   or   |a - b| <= tol * (|a| + |b|) / 2

    Coordinates, velocities, forces and boxes must meet both limits, and there -tol is a share of the root mean square
    of all their components. Of two .tpr files, the atoms, bonded interactions, box, coordinates and velocities are
    compared, by default with -tol 1e-6 and -abstol 0. Their run parameters and non-bonded parameters are not compared.
    """

    left_out: ClassVar = {
        "ab": "selana does not read state B of a free-energy topology.",
        "m": "It has no effect in GROMACS either.",
    }

    f: Path | None = option("Trajectory", file="traj.xtc", suffixes=TRAJECTORIES)
    f2: Path | None = option("Trajectory to compare with -f", file="traj.xtc", suffixes=TRAJECTORIES)
    s1: Path | None = option("Run input, for the bonds of -f or to compare with -s2", file="top1.tpr", aliases=("s",))
    s2: Path | None = option("Run input to compare with -s1", file="top2.tpr")
    c: Path | None = option("Structure", file="topol.tpr", suffixes=(".gro", ".g96", ".pdb"))
    e: Path | None = option("Energies", file="ener.edr")
    e2: Path | None = option("Energies to compare with -e", file="ener2.edr")
    n: Path | None = option("Index groups", file="index.ndx")

    vdwfac: float = option("Share of the sum of two radii within which atoms are too close", 0.8, least=0)
    bonlo: float = option("Least share of that sum for bonded atoms", 0.4, least=0)
    bonhi: float = option("Greatest share of that sum for bonded atoms", 0.7, least=0)
    rmsd: bool = option("Compare coordinates, velocities and forces by their root mean square difference")
    tol: float = option("Relative tolerance", 0.001, least=0)
    abstol: float = option("Absolute tolerance", 0.001, least=0)
    lastener: str | None = option("Compare the energy terms only up to the first that has this in its name")
    maxlines: int = option("Most lines in a list of differences or of faults in frames; 0 shows all", 1000, least=0)

    def check(self) -> None:
        for second, first in {"f2": "f", "e2": "e", "s2": "s1"}.items():
            if getattr(self, second) and not getattr(self, first):
                raise SelanaError(f"-{second} is compared with the file of -{first}. Give that too.")
        if self.s1 and not (self.f or self.s2):
            raise SelanaError(f"-s1 goes with -f or with -s2. To check {self.s1} alone, give it with -c.")
        for path in (self.s1, self.s2) if self.s2 else ():
            if path and ".tpr" not in map(str.lower, path.suffixes):
                raise SelanaError(
                    f"-s1 and -s2 compare .tpr files, and {path} is none. -f and -f2 compare coordinates."
                )
        if not (self.f or self.e or self.c or self.n or self.s1):
            raise SelanaError(
                "Give a file to check: a trajectory (-f), energies (-e), a structure (-c) or groups (-n)."
            )

    def finish(self) -> Findings:
        self.opened: list[StoredTrajectory | StoredEnergies] = []
        sections, faults = [], []
        for report in (self._trajectories(), self._run_inputs(), self._energies(), self._structure(), self._index()):
            try:
                sections.append("\n".join(report))
            except SelanaError as error:  # the other files are still checked
                faults.append(str(error))
        faults += [file.damage for file in self.opened if file.damage]
        summary = "\n\n".join(filter(None, sections))
        if faults:
            found = [f"The check failed. This is what could be read:\n\n{summary}\n"] if summary else []
            raise SelanaError("\n".join([*found, *faults]))
        return {"summary": summary}

    @property
    def _comparison(self) -> Comparison:
        return Comparison(self.tol, self.abstol, self.rmsd, self.maxlines)

    def _trajectories(self) -> Iterator[str]:
        files = [StoredTrajectory(path, self.s1) for path in (self.f, self.f2) if path]
        self.opened += files
        if self.f2:
            yield from self._comparison.trajectories(*files)
        elif self.f:
            yield from trajectory_report(files[0], self.tol, self.maxlines)

    def _energies(self) -> Iterator[str]:
        files = [StoredEnergies(path, keep_values=bool(self.e2)) for path in (self.e, self.e2) if path]
        self.opened += files
        if self.e2:
            yield from self._comparison.energies(files[0], files[1], self.lastener)
        elif self.e:
            yield from energy_report(files[0], self.maxlines)

    def _run_inputs(self) -> Iterator[str]:
        if self.s1 and self.s2:
            relative = self.tol if self.given("tol") else RUN_INPUT_TOLERANCE
            absolute = self.abstol if self.given("abstol") else 0.0
            yield from Comparison(relative, absolute, self.rmsd, self.maxlines).run_inputs(self.s1, self.s2)

    def _structure(self) -> Iterator[str]:
        if self.c:
            yield from structure_report(self.c, self.vdwfac, (self.bonlo, self.bonhi))

    def _index(self) -> Iterator[str]:
        if self.n:
            yield from index_report(self.n)
