"""From a trajectory's bytes to blocks of frames: only the atoms in use are read and treated."""

import contextlib
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace

import numpy as np

from selana.errors import warn
from selana.formats.reader import DamagedFrame
from selana.formats.trajectory import Trajectory
from selana.framework.layout import Layout
from selana.framework.treatments.draft import Draft, cell_of
from selana.framework.treatments.treatment import Plan
from selana.model.frame import Block
from selana.model.selection import Field
from selana.numerics.arrays import Array
from selana.numerics.geometry.superposition import superposed
from selana.numerics.periodic.cell import Cell
from selana.numerics.threads import map_in_threads

ATOMS_PER_BLOCK = 1 << 20
MOST_FRAMES_PER_BLOCK = 512
MOST_CUTS_PER_BLOCK = 16
SHARES = 32  # a short run is cut into about so many blocks, so that threads can share it too
BYTES_PER_ATOM = 128


def cut(n_frames: int, n_atoms: int) -> Iterator[slice]:
    """The frames that collectors reduce together. These depend on neither the workers nor the tools, so that the bits
    of a sum do not.
    """
    size = _most_frames(n_frames, n_atoms)
    return (slice(start, min(start + size, n_frames)) for start in range(0, n_frames, size))


def bytes_for_a_block(n_atoms: int) -> int:
    """A generous guess at what one thread needs, with the arrays that tools make from a block."""
    return BYTES_PER_ATOM * max(n_atoms, ATOMS_PER_BLOCK)


def grouped(n_frames: int, n_atoms: int, atoms_read: int) -> Iterator[list[slice]]:
    """The cuts of each block. Where few of the atoms are read, several share a block, and so Python's cost for it."""
    cuts = list(cut(n_frames, n_atoms))
    count = max(1, min(_most_frames(n_frames, atoms_read) // _most_frames(n_frames, n_atoms), MOST_CUTS_PER_BLOCK))
    return (cuts[start : start + count] for start in range(0, len(cuts), count))


def _most_frames(n_frames: int, n_atoms: int) -> int:
    return max(1, min(-(-n_frames // SHARES), MOST_FRAMES_PER_BLOCK, ATOMS_PER_BLOCK // max(n_atoms, 1)))


def read_blocks(
    trajectory: Trajectory,
    layout: Layout,
    plans: list[Plan],
    frames: Array,
    first: int,
    lead: Field | None = "positions",
    begun: Draft | None = None,
) -> list[Block]:
    """A block of the same frames for each plan. The bytes are decoded once: `lead` at once, the rest when it is used.

    `begun` comes from `treated_in_order`, for a plan that needs that.
    """
    count = max(plan.count for plan in plans)
    lead = None if begun else lead
    vectors, boxes = trajectory.read(frames, count if lead else 1, lead or "positions")

    def read(field: Field, least: int = 0) -> Array:
        """An array that the block may change. With `least`, it is a second one, of at least so many atoms."""
        if field != lead or least > count:
            return layout.by_atom(trajectory.read(frames, max(count, least), field)[0])
        return layout.by_atom(vectors.copy() if len(plans) > 1 or least else vectors)

    return [_block(layout, plan, frames, first + np.arange(len(frames)), boxes, read, begun) for plan in plans]


def _block(
    layout: Layout,
    plan: Plan,
    frames: Array,
    indices: Array,
    boxes: Array,
    read: Callable[..., Array],
    begun: Draft | None,
) -> Block:
    periodicity = layout.topology.periodicity
    cell, as_stored = cell_of(boxes, periodicity), None

    done: list[Draft] = []

    def treated() -> Draft:
        if done:
            return done[0]
        if begun is None:
            draft = Draft.of(indices, frames["time"], read("positions"), boxes, periodicity, cell)
        else:
            draft = replace(begun.rows(np.arange(len(frames))), indices=indices)  # a copy: a task may be run again
        done.append(plan.apply(draft, plan.ordered.stop))
        return draft

    def load(field: Field) -> Array:
        if field == "positions":
            return treated().positions
        if as_stored is None:
            return read(field)
        return superposed(read(field), np.zeros((len(frames), 3)), treated().rotations)

    def load_whole(field: Field) -> Array:
        if field != "positions":
            return load(field)
        forest, count = plan.on_demand
        forest.make_whole(cell, positions := read("positions", count))
        return positions

    if not plan.treatment.only_joins:
        draft = treated()
        boxes, cell, as_stored = draft.boxes, draft.cell, draft.unturned_boxes if draft.turned else None
    measured = cell.twin() if plan.treatment.pbc else Cell.open(len(frames))
    block = Block(indices, frames["time"], frames["step"], boxes, measured, load, plan.planned, as_stored, frames)
    if plan.treatment.whole_on_demand and boxes.any():
        block.made_whole = replace(block, load=load_whole, _known={})
        block.shapes = plan.treatment.whole_for == "shapes"
    return block


def treated_in_order(
    trajectory: Trajectory, layout: Layout, plan: Plan, frames: Array, sizes: Iterable[int]
) -> Iterator[Draft | None]:
    """For blocks of these sizes, the frames as far as the last step that needs them in order; None if no step does.

    At damage, the last draft is short, and then the damage is raised.
    """
    if not plan.ordered.stop:
        yield from (None for _ in sizes)
        return
    waiting: list[Draft] = []
    with contextlib.closing(_followed(trajectory, layout, plan, frames)) as drafts:
        for size in sizes:
            try:
                while sum(map(len, waiting)) < size:
                    waiting.append(next(drafts))
            except DamagedFrame:
                yield from [Draft.joined(waiting)] if sum(map(len, waiting)) else []
                raise
            joined = Draft.joined(waiting) if waiting[1:] else waiting[0]
            yield joined.rows(slice(size))
            waiting = [joined.rows(slice(size, None))] * (len(joined) > size)


def _followed(trajectory: Trajectory, layout: Layout, plan: Plan, frames: Array) -> Generator[Draft, None, None]:
    """Threads decode all frames up to these, and take them through the steps before. The others are then dropped."""
    every, places = trajectory.leading_to(frames)
    if (np.diff(frames["file"] << 40 | frames["number"]) < 0).any():
        warn("These frames are not in the order of their files, and the treatment follows them as they are given.")
    kept = np.isin(np.arange(len(every)), places)

    def begin(rows: slice) -> tuple[Draft | None, DamagedFrame | None]:
        try:
            positions, boxes = trajectory.read(every[rows], plan.count, "positions")
        except DamagedFrame as damage:
            good = len(trajectory.before(damage, every[rows]))
            draft, earlier = begin(slice(rows.start, rows.start + good)) if good else (None, None)
            return draft, earlier or damage
        indices, periodicity = np.arange(rows.start, rows.stop), layout.topology.periodicity
        draft = Draft.of(indices, every["time"][rows], layout.by_atom(positions), boxes, periodicity)
        return plan.apply(draft, 0, plan.ordered.start), None

    with contextlib.closing(map_in_threads(begin, cut(len(every), plan.count))) as begun:
        for draft, damage in begun:
            if draft is not None:
                plan.apply(draft, plan.ordered.start, plan.ordered.stop)
                yield draft if (own := kept[draft.indices]).all() else draft.rows(own)
            if damage:
                raise damage
