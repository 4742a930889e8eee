"""`selana trajectory`"""

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Moments,
    SelanaError,
    Selection,
    Series,
    System,
    TrajectoryAnalysisModule,
    option,
)
from selana.toolbox import length

COMPONENTS = ("x", "y", "z", "lengths")
LEGENDS = ("x", "y", "z", "len")


class Trajectory(TrajectoryAnalysisModule):
    """The coordinates, velocities and forces of selected positions.

    The columns are x, y and z of each position in turn. If any of -x, -y, -z and -len is given, only those are
    written; -noz alone leaves x and y. A dynamic selection gives every position that it can hold. The force on a
    centre of mass is the sum over its atoms. Frames without velocities or forces give no row for them.
    """

    long_blocks = True
    measures_shapes = False

    select: list[Selection] = option("Positions to write", masked=True)
    x: bool = option("Write the x components", True)
    y: bool = option("Write the y components", True)
    z: bool = option("Write the z components", True)
    lengths: bool = option("Write the lengths", False, flag="len")

    positions = Series("coord.xvg", "Coordinates", label="Position", unit="nm", decimals=3, skip_empty=True, flag="ox")
    velocities = Series(
        "veloc.xvg", "Velocities", label="Velocity", unit="nm/ps", decimals=4, skip_empty=True, extra=True, flag="ov"
    )
    forces = Series(
        "force.xvg", "Forces", label="Force", unit="kJ/mol/nm", decimals=3, skip_empty=True, extra=True, flag="of"
    )
    middles = Moments()

    def check(self) -> None:
        chosen = [name for name in COMPONENTS if self.given(name) and getattr(self, name)] or COMPONENTS
        self.shown = [number for number, name in enumerate(COMPONENTS) if name in chosen and getattr(self, name)]
        if not self.shown:
            raise SelanaError("No component is left to write. Name those that you want, as in -x -z.")
        if self.velocities.wanted or self.forces.wanted:
            self.needs = ()

    def prepare(self, system: System) -> None:
        for output in (self.positions, self.velocities, self.forces):
            if output.wanted:
                output.xvg_legends = ()
                output.legends = [
                    f"{label} {LEGENDS[i]}" for each in self.select for label in each.labels for i in self.shown
                ]
        for output, field in ((self.velocities, "velocities"), (self.forces, "forces")):
            if output.wanted:
                len(system.treated(needs=(field,)))  # refuses a trajectory without any

    def analyze_block(self, block: Block) -> Measurements:
        readers = {"positions": block.__getitem__, "velocities": block.velocities, "forces": block.forces}
        wanted = {name: read for name, read in readers.items() if getattr(self, name).wanted}
        found = {name: [self._columns(read(each)) for each in self.select] for name, read in wanted.items()}
        return found | {"middles": [block[each].mean(axis=1, dtype=float) for each in self.select]}

    def _columns(self, vectors: Array) -> Array:
        return np.concatenate([vectors, length(vectors)[..., None]], axis=2)[..., self.shown]

    def finish(self) -> Findings:
        lines = [
            f"{each.name}: {len(each):,} position{'s' * (len(each) > 1)}, on average around "
            f"({', '.join(f'{value:.3f}' for value in spread.mean)}) nm"
            for each, spread in zip(self.select, self.middles.parts, strict=True)
        ]
        return {"summary": lines}
