"""mdtraj's own objects, to ours and back."""

import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from selana.errors import SelanaError, warn
from selana.formats.force_fields import bonded_topology
from selana.formats.reader import MemoryReader, decimal_times
from selana.model.topology import Configuration, Topology
from selana.numerics.arrays import Array

_library = threading.RLock()  # mdtraj's readers serve one thread at a time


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


def _times(trajectory: Any, path: Path) -> Array:
    """Where a file has no times, mdtraj puts the numbers of the frames, as integers until they are saved."""
    times, whole = trajectory.time, trajectory.time.dtype.kind in "iu"
    if (whole or times[0] == 0) and (np.diff(times) == 1).all():
        return np.full(len(times), np.nan)
    if whole:
        warn(f"The times of {path} are integers, and may be only mdtraj's numbers of frames. If so, give a timestep.")
    return decimal_times(times) if times.dtype == np.float32 else np.array(times, float)


def reader_of(trajectory: Any, path: Path) -> MemoryReader:
    """A reader over an `mdtraj.Trajectory`."""
    if not len(trajectory):
        raise SelanaError(f"There is no frame in {path}.")
    if not (boxes := _boxes(trajectory)).any():
        warn(f"There is no box in {path}, so it is taken not to be periodic.")
    return MemoryReader(path, {"positions": trajectory.xyz}, boxes, _times(trajectory, path))


def configuration_of(trajectory: Any, source: str) -> Configuration:
    topology = trajectory.topology
    ours = from_mdtraj_topology(topology, source) if topology else Topology(source, trajectory.n_atoms)
    return Configuration(ours, np.array(trajectory.xyz[0], np.float32), None, _boxes(trajectory[0])[0])
