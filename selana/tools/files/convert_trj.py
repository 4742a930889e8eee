"""`selana convert-trj`"""

from typing import Literal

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
    velocities: Keeping = option("Whether to write velocities", "preserved-if-present", flag="vel")
    forces: Keeping = option("Whether to write forces", "preserved-if-present", flag="force")
    atoms: Literal["preserved-if-present", "always-from-structure", "never", "always"] = option(
        "Whether to write the atoms' names", "preserved-if-present"
    )
    precision: int | None = option("Decimals of the nm in an .xtc, if not the input's or 3", least=0)
    start_time: float | None = option("New time of the first frame", in_time_unit=True, flag="starttime")
    time_step: float | None = option("New time between frames", least=0, in_time_unit=True, flag="timestep")
    box: tuple[float, float, float] | None = option("Edges of a new, rectangular box", unit="nm", least=0)

    trajectory = Frames("trajout.xtc", "Trajectory", of=select, always=True, flag="o")

    def check(self) -> None:
        self.trajectory.velocities, self.trajectory.forces = self.velocities != "never", self.forces != "never"
        self.trajectory.precision = None if self.precision is None else 10.0 ** min(self.precision, 30)
        self.trajectory.labelled = self.atoms != "never"
        for path in self.trajectory.paths:
            if path.suffix.lower() in (".pdb", ".gro") and self.atoms == "never":
                raise SelanaError(f"{path} must name its atoms, so it does not go with -atoms never.")
            if path.suffix.lower() not in (".pdb", ".gro", ".g96") and self.atoms.startswith("always"):
                raise SelanaError(f"{path} cannot name its atoms, as -atoms {self.atoms} demands.")

    def prepare(self, system: System) -> System:
        self.trajectory.of = self.select = self.select or system.everything("all")
        for field in ("velocities", "forces"):
            if getattr(self, field) == "always" and field not in self.trajectory.fields_in(system):
                flag = self.options[field].flag
                raise SelanaError(
                    f"-{flag} always: {system.trajectory} has no {field}, or the output cannot hold them."
                )
        system = system.treated(treat=Box(self.box, rectangular=True) if self.box else None)
        times = retimed(system.times, self.start_time, self.time_step)
        return reading_only_what_changes(system.taking(slice(None), times), self.trajectory)

    def analyze_block(self, block: Block) -> Measurements:
        return {"trajectory": block}

    def finish(self) -> Findings:
        return {"summary": summary_of(self.trajectory)}
