"""The fraction of native contacts (Best, Hummer and Eaton, PNAS 110, 17874, 2013)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from selana import Array, Frame, SelanaError, Selection, System, counted, warn
from selana.toolbox import length
from selana.tools.contacts.chains import Chains, residues_of


@dataclass(frozen=True)
class NativePairs:
    """The pairs of positions that are in contact in the structure, each once."""

    ref: Selection
    sel: Selection
    first: Array  # positions of `ref`
    second: Array  # positions of `sel`
    lengths: Array  # r0, in nm

    @classmethod
    def of(cls, system: System, ref: Selection, sel: Selection, chains: Chains, cutoff: float, gap: int) -> Self:
        for selection in (ref, sel):
            if selection.dynamic:
                raise SelanaError(
                    f"-q follows fixed pairs, and selection '{selection.name.strip()}' changes from frame to frame. "
                    "Give one that does not: only its pairs within -cutoff in the structure count anyway."
                )
        structure = system.reference
        first, second, lengths = structure.pairs(structure[ref], structure[sel], cutoff)
        apart = np.flatnonzero(chains.apart(residues_of(ref)[first], residues_of(sel)[second], gap))
        if not len(apart):
            raise SelanaError(
                f"-q needs native contacts, and {sel.topology.source} has no selected pair within {cutoff:g} nm that "
                f"is more than {gap} residues apart. Beads, C-alpha atoms and centres need a greater -cutoff."
            )
        # Selections may overlap, or repeat a position. It is told by its first atom and by where it lies.
        marks = np.concatenate([np.column_stack([each.first_atoms, structure[each]]) for each in (ref, sel)])
        identities = np.unique(marks, axis=0, return_inverse=True)[1].ravel()
        ends = np.sort([identities[first[apart]], identities[len(ref) + second[apart]]], axis=0)
        once = apart[np.unique(ends[0] * len(marks) + ends[1], return_index=True)[1]]
        if _has_hydrogens(ref, first[once]) or _has_hydrogens(sel, second[once]):
            warn("Hydrogens take part in -q. For the usual Q of heavy atoms, add 'and noh' to the selections.")
        found = cls(ref, sel, first[once], second[once], lengths[once].astype(float))
        found._warn_of_images(system, chains)
        return found

    def _warn_of_images(self, system: System, chains: Chains) -> None:
        """In the cell of a crystal structure, a chain touches its own images. Those contacts are not of its fold."""
        whole = system.treated(rmpbc=True).reference
        direct = length(whole[self.ref][self.first] - whole[self.sel][self.second])
        ours, theirs = residues_of(self.ref)[self.first], residues_of(self.sel)[self.second]
        if count := int(((chains.numbers[ours] == chains.numbers[theirs]) & (direct > self.lengths + 0.01)).sum()):
            warn(
                f"-q includes {counted(count, 'pair')} between a chain and its own periodic image in "
                f"{system.topology.source}. If that box is the cell of a crystal, take it out of the file."
            )

    def __len__(self) -> int:
        return len(self.lengths)

    def fraction(self, frame: Frame, steepness: float, tolerance: float) -> float:
        """Q in one frame."""
        distances = frame.distance(frame[self.ref][self.first], frame[self.sel][self.second])
        excess = steepness * (distances - tolerance * self.lengths)
        return float(np.mean(1 - np.tanh(excess / 2)) / 2)  # this is 1 / (1 + exp(excess)), and cannot overflow


def _has_hydrogens(selection: Selection, positions: Array) -> bool:
    """Whether any of the positions is a hydrogen atom. The centre of a residue is none."""
    alone = np.bincount(selection.owners)[positions] == 1
    return bool((selection.topology.elements[selection.first_atoms[positions[alone]]] == "H").any())
