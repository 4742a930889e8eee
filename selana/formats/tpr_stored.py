"""The molecules of a TPR file as it stores them, with nothing rounded or left out, and ways to cut and join them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from selana.model.topology import Interactions
from selana.numerics.arrays import Array, owners, run_starts

Lists = Mapping[str, Interactions]  # by the name of their function


@dataclass(frozen=True)
class StoredType:
    """Names are places in the file's table of names."""

    name: int
    atoms: Array  # a record for each atom
    labels: Array  # three rows: the names of the atoms, of their types, and of their types in state B
    residues: Array  # a record for each residue
    interactions: Lists
    charge_groups: Array  # the first atom of each, and then the number of atoms
    exclusions: Array  # pairs in both directions, and each atom with itself

    def only(self, kept: Array, residue_numbers: Array) -> "StoredType":
        """The molecule that the atoms `kept` form, in that order. `residue_numbers` has one for each of them."""
        places = places_of(kept, len(self.atoms))
        atoms = self.atoms[kept]
        starts = run_starts(atoms["residue"].astype(np.int64))
        residues = self.residues[atoms["residue"][starts[:-1]]]
        atoms["residue"] = owners(starts)
        if has_numbers(residues):
            residues["number"] = residue_numbers[starts[:-1]]
        charge_groups = run_starts(np.searchsorted(self.charge_groups, kept, side="right"))
        exclusions = places[self.exclusions]
        exclusions = exclusions[(exclusions >= 0).all(axis=1)]
        interactions = renumbered(self.interactions, places)
        return StoredType(self.name, atoms, self.labels[:, kept], residues, interactions, charge_groups, exclusions)


class StoredBlock(NamedTuple):
    """Molecules of one type that follow each other."""

    kind: int
    copies: int
    restraints: Sequence[Array]  # for the states A and B: the position that each atom is restrained to, or no rows


def has_numbers(residues: Array) -> bool:
    """Before GROMACS 4.5, a residue's number was its place in the molecule."""
    return "number" in (residues.dtype.names or ())


def places_of(kept: Array, n_atoms: int) -> Array:
    """For each atom, its place among those that are kept, or -1."""
    places = np.full(n_atoms, -1)
    places[kept] = np.arange(len(kept))
    return places


def renumbered(lists: Lists, places: Array) -> Lists:
    """The interactions that keep all of their atoms, with those at their new places."""
    found = {}
    for name, listed in lists.items():
        atoms = places[listed.atoms]
        whole = (atoms >= 0).all(axis=1)
        if name == "VSITEN":  # such a site takes a row for each atom that it is built from, and needs them all
            whole &= ~np.isin(atoms[:, 0], atoms[~whole, 0])
        if whole.any():
            found[name] = Interactions(atoms[whole], listed.types[whole])
    return found


def as_one(types: Sequence[StoredType], blocks: Sequence[StoredBlock], lists: Lists) -> StoredType:
    """All molecules of a system as a single one. `lists` are the interactions of the whole system."""
    atoms, labels, residues, charge_groups, exclusions = [], [], [], [], []
    n_atoms = n_residues = 0
    for block in blocks:
        kind, copies = types[block.kind], np.arange(block.copies)
        first_atoms, first_residues = n_atoms + copies * len(kind.atoms), n_residues + copies * len(kind.residues)
        atoms.append(np.tile(kind.atoms, block.copies))
        atoms[-1]["residue"] += np.repeat(first_residues, len(kind.atoms))
        labels.append(np.tile(kind.labels, block.copies))
        residues.append(np.tile(kind.residues, block.copies))
        charge_groups.append((first_atoms[:, None] + kind.charge_groups[:-1]).ravel())
        exclusions.append((first_atoms[:, None, None] + kind.exclusions).reshape(-1, 2))
        n_atoms, n_residues = n_atoms + len(atoms[-1]), n_residues + len(residues[-1])
    return StoredType(
        types[0].name,
        np.concatenate(atoms, dtype=atoms[0].dtype),  # NumPy would otherwise change the order of the bytes
        np.hstack(labels),
        np.concatenate(residues, dtype=residues[0].dtype),
        lists,
        np.concatenate([*charge_groups, [n_atoms]]),
        np.concatenate(exclusions),
    )
