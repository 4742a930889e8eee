"""How frames are laid on a reference before they are compared with it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from selana import Array, Block, SelanaError, Selection, counted, warn
from selana.numerics.geometry.deviations import rounding_stretches
from selana.toolbox import Superposition, centre, superposed

Fit = Literal["rot+trans", "translation", "none"]


def weights_of(selection: Selection, by_mass: bool = True) -> Array:
    if by_mass and selection.masses.any():
        return selection.masses
    if by_mass:
        warn(f"'{selection.name.strip()}' has no mass, so its positions count alike.")
    return np.ones(len(selection))


def check_fit_size(selection: Selection, flag: str) -> None:
    if len(selection) < 3:
        count = counted(len(selection), "position")
        raise SelanaError(f"-{flag}: '{selection.name.strip()}' has {count}, and a rotational fit needs at least 3.")


@dataclass(frozen=True)
class Placement:
    """Gives positions as lists of arrays (frames, n, 3): first those of the fit, and then those of each selection."""

    fit: Fit
    selections: list[Selection]  # the first is that of the fit
    weights: Array  # of the fit
    rounded: bool = False  # frames lose their size and elongation first

    def unturned(self, block: Block) -> list[Array]:
        """Centred, unless there is no fit. A reference is prepared like this."""
        return replace(self, fit="none" if self.fit == "none" else "translation").placed(
            block, [block[self.selections[0]]]
        )

    def placed(self, block: Block, reference: list[Array]) -> list[Array]:
        sets = [block[each] for each in self.selections]
        return self.fitted(self._made_round(sets) if self.rounded else sets, reference)

    def fitted(self, sets: list[Array], reference: list[Array]) -> list[Array]:
        if self.fit == "none":
            return sets
        fitting = Superposition(reference[0], self.weights, "none" if self.fit == "translation" else "free")
        return self._moved(sets, *fitting.motion(sets[0]))

    def _made_round(self, sets: list[Array]) -> list[Array]:
        centres = centre(sets[0], self.weights)
        stretches = rounding_stretches(sets[0] - centres[:, None], self.weights)
        if np.isnan(stretches).any():
            raise SelanaError(f"-what rhosc cannot scale '{self.selections[0].name.strip()}' to a sphere: it is flat.")
        return self._moved(sets, centres, stretches)

    def _moved(self, sets: list[Array], centres: Array, matrices: Array) -> list[Array]:
        """A selection that is both fitted and measured is moved only once."""
        distinct = {selection.points: xyz for selection, xyz in zip(self.selections, sets, strict=True)}
        moved = {points: superposed(xyz, centres, matrices) for points, xyz in distinct.items()}
        return [moved[selection.points] for selection in self.selections]
