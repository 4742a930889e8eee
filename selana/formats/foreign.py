"""The other engines' formats, and mdtraj's own objects, through mdtraj."""

import bisect
import contextlib
import ctypes
import os
import shutil
import sys
import tempfile
import threading
import warnings
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from selana.errors import SelanaError
from selana.formats.force_fields import bonded_topology
from selana.formats.format import Format
from selana.formats.reader import ENTRY, CutShort, MemoryReader, Reader, decimal_times
from selana.formats.source import Source, suffix_of
from selana.model.selection import Field
from selana.model.topology import Configuration, Topology
from selana.numerics.arrays import Array

TIMED = {".nc", ".ncdf", ".netcdf", ".h5", ".hdf5"}
STREAMED = TIMED | {".dcd"}
LOADED_WHOLE = {".mdcrd", ".crd", ".inpcrd", ".rst7", ".restrt", ".ncrst", ".xyz", ".lammpstrj", ".dtr", ".lh5"}
WITH_TOPOLOGY = {".h5", ".hdf5", ".lh5", ".mol2", ".gsd", ".arc", ".hoomdxml"}
NETCDF_COUNT = 4  # the byte offset of the number of frames
_library = threading.RLock()  # the HDF5 library serves one thread at a time


@contextlib.contextmanager
def mdtraj_errors(path: Path) -> Iterator[None]:
    """mdtraj's readers fail with any kind of exception, and warn about optional packages."""
    try:
        with _library:
            yield
    except SelanaError:
        raise
    except Exception as error:
        raise SelanaError(
            f"mdtraj cannot read {path}: {' '.join(str(error).split()) or type(error).__name__}"
        ) from error


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """mdtraj's DCD code chatters on the C library's standard output, and its NetCDF code about speed."""
    sys.stdout.flush()
    saved, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stderr(None):
            yield
    finally:
        ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
        os.close(nowhere)


def from_mdtraj_topology(topology: Any, source: str) -> Topology:
    atoms = list(topology.atoms)
    columns = {
        "names": np.array([atom.name for atom in atoms], str),
        "resnames": np.array([atom.residue.name for atom in atoms], str),
        "resnrs": np.array([atom.residue.resSeq for atom in atoms], np.int64),
        "resindex": np.array([atom.residue.index for atom in atoms], np.int64),
        "chains": np.array([(atom.residue.chain.chain_id or "").strip() for atom in atoms], str),
        "segnames": np.array([atom.residue.segment_id or "" for atom in atoms], str),
        "elements": np.array([getattr(atom.element, "symbol", "") for atom in atoms], str),
    }
    if not topology.n_bonds:
        return Topology(source, len(atoms), columns)
    return bonded_topology(source, columns, np.array([(a.index, b.index) for a, b in topology.bonds], np.int64))


def to_mdtraj_topology(topology: Topology, atoms: Array) -> Any:
    import mdtraj

    made, added = mdtraj.Topology(), {}
    if not topology.has("names"):
        return _placeholder(len(atoms))
    chain = residue = last_chain = last_residue = None
    for atom in atoms.tolist():
        if last_chain != (last_chain := (topology.chains[atom], _chain_number(topology, atom))):
            chain = made.add_chain(str(topology.chains[atom]) or None)
        if last_residue != (last_residue := topology.resindex[atom]):
            name, number = str(topology.resnames[atom]), int(topology.resnrs[atom])
            residue = made.add_residue(name, chain, number, str(topology.segnames[atom]))
        symbol = str(topology.elements[atom])
        element = mdtraj.element.get_by_symbol(symbol) if symbol else mdtraj.element.virtual
        added[atom] = made.add_atom(str(topology.names[atom]), element, residue, atom + 1)
    if topology.known_bonds is not None:
        for first, second in topology.bonds[np.isin(topology.bonds, atoms).all(axis=1)].tolist():
            made.add_bond(added[first], added[second])
    return made


