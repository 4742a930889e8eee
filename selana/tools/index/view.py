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
    Step,
    System,
    TrajectoryAnalysisModule,
    note,
    option,
)
from selana.steps import Center, Wrap

MOST_POSITIONS = 4_000_000  # in all frames together


class View(TrajectoryAnalysisModule):
    """Draw the atoms and the cell that they fill, with a selection highlighted anew in each frame.

    Where there is a display, this opens a window with a slider for the frames. -o writes a picture of the first frame
    (choose it with -b), a .gif of all, or an .html player that needs no other file and can be turned with the mouse.
    Water is drawn small and pale. A long trajectory is thinned to -frames.
    """

    visual = True

    sel: Selection | None = option("Atoms to highlight", aliases=("select",))
    show: Selection = option("Atoms to draw; all in the trajectory by default", None, atoms=True, static=True)
    along: Literal["x", "y", "z"] = option("The axis to look along", "y")
    tilt: float = option("Turn the view by this much to the side and upwards", 12.0, unit="degrees")
    wrap: bool = option("Move each molecule into the box, or around -cluster in its middle; off with -treat", True)
    frames: int = option("Most frames to draw", 100, above=0)

    movie = Output("view.png", "View", kind=Movie, flag="o")
    drawn = Samples()

    def prepare(self, system: System) -> System:
        shown = np.flatnonzero(system.layout.available) if self.show is None else self.show.atoms
        self.atoms = system.select(np.union1d(shown, self.sel.atoms if self.sel else shown))
        topology, atoms = system.topology, self.atoms.atoms
        self.always_shown = np.isin(atoms, shown)
        water = system.select("(water)", may_be_empty=True).atoms if topology.has("names") else atoms[:0]
        self.faint = np.isin(atoms, water)
        self.stride = -(-len(system) // max(1, min(self.frames, MOST_POSITIONS // len(atoms))))
        if self.stride > 1:
            note(f"Drawing one frame in {self.stride}.")
        wrap = self.wrap and topology.has_molecules and (self.given("wrap") or not system.treatment.steps)
        system = system.treated(treat=self._wrapping(system) if wrap else None)
        steps = system.treatment.steps
        self.filled = next((step for step in reversed(steps) if isinstance(step, Wrap)), None)
        self.moved = self.filled is not None and steps[-1] is not self.filled
        return system

    def _wrapping(self, system: System) -> list[Step]:
        if self.cluster is None:
            return [Wrap("mol", "tric")]
        molecules = system.topology.molindex
        loose = np.flatnonzero(~np.isin(molecules, molecules[self.cluster.atoms]) & system.layout.available)
        return [Center(self.cluster, mean=True), *([Wrap(sel=system.select(loose, "the rest"))] if len(loose) else [])]

    def analyze_block(self, block: Block) -> Measurements:
        xyz, marked = block[self.atoms], np.zeros((len(block), len(self.atoms)), bool)
        for frame in block if self.sel else ():
            marked[frame.row] = np.isin(self.atoms.atoms, frame.atoms(self.sel))  # type: ignore[arg-type]
        return {"drawn": [xyz, marked, block.boxes]}

    def finish(self) -> Findings:
        xyz, marked, boxes = (self.drawn[number] for number in range(3))
        looks = np.where(marked, Movie.MARKED, np.where(self.faint, Movie.FAINT, Movie.PLAIN) * self.always_shown)
        title = self.sel.name if self.sel else self.atoms.topology.title
        movie = Movie(
            self.atoms.topology, self.atoms.atoms, xyz, boxes, self.drawn.times, looks, self.along, self.tilt, title
        )
        if self.filled is not None:
            movie.cell, movie.middles = self.filled.shape, self._middles(self.filled, xyz, boxes)
        highlighted = f", with {marked.sum(axis=1).mean():.1f} highlighted on average" if self.sel else ""
        return {"movie": movie, "summary": movie.describe() + highlighted}

    def _middles(self, wrap: Wrap, xyz: Array, boxes: Array) -> Array | None:
        if self.moved and self.show is None:  # a later step, such as a fit, took the cell along with its atoms
            return np.asarray(np.nanmin(xyz, axis=1) + np.nanmax(xyz, axis=1)) / 2
        if wrap.shape == "compact" and wrap.middle != "tric":
            return np.asarray(boxes.diagonal(0, 1, 2) / 2 * (wrap.middle == "rect"))
        return None
