"""What is taken from a frame for a principal component analysis: fitted positions, or points on circles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from selana import Array, Block, SelanaError, Selection
from selana.toolbox import Superposition, superposed


@dataclass(frozen=True)
class Fit:
    """A least-squares fit of `group` on `reference`, whose weighted mean is the origin."""

    group: Selection
    reference: Array
    weights: Array

    @classmethod
    def onto(cls, group: Selection, positions: Array, by_mass: bool) -> "Fit":
        if len(group) < 3:
            raise SelanaError(
                f"-fitsel: a fit needs 3 positions, and '{group.name}' has {len(group)}. covar can do without: -nofit."
            )
        weights = group.masses if by_mass else np.ones(len(group))
        if not weights.sum() > 0:
            raise SelanaError(f"-fitsel: '{group.name}' has no mass to weight the fit with.")
        return cls(group, positions - np.average(positions, axis=0, weights=weights), weights)

    def applied(self, block: Block, selection: Selection) -> Array:
        return superposed(block[selection], *Superposition(self.reference, self.weights).motion(block[self.group]))


def circle_points(block: Block, dihedrals: Sequence[Selection]) -> Array:
    """The cosine and the sine of each dihedral in turn, with the shape (frames, 2 × dihedrals)."""
    degrees = np.concatenate([block.dihedral(*block.tuples(each, 4)) for each in dihedrals], axis=1)
    angles = np.radians(degrees)
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1).reshape(len(block), -1)


def in_threes(rows: Array) -> Array:
    """Rows of numbers as the positions of atoms, with zeros to fill up the last."""
    spare = -rows.shape[1] % 3
    return (np.pad(rows, ((0, 0), (0, spare))) if spare else rows).reshape(len(rows), -1, 3)
