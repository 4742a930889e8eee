"""A growing array that moves to a temporary file once it is large."""

import mmap
import tempfile
import weakref
from typing import IO

import numpy as np

from selana.errors import SelanaError
from selana.numerics.arrays import Array

MOST_IN_MEMORY = 32 << 20  # bytes


class Spool:
    def __init__(self) -> None:
        self._parts: list[Array] = []
        self._file: IO[bytes] | None = None
        self._like: Array | None = None
        self._rows = self._bytes = 0

    def __copy__(self) -> "Spool":
        """Each run starts with an empty one."""
        return Spool()

    @property
    def started(self) -> bool:
        return self._like is not None

    def append(self, rows: Array) -> None:
        if self._like is None:
            self._like = rows[:0].copy()
        self._parts.append(np.ascontiguousarray(rows, self._like.dtype))
        self._rows += len(rows)
        self._bytes += self._parts[-1].nbytes
        if self._bytes > MOST_IN_MEMORY:
            self._spill()

    def _spill(self) -> None:
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            self._file.writelines(part.data for part in self._parts if part.size)
            self._file.flush()
        except OSError as error:
            folder = tempfile.gettempdir()
            raise SelanaError(
                f"Cannot keep the results in {folder}: {error.strerror}. Set TMPDIR to a larger disk."
            ) from None
        self._parts.clear()

    def array(self) -> Array:
        """All the rows. Go through a large one with `row_chunks`, which keeps it out of memory."""
        if self._like is None:
            return np.empty(0)
        if self._file is None:
            self._parts[:] = [np.concatenate(self._parts)] if len(self._parts) > 1 else self._parts
            return self._parts[0]
        mapped = mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
        return np.ndarray((self._rows, *self._like.shape[1:]), self._like.dtype, mapped)
