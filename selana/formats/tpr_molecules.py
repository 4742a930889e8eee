"""Expanding the molecule types of a TPR file into a topology of all its atoms."""

import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from selana.formats.tpr_functions import CHEMICAL_BONDS
from selana.model.topology import NO_PAIRS, Interactions
from selana.numerics.arrays import Array, owners, ranges, starts_of

CHAIN_NAMES = string.ascii_uppercase + string.ascii_lowercase + string.digits
SMALLEST_CHAIN = 15  # atoms


@dataclass(frozen=True)
class MoleculeType:
    columns: Mapping[str, Array]  # a value for each atom
    n_residues: int
    interactions: Mapping[str, Interactions]
    exclusions: Array

    @property
    def n_atoms(self) -> int:
        return len(self.columns["names"])


Blocks = Sequence[tuple[MoleculeType, int]]  # each type with its number of molecules


def atom_columns(blocks: Blocks, types: Sequence[MoleculeType]) -> dict[str, Array]:
    # GROMACS numbers the molecules of one residue anew, after the highest number in any longer molecule.
    renumber = len(blocks) > 1 or blocks[0][1] > 1
    number = 1 + max([0, *(int(kind.columns["resnrs"].max()) for kind in types if kind.n_residues > 1)])
    kinds, counts = zip(*blocks, strict=True)
    block = np.repeat(np.arange(len(blocks), dtype=np.int32), counts)  # of each molecule
    sizes, residues = np.array([(kind.n_atoms, kind.n_residues) for kind in kinds]).T
    rows, molindex = ranges(starts_of(sizes)[block], sizes[block]), owners(starts_of(sizes[block]))
    columns = {name: np.concatenate([kind.columns[name] for kind in kinds]).take(rows) for name in kinds[0].columns}
    columns["resindex"] += starts_of(residues[block])[molindex]
    anew = (residues[block] == 1) & renumber
    columns["resnrs"] = np.where(anew[molindex], (number + starts_of(anew))[molindex], columns["resnrs"])
    return columns | {"molindex": molindex, "blocks": block[molindex], "chains": _chains(molindex)}


def _chains(molindex: Array) -> Array:
    """As GROMACS names them in a PDB file: a letter or digit for each of the first large molecules, if several are."""
    sizes = np.bincount(molindex)
    large, names = np.flatnonzero(sizes >= SMALLEST_CHAIN)[: len(CHAIN_NAMES)], np.full(len(sizes), "")
    if len(large) > 1:
        names[large] = list(CHAIN_NAMES[: len(large)])
    return np.asarray(names[molindex])


def _copies(blocks: Blocks, rows: Sequence[Array | None]) -> list[Array]:
    """Each block's rows of atoms, once for each of its molecules."""
    copies, first = [], 0
    for (kind, count), atoms in zip(blocks, rows, strict=True):
        if atoms is not None:
            offsets = first + kind.n_atoms * np.arange(count, dtype=np.int32)
            copies.append((offsets[:, None, None] + atoms.astype(np.int32)).reshape(-1, atoms.shape[1]))
        first += kind.n_atoms * count
    return copies


def exclusions(blocks: Blocks) -> Array:
    return np.concatenate(_copies(blocks, [kind.exclusions for kind, _ in blocks]))


def interactions(blocks: Blocks, between: Mapping[str, Interactions], names: Sequence[str]) -> dict[str, Interactions]:
    found = {}
    for name in names:
        lists = [kind.interactions.get(name) for kind, _ in blocks]
        atoms = _copies(blocks, [listed.atoms if listed else None for listed in lists])
        types = [np.tile(listed.types, count) for listed, (_, count) in zip(lists, blocks, strict=True) if listed]
        if name in between:
            atoms.append(between[name].atoms)
            types.append(between[name].types)
        if atoms:
            found[name] = Interactions(np.concatenate(atoms), np.concatenate(types))
    return found


def bonds(listed: Mapping[str, Interactions]) -> Array:
    pairs = [listed[name].atoms for name in CHEMICAL_BONDS if name in listed]
    if "SETTLE" in listed:
        pairs.append(listed["SETTLE"].atoms[:, [0, 1, 0, 2]].reshape(-1, 2))
    return np.concatenate([NO_PAIRS, *pairs])


def links(listed: Mapping[str, Interactions], chemical: Array) -> Array:
    """The bonds, then the neighbouring atoms of every other interaction: these hold virtual sites and subunits."""
    others = [each.atoms for name, each in listed.items() if name not in (*CHEMICAL_BONDS, "SETTLE")]
    chained = [np.stack([atoms[:, :-1], atoms[:, 1:]], axis=2).reshape(-1, 2) for atoms in others]
    return np.concatenate([chemical, *chained], dtype=np.int32)
