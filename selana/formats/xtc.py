"""XTC: GROMACS's compressed trajectories."""

import contextlib
import struct
from collections.abc import Generator, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from selana.errors import SelanaError
from selana.formats.reader import ENTRY, CutShort, DamagedFrame, Reader, decimal_times
from selana.formats.source import Source
from selana.formats.writer import Bytes, CannotHold, Snapshots, Writer
from selana.formats.xtc_codec import MOST_BYTES_PER_ATOM, OVERRUN, PADDING, int_at, unpack_frames
from selana.formats.xtc_packing import LARGEST, pack_frames
from selana.model.selection import Field
from selana.numerics.arrays import Array, read_only, starts_of
from selana.numerics.jit import kernel
from selana.numerics.jit.primitives import read_at
from selana.numerics.threads import map_in_threads

MAGIC, LARGE_MAGIC = 1995, 2023  # the second has a 64-bit byte count
# Offsets within a frame.
ATOMS, STEP, TIME, BOX, ATOMS_AGAIN, PLAIN_VALUES, RANGES, LENGTH, PACKED = 4, 8, 12, 16, 52, 56, 60, 88, 92
HEADER = 96  # bytes that tell a frame's size
NOT_FINITE = 0x7F800000  # the exponent of a float32 that is infinite or NaN
MOST_PLAIN_ATOMS = 9  # so few atoms are stored as plain floats
STRETCH = 2048  # frames, roughly, whose headers one thread reads at a time
SMALL_FRAME = 8192  # bytes; below this, one long read is cheaper than many short ones


def is_xtc(start: bytes) -> bool:
    return start.startswith((MAGIC.to_bytes(4), LARGE_MAGIC.to_bytes(4)))


