"""The header of a DCD file, and what it means in the hands of each program that writes one."""

import struct
from dataclasses import dataclass

import numpy as np

from selana.errors import SelanaError, note
from selana.formats.source import Source
from selana.formats.stored_arrays import boxes_from_cells, scaled
from selana.formats.unit_names import AKMA, LAMMPS_STYLES, lammps_style
from selana.numerics.arrays import Array
from selana.numerics.periodic.boxes import lengths_and_angles
from selana.numerics.units import ANGSTROM, TIME_UNITS

CHARMM_VERSION = 24  # what NAMD, VMD, LAMMPS and OpenMM claim to be; X-PLOR has 0
FIRST_RECORD = 84  # bytes
MARKS = ("<i4", ">i4", "<i8", ">i8")  # Fortran puts a record's length before and after it, as one of these
SHAPE_MATRIX = [[0, 1, 3], [1, 2, 4], [3, 4, 5]]  # its places among the cell's six numbers
EDGES, ANGLES = [0, 2, 5], [4, 3, 1]


def mark_of(start: bytes) -> str | None:
    """The type of the record marks, if a file with this start is a DCD."""
    tags = b"CORD", b"VELD"
    fitting = (mark for mark in MARKS for tag in tags if start.startswith(np.array(FIRST_RECORD, mark).tobytes() + tag))
    return next(fitting, None)


@dataclass(frozen=True)
class Header:
    mark: str
    size: int
    title: bytes
    version: int
    n_atoms: int
    free_atoms: Array | None  # if some are fixed, the frames after the first hold only these
    has_cell: bool
    dimensions: int
    first_step: int
    steps_between: int
    time_step: float

    @property
    def by_cpptraj(self) -> bool:
        return b"cpptraj" in self.title.lower() or (self.steps_between, self.time_step) == (1, float(np.float32(0.001)))

    def spacing(self, name: str) -> float:
        """The ps between frames. NaN if the numbers are absurd, or those that converters put for lack of any."""
        if b"LAMMPS" in self.title:
            if not (style := lammps_style(self.time_step)):
                return np.nan
            unit = LAMMPS_STYLES[style]["times"]
            note(f"{name} is from LAMMPS, and its time step is taken for {self.time_step:g} {unit} (units {style}).")
            step = self.time_step * TIME_UNITS[unit]
        elif self.time_step == 1 or self.by_cpptraj:  # VMD and mdtraj put 1
            return np.nan
        else:
            step = self.time_step * AKMA
        spacing = float(f"{step * self.steps_between:.6g}")  # float32 has no more digits
        if self.steps_between == 1:  # then the step may stand for many; MDAnalysis puts 1 ps unless it is told
            return spacing if 1e-6 < spacing < 1e9 and spacing != 1 else np.nan
        return spacing if self.steps_between > 0 and 1e-6 < step < 1.001 else np.nan

    def are_matrices(self, cells: Array) -> Array:
        """Which cells are CHARMM's symmetric matrix. The others are edges, with angles as cosines or in degrees."""
        edges, angles = cells[:, EDGES], cells[:, ANGLES]
        cosines = (np.abs(angles) <= 1).all(axis=1)
        degrees = (angles > 0).all(axis=1) & (angles.max(axis=1) >= np.minimum(59, edges.min(axis=1)))
        if self.version <= CHARMM_VERSION:
            return np.asarray(~cosines & ~degrees)
        # A large cell's matrix can pass for degrees, but hardly for round ones.
        too_skewed = angles.max(axis=1) >= edges.min(axis=1)
        return np.asarray(~(degrees & (too_skewed | np.isin(angles, (60, 90, 120)).any(axis=1))) & angles.any(axis=1))

    def boxes(self, cells: Array) -> Array:
        with np.errstate(all="ignore"):
            angles, matrices = cells[:, ANGLES], self.are_matrices(cells)
            cosines = (np.abs(angles) <= 1).all(axis=1, keepdims=True)
            edges, angles = cells[:, EDGES] * ANGSTROM, np.where(cosines, 90 - np.degrees(np.arcsin(angles)), angles)
            shapes = cells[:, SHAPE_MATRIX] * ANGSTROM
            for row in np.flatnonzero(matrices):
                edges[row], angles[row] = lengths_and_angles(shapes[row])
            boxes = boxes_from_cells(edges, angles)
        if not self.by_cpptraj:  # CHARMM's coordinates share the matrix's orientation, and cpptraj leaves Amber's
            boxes[matrices] = scaled(shapes[matrices], 1)
        return boxes


class _Records:
    def __init__(self, source: Source, mark: str) -> None:
        self.source, self.mark, self.width, self.at = source, mark, np.dtype(mark).itemsize, 0

    def _number(self, offset: int, size: int) -> int:
        return int.from_bytes(self.source.read(self.at + offset, size), "little" if self.mark[0] == "<" else "big")

    def _closes_after(self, size: int) -> bool:
        return self._number(self.width + size, self.width) == self._number(0, self.width) > 0

    def take(self, what: str, size: int) -> bytes:
        start = self.at + self.width
        if start + size + self.width > self.source.size or not self._closes_after(size):
            raise SelanaError(f"{self.source.path} is damaged or cut short in its header, at {what}.")
        self.at = start + size + self.width
        return self.source.read(start, size)

    def title(self) -> bytes:
        """Older MDAnalysis marks three lines with the length of two. The count of lines is right then."""
        marked, by_lines = self._number(0, self.width), 4 + 80 * self._number(self.width, 4)
        return self.take("the title", marked if self._closes_after(marked) else by_lines)


def read_header(source: Source) -> Header:
    if (mark := mark_of(source.read(0, 12))) is None:
        raise SelanaError(f"{source.path} is not a DCD file: it does not start with the format's header.")
    order, records = mark[0], _Records(source, mark)
    first, title = records.take("the start", FIRST_RECORD), records.title()
    if first.startswith(b"VELD"):
        raise SelanaError(f"{source.path} is a DCD of velocities. selana reads only those of coordinates.")
    _, first_step, steps_between, *_, fixed = struct.unpack_from(f"{order}9i", first, 4)
    time_step, has_cell, fourth, *_, version = struct.unpack_from(f"{order}f10i", first, 40)
    if not version:  # X-PLOR's time step is a double, and it has neither flag
        (time_step,), has_cell, fourth = struct.unpack_from(f"{order}d", first, 40), False, False
    (n_atoms,), free = struct.unpack(f"{order}i", records.take("the number of atoms", 4)), None
    if not 0 <= fixed < n_atoms < 2**27:
        raise SelanaError(f"{source.path} is damaged: its header counts {n_atoms:,} atoms, {fixed:,} of them fixed.")
    if fixed:
        free = np.frombuffer(records.take("the free atoms", 4 * (n_atoms - fixed)), f"{order}i4").astype(np.int64) - 1
        if free.min() < 0 or free.max() >= n_atoms or len(np.unique(free)) < len(free):
            raise SelanaError(f"{source.path} is damaged: its list of free atoms does not fit its {n_atoms:,} atoms.")
    size, dimensions = records.at, 4 if fourth == 1 else 3
    return Header(
        mark, size, title, version, n_atoms, free, bool(has_cell), dimensions, first_step, steps_between, time_step
    )


def is_dcd(start: bytes) -> bool:
    return bool(mark_of(start))
