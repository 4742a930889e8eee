"""DCD: the trajectories of CHARMM, NAMD, X-PLOR, LAMMPS and OpenMM."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, warn
from selana.formats.dcd_header import CHARMM_VERSION, read_header
from selana.formats.reader import CutShort, DamagedFrame, Reader
from selana.formats.source import Source
from selana.formats.stored_arrays import entries_of, scaled, values_at
from selana.formats.unit_names import AKMA
from selana.formats.writer import Bytes, Snapshots, Writer
from selana.model.selection import Field
from selana.numerics.arrays import Array
from selana.numerics.periodic.boxes import lengths_and_angles
from selana.numerics.units import ANGSTROM

USUAL_STEP = 0.002  # ps
CELL_BYTES = 48


class DcdReader(Reader):
    """A frame is a record for the cell, if any, and one for each axis."""

    def __init__(self, path: Path) -> None:
        self.path, self.source = path, Source(path)
        self.header = header = read_header(self.source)
        self.n_atoms, self.spacing = header.n_atoms, header.spacing(str(path))
        self.marks_size = 2 * np.dtype(header.mark).itemsize
        self.cell_size = header.has_cell * (CELL_BYTES + self.marks_size)
        if header.size + self._frame_size(self.n_atoms) > self.source.size:
            raise SelanaError(f"{path} holds no complete frame of its {self.n_atoms:,} atoms.")
        if header.by_cpptraj and header.has_cell and header.are_matrices(self._cells(np.array([header.size]))).any():
            warn(
                f"{path} is from cpptraj, which does not store how a triclinic cell is turned. Its first edge is taken "
                "to lie along x, which is wrong if the frames came from CHARMM."
            )

    def _frame_size(self, n_atoms: int) -> int:
        return self.cell_size + self.header.dimensions * (4 * n_atoms + self.marks_size)

    def scan(self) -> Iterator[Array]:
        """The header's count of frames is often wrong, so the file's size decides."""
        header = self.header
        second = header.size + self._frame_size(self.n_atoms)
        size = self._frame_size(self.n_atoms if header.free_atoms is None else len(header.free_atoms))
        later, rest = divmod(self.source.size - second, size)
        offsets, steps = np.append(header.size, second + size * np.arange(later)), np.arange(later + 1)
        if np.isfinite(self.spacing):
            steps = header.first_step + header.steps_between * steps
        yield from entries_of(offsets, np.round(steps / (header.steps_between or 1) * self.spacing, 9), steps, 1)
        if rest:
            raise CutShort(self.path, self.source.size - rest)

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        offsets, header = entries["offset"], self.header
        boxes = header.boxes(self._cells(offsets)) if header.has_cell else np.zeros((len(offsets), 3, 3), np.float32)
        if field != "positions":
            return np.full((len(offsets), count, 3), np.nan, np.float32), boxes
        if (free := header.free_atoms) is None:
            return self._positions(offsets, self.n_atoms, count), boxes
        positions = self._positions(np.array([header.size]), self.n_atoms, count).repeat(len(offsets), axis=0)
        later, wanted = np.flatnonzero(offsets > header.size), free < count
        positions[later[:, None], free[wanted]] = self._positions(offsets[later], len(free), len(free))[:, wanted]
        return positions, boxes

    def _cells(self, offsets: Array) -> Array:
        return self._records(offsets, np.array([0]), CELL_BYTES, "f8", 6)[:, 0].astype(float)

    def _positions(self, offsets: Array, stored: int, count: int) -> Array:
        axes = self.cell_size + np.arange(3) * (4 * stored + self.marks_size)
        return scaled(self._records(offsets, axes, 4 * stored, "f4", count).swapaxes(1, 2), ANGSTROM)

    def _records(self, offsets: Array, places: Array, length: int, real: str, count: int) -> Array:
        """The first `count` numbers of the records at these places in each frame."""
        kind = np.dtype([("length", self.header.mark), ("values", self.header.mark[0] + real, (count,))])
        records = values_at(self.source, (offsets[:, None] + places).ravel(), kind).reshape(len(offsets), len(places))
        if len(bad := offsets[(records["length"] != length).any(axis=1)]):
            raise DamagedFrame(self.path, int(bad[0]), "its records do not have the lengths that the header implies")
        return records["values"]


def _record(content: bytes) -> bytes:
    """Fortran puts a record's length before and after it."""
    return b"".join([length := struct.pack("<i", len(content)), content, length])


class DcdWriter(Writer):
    def header(self, times: Array) -> bytes:
        """The format has only a first time and a spacing, both as numbers of steps.

        The title is our own, since readers tell from it which program wrote the file, and so in what unit.
        """
        spacing = abs(times[-1] - times[0]) / max(len(times) - 1, 1) or 1.0
        if not np.allclose(np.diff(times), spacing, rtol=0.01, atol=2 * np.spacing(np.float32(np.abs(times).max()))):
            warn("A .dcd holds only a first time and a spacing, so these uneven times are lost. An .xtc keeps them.")
        steps = max(1, round(spacing / USUAL_STEP)) if np.abs(times).max() + spacing < 2**30 * USUAL_STEP else 1
        first = int(np.clip(round(times[0] / spacing * steps), -(2**31), 2**31 - 1))
        numbers = len(times), first, steps, steps * len(times) % 2**31, spacing / steps / AKMA, True, CHARMM_VERSION
        title = struct.pack("<i80s", 1, b"Created by selana".ljust(80))
        records = struct.pack("<4s4i20xfi32xi", b"CORD", *numbers), title, struct.pack("<i", len(self.atoms))
        return b"".join(map(_record, records))

    def encoded(self, frames: Snapshots) -> Iterator[Bytes]:
        for box, positions in zip(frames.boxes, frames.vectors["positions"], strict=True):
            (a, b, c), angles = lengths_and_angles(box / ANGSTROM)
            alpha, beta, gamma = np.sin(np.radians(90 - angles))  # as NAMD and VMD write them: cosines
            axes = (positions.T / ANGSTROM).astype("<f4")
            yield b"".join(map(_record, [struct.pack("<6d", a, gamma, b, beta, alpha, c), *map(bytes, axes)]))
