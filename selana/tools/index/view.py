"""`selana view`"""

from typing import Literal

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Movie,
    Output,
    Samples,
    Selection,
    System,
    TrajectoryAnalysisModule,
    note,
    option,
)
from selana.numerics.arrays import owners, run_starts
from selana.numerics.centres import centres

MOST_POSITIONS = 4_000_000  # in all frames together


class View(TrajectoryAnalysisModule):
    """Draw the atoms and the box, with a selection highlighted anew in each frame.

    Where there is a display, this opens a window with a slider for the frames. -o writes a picture of the first frame
    (choose it with -b), a .gif of all, or an .html player that needs no other file and can be turned with the mouse.
    Water is drawn small and pale. A long trajectory is thinned to -frames.
    """

    visual = True

    sel: Selection | None = option("Atoms to highlight", aliases=("select",))
    show: Selection = option("Atoms to draw; all in the trajectory by default", None, atoms=True, static=True)
    along: Literal["x", "y", "z"] = option("The axis to look along", "y")
    tilt: float = option("Turn the view by this much to the side and upwards", 12.0, unit="degrees")
    wrap: bool = option("Move each molecule into the box, or with -cluster around that, in the middle of the box", True)
    frames: int = option("Most frames to draw", 100, above=0)

    o = Output("view.png", "View", kind=Movie)
    drawn = Samples()

    def prepare(self, system: System) -> None:
        shown = np.flatnonzero(system.layout.available) if self.show is None else self.show.atoms
        self.atoms = system.select(np.union1d(shown, self.sel.atoms if self.sel else shown))
        topology, atoms = system.topology, self.atoms.atoms
        self.always_shown = np.isin(atoms, shown)
        self.faint = np.isin(atoms, system.select("(water)").atoms) if topology.has("names") else atoms < 0
        column = next((name for name in ("molindex", "resindex") if topology.has(name)), None)
        self.bodies = run_starts(getattr(topology, column)[atoms] if column else atoms)
        self.wrap &= column == "molindex"
        if self.wrap and self.cluster:
            self.loose = ~np.isin(topology.molindex[atoms], topology.molindex[self.cluster.atoms])
        self.stride = -(-len(system) // max(1, min(self.frames, MOST_POSITIONS // len(atoms))))
        if self.stride > 1:
            note(f"Drawing one frame in {self.stride}.")

    def analyze_block(self, block: Block) -> Measurements:
        xyz, marked = block[self.atoms], np.zeros((len(block), len(self.atoms)), bool)
        if self.wrap:
            xyz = self._wrapped(block, xyz)
        for frame in block if self.sel else ():
            marked[frame.row] = np.isin(self.atoms.atoms, frame.atoms(self.sel))  # type: ignore[arg-type]
        return {"drawn": [xyz, marked, block.boxes]}

    def _wrapped(self, block: Block, xyz: Array) -> Array:
        middles = centres(xyz, np.arange(len(self.atoms)), self.bodies, np.ones(len(self.atoms)))
        if self.cluster is None:
            shifts = np.floor(middles @ np.linalg.pinv(block.boxes)) @ block.boxes
            return np.asarray(xyz - shifts[:, owners(self.bodies)])
        core = block[self.cluster].mean(axis=1, keepdims=True)
        shifts = (middles - core - block.displacement(core, middles))[:, owners(self.bodies)] * self.loose[:, None]
        return np.asarray(xyz - shifts - core + block.boxes.sum(axis=1, keepdims=True) / 2)

    def finish(self) -> Findings:
        xyz, marked, boxes = (self.drawn[number] for number in range(3))
        looks = np.where(marked, Movie.MARKED, np.where(self.faint, Movie.FAINT, Movie.PLAIN) * self.always_shown)
        title = self.sel.name if self.sel else self.atoms.topology.title
        movie = Movie(
            self.atoms.topology, self.atoms.atoms, xyz, boxes, self.drawn.times, looks, self.along, self.tilt, title
        )
        highlighted = f", with {marked.sum(axis=1).mean():.1f} highlighted on average" if self.sel else ""
        return {"o": movie, "summary": movie.describe() + highlighted}
