"""XTC: GROMACS's compressed trajectories."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from selana.errors import SelanaError
from selana.formats.reader import ENTRY, CutShort, DamagedFrame, Reader, decimal_times
from selana.formats.source import CHUNK, Source
from selana.formats.xtc_codec import MOST_BYTES_PER_ATOM, OVERRUN, PADDING, unpack_frames
from selana.model.selection import Field
from selana.numerics.arrays import Array, starts_of

MAGIC, LARGE_MAGIC = 1995, 2023  # the second has a 64-bit byte count
START = struct.Struct(">3if36xi32xII")  # magic, atoms, step, time, atoms again, byte count
BOX, PLAIN_VALUES, RANGES, PACKED = 16, 56, 60, 92  # offsets within a frame
MOST_PLAIN_ATOMS = 9  # so few atoms are stored as plain floats
SMALL_FRAME = 8192  # bytes; below this, one long read is cheaper than many short ones


class XtcReader(Reader):
    def __init__(self, path: Path) -> None:
        self.path, self.source = path, Source(path)
        magic, self.n_atoms = struct.unpack(">2i", self.source.read(0, 8).ljust(8, b"\0"))
        if magic not in (MAGIC, LARGE_MAGIC) or self.n_atoms < 0:
            raise SelanaError(f"{path} is not an XTC file: it does not start with the format's magic number.")
        if self.n_atoms > 8 * self.source.size:
            raise SelanaError(f"{path} claims {self.n_atoms} atoms, but has only {self.source.size} bytes.")
        self.always_finite = self.n_atoms > MOST_PLAIN_ATOMS

    def scan(self) -> Iterator[Array]:
        offset = 0
        while offset < self.source.size:
            rows: list[tuple[int, int, float, int, int]] = []
            try:
                offset = self._scan_some(offset, rows, most=1 if offset == 0 else 512)
            finally:
                entries = np.array(rows, ENTRY)
                entries["time"] = decimal_times(entries["time"].astype(np.float32))
                if rows:
                    yield entries

    def _scan_some(self, offset: int, rows: list[tuple[int, int, float, int, int]], most: int) -> int:
        data, base, size, n_atoms, end = b"", offset, SMALL_FRAME, self.n_atoms, self.source.size
        while offset < end and len(rows) < most:
            if offset + START.size > base + len(data):
                base, data = offset, self.source.read(offset, CHUNK if size < SMALL_FRAME else START.size)
                data = data.ljust(START.size, b"\0")
            magic, count, step, time, again, length, low = START.unpack_from(data, offset - base)
            if magic == LARGE_MAGIC:
                length = (length << 32 | low) + 4
            size = PACKED + (length + 3) // 4 * 4 if n_atoms > MOST_PLAIN_ATOMS else PLAIN_VALUES + 12 * n_atoms
            if magic not in (MAGIC, LARGE_MAGIC) or count != n_atoms or again != n_atoms or time - time != 0:
                raise self._failure(offset, f"its header is not that of an XTC frame of {n_atoms} atoms", magic, count)
            if offset + size > end or size > PACKED + 8 + MOST_BYTES_PER_ATOM * n_atoms:
                raise self._failure(offset, f"it claims a size of {size} bytes", magic, count)
            rows.append((offset, size, time, step, 1))
            offset += size
        return offset

    def _failure(self, offset: int, cause: str, magic: int, count: int) -> DamagedFrame:
        if magic in (MAGIC, LARGE_MAGIC) and count != self.n_atoms and offset + PACKED <= self.source.size:
            return DamagedFrame(self.path, offset, f"it has {count} atoms, and the first has {self.n_atoms}")
        more_frames = self.source.contains(self.source.read(0, 8), offset + 1)
        return DamagedFrame(self.path, offset, cause) if more_frames else CutShort(self.path, offset)

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        # Atoms are packed in order, so the first few need only the start of a frame. A run may add ten more.
        likely = min(MOST_BYTES_PER_ATOM, 1.5 * int(entries["size"].max()) / max(self.n_atoms, 1))
        try:
            return self._read(entries, count, field, likely)
        except DamagedFrame:
            return self._read(entries, count, field, MOST_BYTES_PER_ATOM)

    def _read(self, entries: Array, count: int, field: Field, bytes_per_atom: float) -> tuple[Array, Array]:
        sizes = np.minimum(entries["size"], PACKED + 4 + int(bytes_per_atom * (count + 11)))
        data, starts = self._bytes(entries, sizes)

        def floats(at: int, number: int) -> Array:
            return data[starts[:, None] + np.arange(at, at + 4 * number)].view(">f4").astype(np.float32)

        boxes = floats(BOX, 9).reshape(-1, 3, 3)
        if field != "positions":
            return np.full((len(entries), count, 3), np.nan, np.float32), boxes
        if self.n_atoms <= MOST_PLAIN_ATOMS:
            return floats(PLAIN_VALUES, 3 * count).reshape(len(entries), count, 3), boxes

        large = data[starts + 3] == LARGE_MAGIC % 256
        places = np.stack([starts + RANGES, starts + PACKED + 4 * large, starts + sizes], axis=1)
        precisions = floats(PLAIN_VALUES, 1)[:, 0]
        usable = (precisions > 1e-3) & (precisions < np.inf)
        places[~usable] = -1
        xyz = np.empty(len(entries) * count * 3 + OVERRUN, np.float32)
        good = unpack_frames(data, places, self.n_atoms, count, 1 / np.where(usable, precisions, np.float32(1)), xyz)
        if good < len(entries):
            raise DamagedFrame(self.path, int(entries["offset"][good]), "its coordinates cannot be unpacked")
        return xyz[:-OVERRUN].reshape(len(entries), count, 3), boxes

    def _bytes(self, entries: Array, sizes: Array) -> tuple[Array, Array]:
        """The first `sizes` bytes of each frame in one buffer, and where each starts in it."""
        offsets = entries["offset"]
        span = int(offsets[-1] + sizes[-1] - offsets[0])
        if span <= sizes.sum() + SMALL_FRAME * (len(entries) - 1) and (np.diff(offsets) > 0).all():
            data = np.empty(span + PADDING, np.uint8)
            self.source.read_into(data[:span], int(offsets[0]))
            return data, offsets - offsets[0]
        starts = starts_of(sizes).tolist()
        data = np.empty(starts[-1] + PADDING, np.uint8)
        for start, end, offset in zip(starts, starts[1:], offsets.tolist(), strict=False):
            self.source.read_into(data[start:end], offset)
        return data, np.array(starts[:-1])
