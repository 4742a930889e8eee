"""Reading the big-endian values of GROMACS's binary files, with every count checked against the bytes left."""

import numpy as np
from numpy.typing import DTypeLike

from selana.numerics.arrays import Array


class Malformed(Exception):
    """The bytes do not fit the format. The reader that catches it adds the file's name."""


class Unpacker:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0
        self.real = ">f4"
        self.compact = False  # since GROMACS 2020, a TPR's body does not pad small values to four bytes

    @property
    def byte(self) -> str:
        return "u1" if self.compact else ">u4"

    @property
    def short(self) -> str:
        return ">u2" if self.compact else ">u4"

    def take(self, size: int) -> bytes:
        return self.data[self._passed(size) : self.at]

    def _passed(self, size: int) -> int:
        """Move on by so many bytes, and return where they start."""
        if not 0 <= size <= len(self.data) - self.at:
            raise Malformed(f"at byte {self.at} it needs {size} bytes, and {len(self.data) - self.at} are left")
        self.at += size
        return self.at - size

    def array(self, dtype: DTypeLike, count: int) -> Array:
        return np.frombuffer(self.data, dtype, count, self._passed(np.dtype(dtype).itemsize * count))

    def ints(self, count: int) -> Array:
        return self.array(">i4", count).astype(np.int64)

    def reals(self, count: int) -> Array:
        return self.array(self.real, count)

    def int(self) -> int:
        return int.from_bytes(self.take(4), signed=True)

    def flag(self) -> bool:
        return bool(self.array(self.byte, 1)[0])

    def string(self) -> str:
        if self.compact:
            text = self.take(int.from_bytes(self.take(8), signed=True))
        else:
            self.int()
            length = self.int()
            text = self.take((length + 3) // 4 * 4)[:length]
        return text.decode(errors="replace")