def _chain_number(topology: Topology, atom: int) -> int:
    """Each molecule of several residues is a chain, and the small molecules share one."""
    if not topology.has("molindex"):
        return -1
    starts, molecule = topology.residue_starts, topology.molindex
    residue = np.searchsorted(starts, atom, side="right") - 1
    beside = [other for other in (starts[residue] - 1, starts[residue + 1]) if 0 <= other < topology.n_atoms]
    return int(molecule[atom]) if (molecule[beside] == molecule[atom]).any() else -1


def _placeholder(n_atoms: int) -> Any:
    import mdtraj

    topology = mdtraj.Topology()
    residue = topology.add_residue("UNK", topology.add_chain())
    for _ in range(n_atoms):
        topology.add_atom("X", mdtraj.element.virtual, residue)
    return topology


def _boxes(trajectory: Any) -> Array:
    if trajectory.unitcell_lengths is None:
        return np.zeros((len(trajectory), 3, 3), np.float32)
    lengths, angles = trajectory.unitcell_lengths, trajectory.unitcell_angles
    with np.errstate(all="ignore"):
        boxes = np.array(trajectory.unitcell_vectors, np.float32)
    # CHARMM stores the box as a symmetric matrix in Å, and mdtraj takes its yz, xz and xy for angles.
    matrices = (angles.min(axis=1) <= 0) | (angles.max(axis=1) < np.minimum(59, 10 * lengths.min(axis=1)))
    boxes[matrices] = np.hstack([lengths, angles / 10])[matrices][:, [[0, 5, 4], [5, 1, 3], [4, 3, 2]]]
    boxes[(lengths <= 0.1001).all(axis=1)] = 0  # a placeholder, or no cell
    return boxes


def reader_of(trajectory: Any, path: Path, timed: bool = True) -> MemoryReader:
    """A reader over an `mdtraj.Trajectory`."""
    times = decimal_times(trajectory.time) if trajectory.time.dtype == np.float32 else trajectory.time.astype(float)
    return MemoryReader(path, {"positions": trajectory.xyz}, _boxes(trajectory), times if timed else times * np.nan)


def configuration_of(trajectory: Any, source: str) -> Configuration:
    topology = trajectory.topology
    ours = from_mdtraj_topology(topology, source) if topology else Topology(source, trajectory.n_atoms)
    return Configuration(ours, np.array(trajectory.xyz[0], np.float32), None, _boxes(trajectory[0])[0])


def read_foreign_structure(path: Path) -> Configuration:
    import mdtraj

    Source(path)
    with mdtraj_errors(path), _quietly():
        first = mdtraj.load_frame(str(path), 0) if suffix_of(path) in STREAMED else mdtraj.load(str(path))
        return configuration_of(first, str(path))


def load_foreign(path: Path, n_atoms: int | None) -> Reader:
    """Formats that mdtraj cannot seek in are held in memory."""
    import mdtraj

    if n_atoms is None and suffix_of(path) not in WITH_TOPOLOGY:
        raise SelanaError(f"{path} can only be read with a structure file. Give one with -s.")
    if not path.is_dir():
        Source(path)
    with mdtraj_errors(path), _quietly():
        options = {} if suffix_of(path) in WITH_TOPOLOGY else {"top": _placeholder(n_atoms or 0)}
        return reader_of(mdtraj.load(str(path), **options), path, timed=False)


