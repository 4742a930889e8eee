"""`selana trjconv`"""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Frames,
    Measurements,
    Questions,
    SelanaError,
    Selection,
    Step,
    System,
    TrajectoryAnalysisModule,
    counted,
    note,
    option,
    warn,
)
from selana.steps import Center, Cluster, Fit, NoJump, Translate, Whole, Wrap
from selana.tools.files.frame_choice import Beat, frame_numbers, nearest_frame, values_at
from selana.tools.files.rewriting import Box, Drift, reading_only_what_changes, retimed, summary_of

Vector = tuple[float, float, float]
WRAPPED = ("atom", "res", "mol")


class Trjconv(TrajectoryAnalysisModule):
    """Write frames again: some of them, some of their atoms, whole, centred or fitted, or in another format.

    To analyse treated frames, no copy is needed: give the tool itself -treat. The flags here stand for these steps,
    in this order and after any of -treat:

        -box, -trans, -pbc nojump|cluster|whole, -fit, -center, -pbc atom|res|mol, -shift

    Unlike in GROMACS, -pbc goes with a fit that turns the frames. The fit then comes after -center and -pbc. The box
    is written as it was, so periodic distances in a fitted file are wrong. With -treat they stay right.

    The questions are for the groups to fit on, to cluster, to centre and to write, as far as the flags need them.
    Without -s and -n, all atoms are written. A selection that changes from frame to frame needs a .pdb or .gro file.
    """

    classic = True
    treat_implies_whole = False
    left_out = {  # noqa: RUF012
        "exec": "Write the frames with -sep, and loop over the files.",
        "trunc": "Write a shorter file with -e.",
        "sub": "GROMACS has removed it too.",
    }

    fit_selection: Selection | None = option("Atoms to fit on", static=True, compact=True, flag="fitsel")
    cluster_selection: Selection | None = option("Atoms to cluster", static=True, flag="clustersel")
    center_selection: Selection | None = option("Atoms to centre", flag="centersel")
    sel: Selection = option("Atoms to write", aliases=("select",))

    frame_file: Path | None = option(
        "Index file with the numbers of the frames to write, from 1", file="frames.ndx", flag="fr"
    )
    frame_group: str | None = option("The group of -fr, if it has several", flag="frgroup")
    drop_file: Path | None = option(
        "Table of a value over time, for -dropunder and -dropover", file="drop.xvg", flag="drop"
    )
    drop_under: float | None = option("Leave out the frames whose value is less than this", flag="dropunder")
    drop_over: float | None = option("Leave out the frames whose value is greater than this", flag="dropover")
    skip: int = option("Write one frame in so many", 1, least=1)
    interval: float = option(
        "Write only frames at multiples of this time after the first", 0.0, least=0, in_time_unit=True, flag="dt"
    )
    round_times: bool = option("Round times to whole ps for -dt and -split", flag="round")
    dump: float | None = option("Write only the frame nearest to this time", in_time_unit=True)
    start_time: float | None = option("New time of the first frame", in_time_unit=True, flag="t0")
    time_step: float | None = option(
        "New time between the frames that are read", least=0, in_time_unit=True, flag="timestep"
    )

    whole_molecules: bool = option("Make molecules whole first, as -pbc whole does", flag="rmpbc")
    pbc: Literal["none", "mol", "res", "atom", "nojump", "cluster", "whole"] = option("Periodic treatment", "none")  # type: ignore[assignment]
    cell_shape: Literal["rect", "tric", "compact"] = option(
        "Shape of the cell for -pbc mol, res and atom", "rect", flag="ur"
    )
    center: bool = option("Put the middle of a group's extent in the middle of the box")
    box_center: Literal["tric", "rect", "zero"] = option("Where the middle of the box is", "tric", flag="boxcenter")
    box: Vector | None = option("New diagonal of the box; a negative length keeps the old one", unit="nm")
    translate: Vector | None = option("Move all atoms by this vector", unit="nm", flag="trans")
    shift: Vector | None = option("Move each frame by this vector times its number", unit="nm")
    fit: Literal["none", "rot+trans", "rotxy+transxy", "translation", "transxy", "progressive"] = option(
        "Fit each frame to the structure", "none"
    )

    precision: int | None = option("Decimals of the nm in an .xtc, if not the input's or 3", least=0, flag="ndec")
    velocities: bool = option("Write velocities where both formats have them", True, flag="vel")
    forces: bool = option("Write forces where both formats have them", flag="force")
    list_bonds: bool = option("List the bonds in a .pdb", flag="conect")
    split: float = option("Begin a new numbered file at multiples of this time", 0.0, least=0, in_time_unit=True)
    separate: bool = option("Write each frame to a numbered file of its own", flag="sep")
    digits: int = option("Least number of digits in those files' names", 0, least=0, flag="nzero")

    trajectory = Frames(
        "trajout.xtc", "Trajectory", of=sel, velocities=velocities, forces=forces, conect=list_bonds,
        always=True, in_place=True, flag="o",
    )  # fmt: skip

    def check(self) -> None:
        self.center = self.center or self.given("center_selection")
        fitting, clustering = self.given("fit_selection"), self.given("cluster_selection")
        self.fit = "rot+trans" if fitting and not self.given("fit") else self.fit
        self.pbc = "cluster" if clustering and not self.given("pbc") else self.pbc
        if (fitting and self.fit == "none") or (clustering and self.pbc != "cluster"):
            raise SelanaError("-fitsel needs a -fit other than none, and -clustersel needs -pbc cluster.")
        if self.given("cell_shape") and self.pbc not in WRAPPED:
            warn("As in GROMACS, -ur has no effect without -pbc mol, res or atom.")
        overruled = "frame_file skip interval" if self.dump is not None else "skip" if self.frame_file else ""
        for flag in self.uses(overruled):
            warn(f"{flag} has no effect with {'-fr' if self.dump is None else '-dump'}.")
        self.idle_without("drop_file", "drop_under drop_over")
        self.drop_file = (self.drop_file or Path("drop.xvg")) if self.uses("drop_under drop_over") else None
        named = any(path.suffix.lower() in (".pdb", ".gro") for path in self.trajectory.paths)
        selecting = any(map(self.given, ("sel", "center_selection", "cluster", "treat", "whole_molecules")))
        self.implies_structure = named or selecting or self.fit != "none" or self.pbc not in ("none", "atom", "nojump")
        self.trajectory.precision = None if self.precision is None else 10.0 ** min(self.precision, 30)
        self.long_blocks = [path.suffix.lower() for path in self.trajectory.paths] == [".xtc"]  # text takes more memory
        self.trajectory.labelled = self.separate or self.dump is not None

    @property
    def turns(self) -> bool:
        return self.fit not in ("none", "translation", "transxy")

    def ask(self, questions: Questions) -> None:
        system = questions.system
        self.numbers = frame_numbers(self.frame_file, self.frame_group, questions) if self.frame_file else None
        if self.fit != "none":
            questions.selections("fit_selection")
        if self.pbc == "cluster" and self.fit != "none" and not self.turns:  # GROMACS asks only once
            self.cluster_selection = self.cluster_selection or self.fit_selection
        if self.pbc == "cluster":
            questions.selections("cluster_selection")
        for name in ["center_selection"] * self.center + ["sel"]:
            if getattr(self, name) is None and not (system.has_groups and (questions.can_ask or name != "sel")):
                setattr(self, name, system.everything())
            questions.selections(name)

    def _steps(self) -> Iterator[Step]:
        fit = [] if self.fit == "none" else [Fit(self.fit_selection, self.fit, whole=self.turns)]
        fit_last = self.turns and self.pbc != "none"
        if self.box:
            yield Box(self.box)
        if self.translate:
            yield Translate(self.translate)
        if self.pbc == "nojump":
            yield NoJump()
        if self.pbc == "cluster":
            yield Cluster(self.cluster_selection, middle=self.box_center)
        if self.pbc in ("whole", "res", "mol"):
            yield Whole()
        yield from [] if fit_last else fit
        if self.center:
            yield Center(self.center_selection, self.box_center)
        if self.pbc in WRAPPED:
            yield Wrap(self.pbc, self.cell_shape, self.box_center)
        yield from fit if fit_last else []
        if self.shift:
            yield Drift(self.shift)

    def prepare(self, system: System) -> System:
        system = system.treated(treat=list(self._steps()), needs=self.trajectory.needs)
        times = retimed(system.times, self.start_time, self.time_step)
        beat = Beat(system.times, times, self.time_step is not None, self.round_times)
        rows = np.flatnonzero(self._written(system, beat))
        if not len(rows):
            raise SelanaError(f"None of the {counted(len(times), 'frame')} of {system.trajectory} is left to write.")
        if self.trajectory.paths and (self.separate or self.split):
            begins = np.ones(len(rows), bool) if self.separate else beat(self.split)[rows]
            places, name = np.cumsum(begins) - begins[0], self.trajectory.paths[0]
            self.trajectory.split(
                places, [name.with_stem(f"{name.stem}{n:0{self.digits}d}") for n in range(places[-1] + 1)]
            )
        if self.trajectory.paths and any(isinstance(step, Fit) and step.turns for step in system.treatment.steps):
            note(
                "The fit turns the atoms, but the box is written as it was, so periodic distances in the output are "
                "wrong. To measure them, give the tool the first trajectory and -treat 'fit ...'."
            )
        return reading_only_what_changes(system.taking(rows, times[rows]), self.trajectory)

    def _written(self, system: System, beat: Beat) -> Array:
        numbers = np.arange(len(system))
        if self.dump is not None:
            kept = numbers == nearest_frame(system.times, self.dump)
        else:
            kept = numbers % self.skip == 0 if self.numbers is None else np.isin(numbers, self.numbers)
            kept &= beat(self.interval) if self.interval else True
        if self.numbers is not None and self.numbers.max(initial=0) >= len(system):
            warn(f"{self.frame_file} names frame {self.numbers.max() + 1}, but there are only {len(system):,}.")
        if self.drop_file:
            values = values_at(system.times, self.drop_file)
            kept &= values >= (-np.inf if self.drop_under is None else self.drop_under)
            kept &= values <= (np.inf if self.drop_over is None else self.drop_over)
        return np.asarray(kept & self.trajectory.has_something(system))

    def analyze_block(self, block: Block) -> Measurements:
        return {"trajectory": block}

    def finish(self) -> Findings:
        return {"summary": summary_of(self.trajectory)}
