"""TRR: GROMACS's full-precision trajectories, with velocities and forces."""

import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from selana.errors import SelanaError
from selana.formats.reader import ENTRY, FIELD_BITS, CutShort, DamagedFrame, Reader, decimal_times
from selana.formats.source import Source
from selana.formats.writer import Bytes, Snapshots, Writer
from selana.model.selection import Field
from selana.numerics.arrays import Array

SIGNATURE = struct.pack(">3i12s", 1993, 13, 12, b"GMX_trn_file")
SIZES = struct.Struct(">13i")  # ten section sizes, then atoms, step and a count of energies
LONGEST_HEADER = len(SIGNATURE) + SIZES.size + 16


@dataclass(frozen=True)
class Header:
    n_atoms: int
    step: int
    time: float
    lambda_: float
    real: str
    offsets: Mapping[str, int]  # of the box and the fields that the frame has, from its start
    size: int


def _header(data: bytes) -> Header | None:
    """None if `data` does not start with a consistent header."""
    data = data.ljust(LONGEST_HEADER, b"\0")
    _, _, box, virial, pressure, _, _, x, v, f, n_atoms, step, _ = SIZES.unpack_from(data, len(SIGNATURE))
    width = box // 9 if box else max(x, v, f) // max(3 * n_atoms, 1)
    if not data.startswith(SIGNATURE) or width not in (4, 8) or n_atoms < 0:
        return None
    if {box, virial, pressure} - {0, 9 * width} or {x, v, f} - {0, 3 * width * n_atoms}:
        return None
    time, lambda_ = struct.unpack_from(">2f" if width == 4 else ">2d", data, len(SIGNATURE) + SIZES.size)
    at, offsets = len(SIGNATURE) + SIZES.size + 2 * width, {}
    for name, size in (("box", box), ("", virial + pressure), ("positions", x), ("velocities", v), ("forces", f)):
        if size:
            offsets[name] = at
        at += size
    return Header(n_atoms, step, time, lambda_, f">f{width}", offsets, at) if np.isfinite(time) else None


class TrrReader(Reader):
    def __init__(self, path: Path) -> None:
        self.path, self.source = path, Source(path)
        first = _header(self.source.read(0, LONGEST_HEADER))
        if first is None:
            raise SelanaError(f"{path} is not a TRR file: it does not start with the format's header.")
        if first.size > self.source.size:
            raise SelanaError(f"{path} ends inside its first frame of {first.n_atoms} atoms.")
        self.n_atoms, self.single = first.n_atoms, first.real == ">f4"

    def header(self, offset: int) -> Header:
        header = _header(self.source.read(offset, LONGEST_HEADER))
        if header is None and self.source.contains(SIGNATURE, offset + 1):
            raise DamagedFrame(self.path, offset, "its header is not that of a TRR frame")
        if header is None or offset + header.size > self.source.size:
            raise CutShort(self.path, offset)
        if header.n_atoms != self.n_atoms:
            raise DamagedFrame(self.path, offset, f"it has {header.n_atoms} atoms, and the first has {self.n_atoms}")
        return header

    def scan(self) -> Iterator[Array]:
        offset = 0
        while offset < self.source.size:
            rows: list[tuple[int, int, float, int, int]] = []
            try:
                while offset < self.source.size and len(rows) < (256 if offset else 1):
                    header = self.header(offset)
                    fields = sum(bit for field, bit in FIELD_BITS.items() if field in header.offsets)
                    rows.append((offset, header.size, header.time, header.step, fields))
                    offset += header.size
            finally:
                entries = np.array(rows, ENTRY)
                if self.single:
                    entries["time"] = decimal_times(entries["time"].astype(np.float32))
                if rows:
                    yield entries

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        vectors = np.full((len(entries), count, 3), np.nan, np.float32)
        boxes = np.zeros((len(entries), 3, 3), np.float32)
        for row, offset in enumerate(entries["offset"].tolist()):
            header = self.header(offset)
            for name, target in (("box", boxes[row]), (field, vectors[row])):
                if name in header.offsets:
                    values = np.empty(target.shape, header.real)
                    self.source.read_into(values.reshape(-1).view(np.uint8), offset + header.offsets[name])
                    with np.errstate(over="ignore", invalid="ignore"):
                        target[:] = values
        return vectors, boxes

    def lambdas(self, entries: Array) -> Array:
        return np.array([self.header(offset).lambda_ for offset in entries["offset"].tolist()])

    def copied(self, entries: Array) -> list[Bytes]:
        frames = [bytearray(self.source.read(*place)) for place in entries[["offset", "size"]].tolist()]
        for frame, time in zip(frames, entries["time"].tolist(), strict=True):
            struct.pack_into(">f" if self.single else ">d", frame, len(SIGNATURE) + SIZES.size, time)
        return list(frames)


class TrrWriter(Writer):
    copies_from = TrrReader
    holds = frozenset(FIELD_BITS)
    may_lack_fields = True

    def encoded(self, frames: Snapshots) -> Iterator[Bytes]:
        for row, marks in enumerate(zip(frames.boxes, frames.times, frames.steps, frames.lambdas, strict=True)):
            yield _frame(len(self.atoms), [frames.of_frame(row, field) for field in FIELD_BITS], *marks)


def _frame(n_atoms: int, vectors: list[Array | None], box: Array, time: float, step: int, lambda_: float) -> bytes:
    sizes = [0 if each is None else 12 * n_atoms for each in vectors]
    step = (int(step) + 2**31) % 2**32 - 2**31  # from 2^31 on, steps wrap round
    header = SIGNATURE + SIZES.pack(0, 0, 36, 0, 0, 0, 0, *sizes, n_atoms, step, 0) + struct.pack(">2f", time, lambda_)
    return b"".join([header, *(np.ascontiguousarray(each, ">f4").data for each in (box, *vectors) if each is not None)])


def write_trr_frame(
    file: IO[bytes], positions: Array, box: Array, time: float = 0, step: int = 0, lambda_: float = 0
) -> None:
    """For modules that were written against the first release."""
    file.write(_frame(len(positions), [positions, None, None], box, time, step, lambda_))


def is_trr(start: bytes) -> bool:
    return start.startswith(SIGNATURE)
