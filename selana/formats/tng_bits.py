"""Reading the bytes and bits of TNG's blocks, without ever leaving them."""

import struct
from typing import Any

import numpy as np

from selana.formats.xdr import Malformed
from selana.numerics.arrays import Array, i64
from selana.numerics.jit import inlined


class Cursor:
    def __init__(self, data: bytes, order: str = "<") -> None:
        self.data, self.order, self.at = data, order, 0

    def cut(self, size: int) -> bytes:
        start, self.at = self.at, self.at + size
        require(self.at <= len(self.data))
        return self.data[start : self.at]

    def take(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(self.order + layout, self.cut(struct.calcsize(self.order + layout)))

    def number(self, size: int = 4) -> int:
        """Packed data are little-endian in any file."""
        return int.from_bytes(self.cut(size), "little")

    def part(self) -> "Cursor":
        """The bytes whose count comes next."""
        return Cursor(self.cut(self.number()))

    def rest(self) -> Array:
        return np.frombuffer(self.data[self.at :], np.uint8)

    def skip_text(self) -> None:
        self.at = self.data.find(b"\0", self.at) + 1 or len(self.data)


def require(sound: object) -> None:
    if not sound:
        raise Malformed("the numbers of a block cannot be unpacked")


@inlined
def bits_at(data: Array, at: int, count: int) -> int:
    """Up to 56 bits, highest first. Past the end they are zeros, so callers need to check only where they stop."""
    value = 0
    for byte in range(at >> 3, (at + count + 7) >> 3):
        value = value << 8 | (i64(data[byte]) if byte < len(data) else 0)
    return value >> (-(at + count) & 7) & (1 << count) - 1


@inlined
def signed(folded: int) -> int:
    """0, 1, 2, 3, 4 stand for 0, 1, -1, 2, -2."""
    return (folded + 1) >> 1 if folded & 1 else -(folded >> 1)
