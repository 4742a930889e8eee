"""The container of NetCDF 3: a header that says where each array is, then plain big-endian numbers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from selana.errors import SelanaError, counted, warn
from selana.formats.source import Source
from selana.formats.stored_arrays import Attributes, Contents, StoredArray, values_at
from selana.numerics.arrays import Array

MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05")  # classic, with 64-bit offsets, and with 64-bit counts too
TYPES = dict(enumerate(["i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"], 1))
DIMENSIONS, VARIABLES, ATTRIBUTES = 10, 11, 12  # the tags of the header's lists


@dataclass(frozen=True)
class Variable(StoredArray):
    kind: np.dtype
    start: int
    stride: int  # bytes from a row to the next
    grows: bool  # the rows of such variables take turns at the file's end, in records

    @property
    def row_size(self) -> int:
        return math.prod(self.shape[1:]) * self.kind.itemsize

    def offsets(self, numbers: Array) -> Array:
        return np.asarray(self.start + self.stride * numbers)

    def whole(self) -> Array:
        starts = self.offsets(np.arange(self.shape[0] if self.shape else 1))
        return values_at(self.source, starts, np.dtype((self.kind, self.shape[1:]))).reshape(self.shape)

    def rows(self, numbers: Array, count: int) -> Array:
        return values_at(self.source, self.offsets(numbers), np.dtype((self.kind, (count, *self.shape[2:]))))

    def within_the_file(self) -> "Variable":
        rows = max(0, (self.source.size - self.start - self.row_size) // self.stride + 1)
        if not self.shape:
            return self if rows else replace(self, shape=(0,))
        return replace(self, shape=(min(self.shape[0], rows), *self.shape[1:]))


class _Header:
    def __init__(self, source: Source) -> None:
        if (mark := source.read(0, 4)) not in MARKS:
            raise SelanaError(f"{source.path} is not a NetCDF file: it does not start with the format's header.")
        self.source, self.at = source, 4
        self.count_size, self.offset_size = 8 if mark[3] == 5 else 4, 4 if mark[3] == 1 else 8

    def damaged(self) -> SelanaError:
        return SelanaError(f"{self.source.path} is damaged or cut short in its header, near byte {self.at}.")

    def take(self, size: int) -> bytes:
        if self.at + size > self.source.size:
            raise self.damaged()
        start, self.at = self.at, self.at + _padded(size)
        return self.source.read(start, size)

    def count(self) -> int:
        return int.from_bytes(self.take(self.count_size))

    def kind(self) -> np.dtype:
        if (code := int.from_bytes(self.take(4))) not in TYPES:
            raise self.damaged()
        return np.dtype(TYPES[code])

    def names(self, tag: int) -> Iterator[str]:
        """Goes through a list. The caller reads what follows each name."""
        found, count = int.from_bytes(self.take(4)), self.count()
        if count and found != tag:
            raise self.damaged()
        for _ in range(count):
            if not (name := self.take(self.count())):
                raise self.damaged()
            yield name.decode(errors="replace")

    def attributes(self) -> Attributes:
        return {name: self._value() for name in self.names(ATTRIBUTES)}

    def _value(self) -> str | Array:
        kind = self.kind()
        data = self.take(self.count() * kind.itemsize)
        return data.decode(errors="replace").strip("\0 ") if kind.char == "S" else np.frombuffer(data, kind)

    def variable(self, dimensions: list[int]) -> Variable:
        """The dimension of the records has the length 0 here."""
        rank = self.count()
        axes = [self.count() for _ in range(min(rank, 32))]
        if rank > len(axes) or any(axis >= len(dimensions) for axis in axes):
            raise self.damaged()
        shape, attributes, kind = tuple(dimensions[axis] for axis in axes), self.attributes(), self.kind()
        self.count()  # the size, which overflows in large files
        start, row_size = int.from_bytes(self.take(self.offset_size)), math.prod(shape[1:]) * kind.itemsize
        if not 0 < row_size < 2**31 or not self.at <= start < 2**62:
            raise self.damaged()
        return Variable(self.source, shape, attributes, kind, start, row_size, shape[:1] == (0,))


def _padded(size: int) -> int:
    return size + -size % 4


def read_contents(source: Source) -> Contents:
    header = _Header(source)
    records = header.count()
    dimensions = [header.count() for _ in header.names(DIMENSIONS)]
    attributes = header.attributes()
    variables = {name: header.variable(dimensions) for name in header.names(VARIABLES)}
    if growing := sorted((each for each in variables.values() if each.grows), key=lambda each: each.start):
        ends = np.cumsum([_padded(each.row_size) for each in growing]).tolist()
        if [each.start - growing[0].start for each in growing[1:]] != ends[:-1]:
            raise SelanaError(f"{source.path} is damaged: the arrays of a frame do not follow each other.")
        stride = ends[-1] if len(growing) > 1 else growing[0].row_size
        held = (source.size - growing[0].start) / stride
        if records == 256**header.count_size - 1:  # a stream, whose length was not known
            records = max(0, math.ceil(held))
        elif held >= records + 1:
            warn(f"{source.path} has room for {int(held):,} frames, but counts {counted(records, 'frame')} as written.")
        for name, each in variables.items():
            if each.grows:
                variables[name] = replace(each, shape=(records, *each.shape[1:]), stride=stride)
    arrays = {name: each.within_the_file() for name, each in variables.items() if each.kind.char != "S"}
    cut = any(each.shape != variables[name].shape for name, each in arrays.items())
    return Contents(source, arrays, {"": attributes}, cut)


def is_netcdf(start: bytes) -> bool:
    """NetCDF 4 is HDF5, and is recognised as that."""
    return start.startswith(MARKS)
