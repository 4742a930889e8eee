"""Following positions across the periodic boundary, from frame to frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from selana.framework.collectors import Collector
from selana.framework.system import System
from selana.model.frame import Block
from selana.model.selection import Selection
from selana.numerics.arrays import Array
from selana.numerics.geometry.bodies import Bodies
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.unwrapping import Unwrapper, rewrapped


@dataclass(frozen=True)
class Track:
    """The positions of a static selection, or the centres of mass of `bodies` that are made of them.

    The centre of a whole molecule jumps by a box vector, which is undone like an atom's jump. That of several
    molecules, or of a broken one, jumps by a fraction of it. Then its `atoms` are followed, and averaged afterwards.
    """

    selection: Selection
    bodies: Bodies | None
    atoms: Selection | None

    @classmethod
    def of(cls, system: System, selection: Selection, bodies: Bodies | None = None) -> "Track":
        if (selection.kind == "atom" and bodies is None) or _each_in_one_piece(system, selection, bodies):
            return cls(selection, bodies, None)
        return cls(selection, bodies, system.select(np.unique(np.concatenate(selection.points.reads))))

    def __len__(self) -> int:
        return len(self.bodies or self.selection)

    @property
    def masses(self) -> Array:
        return self.bodies.masses(self.selection.masses)[0] if self.bodies else self.selection.masses

    def wrapped(self, block: Block) -> Array:
        """The points to unwrap."""
        return block[self.atoms] if self.atoms else self._positions(block)

    def positions(self, unwrapped: Array) -> Array:
        if self.atoms is None:
            return unwrapped
        frames = np.arange(len(unwrapped))
        by_atom = np.empty((len(frames), self.atoms.atoms[-1] + 1, 3), np.float32)
        by_atom[:, self.atoms.atoms] = unwrapped
        cell = Cell.open(len(frames))
        return self._positions(Block(frames, frames, frames, cell.vectors, cell, lambda _: by_atom))

    def _positions(self, block: Block) -> Array:
        xyz = block[self.selection]
        return self.bodies.centres(xyz, self.selection.masses) if self.bodies else xyz


def _each_in_one_piece(system: System, selection: Selection, bodies: Bodies | None) -> bool:
    """Whether the atoms behind each position or body hang together by bonds, and are made whole."""
    if not len(selection.atoms):
        return True
    if not (system.treatment.rmpbc and len(system.topology.links)):
        return False
    if any(step.breaks_molecules for step in system.treatment.all_steps):
        return False
    pieces = system.layout.molecules()
    if len(np.unique(pieces[np.concatenate(selection.points.reads)])) > len(bodies or selection):
        return False
    of_atoms, owners = pieces[selection.atoms], selection.owners
    if bodies:
        owners = np.repeat(np.arange(len(bodies)), np.diff(bodies.starts))[np.argsort(bodies.members)][owners]
    of_owners = np.zeros(len(bodies or selection), int)
    of_owners[owners] = of_atoms
    return bool((of_owners[owners] == of_atoms).all())


def box_swings(system: System) -> bool:
    """Whether a fit turns the box from frame to frame. The images of what it holds still then swing with the box."""
    frames = system[:2] if system.treatment.steps else ()
    turns = [np.linalg.pinv(frame.unturned_box) @ frame.box for frame in frames]
    return any(not np.allclose(turn, turns[0], atol=1e-5) for turn in turns)


class Paths(Collector):
    """Unwraps tracks in frame order. It keeps only the last frame, and hands the paths on."""

    def follow(
        self,
        tracks: Sequence[Track],
        deliver: Callable[[list[Array]], None],
        on_lattice: bool = False,
        rewrap: bool = False,
    ) -> None:
        """`deliver` is given the paths of each block, and then what else was measured with them."""
        self.tracks, self.deliver, self.rewrap = tracks, deliver, rewrap
        self.unwrappers = [Unwrapper(len(track.atoms or track), on_lattice) for track in tracks]

    def measure(self, block: Block, *besides: Array) -> list[Array]:
        points = [track.wrapped(block) for track in self.tracks]
        if self.rewrap:
            points = [rewrapped(block.cell, xyz) for xyz in points]
        return [block.cell.vectors, *points, *besides]

    def reduce(self, sets: Sequence[Array]) -> list[Sequence[Array]]:
        return [sets]  # none is a view of a larger array, so none needs a copy

    def absorb(self, sets: Sequence[Array]) -> None:
        cell, wrapped, besides = Cell(sets[0]), sets[1 : 1 + len(self.tracks)], sets[1 + len(self.tracks) :]
        followed = zip(self.tracks, self.unwrappers, wrapped, strict=True)
        self.deliver([*(track.positions(unwrap(cell, xyz)) for track, unwrap, xyz in followed), *besides])
