"""What follows from the bonds alone: fragments, chains of residues, and their sequences."""

from collections.abc import Iterator

import numpy as np

from selana.model.amino_acids import letter_of
from selana.model.chemistry import UNITS
from selana.model.topology import Topology
from selana.numerics.arrays import Array, marked
from selana.numerics.periodic.molecules import molecules_of

BASES = {"ADE": "A", "CYT": "C", "GUA": "G", "THY": "T", "URA": "U"}


def bond_counts(topology: Topology) -> Array:
    once = np.unique(np.sort(topology.bonds, axis=1).astype(np.int64) @ [topology.n_atoms, 1])
    return np.bincount(np.concatenate(np.divmod(once, topology.n_atoms)), minlength=topology.n_atoms)


def fragments(topology: Topology) -> Array:
    """For each atom the number, from 0, of the set that bonds join it to."""
    return molecules_of(topology.n_atoms, topology.bonds)


def polymer_chains(topology: Topology, residues: Array, kind: str) -> Array:
    """For each residue of a mask the number, from 0, of its protein or nucleic chain; -1 for the other residues."""
    ends = np.sort(np.char.replace(topology.names[topology.bonds], "*", "'"), axis=1) if len(topology.bonds) else ""
    joined = topology.resindex[topology.bonds[np.all(ends == np.sort(UNITS[kind][1]), axis=-1)]].reshape(-1, 2)
    trees = molecules_of(len(residues), joined[residues[joined].all(axis=1)])
    chains = np.full(len(residues), -1)
    chains[residues] = np.unique(trees[residues], return_inverse=True)[1]
    return chains


def sequences(topology: Topology, kinds: Array) -> Iterator[tuple[str, Array]]:
    """Each chain in one-letter codes, with X for what has none, and its residues."""
    names = topology.resnames[topology.residue_starts[:-1]]
    for kind, letter in (("protein", letter_of), ("nucleic", _base_of)):
        chains = polymer_chains(topology, kinds == kind, kind)
        order = np.argsort(chains, kind="stable")[(chains < 0).sum() :]
        for residues in np.split(order, np.flatnonzero(np.diff(chains[order])) + 1):
            yield "".join(map(letter, names[residues])), residues


def _base_of(name: str) -> str:
    letters = name.lstrip("DR")
    return BASES.get(letters) or (letters[0] if letters[:1] in BASES.values() else "X")


def reached(topology: Topology, seeds: Array, through: Array) -> Array:
    """A mask of the atoms that bonds among those of the mask `through` join to the `seeds`."""
    trees = molecules_of(topology.n_atoms, topology.bonds[through[topology.bonds].all(axis=1)])
    return np.asarray(marked(topology.n_atoms, trees[seeds])[trees] & through)
