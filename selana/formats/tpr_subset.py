"""The molecules that remain when only some atoms of a TPR file are kept."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from selana.errors import SelanaError
from selana.formats.tpr import TprFile
from selana.formats.tpr_stored import Lists, StoredBlock, StoredType, as_one, has_numbers, places_of, renumbered
from selana.model.topology import Topology
from selana.numerics.arrays import Array, run_starts, starts_of


@dataclass(frozen=True)
class Subset:
    atoms: Array  # their indices in the whole system
    types: list[StoredType]
    blocks: list[StoredBlock]
    between: Lists  # the interactions between molecules


def separate_molecules(file: TprFile, topology: Topology, atoms: Array) -> Subset:
    """Each molecule stays one. Those that were alike and lose the same atoms still share a type."""
    starts = run_starts(topology.molindex[atoms])
    _refuse_interleaved(topology, atoms[starts[:-1]])
    sizes = np.array([len(file.stored_types[block.kind].atoms) for block in file.stored_blocks])
    block_starts = _block_starts(file)
    origins = np.searchsorted(block_starts, atoms, side="right") - 1
    in_block = atoms - block_starts[origins]
    in_molecule = in_block % sizes[origins]

    def origin_and_atoms(molecule: slice) -> tuple[int, bytes]:
        return origins[molecule.start], in_molecule[molecule].tobytes()

    types: list[StoredType] = []
    blocks: list[StoredBlock] = []
    kinds: dict[tuple[int, bytes], int] = {}
    molecules = (slice(*ends) for ends in pairwise(starts.tolist()))
    for (origin, kept), run in groupby(molecules, origin_and_atoms):
        alike, old = list(run), file.stored_blocks[origin]
        kind = kinds.setdefault((old.kind, kept), len(types))
        if kind == len(types):
            types.append(file.stored_types[old.kind].only(in_molecule[alike[0]], topology.resnrs[atoms[alike[0]]]))
        rows = in_block[alike[0].start : alike[-1].stop]
        blocks.append(StoredBlock(kind, len(alike), [_rows(positions, rows) for positions in old.restraints]))
    types += _numbering_type(types, blocks, topology.resnrs[atoms])
    return Subset(atoms, types, blocks, renumbered(file.between, places_of(atoms, topology.n_atoms)))


def one_molecule(file: TprFile, topology: Topology, atoms: Array) -> Subset:
    """All atoms form one molecule, named after the system, as GROMACS writes a subset."""
    whole = as_one(file.stored_types, file.stored_blocks, topology.interactions)
    kind = replace(whole.only(atoms, topology.resnrs[atoms]), name=file.symbols.tolist().index(topology.title))
    restraints = [_rows(_all_restraints(file, state), atoms) for state in range(2)]
    return Subset(atoms, [kind], [StoredBlock(0, 1, restraints)], {})


def _block_starts(file: TprFile) -> Array:
    return starts_of(np.array([len(file.stored_types[each.kind].atoms) * each.copies for each in file.stored_blocks]))


def _refuse_interleaved(topology: Topology, first_atoms: Array) -> None:
    molecules, runs = np.unique(topology.molindex[first_atoms], return_counts=True)
    if (runs > 1).any():
        raise SelanaError(
            f"The chosen atoms of molecule {molecules[runs.argmax()] + 1} of {topology.source} have others between "
            "them, and a .tpr keeps a molecule's atoms together. Sort the group, or write one molecule with -merge."
        )


def _rows(positions: Array, rows: Array) -> Array:
    """No rows for a block without restraints, or with too few, as GROMACS's own subsets can have."""
    return positions[rows] if rows.max() < len(positions) else positions[:0]


def _all_restraints(file: TprFile, state: int) -> Array:
    """A position for each atom of the system, or no rows if no block has any for this state."""
    starts = _block_starts(file)
    if not any(len(block.restraints[state]) for block in file.stored_blocks):
        return np.zeros((0, 3))
    positions = np.zeros((starts[-1], 3))
    for block, (start, end) in zip(file.stored_blocks, pairwise(starts), strict=True):
        own = block.restraints[state if len(block.restraints[state]) else 0][: end - start]
        positions[start : start + len(own)] = own
    return positions


def _numbering_type(types: list[StoredType], blocks: list[StoredBlock], residue_numbers: Array) -> list[StoredType]:
    """A type that no block uses, if one is needed for the molecules of one residue to keep their numbers.

    A reader numbers such molecules consecutively, from one above the highest number in any type of several residues.
    """
    first_atoms = starts_of(np.array([len(types[block.kind].atoms) * block.copies for block in blocks]))
    small = [atom for block, atom in zip(blocks, first_atoms, strict=False) if len(types[block.kind].residues) == 1]
    if not small or not has_numbers(types[0].residues) or sum(block.copies for block in blocks) == 1:
        return []
    before = residue_numbers[small[0]] - 1
    if before <= max([0, *(kind.residues["number"].max() for kind in types if len(kind.residues) > 1)]):
        return []
    atom = types[0].only(np.array([0]), np.array([before]))
    return [replace(atom, residues=np.tile(atom.residues, 2), interactions={})]
