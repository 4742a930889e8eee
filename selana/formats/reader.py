"""What every trajectory format provides: an index of its frames, and the vectors of any of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from selana.errors import SelanaError
from selana.formats.source import Source
from selana.formats.writer import Bytes
from selana.model.selection import Field
from selana.numerics.arrays import Array

# One frame's place in a file. `time` is NaN if the file gives none, and `fields` is a sum of `FIELD_BITS`.
ENTRY = np.dtype([("offset", "i8"), ("size", "i8"), ("time", "f8"), ("step", "i8"), ("fields", "i8")])
FIELD_BITS: Mapping[Field, int] = {"positions": 1, "velocities": 2, "forces": 4}


class DamagedFrame(SelanaError):
    """A frame that cannot be read. Those before it are good."""

    def __init__(self, path: Path, offset: int, cause: str, frame: int | None = None) -> None:
        super().__init__(path, offset, cause, frame)
        self.path, self.offset, self.cause, self.frame = path, offset, cause, frame

    def __str__(self) -> str:
        which = "the frame" if self.frame is None else f"frame {self.frame}"
        return f"{self.path}: {which}, at byte offset {self.offset}, is damaged: {self.cause}."


class CutShort(DamagedFrame):
    """The file ends inside a frame, as it does while a simulation runs."""

    def __init__(
        self, path: Path, offset: int, cause: str = "the file ends inside it", frame: int | None = None
    ) -> None:
        super().__init__(path, offset, cause, frame)


class Reader(ABC):
    path: Path
    n_atoms: int
    always_finite = False  # whether the format is unable to store NaN
    source: Source  # its file, which a copy on another machine opens for itself
    reopens_its_file = True  # False if it has none
    atoms: Array | None = None  # which of the structure's it holds, if it tells and they are not the first ones
    periodicity = "xyz"  # "xy" if z is open although its boxes have a height
    precision: float | None = None  # grid points in a nm, if the format rounds coordinates to a grid

    @abstractmethod
    def scan(self) -> Iterator[Array]:
        """The entries of all frames, a few at a time. Raises `DamagedFrame` after the last good one."""

    @abstractmethod
    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        """New float32 arrays: the vectors of the first `count` atoms (frames, count, 3), and the boxes.

        Frames without the field give NaN, and frames without a box give zeros.
        """

    def lambdas(self, entries: Array) -> Array:
        """Each frame's coupling parameter in a free-energy run."""
        return np.zeros(len(entries))

    def copied(self, entries: Array) -> list[Bytes]:
        """Each frame's own bytes, with the time of its entry. Only a writer's `copies_from` has this."""
        raise NotImplementedError


def entry(offset: int, size: int, time: float, step: int, fields: int = 1) -> Array:
    return np.array([(offset, size, time, step, fields)], ENTRY)


def decimal_times(times: Array) -> Array:
    """The shortest decimals that round to these float32 times, so that 0.8 does not become 0.800000012."""
    with np.errstate(invalid="ignore", over="ignore"):
        exact = times.astype(float)
        shortest, settled = exact.copy(), np.zeros(len(times), bool)
        for decimals in range(8):
            rounded = exact.round(decimals)
            fits = ~settled & (rounded.astype(np.float32) == times)
            shortest[fits], settled = rounded[fits], settled | fits
            if settled.all():
                break
    return shortest


class MemoryReader(Reader):
    """Frames that are already in arrays."""

    reopens_its_file = False

    def __init__(self, path: Path, fields: Mapping[Field, Array], boxes: Array, times: Array) -> None:
        self.path, self.fields, self.boxes, self.times = path, fields, boxes, times
        self.n_atoms = fields["positions"].shape[1]

    def scan(self) -> Iterator[Array]:
        entries = np.zeros(len(self.times), ENTRY)
        entries["offset"] = entries["step"] = np.arange(len(entries))
        entries["time"], entries["fields"] = self.times, sum(FIELD_BITS[field] for field in self.fields)
        yield entries

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        boxes = self.boxes[entries["offset"]].astype(np.float32)
        if field not in self.fields:
            return np.full((len(entries), count, 3), np.nan, np.float32), boxes
        return np.array(self.fields[field][entries["offset"], :count], np.float32, order="C"), boxes
