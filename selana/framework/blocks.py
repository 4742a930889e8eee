"""From a trajectory's bytes to blocks of frames: only the atoms in use are read and made whole."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from selana.errors import SelanaError, counted
from selana.formats.trajectory import Trajectory
from selana.model.frame import Block
from selana.model.selection import Field, Points, Selection
from selana.model.topology import Topology
from selana.numerics.arrays import Array, marked
from selana.numerics.cell import Cell
from selana.numerics.clusters import Cluster
from selana.numerics.molecules import Forest

ATOMS_PER_BLOCK = 1 << 20
MOST_FRAMES_PER_BLOCK = 512
MOST_CUTS_PER_BLOCK = 16


def cut(n_frames: int, n_atoms: int) -> Iterator[slice]:
    """The frames that collectors reduce together. These depend on neither the workers nor the tools, so that the bits
    of a sum do not.
    """
    start = 0
    while start < n_frames:
        size = _most_frames(start, n_atoms)
        yield slice(start, min(start + size, n_frames))
        start += size


def grouped(cuts: Iterable[slice], atoms_read: int) -> Iterator[list[slice]]:
    """The cuts of each block. Where few of the atoms are read, several share a block, and so Python's cost for it."""
    group: list[slice] = []
    for rows in cuts:
        first = group[0].start if group else 0
        if group and (len(group) == MOST_CUTS_PER_BLOCK or rows.stop - first > _most_frames(first, atoms_read)):
            yield group
            group = []
        group.append(rows)
    if group:
        yield group


def _most_frames(start: int, n_atoms: int) -> int:
    """Blocks start small and grow, which shares out short runs evenly too."""
    return max(1, min(start // 8, MOST_FRAMES_PER_BLOCK, ATOMS_PER_BLOCK // max(n_atoms, 1)))


@dataclass(frozen=True)
class Treatment:
    """What is done to frames before a module sees them."""

    rmpbc: bool = True
    pbc: bool = True
    cluster: Points | None = None


@dataclass(frozen=True)
class Plan:
    treatment: Treatment
    count: int  # of the trajectory's atoms to read
    forest: Forest
    cluster: Cluster | None
    planned: frozenset[Points] | None


class Layout:
    """Which of a topology's atoms a file holds. `atoms` lists them in the file's order; None means the first ones."""

    def __init__(self, topology: Topology, name: str, count: int, atoms: Array | None = None) -> None:
        self.topology, self.name, self.count, self.atoms = topology, name, count, atoms
        self.available = marked(topology.n_atoms, np.arange(count) if atoms is None else atoms)

    @cached_property
    def forest(self) -> Forest:
        links = self.topology.links
        return Forest.spanning(
            self.topology.n_atoms, links if self.available.all() else links[self.available[links].all(axis=1)]
        )

    def check(self, selection: Selection) -> None:
        if self.count < self.topology.n_atoms:
            lacking = np.flatnonzero(marked(self.topology.n_atoms, *selection.points.reads) & ~self.available)
            if len(lacking):
                raise SelanaError(
                    f"Selection '{selection.name.strip()}' may need atom {lacking[0] + 1}, which {self.name} lacks: "
                    f"it has {counted(self.count, 'atom')} of the {self.topology.n_atoms:,} in {self.topology.source}. "
                    "Narrow the selection, or say with -fgroup which atoms the trajectory holds."
                )

    def plan(self, treatment: Treatment, selections: Iterable[Selection] | None = None) -> Plan:
        """How to read the atoms of these selections, or all atoms."""
        planned = None if selections is None else frozenset(selection.points for selection in selections)
        used = self.available.copy()
        if planned is not None:
            used &= marked(len(used), *(atoms for points in planned for atoms in points.reads))
        cluster = None
        if treatment.cluster:
            cluster = Cluster(self.molecules(), treatment.cluster.atoms, self.available)
            used[cluster.moved] = True
        whole = treatment.rmpbc or cluster is not None
        forest = self.forest.leading_to(used) if whole else Forest.spanning(len(used), self.topology.links[:0])
        used[forest.steps.ravel()] = True
        needed = np.flatnonzero(used if self.atoms is None else used[self.atoms])
        return Plan(treatment, int(needed[-1]) + 1 if len(needed) else 1, forest, cluster, planned)

    def molecules(self) -> Array:
        """A label for each atom's molecule. Without bonds, chains stand in for molecules."""
        if len(self.topology.links):
            return self.forest.roots()
        if not (self.topology.has("names") and len(np.unique(self.topology.chains)) > 1):
            raise self.topology.lacks("molecules or chains to bring together", "a .tpr")
        return np.unique(self.topology.chains, return_inverse=True)[1]

    def block(self, plan: Plan, frames: Array, first: int, boxes: Array, read: Callable[[Field], Array]) -> Block:
        """`read` gives an array that this block may change."""
        periodic = {"xyz": [1, 1, 1], "xy": [1, 1, 0], "no": [0, 0, 0]}[self.topology.periodicity]
        cell = Cell(boxes * np.array(periodic, np.float32)[:, None])

        def load(field: Field) -> Array:
            vectors = self._by_atom(read(field))
            if field == "positions":
                plan.forest.make_whole(cell, vectors)
                if plan.cluster:
                    plan.cluster.assemble(cell, vectors)
            return vectors

        measured = cell if plan.treatment.pbc else Cell.open(len(frames))
        return Block(
            first + np.arange(len(frames)), frames["time"], frames["step"], boxes, measured, load, plan.planned
        )

    def _by_atom(self, vectors: Array) -> Array:
        if self.atoms is None:
            return vectors
        atoms = self.atoms[: vectors.shape[1]]
        placed = np.full((len(vectors), atoms.max() + 1, 3), np.nan, np.float32)
        placed[:, atoms] = vectors
        return placed


def read_blocks(
    trajectory: Trajectory, layout: Layout, plans: list[Plan], frames: Array, first: int, lead: Field = "positions"
) -> list[Block]:
    """A block of the same frames for each plan. The bytes are decoded once, and `lead` at once."""
    count = max(plan.count for plan in plans)
    vectors, boxes = trajectory.read(frames, count, lead)

    def read(field: Field) -> Array:
        if field != lead:
            return trajectory.read(frames, count, field)[0]
        return vectors.copy() if len(plans) > 1 else vectors

    return [layout.block(plan, frames, first, boxes, read) for plan in plans]
