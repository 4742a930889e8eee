"""Lengths in a selection that do not suit the box, most often because Å were typed for nm."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.periodic.cell import Cell
from selana.numerics.units import ANGSTROM
from selana.selection import tree
from selana.selection.spans import Span

SHORTEST = 0.08  # nm between atoms
AXES = ("x", "y", "z")


@dataclass(frozen=True)
class Room:
    """Where a system lies: `low` and `high` bound both its box and its atoms."""

    half_box: float
    low: Array
    high: Array

    @classmethod
    def of(cls, box: Array, positions: Array) -> "Room | None":
        """None without a box, since any length may then be meant."""
        if not box.any(axis=1).all():
            return None
        points = np.vstack([positions, np.minimum(box, 0).sum(axis=0), np.maximum(box, 0).sum(axis=0)])
        return cls(float(Cell(box).safe_radius[0]), np.nanmin(points, axis=0), np.nanmax(points, axis=0))

    def is_far(self, axis: int, value: float, widths: float = 0.5) -> bool:
        margin = widths * float(self.high[axis] - self.low[axis])
        return not float(self.low[axis]) - margin <= value <= float(self.high[axis]) + margin

    def extent(self, axis: int) -> str:
        return f"where {AXES[axis]} runs from {self.low[axis]:.3g} to {self.high[axis]:.3g} nm"


def odd_lengths(node: tree.Node, find_room: Callable[[], Room | None]) -> Iterator[tuple[str, Span]]:
    """The slips of this one node. The room is asked for only if there is a length, since it may take reading."""
    if node.span.syntax:  # then they are in Å already
        if isinstance(node, tree.Within) and not isinstance(node.of, tree.Position) and 0.01 < node.cutoff < SHORTEST:
            typed = node.cutoff / ANGSTROM
            yield f"Lengths are in Å here, and no atoms are {typed:g} Å apart. For nm, write {10 * typed:g}.", node.span
        return
    if isinstance(node, tree.Fixed) and (room := find_room()):
        # A point in a neighbouring image is as good as any.
        for axis in [axis for axis in range(3) if room.is_far(axis, node.xyz[axis], widths=1)][:1]:
            meant = ", ".join(f"{value * ANGSTROM:g}" for value in node.xyz)
            yield f"This is far outside the box, {room.extent(axis)}. If it is in Å, write [{meant}].", node.span
    for cutoff in _cutoffs(node):
        if (room := find_room()) and room.half_box < cutoff < np.inf:
            yield f"{cutoff:g} nm is more than half the box, {room.half_box:.3g} nm. {_in_nm(cutoff)}", node.span
    for subject, value, span, in_range in _numbers_beside(node):
        if isinstance(subject, tree.Property | tree.PropertyOf) and subject.keyword.name in AXES:
            axis = AXES.index(subject.keyword.name)
            if (room := find_room()) and room.is_far(axis, value):
                open_end = in_range and room.is_far(axis, value * ANGSTROM)  # as in `z 2 to 1000`
                if not open_end:
                    yield f"{value:g} nm is far outside the box, {room.extent(axis)}. {_in_nm(value)}", span


def _in_nm(length: float) -> str:
    return f"For {length:g} Å, write {length * ANGSTROM:g}."


def _cutoffs(node: tree.Node) -> list[float]:
    if isinstance(node, tree.Within | tree.Distance):
        return [node.cutoff]
    return [value for subject, value, *_ in _numbers_beside(node) if isinstance(subject, tree.Distance)]


def _numbers_beside(node: tree.Node) -> Iterator[tuple[tree.Node, float, Span, bool]]:
    """What a fixed number is compared with or taken from; the number; its place; and whether it ends a range."""
    if isinstance(node, tree.MatchNumber):
        for value in node.values:
            for end in dict.fromkeys([value.low, value.high]):
                yield node.subject, end or 0.0, value.span, value.low != value.high
    elif isinstance(node, tree.Comparison) or (isinstance(node, tree.Arithmetic) and node.operators == ("-",)):
        for subject, number in (node.children, node.children[::-1]):
            if isinstance(number, tree.Constant):
                yield subject, number.value, number.span, False
