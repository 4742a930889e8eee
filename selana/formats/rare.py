"""The rare formats, which mdtraj reads: Desmond's, HOOMD's, Tinker's, MSMBuilder's and MOL2."""

import contextlib
import io
import warnings
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from selana.errors import SelanaError
from selana.formats.foreign import configuration_of, mdtraj_errors
from selana.formats.reader import CutShort, DamagedFrame, Reader
from selana.formats.source import Source, suffix_of
from selana.formats.stored_arrays import boxes_from_cells, entries_of, scaled
from selana.formats.text_frames import one_frame
from selana.model.selection import Field
from selana.model.topology import Configuration
from selana.numerics.arrays import Array
from selana.numerics.units import ANGSTROM

PACKAGES = {".gsd": "gsd", ".mol2": "pandas", ".hoomdxml": "networkx"}  # that mdtraj needs for a format
GSD_MARK = (0x65DF65DF65DF65DF).to_bytes(8, "little")
NO_BOX = np.zeros((3, 3))


def _source(path: Path, suffix: str) -> Source:
    source = Source(path)
    if source.size != source.location.stat().st_size or suffix_of(path) != path.suffix.lower():
        raise SelanaError(f"{path} is read through mdtraj, which cannot unpack it. Unpack it first.")
    if suffix in PACKAGES and not find_spec(PACKAGES[suffix]):
        raise SelanaError(f"{path} can only be read with {PACKAGES[suffix]}. Run: pip install 'selana[rare]'")
    return source


def _first_frame(path: Path, suffix: str, **options: int) -> Configuration:
    from mdtraj.formats.registry import FormatRegistry

    name = str(_source(path, suffix).location)
    with mdtraj_errors(path), warnings.catch_warnings(action="ignore"), contextlib.redirect_stderr(io.StringIO()):
        if suffix not in (".arc", ".lh5"):
            return configuration_of(FormatRegistry.loaders[suffix](name, **options), str(path))
        with FormatRegistry.fileobjects[suffix](name) as file:
            return configuration_of(file.read_as_traj(n_frames=1), str(path))


class _Streamed(Reader):
    """Opens its file for each block of frames, so that none stays open."""

    @abstractmethod
    def _open(self) -> Any: ...

    @abstractmethod
    def _frame(self, file: Any, offset: int) -> tuple[Array, Array]:
        """The positions and the box, in nm."""

    def _count_atoms(self) -> int:
        with mdtraj_errors(self.path), self._open() as file:
            return len(self._frame(file, 0)[0])

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        vectors = np.full((len(entries), count, 3), np.nan, np.float32)
        boxes = np.zeros((len(entries), 3, 3), np.float32)
        with mdtraj_errors(self.path), self._open() as file:
            for row, offset in enumerate(entries["offset"].tolist()):
                try:
                    positions, boxes[row] = self._frame(file, offset)
                except (OSError, ValueError, IndexError, RuntimeError) as error:
                    raise DamagedFrame(self.path, offset, str(error)) from None
                if len(positions) != self.n_atoms:
                    cause = f"it has {len(positions)} atoms, and the first has {self.n_atoms}"
                    raise DamagedFrame(self.path, offset, cause)
                if field == "positions":
                    vectors[row] = positions[:count]
        return vectors, boxes

    def scan(self) -> Iterator[Array]:
        with mdtraj_errors(self.path), self._open() as file:
            numbers, times = np.arange(len(file)), self._times(file)
        return entries_of(numbers, times, numbers, 1)

    def _times(self, file: Any) -> Array | float:
        return np.nan


def _in_nm(positions: Array, lengths: Array | None, angles: Array) -> tuple[Array, Array]:
    """One frame, as mdtraj's files give it in Å."""
    box = NO_BOX if lengths is None else boxes_from_cells(lengths.astype(float) * ANGSTROM, angles.astype(float))[0]
    return scaled(positions[0], ANGSTROM), box


