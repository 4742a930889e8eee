"""`selana convert-trj`"""

from typing import Literal

import numpy as np

from selana import (
    Block,
    Findings,
    Frames,
    Measurements,
    SelanaError,
    Selection,
    System,
    TrajectoryAnalysisModule,
    option,
)
from selana.tools.files.rewriting import Box, reading_only_what_changes, retimed, summary_of

Keeping = Literal["preserved-if-present", "always", "never"]


class ConvertTrj(TrajectoryAnalysisModule):
    """Write the frames of a selection in another format, with whole molecules unless -normpbc is given.

    `always` makes it an error if the input or the output's format lacks the velocities, the forces or the atoms' names.
    """

    measures_shapes = False

    select: Selection | None = option("Atoms to write, if not all", aliases=("sel",))
    vel: Keeping = option("Whether to write velocities", "preserved-if-present")
    force: Keeping = option("Whether to write forces", "preserved-if-present")
    atoms: Literal["preserved-if-present", "always-from-structure", "never", "always"] = option(
        "Whether to write the atoms' names", "preserved-if-present"
    )
    precision: int | None = option("Decimals of the nm in an .xtc, if not the input's or 3", least=0)
    starttime: float | None = option("New time of the first frame", in_time_unit=True)
    timestep: float | None = option("New time between frames", least=0, in_time_unit=True)
    box: tuple[float, float, float] | None = option("Edges of a new, rectangular box", unit="nm", least=0)

    o = Frames("trajout.xtc", "Trajectory", of=select, always=True)

    def check(self) -> None:
        self.o.velocities, self.o.forces = self.vel != "never", self.force != "never"
        self.o.precision = None if self.precision is None else 10.0 ** min(self.precision, 30)
        self.o.labelled = self.atoms != "never"
        for path in self.o.paths:
            if path.suffix.lower() in (".pdb", ".gro") and self.atoms == "never":
                raise SelanaError(f"{path} must name its atoms, so it does not go with -atoms never.")
            if path.suffix.lower() not in (".pdb", ".gro", ".g96") and self.atoms.startswith("always"):
                raise SelanaError(f"{path} cannot name its atoms, as -atoms {self.atoms} demands.")

    def prepare(self, system: System) -> System:
        self.o.of = self.select = self.select or system.select(np.flatnonzero(system.layout.available), "all")
        for flag, field in (("vel", "velocities"), ("force", "forces")):
            if getattr(self, flag) == "always" and field not in self.o.fields_in(system):
                raise SelanaError(
                    f"-{flag} always: {system.trajectory} has no {field}, or the output cannot hold them."
                )
        system = system.treated(treat=Box(self.box, rectangular=True) if self.box else None)
        times = retimed(system.times, self.starttime, self.timestep)
        return reading_only_what_changes(system.taking(slice(None), times), self.o)

    def analyze_block(self, block: Block) -> Measurements:
        return {"o": block}

    def finish(self) -> Findings:
        return {"summary": summary_of(self.o)}