class ForeignReader(Reader):
    """DCD, NetCDF and HDF5, read a few frames at a time."""

    def __init__(self, path: Path) -> None:
        if suffix_of(path) != path.suffix.lower():
            raise SelanaError(f"{path} is read through mdtraj, which cannot unpack it. Run gunzip first.")
        self.path, self.source, self.timed = path, Source(path), suffix_of(path) in TIMED
        self._own = threading.local()
        self._mended: Any = None  # a copy that is read in place of a cut NetCDF file
        with mdtraj_errors(path):
            if self.source.read(0, 3) == b"CDF" and not self._opens():
                self._mend_netcdf()
            self.n_atoms = self._at(0).read(n_frames=1)[0].shape[1]
            self.topology = () if suffix_of(path) in WITH_TOPOLOGY else (_placeholder(self.n_atoms),)

    def __reduce__(self) -> tuple[object, ...]:
        return ForeignReader, (self.path.absolute(),)

    def _open(self) -> Any:
        from mdtraj.formats.registry import FormatRegistry

        with _quietly():
            name = self._mended.name if self._mended else str(self.path)
            return FormatRegistry.fileobjects[self.path.suffix.lower()](name)

    def _opens(self) -> bool:
        with contextlib.suppress(ValueError, TypeError, IndexError):
            self._open().close()
            return True
        return False

    def _mend_netcdf(self) -> None:
        """SciPy refuses a file with fewer frames than its header counts. Find the greatest count that it takes."""
        self._mended = tempfile.NamedTemporaryFile()  # noqa: SIM115
        shutil.copyfile(self.path, self._mended.name)

        def is_too_many(count: int) -> bool:
            os.pwrite(self._mended.fileno(), count.to_bytes(4), NETCDF_COUNT)
            return not self._opens()

        counts = range(1, int.from_bytes(self.source.read(NETCDF_COUNT, 4)))
        if is_too_many(max(1, bisect.bisect_left(counts, True, key=is_too_many))):
            raise SelanaError(f"{self.path} is damaged, or holds no complete frame.")

    def _at(self, frame: int) -> Any:
        """This thread's own open file. In a DCD, a step back means reading from the start again."""
        if not hasattr(self._own, "file") or self._own.file.tell() > frame:
            self._own.file = self._open()
            weakref.finalize(self, self._own.file.close)
        self._own.file.seek(frame)
        return self._own.file

    def scan(self) -> Iterator[Array]:
        with mdtraj_errors(self.path):
            entries = np.zeros(len(self._at(0)), ENTRY)
            times = self._at(0).read(atom_indices=[0])[1] if self.timed else None
        entries["offset"] = entries["step"] = np.arange(len(entries))
        entries["time"] = np.nan if times is None else decimal_times(np.asarray(times, np.float32))
        entries["fields"] = 1
        yield entries
        if self._mended or (not self.timed and self._dcd_is_cut()):
            raise CutShort(self.path, self.source.size)

    def _dcd_is_cut(self) -> bool:
        """A whole frame ends with the byte count of its z values. With fixed atoms, that count is another."""
        fixed_atoms = self.source.read(4, 4) == b"CORD" and any(self.source.read(40, 4))
        ending, count = self.source.read(self.source.size - 8, 8), (4 * self.n_atoms).to_bytes(4)
        return not fixed_atoms and count not in ending and count[::-1] not in ending

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        vectors = np.full((len(entries), count, 3), np.nan, np.float32)
        boxes = np.zeros((len(entries), 3, 3), np.float32)
        frames = entries["offset"]
        for rows in np.split(np.arange(len(frames)), np.flatnonzero(np.diff(frames) != 1) + 1):
            with mdtraj_errors(self.path):
                part = self._at(int(frames[rows[0]])).read_as_traj(*self.topology, n_frames=len(rows))
                boxes[rows] = _boxes(part)
                if field == "positions":
                    vectors[rows] = part.xyz[:, :count]
        return vectors, boxes


def _frames(path: Path, structure: Configuration | None) -> Reader:
    if suffix_of(path) in STREAMED:
        return ForeignReader(path)
    return load_foreign(path, structure.topology.n_atoms if structure else None)


FORMATS = [
    Format(suffix[1:], (suffix,), _frames, read_foreign_structure if suffix in WITH_TOPOLOGY else None)
    for suffix in sorted(STREAMED | LOADED_WHOLE | WITH_TOPOLOGY)
]
