"""TPR: GROMACS's run input files, from version 4.0 to 2026."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, warn
from selana.formats import tpr_molecules
from selana.formats.source import Source
from selana.formats.tpr_functions import functions_of
from selana.formats.tpr_molecules import MoleculeType
from selana.formats.tpr_stored import StoredBlock, StoredType
from selana.formats.xdr import Malformed, Unpacker
from selana.model.elements import SYMBOLS
from selana.model.topology import Configuration, Interactions, Topology
from selana.numerics.arrays import Array, owners

OLDEST, NEWEST = 58, 138  # the file versions of GROMACS 4.0 and 2026
PERIODICITY = {0: "xyz", 1: "no", 2: "xy", 3: "screw"}
GROUP_KINDS = 10


def read_tpr(path: Path) -> Configuration:
    return open_tpr(path)[1]


def is_tpr(start: bytes) -> bool:
    return start[:2] == b"\0\0" and start[8:15] == b"VERSION"


def open_tpr(path: Path) -> tuple["TprFile", Configuration]:
    """The file after the walk over it, for writing an edited copy, and what it holds."""
    source = Source(path)
    data = source.read(0, source.size)
    if not is_tpr(data):
        raise SelanaError(f"{path} is not a TPR file: it does not start with a GROMACS version.")
    file = TprFile(path, data)
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            configuration = file.read()
    except Malformed as error:
        newer = f"has file version {file.version}, newer than the {NEWEST} that selana knows, and cannot be read"
        raise SelanaError(f"{path} {newer if file.version > NEWEST else 'is damaged or cut short'}: {error}.") from None
    if file.version > NEWEST:
        warn(f"{path} has file version {file.version}, newer than the {NEWEST} that selana knows. It looks consistent.")
    return file, configuration


def _check(holds: object, complaint: str) -> None:
    if not holds:
        raise Malformed(complaint)


def _in_range(values: Array, stop: int) -> bool:
    return bool(((values >= 0) & (values < stop)).all())


class TprFile(Unpacker):
    """Each method reads one section, in the order of the file. What depends on the atoms is also kept as stored."""

    def __init__(self, path: Path, data: bytes) -> None:
        super().__init__(data)
        self.path, self.version = path, 0
        self.places: dict[str, int] = {}  # the bytes at which the sections start that a writer replaces or resumes at
        self.stored_types: list[StoredType] = []
        self.stored_blocks: list[StoredBlock] = []
        self.stored_vectors: list[Array] = []

    def read(self) -> Configuration:
        n_atoms, thermostats = self._header()
        has_settings, has_topology, has_x, has_v, has_f, has_box = (self.flag() for _ in range(6))
        _check(has_topology and has_x, "it holds no topology or no coordinates")
        _check(0 < 12 * n_atoms < len(self.data), f"it claims {n_atoms} atoms in {len(self.data)} bytes")
        if self.version >= 119 and self.generation >= 27:
            self.body_size = self.array(">i8", 1).item()
            self.places["body"] = self.at
            if 4 * self.body_size == len(self.data) - self.at:
                raise SelanaError(f"{self.path} comes from a beta of GROMACS 2020, whose format no release reads.")
            self.compact = True

        box = self.reals(27)[:9] if has_box else np.zeros(9)  # the box's relative shape and velocity follow it
        self.reals(thermostats * (2 if self.version < 69 else 1))
        self.symbols = np.array([self.string() for _ in range(self.int())], object)
        title = str(self._symbols(1)[0])
        parameters = self._parameters()
        self.places["molecules"] = self.at
        types = [self._molecule_type() for _ in range(self.int())]
        blocks = [self._block(types) for _ in range(self.int())]
        _check(self.int() == n_atoms == sum(kind.n_atoms * count for kind, count in blocks), "its atom counts disagree")
        self.between = self._interactions(n_atoms) if self.version >= 103 and self.flag() else {}
        self.places["force field"] = self.at
        self._up_to_coordinates()
        x, v, _ = (self._vectors(n_atoms) if present else None for present in (has_x, has_v, has_f))
        self.places["settings"] = self.at
        _check(x is not None and np.isfinite(x).all() and np.isfinite(box).all(), "its coordinates are not finite")
        periodicity = PERIODICITY.get(self.int(), "") if has_settings else "xyz"
        _check(periodicity, "its kind of periodicity is unknown")
        if periodicity == "screw":
            raise SelanaError(f"{self.path} uses screw periodicity, which selana does not support.")
        if has_settings and self.flag():
            warn(f"{self.path} has molecules that are bonded to their own images. These cannot be made whole.")

        blocks = [block for block in blocks if block[1]]
        listed = tpr_molecules.interactions(blocks, self.between, [function.name for function in self.functions])
        bonds = tpr_molecules.bonds(listed)
        topology = Topology(
            str(self.path),
            n_atoms,
            tpr_molecules.atom_columns(blocks, types),
            title,
            periodicity,
            known_bonds=bonds,
            links=tpr_molecules.links(listed, bonds),
            known_exclusions=tpr_molecules.exclusions(blocks),
            interactions=listed,
            parameters=parameters,
        )
        return Configuration(topology, x, v, box.astype(np.float32).reshape(3, 3))

    def _header(self) -> tuple[int, int]:
        written_by = self.string()
        width = self.int()
        _check(width in (4, 8), f"its reals have {width} bytes")
        self.real, self.version = f">f{width}", self.int()
        if self.version < OLDEST:
            raise SelanaError(f"{self.path} ({written_by}) is older than GROMACS 4.0, the oldest that selana reads.")
        self.functions = functions_of(self.version)
        if 77 <= self.version <= 79:
            self.string()
        self.generation = self.int()
        if self.version >= 81:
            self.string()
        self.places["atom count"] = self.at
        n_atoms, thermostats = self.int(), self.int()
        self.ints(1 if self.version < 62 or self.version >= 79 else 0)  # once the step, now the lambda state
        self.reals(2 if self.version < 62 else 1)  # once the time too, and lambda
        return n_atoms, thermostats

    def _vectors(self, count: int) -> Array:
        self.stored_vectors.append(self.reals(3 * count).reshape(count, 3))
        return self.stored_vectors[-1].astype(np.float32)

    def _lookup(self, numbers: Array) -> Array:
        _check(_in_range(numbers, len(self.symbols)), "a name is missing from its table of names")
        return self.symbols[numbers].astype(str)

    def _symbols(self, count: int) -> Array:
        return self._lookup(self.ints(count))

    def _parameters(self) -> dict[int, tuple[float, ...]]:
        """Those of the bonded interactions; the many non-bonded ones are skipped."""
        self.int()
        kinds = self.ints(self.int())
        _check(_in_range(kinds, len(self.functions)), "it has an unknown interaction type")
        self.array(">f8", 1 if self.version >= 66 else 0)
        self.reals(1)
        parameters: dict[int, tuple[float, ...]] = {}
        starts = np.flatnonzero(np.diff(kinds, prepend=-1, append=-1)).tolist()
        for first, end in pairwise(starts):
            function = self.functions[kinds[first]]
            if function.layout:
                layout = [(f"p{i}", self.real if code == "r" else ">i4") for i, code in enumerate(function.layout)]
                rows = self.array(layout, end - first)
                if function.name not in ("LJ_SR", "BHAM"):
                    parameters.update(enumerate(rows.tolist(), first))
        return parameters

    def _molecule_type(self) -> MoleculeType:
        name = self.ints(1)
        n_atoms, n_residues = self.int(), self.int()
        layout = [("mass", self.real), ("charge", self.real), ("state_b", self.real, 2), ("types", self.short, 2)]
        atoms = self.array([*layout, ("particle", ">i4"), ("residue", ">i4"), ("element", ">i4")], n_atoms)
        labels = self.ints(3 * n_atoms).reshape(3, n_atoms)
        names, types, _ = map(self._lookup, labels)
        residue = atoms["residue"].astype(np.int64)
        _check(n_atoms and _in_range(residue, n_residues), "an atom lies outside its molecule's residues")
        _check(np.isfinite(atoms["mass"]).all() and np.isfinite(atoms["charge"]).all(), "a mass or charge is no number")
        if self.version >= 63:
            residues = self.array([("name", ">i4"), ("number", ">i4"), ("code", self.byte)], n_residues)
            codes: Array = residues["code"]
            numbers: Array = residues["number"]
        else:
            residues, numbers = self.array([("name", ">i4")], n_residues), np.arange(1, n_residues + 1)
            codes = 0 * numbers
        columns = {
            "names": names,
            "types": types,
            "masses": atoms["mass"].astype(np.float32),
            "charges": atoms["charge"].astype(np.float32),
            "elements": SYMBOLS[
                np.where((atoms["element"] > 0) & (atoms["element"] < len(SYMBOLS)), atoms["element"], 0)
            ],
            "resindex": residue,
            "resnames": self._lookup(residues["name"])[residue],
            "resnrs": numbers.astype(np.int64)[residue],
            "insertcodes": np.array([chr(code) if 32 < code < 127 else "" for code in codes.tolist()], "U1")[residue],
            "moltypes": np.repeat(self._lookup(name), n_atoms),
        }
        interactions = self._interactions(n_atoms)
        charge_groups, excluded = self.ints(self.int() + 1), self._exclusions(n_atoms)
        self.stored_types.append(StoredType(name[0], atoms, labels, residues, interactions, charge_groups, excluded))
        return MoleculeType(columns, n_residues, interactions, excluded[excluded[:, 0] < excluded[:, 1]])

    def _interactions(self, n_atoms: int) -> Mapping[str, Interactions]:
        found = {}
        for function in self.functions:
            if len(values := self.ints(self.int())):
                _check(
                    function.atoms and len(values) % (function.atoms + 1) == 0, f"its {function.name} are incomplete"
                )
                rows = values.reshape(-1, function.atoms + 1).astype(np.int32)
                atoms: Array = rows[:, 1:]
                if function.name == "SETTLE" and function.atoms == 1:
                    atoms = atoms + np.arange(3, dtype=np.int32)  # old files name only the oxygen
                _check(_in_range(atoms, n_atoms), f"one of its {function.name} names an atom outside the molecule")
                found[function.name] = Interactions(atoms, rows[:, 0])
        return found

    def _exclusions(self, n_atoms: int) -> Array:
        lists, total = self.int(), self.int()
        starts, others = self.ints(lists + 1), self.ints(total)
        ordered = lists >= 0 and starts[0] == 0 and starts[-1] == total and (np.diff(starts) >= 0).all()
        _check(ordered, "its exclusions are inconsistent")
        pairs = np.stack([owners(starts), others], axis=1)
        # GROMACS's convert-tpr leaves stale rows.
        return np.asarray(pairs[(pairs[:, 0] < n_atoms) & (others >= 0) & (others < n_atoms)])

    def _block(self, types: list[MoleculeType]) -> tuple[MoleculeType, int]:
        kind, count, _ = self.ints(3).tolist()
        _check(0 <= kind < len(types) and count >= 0, "a block of molecules has no type")
        restraints = [self.reals(3 * self.int()).reshape(-1, 3) for _ in range(2)]
        self.stored_blocks.append(StoredBlock(kind, count, restraints))
        return types[kind], count

    def _up_to_coordinates(self) -> None:
        if self.version < 128:
            atom_types = self.int()
            self.reals(atom_types * (0 if self.version >= 113 else 5 if self.version >= 60 else 3))
            self.ints(atom_types)
        if self.version >= 65:
            maps, side = self.int(), self.int()
            self.reals(4 * maps * side * side)
        for _ in range(GROUP_KINDS):
            self.ints(self.int())
        self._symbols(self.int())
        self.places["group numbers"] = self.at
        self.group_numbers = [self.array(self.byte, self.int()) for _ in range(GROUP_KINDS)]  # of each atom, or empty
        self.mutually_excluded = self.ints(self.array(">i8", 1).item() if self.version >= 120 else 0)