class XtcReader(Reader):
    def __init__(self, path: Path) -> None:
        self.path, self.source = path, Source(path)
        magic, self.n_atoms = struct.unpack(">2i", self.source.read(0, 8).ljust(8, b"\0"))
        if magic not in (MAGIC, LARGE_MAGIC) or self.n_atoms < 0:
            raise SelanaError(f"{path} is not an XTC file: it does not start with the format's magic number.")
        if self.n_atoms > 8 * self.source.size:
            raise SelanaError(f"{path} claims {self.n_atoms} atoms, but has only {self.source.size} bytes.")
        self.always_finite = self.n_atoms > MOST_PLAIN_ATOMS
        (precision,) = struct.unpack(">f", self.source.read(PLAIN_VALUES, 4).ljust(4, b"\0"))
        if self.n_atoms > MOST_PLAIN_ATOMS and 1e-3 < precision < np.inf:
            self.precision = precision

    def scan(self) -> Iterator[Array]:
        """Only a header tells where the next one is. In a long file, threads guess where their stretches start."""
        first_size = yield from self._walk(0, 1)
        length = STRETCH * first_size
        offset = yield from self._walk(first_size, length)

        def guess(start: int) -> Array:
            found = self.source.read(start, 2 * first_size).find(self.source.read(0, 8))
            return self._entries(start + found, start + length, 2 * STRETCH) if found >= 0 else np.empty(0, ENTRY)

        if starts := range(length, self.source.size, length):
            with contextlib.closing(map_in_threads(guess, starts)) as guesses:
                for start, entries in zip(starts, guesses, strict=True):
                    if len(entries) and entries["offset"][0] == offset:
                        yield entries
                        offset += int(entries["size"].sum())
                    offset = yield from self._walk(offset, start + length)

    def _walk(self, offset: int, stop: int) -> Generator[Array, None, int]:
        """The entries of the frames that start from `offset` and before `stop`. Returns where the next starts."""
        while offset < min(stop, self.source.size):
            if not len(entries := self._entries(offset, stop, 512)):
                raise self._failure(offset)
            yield entries
            offset += int(entries["size"].sum())
        return offset

    def _entries(self, offset: int, stop: int, most: int) -> Array:
        """The same for at most so many frames, and only as far as they are sound."""
        headers, offsets = np.zeros((most, HEADER), np.uint8), np.full(most + 1, offset)
        file = self.source.opened()
        good = _follow(file.descriptor, self.n_atoms, stop, self.source.size, headers, offsets)
        entries = np.ones(good, ENTRY)
        entries["offset"], entries["size"] = offsets[:good], np.diff(offsets[: good + 1])
        entries["step"] = headers.view(">i4")[:good, STEP // 4]
        entries["time"] = decimal_times(headers.view(">f4")[:good, TIME // 4].astype(np.float32))
        return entries

    def _failure(self, offset: int) -> DamagedFrame:
        header = self.source.read(offset, HEADER).ljust(HEADER, b"\0")
        magic, count = struct.unpack_from(">2i", header)
        if magic in (MAGIC, LARGE_MAGIC) and count != self.n_atoms and offset + PACKED <= self.source.size:
            return DamagedFrame(self.path, offset, f"it has {count} atoms, and the first has {self.n_atoms}")
        if not self.source.contains(self.source.read(0, 8), offset + 1):
            return CutShort(self.path, offset)
        size = _frame_size(np.frombuffer(header, np.uint8), self.n_atoms)
        foreign = f"its header is not that of an XTC frame of {self.n_atoms} atoms"
        return DamagedFrame(self.path, offset, f"it claims a size of {size} bytes" if size else foreign)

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

    def copied(self, entries: Array) -> list[Bytes]:
        data, starts = self._bytes(entries, entries["size"])
        _fill(data, starts + TIME, entries["time"].astype(">f4")[:, None])
        return [data[start : start + size] for start, size in zip(starts, entries["size"], strict=True)]

    def _bytes(self, entries: Array, sizes: Array) -> tuple[Array, Array]:
        """The first `sizes` bytes of each frame in one buffer, and where each starts in it."""
        offsets = entries["offset"]
        span = int(offsets[-1] + sizes[-1] - offsets[0])
        if span <= sizes.sum() + SMALL_FRAME * (len(entries) - 1) and (np.diff(offsets) > 0).all():
            data = np.empty(span + PADDING, np.uint8)
            self.source.read_into(data[:span], int(offsets[0]))
            return data, offsets - offsets[0]
        starts = starts_of(sizes)
        data = np.empty(starts[-1] + PADDING, np.uint8)
        self.source.read_pieces(data, starts, offsets.copy())
        return data, starts[:-1]


class XtcWriter(Writer):
    copies_from = XtcReader

    def encoded(self, frames: Snapshots) -> list[Bytes]:
        count, xyz = len(self.atoms), np.ascontiguousarray(frames.vectors["positions"], np.float32)
        xyz = read_only(xyz.reshape(len(frames), -1))
        data = np.empty(len(frames) * (PACKED + 4 + MOST_BYTES_PER_ATOM * count) + PADDING, np.uint8)
        if count <= MOST_PLAIN_ATOMS:
            starts, good = np.arange(len(frames) + 1) * (PLAIN_VALUES + 12 * count), np.isfinite(xyz).all(axis=1)
            rest = {PLAIN_VALUES: xyz.astype(">f4")}
        else:
            starts, ranges = np.zeros(len(frames) + 1, np.int64), np.zeros((len(frames), 8), np.int64)
            good = np.arange(len(frames)) < pack_frames(xyz, self.precision, PACKED, data, starts, ranges)
            rest = {PLAIN_VALUES: np.full((len(frames), 1), self.precision, ">f4"), RANGES: ranges.astype(">i4")}
        if not good.all():
            raise CannotHold(
                f"At {frames.times[good.argmin()]:g} ps, a coordinate is NaN or beyond the "
                f"{LARGEST / self.precision:g} nm that XTC holds at this precision."
            )
        header = np.zeros((len(frames), PLAIN_VALUES // 4), ">i4")
        header[:, 0], header[:, [ATOMS // 4, ATOMS_AGAIN // 4]] = MAGIC, count
        header[:, STEP // 4] = frames.steps  # from 2^31 on, they wrap round
        header.view(">f4")[:, TIME // 4 : ATOMS_AGAIN // 4] = np.c_[frames.times, frames.boxes.reshape(-1, 9)]
        for offset, values in {0: header, **rest}.items():
            _fill(data, starts[:-1] + offset, values)
        return [data[start:end] for start, end in pairwise(starts.tolist())]


def _fill(data: Array, starts: Array, rows: Array) -> None:
    """Put the bytes of each row at its start."""
    values = rows.view(np.uint8)
    data[starts[:, None] + np.arange(values.shape[1])] = values


@kernel
def _frame_size(header: Array, n_atoms: int) -> int:
    """As far as the header tells; 0 if it is not that of a frame of these atoms."""
    magic, length = int_at(header, 0), int_at(header, LENGTH) & 0xFFFFFFFF
    if magic == LARGE_MAGIC:
        length = (min(length, 1 << 30) << 32 | int_at(header, LENGTH + 4) & 0xFFFFFFFF) + 4
    same_atoms = int_at(header, ATOMS) == int_at(header, ATOMS_AGAIN) == n_atoms
    if magic not in (MAGIC, LARGE_MAGIC) or not same_atoms or int_at(header, TIME) & NOT_FINITE == NOT_FINITE:
        return 0
    return PACKED + (length + 3) // 4 * 4 if n_atoms > MOST_PLAIN_ATOMS else PLAIN_VALUES + 12 * n_atoms


@kernel
def _follow(descriptor: int, n_atoms: int, stop: int, end: int, headers: Array, offsets: Array) -> int:
    """Read frame headers from `offsets[0]` on, and note where the next of each starts. Returns how many were good."""
    for i in range(len(headers)):
        if offsets[i] >= stop or read_at(descriptor, headers[i], offsets[i]) < min(HEADER, end - offsets[i]):
            return i
        size = _frame_size(headers[i], n_atoms)
        offsets[i + 1] = offsets[i] + size
        if not 0 < size <= min(end - offsets[i], PACKED + 8 + MOST_BYTES_PER_ATOM * n_atoms):
            return i
    return len(headers)
