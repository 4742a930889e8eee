"""What is known about the atoms of a system, apart from where they are."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, overload

import numpy as np

from selana.errors import SelanaError, counted, note
from selana.model.bonding import Bonding, Sample, infer_bonding
from selana.model.chemistry import looks_coarse
from selana.model.elements import guess_elements, guess_masses, without_beads
from selana.numerics.arrays import Array, read_only, run_starts

NO_PAIRS = np.empty((0, 2), np.int64)


class Column:
    """An array with a value for each atom. Reading one that the file lacks is an error that says where to get it."""

    def __init__(self, what: str, found_in: str = "a structure file", blank: bool = False) -> None:
        self.what, self.found_in, self.blank = what, found_in, blank

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, topology: None, owner: type) -> "Column": ...
    @overload
    def __get__(self, topology: "Topology", owner: type) -> Array: ...
    def __get__(self, topology: "Topology | None", owner: type) -> "Array | Column":
        if topology is None:
            return self
        if topology.has(self.name):
            return read_only(topology.columns[self.name])
        if self.name == "molindex" and topology.has_molecules:
            return read_only(topology.inferred.molindex)
        if self.blank and topology.has("names"):
            return np.broadcast_to(np.array(""), topology.n_atoms)
        raise topology.lacks(self.what, self.found_in)


@dataclass(frozen=True)
class Interactions:
    """The bonded interactions of one GROMACS function type, such as ANGLES."""

    atoms: Array  # one row for each interaction
    types: Array  # each one's key in `Topology.parameters`


@dataclass(frozen=True, eq=False, repr=False)
class Topology:
    """Atoms count from 0 in every array. Residues are runs of atoms; a molecule found from bonds need not be."""

    source: str
    n_atoms: int
    columns: Mapping[str, Array] = field(default_factory=dict)
    title: str = ""
    periodicity: str = "xyz"  # or "xy" or "no"
    known_bonds: Array | None = None
    links: Array = field(default_factory=lambda: NO_PAIRS)  # all pairs that hold a molecule together, bonds first
    known_exclusions: Array | None = None
    interactions: Mapping[str, Interactions] = field(default_factory=dict)
    parameters: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    sampler: Callable[[], Sample] | None = None  # gives coordinates, from which what the file lacks is inferred

    names = Column("atom names")
    resnames = Column("residue names")
    resnrs = Column("residue numbers")
    resindex = Column("residues")
    molindex = Column("molecules", "a .tpr")
    moltypes = Column("molecule types", "a .tpr")
    types = Column("atom types", "a .tpr")
    charges = Column("charges", "a .tpr")
    chains = Column("chains", blank=True)
    segnames = Column("segments", blank=True)
    insertcodes = Column("insertion codes", blank=True)
    altlocs = Column("alternate locations", "a .pdb")
    occupancies = Column("occupancies", "a .pdb")
    bfactors = Column("B-factors", "a .pdb")
    records = Column("record types", "a .pdb")
    formal_charges = Column("formal charges", "a .pdb")

    def __repr__(self) -> str:
        return f"<Topology of {self.n_atoms} atoms from {self.source}>"

    @classmethod
    def of_points(cls, residue: str, numbers: Array, name: str = "C") -> "Topology":
        """For a structure file of points that are no atoms. Each is a residue of its own, with one of the numbers."""
        count = len(numbers)
        names = {"names": np.full(count, name), "resnames": np.full(count, residue)}
        return cls(counted(count, "point"), count, {**names, "resnrs": numbers, "resindex": np.arange(count)})

    def with_columns(self, **columns: Any) -> "Topology":
        """A copy with other values in some columns. One value serves for all atoms."""
        changed = {name: np.broadcast_to(values, self.n_atoms) for name, values in columns.items()}
        return replace(self, columns={**self.columns, **changed})

    def has(self, column: str) -> bool:
        return column in self.columns

    def lacks(self, what: str, found_in: str) -> SelanaError:
        return SelanaError(f"{self.source} holds no {what}. Give {found_in} with -s.")

    @property
    def infers_bonds(self) -> bool:
        """Whether the file has no bonds or only some, and the rest are inferred when they are first needed."""
        return not self.has("molindex") and self.has("names") and self.sampler is not None

    @property
    def has_molecules(self) -> bool:
        return self.has("molindex") or self.infers_bonds

    @cached_property
    def sample(self) -> Sample:
        if self.sampler is None:
            raise self.lacks("coordinates", "a structure file")
        return self.sampler()

    @cached_property
    def inferred(self) -> Bonding:
        return infer_bonding(self, self.sample)

    @property
    def all_links(self) -> Array:
        """`links`, or the inferred ones."""
        return self.inferred.links if self.infers_bonds else self.links

    @cached_property
    def is_coarse(self) -> bool:
        """Whether its particles are beads, whatever their names suggest one by one."""
        return self.has("names") and looks_coarse(self)

    @property
    def bonds(self) -> Array:
        """Pairs of atoms joined by a chemical bond or a constraint that stands for one."""
        if self.infers_bonds:
            return read_only(self.inferred.bonds)
        if self.known_bonds is None:
            raise self.lacks("bonds", "a .tpr")
        return read_only(self.known_bonds)

    @property
    def exclusions(self) -> Array:
        """Pairs of different atoms without non-bonded interactions, the lower first."""
        if self.known_exclusions is None:
            raise self.lacks("exclusions", "a .tpr")
        return read_only(self.known_exclusions)

    @cached_property
    def elements(self) -> Array:
        """Symbols such as "Na"; blank for virtual sites, beads, and atoms whose element cannot be told."""
        elements = guess_elements(self.names, self.resnames, self.resindex, self.columns)
        return read_only(without_beads(elements, self.resindex) if self.is_coarse else elements)

    @cached_property
    def _guessed_masses(self) -> Array:
        masses = guess_masses(self.names, self.resnames, self.resindex, self.elements, self.is_coarse)
        note(f"{self.source} holds no masses, so they were guessed from the elements and names.")
        return masses

    @property
    def known_masses(self) -> Array:
        """Of all atoms, in u; NaN for those whose mass cannot be guessed."""
        return self.columns["masses"] if self.has("masses") else self._guessed_masses

    def masses_of(self, atoms: Array) -> Array:
        """Masses in u. Where the file has none they are guessed, and only these atoms need to be recognised."""
        masses: Array = self.known_masses[atoms]
        if np.isnan(masses).any():
            atom = int(np.asarray(atoms)[np.isnan(masses)][0])
            why = "is unknown, as the system is coarse-grained" if self.is_coarse else "cannot be told from its name"
            raise SelanaError(
                f"{self.source}: the mass of atom {atom + 1} ({self.atom_label(atom)}) {why}. Give a .tpr with -s."
            )
        return masses

    @cached_property
    def residue_starts(self) -> Array:
        """The first atom of each residue, followed by the number of atoms."""
        return run_starts(self.resindex)

    def residue_label(self, atom: int) -> str:
        return f"{self.resnames[atom]}{self.resnrs[atom]}{self.insertcodes[atom]}"

    def atom_label(self, atom: int) -> str:
        return f"{self.residue_label(atom)} {self.names[atom]}" if self.has("names") else f"atom {atom + 1}"


@dataclass(frozen=True)
class Configuration:
    """What a structure file holds: a topology, and one set of coordinates if the format has any."""

    topology: Topology
    positions: Array | None = None
    velocities: Array | None = None
    box: Array = field(default_factory=lambda: np.zeros((3, 3), np.float32))


def number_runs(*labels: Any) -> Array:
    """For each atom the number of its run, from 0. A run ends where any of the labels changes."""
    changed = np.zeros(len(labels[0]), bool)
    for column in labels:
        changed[1:] |= column[1:] != column[:-1]
    return np.cumsum(changed)
