"""The whole molecules of a selection, with what their dipoles are computed from."""

from dataclasses import dataclass

import numpy as np

from selana import Array, Block, SelanaError, Selection, counted, note
from selana.numerics.arrays import owners
from selana.numerics.physics.multipoles import neutralised, shares, weighted_sums
from selana.numerics.units import DEBYE

LEAST_NET_CHARGE = 0.01  # e; less is the rounding of a force field


@dataclass(frozen=True)
class Molecules:
    selection: Selection
    flag: str
    starts: Array  # of each molecule among the selection's atoms, followed by their count
    charges: Array  # without each molecule's net charge
    site: Array  # the weights of the atoms in the point from which distances are measured

    @classmethod
    def of(cls, selection: Selection, flag: str, site_atom: int, site_flag: str) -> "Molecules":
        """`site_atom` counts from 1 in each molecule; 0 is the centre of the absolute charges."""
        topology, starts = selection.topology, selection.runs("molecule")
        numbers, sizes = topology.molindex[selection.atoms[starts[:-1]]], np.diff(starts)
        if len(np.unique(selection.atoms)) < len(selection):
            raise SelanaError(f"-{flag}: selection '{selection.name}' holds an atom twice.")
        if (partial := sizes != np.bincount(topology.molindex)[numbers]).any():
            raise _split(selection, flag, f"molecule {numbers[partial][0] + 1}")
        if site_atom > sizes.min():
            raise SelanaError(f"-{site_flag} is {site_atom}, but a molecule has only {counted(sizes.min(), 'atom')}.")
        if charged := int((np.abs(np.bincount(owners(starts), selection.charges)) > LEAST_NET_CHARGE).sum()):
            note(
                f"'{selection.name}' has {counted(charged, 'charged molecule')}: dipoles are about the centre of mass."
            )
        charges = neutralised(selection.charges, selection.masses, starts)
        place = selection.atoms - np.searchsorted(topology.molindex, topology.molindex[selection.atoms])
        site = shares(place == site_atom - 1 if site_atom else np.abs(charges), starts)
        return cls(selection, flag, starts, charges, site)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def polar(self) -> Array:
        """Which molecules can have a dipole, unlike an ion of one atom."""
        return np.bincount(owners(self.starts), np.abs(self.charges)) > 0

    @property
    def labels(self) -> Array:
        numbers = self.selection.topology.molindex[self.selection.atoms[self.starts[:-1]]]
        return np.array([f"mol {number + 1}" for number in numbers])

    def dipoles(self, block: Block) -> Array:
        """(frames, molecules, 3) in Debye; NaN for a molecule that a frame does not select."""
        return self.only_present(block, self.sums(block, DEBYE * self.charges))

    def sums(self, block: Block, weights: Array) -> Array:
        return weighted_sums(block[self.selection], weights, self.starts)

    def middles(self, block: Block) -> Array:
        return self.sums(block, shares(np.ones(len(self.selection)), self.starts))

    def only_present(self, block: Block, vectors: Array) -> Array:
        if not self.selection.dynamic:
            return vectors
        present = block.present(self.selection)
        whole = np.logical_and.reduceat(present, self.starts[:-1], axis=1)
        if (split := (whole[:, owners(self.starts)] != present).any(axis=1)).any():
            raise _split(self.selection, self.flag, f"a molecule at {block.times[split][0]:g} ps")
        return np.where(whole[..., None], vectors, np.nan)


def _split(selection: Selection, flag: str, what: str) -> SelanaError:
    return SelanaError(
        f"-{flag}: selection '{selection.name}' holds only part of {what}. Dipoles need whole molecules, each with "
        "its atoms together: use `same molecule as`."
    )
