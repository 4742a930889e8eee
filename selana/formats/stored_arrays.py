"""What the readers of binary formats share: arrays that stay in their file until some rows are needed."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from selana.formats.reader import ENTRY
from selana.formats.source import Source
from selana.numerics.arrays import Array
from selana.numerics.periodic.boxes import box_from_lengths

NO_CELL = 0.1001  # nm; programs write edges of 0 or 1 Å where there is no cell

Attributes = Mapping[str, str | Array]


@dataclass(frozen=True)
class StoredArray(ABC):
    """In a file that is cut, `shape` counts only the rows that are whole."""

    source: Source
    shape: tuple[int, ...]
    attributes: Attributes

    @abstractmethod
    def whole(self) -> Array: ...

    @abstractmethod
    def rows(self, numbers: Array, count: int) -> Array:
        """`array[numbers, :count]`. Raises `DamagedFrame` with the row's `offsets`."""

    def offsets(self, numbers: Array) -> Array:
        """Where the rows are in the file, or else their numbers."""
        return numbers

    def text(self, attribute: str) -> str:
        value = self.attributes.get(attribute)
        return value if isinstance(value, str) else ""

    def number(self, attribute: str, default: float) -> float:
        """NaN if the attribute is there, but is no number."""
        value = self.attributes.get(attribute, np.array([default]))
        return np.nan if isinstance(value, str) or value.size != 1 else float(value.item())


@dataclass(frozen=True)
class Contents:
    """The arrays of numbers in a NetCDF or HDF5 file, and the attributes of its groups, by their full names."""

    source: Source
    arrays: Mapping[str, StoredArray]
    groups: Mapping[str, Attributes]
    cut: bool


def values_at(source: Source, offsets: Array, kind: np.dtype) -> Array:
    """One value of this kind, which may be an array or a record, from each of the offsets."""
    buffer = np.empty(len(offsets) * kind.itemsize, np.uint8)
    source.read_pieces(buffer, np.arange(len(offsets) + 1) * kind.itemsize, np.array(offsets, np.int64))
    return buffer.view(kind.base).reshape(len(offsets), *kind.shape)


def scaled(values: Array, factor: float) -> Array:
    """As float32. What does not fit becomes infinite, and is reported as damage where the frame is used."""
    with np.errstate(all="ignore"):
        return np.multiply(values, factor, out=np.empty(values.shape, np.float32), casting="unsafe")


def boxes_from_cells(lengths: Array, angles: Array) -> Array:
    """From each frame's edges in nm and angles in degrees."""
    boxes = scaled(np.array([box_from_lengths(*cell) for cell in zip(lengths, angles, strict=True)]), 1)
    boxes[(np.abs(lengths) <= NO_CELL).all(axis=1)] = 0
    return boxes.reshape(-1, 3, 3)


def entries_of(offsets: Array, times: Array | float, steps: Array, fields: Array | int) -> Iterator[Array]:
    """What `Reader.scan` yields for these frames."""
    entries = np.zeros(len(offsets), ENTRY)
    entries["offset"], entries["time"], entries["step"], entries["fields"] = offsets, times, steps, fields
    if len(entries):
        yield entries
