"""What every format that frames are written in provides: the bytes of any frames, and those that come before them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from selana.model.selection import Field
from selana.model.topology import Topology
from selana.numerics.arrays import Array

Bytes = Any  # bytes, or an array of them, which need not be copied out of a larger one


@dataclass(frozen=True, eq=False)
class Snapshots:
    """Some frames. Every array has the frames along its first axis."""

    numbers: Array  # their places in the output, from 0
    times: Array
    steps: Array
    lambdas: Array
    boxes: Array
    vectors: Mapping[Field, Array]  # NaN in a frame that lacks the field
    present: Array | None = None  # which atoms each frame holds, if not all

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice) -> "Snapshots":
        marks = (each[rows] for each in (self.numbers, self.times, self.steps, self.lambdas, self.boxes))
        vectors = {name: each[rows] for name, each in self.vectors.items()}
        return Snapshots(*marks, vectors, None if self.present is None else self.present[rows])  # type: ignore[call-arg,arg-type]

    def positions_of(self, row: int) -> Array:
        """Of the atoms that a frame holds."""
        return self._held(row, "positions")

    def of_frame(self, row: int, field: Field) -> Array | None:
        """The same for any field; None if the frame lacks it."""
        lacking = field not in self.vectors or np.isnan(self.vectors[field][row, :1]).any()
        return None if lacking else self._held(row, field)

    def _held(self, row: int, field: Field) -> Array:
        return np.asarray(self.vectors[field][row, slice(None) if self.present is None else self.present[row]])


class CannotHold(Exception):
    """Values that a format has no room for. Whoever catches it adds the file's name."""


@dataclass(eq=False)
class Writer(ABC):
    """Holds what all frames of a file share. A format ignores what it has no place for."""

    topology: Topology
    atoms: Array
    title: str = ""
    fields: tuple[Field, ...] = ("positions",)
    timed: bool = True  # whether titles give the time and the step
    precision: float = 1000.0  # grid points in a nm
    renumbered: bool = False  # atoms are numbered from 1, and not as in the topology
    labelled: bool = True  # whether atoms are named where that is optional
    conect: bool = False
    occupancies: Array | None = None
    bfactors: Array | None = None

    holds = frozenset[Field](["positions"])
    may_change_atoms = False  # whether frames can differ in their atoms
    may_lack_fields = False  # whether frames can differ in their fields
    copies_from: ClassVar[type | None] = None  # the reader whose frames can be written as the bytes that they are

    @abstractmethod
    def encoded(self, frames: Snapshots) -> Iterable[Bytes]:
        """The bytes of each frame. This runs on any thread, in any order."""

    def header(self, times: Array) -> bytes:
        """What precedes frames of these times. Its length must not depend on them, as it is written again last."""
        return b""

    @property
    def serials(self) -> Array:
        return np.arange(1, len(self.atoms) + 1) if self.renumbered else self.atoms + 1
