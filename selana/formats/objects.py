"""Structures and frames that are no files: arrays, an MDAnalysis Universe, and an mdtraj Trajectory."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from selana.errors import SelanaError
from selana.formats import foreign
from selana.formats.force_fields import bonded_topology
from selana.formats.reader import ENTRY, FIELD_BITS, MemoryReader, Reader, decimal_times
from selana.model.selection import Field
from selana.model.topology import Configuration, Topology, number_runs
from selana.numerics.arrays import Array
from selana.numerics.units import ANGSTROM

UNIVERSE, MDTRAJ, ARRAY = "the MDAnalysis.Universe", "the mdtraj.Trajectory", "the array of coordinates"
COLUMNS = {
    "names": "names", "resnames": "resnames", "resids": "resnrs", "chainIDs": "chains", "segids": "segnames",
    "icodes": "insertcodes", "altLocs": "altlocs", "elements": "elements", "types": "types", "moltypes": "moltypes",
    "masses": "masses", "charges": "charges", "occupancies": "occupancies", "tempfactors": "bfactors",
}  # fmt: skip
TO_OUR_UNITS: dict[Field, float] = {"positions": ANGSTROM, "velocities": ANGSTROM, "forces": 1 / ANGSTROM}
_turn = threading.RLock()  # a Universe has one current frame


def kind_of(thing: object) -> str | None:
    """What messages call an object that holds frames. None for anything else, such as a file's name."""
    if isinstance(thing, np.ndarray):
        return ARRAY
    if hasattr(thing, "xyz") and hasattr(thing, "unitcell_vectors"):
        return MDTRAJ
    return UNIVERSE if hasattr(thing, "load_new") and hasattr(thing, "atoms") else None


def configuration_of(thing: Any) -> Configuration:
    if kind_of(thing) == ARRAY:
        raise SelanaError("An array of coordinates comes second, as in load('conf.gro', xyz) or load(None, xyz).")
    if kind_of(thing) == MDTRAJ:
        return foreign.configuration_of(thing, MDTRAJ)
    topology = _topology_of(thing.atoms)
    if not has_frames(thing):
        return Configuration(topology)
    positions, boxes = UniverseReader(thing).frames([0], topology.n_atoms, "positions")
    return Configuration(topology, positions[0], None, boxes[0])


def has_frames(thing: Any) -> bool:
    return kind_of(thing) != UNIVERSE or hasattr(thing, "trajectory")


def reader_of(thing: Any, boxes: Any = None, times: Any = None) -> Reader:
    """`boxes` and `times` go with an array."""
    if kind_of(thing) == ARRAY:
        return _array_reader(thing, boxes, times)
    return UniverseReader(thing) if kind_of(thing) == UNIVERSE else foreign.reader_of(thing, Path(MDTRAJ))


def _array_reader(xyz: Array, boxes: Any, times: Any) -> Reader:
    xyz = xyz[None] if xyz.ndim == 2 else xyz
    if xyz.ndim != 3 or xyz.shape[2] != 3 or not xyz.size or xyz.dtype.kind not in "iuf":
        raise SelanaError(f"Coordinates are numbers in nm with the shape (frames, atoms, 3), not {xyz.shape}.")
    boxes = np.zeros(3) if boxes is None else np.asarray(boxes, float)
    if boxes.shape not in ((3,), (3, 3), (len(xyz), 3), (len(xyz), 3, 3)):
        raise SelanaError(f"`boxes` are three edges or three vectors in nm, once or for each frame, not {boxes.shape}.")
    if boxes.shape == (3, 3) and len(xyz) == 3 and np.triu(boxes, 1).any():
        raise SelanaError("With three frames, `boxes` of the shape (3, 3) is ambiguous. Give the shape (3, 3, 3).")
    vectors = boxes if boxes.shape[-2:] == (3, 3) else boxes[..., None] * np.eye(3)
    times = np.full(len(xyz), np.nan) if times is None else np.asarray(times, float)
    if times.shape != (len(xyz),):
        raise SelanaError(f"`times` needs one number in ps for each of the {len(xyz):,} frames.")
    return MemoryReader(Path(ARRAY), {"positions": xyz}, np.broadcast_to(vectors, (len(xyz), 3, 3)), times)


def _topology_of(atoms: Any) -> Topology:
    columns: dict[str, Array] = {}
    for theirs, ours in COLUMNS.items():
        if (values := getattr(atoms, theirs, None)) is not None:
            columns[ours] = values.astype({"O": str, "f": np.float32}.get(values.dtype.kind, np.int64))
    if "names" not in columns:
        return Topology(UNIVERSE, len(atoms), columns)
    columns = {"resnames": np.full(len(atoms), "MOL"), "resnrs": atoms.resindices + 1} | columns
    columns["resindex"] = number_runs(atoms.resindices)
    bonds = atoms.bonds.indices.astype(np.int64).reshape(-1, 2) if hasattr(atoms, "bonds") else None
    # Only a force field's topology has charges. Without one, types and masses are guesses, and bonds may be missing.
    if "charges" not in columns:
        columns = {name: values for name, values in columns.items() if name not in ("types", "masses")}
    if bonds is not None and len(bonds) and "charges" in columns:
        return bonded_topology(UNIVERSE, columns, bonds)
    return replace(Topology(UNIVERSE, len(atoms), columns), known_bonds=bonds)


class UniverseReader(Reader):
    """Reads through the Universe itself, so its transformations apply. Its current frame stays as it was."""

    reopens_its_file = False

    def __init__(self, universe: Any) -> None:
        self.path, self.universe, self.n_atoms = Path(UNIVERSE), universe, len(universe.atoms)

    @contextlib.contextmanager
    def _borrowed(self) -> Iterator[Any]:
        with _turn, warnings.catch_warnings(action="ignore"):
            trajectory = self.universe.trajectory
            current = trajectory.ts.frame
            try:
                yield trajectory
            finally:
                trajectory[max(current, 0)]

    def scan(self) -> Iterator[Array]:
        with self._borrowed() as trajectory:
            entries = np.zeros(len(trajectory), ENTRY)
            for entry, step in zip(entries, trajectory, strict=False):
                entry["offset"], entry["step"] = step.frame, step.data.get("step", step.frame)
                entry["time"] = step.time if step.data.keys() & {"time", "dt"} else np.nan
                entry["fields"] = sum(bit for field, bit in FIELD_BITS.items() if getattr(step, f"has_{field}"))
        entries["time"] = decimal_times(entries["time"])
        yield entries

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        return self.frames(entries["offset"].tolist(), count, field)

    def frames(self, numbers: list[int], count: int, field: Field) -> tuple[Array, Array]:
        vectors, boxes = (
            np.full((len(numbers), count, 3), np.nan, np.float32),
            np.zeros((len(numbers), 3, 3), np.float32),
        )
        with self._borrowed() as trajectory:
            for row, number in enumerate(numbers):
                step = trajectory[number]
                if getattr(step, f"has_{field}"):
                    vectors[row] = getattr(step, field)[:count] * TO_OUR_UNITS[field]
                if step.dimensions is not None:
                    boxes[row] = step.triclinic_dimensions * ANGSTROM
        return vectors, boxes
