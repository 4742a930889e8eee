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

    fitsel: Selection | None = option("Atoms to fit on", static=True, compact=True)
    clustersel: Selection | None = option("Atoms to cluster", static=True)
    centersel: Selection | None = option("Atoms to centre")
    sel: Selection = option("Atoms to write", aliases=("select",))

    fr: Path | None = option("Index file with the numbers of the frames to write, from 1", file="frames.ndx")
    frgroup: str | None = option("The group of -fr, if it has several")
    drop: Path | None = option("Table of a value over time, for -dropunder and -dropover", file="drop.xvg")
    dropunder: float | None = option("Leave out the frames whose value is less than this")
    dropover: float | None = option("Leave out the frames whose value is greater than this")
    skip: int = option("Write one frame in so many", 1, least=1)
    dt: float = option("Write only frames at multiples of this time after the first", 0.0, least=0, in_time_unit=True)
    round: bool = option("Round times to whole ps for -dt and -split")
    dump: float | None = option("Write only the frame nearest to this time", in_time_unit=True)
    t0: float | None = option("New time of the first frame", in_time_unit=True)
    timestep: float | None = option("New time between the frames that are read", least=0, in_time_unit=True)

    rmpbc: bool = option("Make molecules whole first, as -pbc whole does")
    pbc: Literal["none", "mol", "res", "atom", "nojump", "cluster", "whole"] = option("Periodic treatment", "none")  # type: ignore[assignment]
    ur: Literal["rect", "tric", "compact"] = option("Shape of the cell for -pbc mol, res and atom", "rect")
    center: bool = option("Put the middle of a group's extent in the middle of the box")
    boxcenter: Literal["tric", "rect", "zero"] = option("Where the middle of the box is", "tric")
    box: Vector | None = option("New diagonal of the box; a negative length keeps the old one", unit="nm")
    trans: Vector | None = option("Move all atoms by this vector", unit="nm")
    shift: Vector | None = option("Move each frame by this vector times its number", unit="nm")
    fit: Literal["none", "rot+trans", "rotxy+transxy", "translation", "transxy", "progressive"] = option(
        "Fit each frame to the structure", "none"
    )

    ndec: int | None = option("Decimals of the nm in an .xtc, if not the input's or 3", least=0)
    vel: bool = option("Write velocities where both formats have them", True)
    force: bool = option("Write forces where both formats have them")
    conect: bool = option("List the bonds in a .pdb")
    split: float = option("Begin a new numbered file at multiples of this time", 0.0, least=0, in_time_unit=True)
    sep: bool = option("Write each frame to a numbered file of its own")
    nzero: int = option("Least number of digits in those files' names", 0, least=0)

    o = Frames(
        "trajout.xtc", "Trajectory", of=sel, velocities=vel, forces=force, conect=conect, always=True, in_place=True
    )

    def check(self) -> None:
        self.center = self.center or self.given("centersel")
        self.fit = "rot+trans" if self.given("fitsel") and not self.given("fit") else self.fit
        self.pbc = "cluster" if self.given("clustersel") and not self.given("pbc") else self.pbc
        if (self.given("fitsel") and self.fit == "none") or (self.given("clustersel") and self.pbc != "cluster"):
            raise SelanaError("-fitsel needs a -fit other than none, and -clustersel needs -pbc cluster.")
        if self.given("ur") and self.pbc not in WRAPPED:
            warn("As in GROMACS, -ur has no effect without -pbc mol, res or atom.")
        limited = self.dropunder is not None or self.dropover is not None
        if self.drop and not limited:
            warn("As in GROMACS, -drop has no effect without -dropunder or -dropover.")
        self.drop = (self.drop or Path("drop.xvg")) if limited else None
        named = any(path.suffix.lower() in (".pdb", ".gro") for path in self.o.paths)
        selecting = any(map(self.given, ("sel", "centersel", "cluster", "treat", "rmpbc")))
        self.implies_structure = named or selecting or self.fit != "none" or self.pbc not in ("none", "atom", "nojump")
        self.o.precision = None if self.ndec is None else 10.0 ** min(self.ndec, 30)
        self.o.labelled = self.sep or self.dump is not None

    @property
    def turns(self) -> bool:
        return self.fit not in ("none", "translation", "transxy")

    def ask(self, questions: Questions) -> None:
        system = questions.system
        self.numbers = frame_numbers(self.fr, self.frgroup, questions) if self.fr else None
        if self.fit != "none":
            questions.selections("fitsel")
        if self.pbc == "cluster" and self.fit != "none" and not self.turns:  # GROMACS asks only once
            self.clustersel = self.clustersel or self.fitsel
        if self.pbc == "cluster":
            questions.selections("clustersel")
        for name in ["centersel"] * self.center + ["sel"]:
            if getattr(self, name) is None and not (system.has_groups and (questions.can_ask or name != "sel")):
                setattr(self, name, system.select(np.flatnonzero(system.layout.available), "System"))
            questions.selections(name)

    def _steps(self) -> Iterator[Step]:
        fit = [] if self.fit == "none" else [Fit(self.fitsel, self.fit, whole=self.turns)]
        fit_last = self.turns and self.pbc != "none"
        if self.box:
            yield Box(self.box)
        if self.trans:
            yield Translate(self.trans)
        if self.pbc == "nojump":
            yield NoJump()
        if self.pbc == "cluster":
            yield Cluster(self.clustersel, middle=self.boxcenter)
        if self.pbc in ("whole", "res", "mol"):
            yield Whole()
        yield from [] if fit_last else fit
        if self.center:
            yield Center(self.centersel, self.boxcenter)
        if self.pbc in WRAPPED:
            yield Wrap(self.pbc, self.ur, self.boxcenter)
        yield from fit if fit_last else []
        if self.shift:
            yield Drift(self.shift)

    def prepare(self, system: System) -> System:
        system = system.treated(treat=list(self._steps()), needs=self.o.needs)
        times = retimed(system.times, self.t0, self.timestep)
        beat = Beat(system.times, times, self.timestep is not None, self.round)
        rows = np.flatnonzero(self._written(system, beat))
        if not len(rows):
            raise SelanaError(f"None of the {counted(len(times), 'frame')} of {system.trajectory} is left to write.")
        if self.o.paths and (self.sep or self.split):
            begins = np.ones(len(rows), bool) if self.sep else beat(self.split)[rows]
            places, name = np.cumsum(begins) - begins[0], self.o.paths[0]
            self.o.split(places, [name.with_stem(f"{name.stem}{n:0{self.nzero}d}") for n in range(places[-1] + 1)])
        if self.o.paths and any(isinstance(step, Fit) and step.turns for step in system.treatment.steps):
            note(
                "The fit turns the atoms, but the box is written as it was, so periodic distances in the output are "
                "wrong. To measure them, give the tool the first trajectory and -treat 'fit ...'."
            )
        return reading_only_what_changes(system.taking(rows, times[rows]), self.o)

    def _written(self, system: System, beat: Beat) -> Array:
        numbers = np.arange(len(system))
        if self.dump is not None:
            kept = numbers == nearest_frame(system.times, self.dump)
        else:
            kept = numbers % self.skip == 0 if self.numbers is None else np.isin(numbers, self.numbers)
            kept &= beat(self.dt) if self.dt else True
        if self.numbers is not None and self.numbers.max(initial=0) >= len(system):
            warn(f"{self.fr} names frame {self.numbers.max() + 1}, but there are only {len(system):,}.")
        if self.drop:
            values = values_at(system.times, self.drop)
            kept &= values >= (-np.inf if self.dropunder is None else self.dropunder)
            kept &= values <= (np.inf if self.dropover is None else self.dropover)
        return np.asarray(kept & self.o.has_something(system))

    def analyze_block(self, block: Block) -> Measurements:
        return {"o": block}

    def finish(self) -> Findings:
        return {"summary": summary_of(self.o)}
