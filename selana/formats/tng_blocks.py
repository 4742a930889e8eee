"""The blocks of a TNG file: their headers, checksums and packed numbers."""

import hashlib
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from selana.formats import tng_codec
from selana.formats.source import Source
from selana.formats.tng_bits import Cursor
from selana.formats.xdr import Malformed
from selana.numerics.arrays import Array

FIRST_NAME, NAME_PLACE = b"GENERAL INFO\0", 40
LONGEST_HEADER = 1100  # bytes, with the longest name
PLAIN, TNG_CODEC, ZLIB = 0, 2, 3
REALS = {2: "f4", 3: "f8"}
BY_FRAME, BY_ATOM = 1, 2  # what a block's data depends on
MOST_PACKED = 100_000  # numbers in a byte


class Truncated(Malformed):
    """The file ends inside a block."""


@dataclass(frozen=True)
class Block:
    source: Source
    order: str  # of the bytes
    id: int
    version: int
    offset: int
    start: int  # of the content
    end: int
    checksum: bytes

    def content(self) -> bytes:
        content = self.source.read(self.start, self.end - self.start)
        if any(self.checksum) and hashlib.md5(content, usedforsecurity=False).digest() != self.checksum:
            raise Malformed(f"the checksum of the block at byte {self.offset} is wrong")
        return content


def blocks_from(source: Source, offset: int) -> Iterator[Block]:
    order = "<" if source.read(0, 1) != b"\0" else ">"  # the file starts with a small number
    while offset < source.size:
        header = source.read(offset, LONGEST_HEADER)
        if len(header) < NAME_PLACE:
            raise Truncated
        header_size, size, id_, checksum = struct.unpack_from(f"{order}3q16s", header)
        if not NAME_PLACE + 8 < header_size <= LONGEST_HEADER or size < 0:
            raise Malformed(f"there is no block at byte {offset}")
        if (end := offset + header_size + size) > source.size:
            raise Truncated
        (version,) = struct.unpack_from(f"{order}q", header, header_size - 8)
        yield Block(source, order, id_, version, offset, offset + header_size, end, checksum)
        offset = end


@dataclass(frozen=True)
class Series:
    """A block of numbers, with a row for each of some steps."""

    block: Block
    steps: range
    shape: tuple[int, int]  # of a row: atoms (or 1), and numbers for each
    real: str
    codec: int
    precision: float
    skipped: int  # bytes of the content before the numbers

    @classmethod
    def of(cls, block: Block, steps: range) -> "Series":
        """`steps` are those of the set of frames that the block belongs to."""
        cursor = Cursor(block.source.read(block.start, min(block.end - block.start, 64)), block.order)
        kind, depends = cursor.take("2B")
        (sparse,) = cursor.take("?") if depends & BY_FRAME else (False,)
        width, codec = cursor.take("2q")
        (precision,) = cursor.take("d") if codec != PLAIN else (1.0,)
        first, stride = cursor.take("2q") if sparse else (steps.start, 1 if depends & BY_FRAME else len(steps) or 1)
        first_atom, n_atoms = cursor.take("2q") if depends & BY_ATOM else (0, 1)
        if kind not in REALS or codec not in (PLAIN, TNG_CODEC, ZLIB) or first_atom:
            raise Malformed(f"the block at byte {block.offset} is of a kind that selana does not read")
        if min(stride, n_atoms, width) < 1 or first < steps.start:
            raise Malformed(f"the block at byte {block.offset} has impossible counts")
        own = range(first, steps.stop, stride)
        if max(len(own), 1) * n_atoms * width > MOST_PACKED * (block.end - block.start):
            raise Malformed(f"the block at byte {block.offset} is too small for its frames")
        return cls(block, own, (n_atoms, width), REALS[kind], codec, precision, cursor.at)

    def values(self) -> Array:
        data, shape = self.block.content()[self.skipped :], (len(self.steps), *self.shape)
        if self.codec == TNG_CODEC:
            return tng_codec.unpacked(data, shape)
        kind = np.dtype(self.block.order + self.real)
        size = shape[0] * shape[1] * shape[2] * kind.itemsize
        try:
            data = zlib.decompressobj().decompress(data, size) if self.codec == ZLIB else data[:size]
        except zlib.error as error:
            raise Malformed(f"zlib cannot unpack it ({error})") from None
        if len(data) < size:
            raise Malformed(f"the block at byte {self.block.offset} is too small for its frames")
        return np.frombuffer(data, kind).reshape(shape)


def is_tng(start: bytes) -> bool:
    return start[NAME_PLACE:].startswith(FIRST_NAME)