class DtrReader(_Streamed):
    """A folder, which may be named by the `clickme.dtr` in it."""

    def __init__(self, path: Path) -> None:
        folder = path.parent if path.is_file() else path
        self.path, self.source = path, Source(folder / "timekeys")
        self.n_atoms = self._count_atoms()

    def _open(self) -> Any:
        from mdtraj.formats import DTRTrajectoryFile

        return DTRTrajectoryFile(str(self.source.location.parent))

    def _times(self, file: Any) -> Array:
        return np.array(file.get_times(), float)

    def _frame(self, file: Any, offset: int) -> tuple[Array, Array]:
        file.seek(offset)
        positions, _, lengths, angles = file.read(n_frames=1)
        return _in_nm(positions, lengths, angles)


class GsdReader(_Streamed):
    """HOOMD has no units. As in mdtraj, its lengths count as nm."""

    def __init__(self, path: Path) -> None:
        self.path, self.source = path, _source(path, ".gsd")
        self.n_atoms = self._count_atoms()

    def _open(self) -> Any:
        import gsd.hoomd

        return gsd.hoomd.open(str(self.source.location))

    def _frame(self, file: Any, offset: int) -> tuple[Array, Array]:
        frame = file[offset]
        x, y, z, xy, xz, yz = frame.configuration.box
        return frame.particles.position, np.array([[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]])


class Lh5Reader(_Streamed):
    def __init__(self, path: Path) -> None:
        self.path, self.source = path, _source(path, ".lh5")
        self.n_atoms = self._count_atoms()

    def _open(self) -> Any:
        from mdtraj.formats import LH5TrajectoryFile

        return LH5TrajectoryFile(str(self.source.location))

    def _frame(self, file: Any, offset: int) -> tuple[Array, Array]:
        file.seek(offset)
        return file.read(n_frames=1)[0], NO_BOX


class ArcReader(_Streamed):
    """Text. A frame is a line with the number of atoms, perhaps one with the cell, and one for each atom."""

    def __init__(self, path: Path) -> None:
        self.path, self.source = path, _source(path, ".arc")
        self.n_atoms = self._count_atoms()

    def _open(self) -> Any:
        from mdtraj.formats import ArcTrajectoryFile

        file = ArcTrajectoryFile(str(self.source.location))
        file.topology = ()  # or it would build one from the first frame that it reads
        return file

    def _frame(self, file: Any, offset: int) -> tuple[Array, Array]:
        file._fh.seek(offset)  # mdtraj's own `seek` is not implemented
        return _in_nm(*file.read(n_frames=1))

    def scan(self) -> Iterator[Array]:
        starts, at, left = [], 0, 0
        for line in self.source.lines():
            if not left and line.strip():
                starts.append(at)
                left = self.n_atoms
            elif left and not (left == self.n_atoms and b"." in b"".join(line.split()[:1])):  # the cell
                left -= 1
            at += len(line)
        whole = len(starts) - bool(left)
        yield from entries_of(np.array(starts[:whole]), np.nan, np.arange(whole), 1)
        if left:
            raise CutShort(self.path, starts[-1])


def _hoomd_structure(path: Path, suffix: str, **options: int) -> Configuration:
    """mdtraj takes the rows of HOOMD's upper triangular box for its edges, which are the columns, and turns them."""
    found = _first_frame(path, suffix, **options)
    if not abs(np.linalg.det(found.box)) > 0:
        return found
    products = found.box.astype(float) @ found.box.T
    return replace(found, box=np.linalg.cholesky(products[::-1, ::-1])[::-1, ::-1].T.astype(np.float32, order="C"))


read_arc = partial(_first_frame, suffix=".arc")
read_lh5 = partial(_first_frame, suffix=".lh5")
read_mol2 = partial(_first_frame, suffix=".mol2")
read_gsd = partial(_hoomd_structure, suffix=".gsd", n_frames=1)
read_hoomd_xml = partial(_hoomd_structure, suffix=".hoomdxml")


def open_mol2(path: Path) -> Reader:
    return one_frame(read_mol2(path))


def open_hoomd_xml(path: Path) -> Reader:
    return one_frame(read_hoomd_xml(path))


def is_gsd(start: bytes) -> bool:
    return start.startswith(GSD_MARK)
