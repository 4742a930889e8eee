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

    trajectory_file: Path | None = option("Trajectory", file="traj.xtc", suffixes=TRAJECTORIES, flag="f")
    second_trajectory_file: Path | None = option(
        "Trajectory to compare with -f", file="traj.xtc", suffixes=TRAJECTORIES, flag="f2"
    )
    run_input_file: Path | None = option(
        "Run input, for the bonds of -f or to compare with -s2", file="top1.tpr", aliases=("s",), flag="s1"
    )
    second_run_input_file: Path | None = option("Run input to compare with -s1", file="top2.tpr", flag="s2")
    structure_file: Path | None = option("Structure", file="topol.tpr", suffixes=(".gro", ".g96", ".pdb"), flag="c")
    energy_file: Path | None = option("Energies", file="ener.edr", flag="e")
    second_energy_file: Path | None = option("Energies to compare with -e", file="ener2.edr", flag="e2")
    index_file: Path | None = option("Index groups", file="index.ndx", flag="n")

    contact_share: float = option(
        "Share of the sum of two radii within which atoms are too close", 0.8, least=0, flag="vdwfac"
    )
    least_bond_share: float = option("Least share of that sum for bonded atoms", 0.4, least=0, flag="bonlo")
    greatest_bond_share: float = option("Greatest share of that sum for bonded atoms", 0.7, least=0, flag="bonhi")
    rmsd: bool = option("Compare coordinates, velocities and forces by their root mean square difference")
    relative_tolerance: float = option("Relative tolerance", 0.001, least=0, flag="tol")
    absolute_tolerance: float = option("Absolute tolerance", 0.001, least=0, flag="abstol")
    last_term: str | None = option(
        "Compare the energy terms only up to the first that has this in its name", flag="lastener"
    )
    most_lines: int = option(
        "Most lines in a list of differences or of faults in frames; 0 shows all", 1000, least=0, flag="maxlines"
    )

    def check(self) -> None:
        for first in ("trajectory_file", "energy_file", "run_input_file"):
            self.require(f"second_{first}", first)
        if self.run_input_file and not (self.trajectory_file or self.second_run_input_file):
            raise SelanaError(f"-s1 goes with -f or with -s2. To check {self.run_input_file} alone, give it with -c.")
        for path in (self.run_input_file, self.second_run_input_file) if self.second_run_input_file else ():
            if path and ".tpr" not in map(str.lower, path.suffixes):
                raise SelanaError(
                    f"-s1 and -s2 compare .tpr files, and {path} is none. -f and -f2 compare coordinates."
                )
        if not (
            self.trajectory_file or self.energy_file or self.structure_file or self.index_file or self.run_input_file
        ):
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
        return Comparison(self.relative_tolerance, self.absolute_tolerance, self.rmsd, self.most_lines)

    def _trajectories(self) -> Iterator[str]:
        paths = filter(None, (self.trajectory_file, self.second_trajectory_file))
        files = [StoredTrajectory(path, self.run_input_file) for path in paths]
        self.opened += files
        if self.second_trajectory_file:
            yield from self._comparison.trajectories(*files)
        elif self.trajectory_file:
            yield from trajectory_report(files[0], self.relative_tolerance, self.most_lines)

    def _energies(self) -> Iterator[str]:
        paths = filter(None, (self.energy_file, self.second_energy_file))
        files = [StoredEnergies(path, keep_values=bool(self.second_energy_file)) for path in paths]
        self.opened += files
        if self.second_energy_file:
            yield from self._comparison.energies(files[0], files[1], self.last_term)
        elif self.energy_file:
            yield from energy_report(files[0], self.most_lines)

    def _run_inputs(self) -> Iterator[str]:
        if self.run_input_file and self.second_run_input_file:
            relative = self.relative_tolerance if self.given("relative_tolerance") else RUN_INPUT_TOLERANCE
            absolute = self.absolute_tolerance if self.given("absolute_tolerance") else 0.0
            comparison = Comparison(relative, absolute, self.rmsd, self.most_lines)
            yield from comparison.run_inputs(self.run_input_file, self.second_run_input_file)

    def _structure(self) -> Iterator[str]:
        if self.structure_file:
            bonded = self.least_bond_share, self.greatest_bond_share
            yield from structure_report(self.structure_file, self.contact_share, bonded)

    def _index(self) -> Iterator[str]:
        if self.index_file:
            yield from index_report(self.index_file)
