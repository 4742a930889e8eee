"""Which lipids `membrane` measures: a head for each, and its type."""

from collections import Counter
from dataclasses import dataclass
from typing import Self

import numpy as np

from selana import Array, Frame, SelanaError, Selection, System, counted, note, warn
from selana.toolbox import Bilayer

# A lipid's head is the first of these that it has: a phosphate, a sterol's hydroxyl, or what holds the tails.
HEAD_NAMES = ("P", "PO4", "P8", "P31", "P1", "PO41", "PO1", "ROH", "O3", "O1", "O6", "AM1", "GL1")


@dataclass(frozen=True, eq=False)
class Lipids:
    """Every array has an entry for each head, in the order of the selection."""

    heads: Selection
    bodies: Selection  # all their atoms that the trajectory holds
    bilayer: Bilayer
    types: Array  # such as POPC, or PA-PC-OL for a lipid of several residues

    @classmethod
    def of(cls, system: System, heads: Selection | None) -> Self:
        """Without `heads`, of all the molecules that have the name of a lipid."""
        topology, known = system.topology, system.select("lipid", may_be_empty=True).atoms
        heads = _usual_heads(system, known) if heads is None else heads
        bilayer = Bilayer.of(topology, heads.atoms, system.available)
        numbers = bilayer.lipids[heads.first_atoms]
        _require_one_each(heads, bilayer)
        if len(missed := np.unique(topology.resindex[known[bilayer.lipids[known] < 0]])):
            warn(
                f"The heads leave out the residues {tally(topology.resnames[topology.residue_starts[missed]])}. "
                "If these are in the membrane, their area goes to the other lipids. To count them, add them to -heads."
            )
        residues: list[list[str]] = [[] for _ in numbers]
        for atom in topology.residue_starts[:-1][bilayer.lipids[topology.residue_starts[:-1]] >= 0]:
            residues[bilayer.lipids[atom]].append(topology.resnames[atom])
        types = np.array(["-".join(names) for names in residues])[numbers]
        return cls(heads, system.select(bilayer.atoms, "lipids"), bilayer, types)

    @property
    def have_tails(self) -> bool:
        return not self.bilayer.is_head.all()

    def heights(self, frame: Frame) -> Array:
        """How far each head lies above the midplane around it, as for the selection `upper leaflet of`."""
        block = frame.block
        of_block = block.once(self.bilayer, lambda: self.bilayer.heights(block, block[self.bodies]))
        return np.asarray(of_block[frame.row, self.bilayer.lipids[self.heads.first_atoms]])


def tally(names: Array) -> str:
    """Such as "360 DPPC, 90 CHOL"."""
    return ", ".join(f"{count:,} {name}" for name, count in Counter(names.tolist()).most_common())


def _usual_heads(system: System, lipid_atoms: Array) -> Selection:
    topology, held = system.topology, lipid_atoms[system.available[lipid_atoms]]
    candidates = np.concatenate([held[topology.names[held] == name] for name in HEAD_NAMES])
    if not len(candidates):
        raise SelanaError(
            f"{topology.source} has no lipid whose head is known by its name. "
            "Give -heads with one position for each lipid, such as -heads 'resname LIP and name P'."
        )
    lipids = Bilayer.of(topology, candidates, system.available).lipids
    atoms = np.sort(candidates[np.unique(lipids[candidates], return_index=True)[1]])
    kinds = np.array([f"{topology.names[atom]} of {topology.resnames[atom]}" for atom in atoms])
    note(f"The heads are {tally(kinds)}. Choose others with -heads.")
    return system.select(atoms, ", ".join(dict.fromkeys(kinds.tolist())))


def _require_one_each(heads: Selection, bilayer: Bilayer) -> None:
    start, numbers = f"-heads: selection '{heads.name.strip()}'", bilayer.lipids[heads.first_atoms]
    if (bilayer.lipids[heads.atoms] != numbers[heads.owners]).any():
        raise SelanaError(f"{start} has a centre of several molecules. For one of each lipid, use 'res_com of'.")
    counts = np.bincount(numbers)[numbers]
    if counts.max() > 1:
        raise SelanaError(
            f"{start} has {counted(counts.max(), 'position')} in the molecule of "
            f"{heads.topology.residue_label(heads.first_atoms[counts.argmax()])}, and each lipid needs exactly one. "
            "Name one atom of each, as in 'name P', or take their centre, as in 'part_mol_com of name P N'."
        )
