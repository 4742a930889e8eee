"""Frames while they are being treated."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from selana.model.frame import Block
from selana.model.selection import Selection
from selana.numerics.arrays import Array
from selana.numerics.geometry.moving import move_rigidly, stretches_of
from selana.numerics.periodic.cell import Cell

PERIODIC_AXES = {"xyz": [1, 1, 1], "xy": [1, 1, 0], "no": [0, 0, 0]}


def cell_of(boxes: Array, periodicity: str) -> Cell:
    return Cell(boxes * np.array(PERIODIC_AXES[periodicity], np.float32)[:, None])


@dataclass(eq=False, repr=False)
class Draft:
    """Consecutive frames that a step may change. Every array has the frames along its first axis."""

    indices: Array
    times: Array
    positions: Array  # by atom index; only the rows of `atoms` count
    boxes: Array
    unturned_boxes: Array
    rotations: Array  # all that the frames have been turned by so far
    periodicity: str
    atoms: Array = field(default_factory=lambda: np.empty(0, np.int64))  # those that must come out right, sorted
    _cell: Cell | None = None

    @classmethod
    def of(
        cls, indices: Array, times: Array, positions: Array, boxes: Array, periodicity: str, cell: Cell | None = None
    ) -> "Draft":
        unturned = np.broadcast_to(np.eye(3), boxes.shape)
        return cls(indices, times, positions, boxes, boxes, unturned, periodicity, _cell=cell)

    def __len__(self) -> int:
        return len(self.times)

    @property
    def cell(self) -> Cell:
        if self._cell is None:
            self._cell = cell_of(self.boxes, self.periodicity)
        return self._cell

    @property
    def turned(self) -> bool:
        return bool((self.rotations != np.eye(3)).any())

    @property
    def block(self) -> Block:
        """The frames as they are now, for `present`, `masses` and the like. It is out of date after any change."""
        return Block(self.indices, self.times, self.indices, self.boxes, self.cell, lambda _: self.positions)

    def __getitem__(self, selection: Selection) -> Array:
        """A copy of the coordinates of one of the step's selections, with the shape (frames, positions, 3)."""
        return self.block[selection].copy()

    def move(self, shifts: Array, rotations: Array | None = None) -> None:
        """Make each frame `positions @ rotation + shift`. The box, the velocities and the forces turn along."""
        turns = np.broadcast_to(np.eye(3) if rotations is None else rotations, (len(self), 3, 3))
        move_rigidly(self.positions, stretches_of(self.atoms), turns, np.broadcast_to(shifts, (len(self), 3)))
        if rotations is not None:
            self.rotations = self.rotations @ turns
            self.set_boxes(self.unturned_boxes)

    def set_boxes(self, boxes: Array) -> None:
        """Give the frames other boxes, as a file would hold them."""
        self.unturned_boxes = np.array(np.broadcast_to(boxes, (len(self), 3, 3)), np.float32)
        self.boxes, self._cell = (self.unturned_boxes @ self.rotations).astype(np.float32), None

    def rows(self, rows: Array | slice) -> "Draft":
        return Draft(*(array[rows] for array in self._arrays), self.periodicity)  # type: ignore[call-arg,arg-type]

    @staticmethod
    def joined(drafts: Sequence["Draft"]) -> "Draft":
        arrays = zip(*(draft._arrays for draft in drafts), strict=True)
        return Draft(*map(np.concatenate, arrays), drafts[0].periodicity)  # type: ignore[call-arg,arg-type]

    @property
    def _arrays(self) -> list[Array]:
        return [getattr(self, each.name) for each in fields(self)[:6]]
