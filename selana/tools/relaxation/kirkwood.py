"""The orientation of pairs of dipoles as a function of their distance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from selana import Array, Block, Matrix, SelanaError, Style, Table
from selana.numerics.pairs.orientation_pairs import pair_orientations
from selana.numerics.units import COULOMB
from selana.toolbox import unit
from selana.tools.relaxation.molecules import Molecules

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 0.01  # nm


class FactorTable(Table):
    """Drawn without its last column, the energy, which would dwarf the others."""

    def draw(self, axes: "Axes", style: Style) -> None:
        Table.draw(replace(self, y=self.y[:, :-1], legends=self.legends[:-1]), axes, style)


@dataclass(frozen=True)
class Shells:
    groups: Sequence[Molecules]  # one, or two that are paired with each other
    count: int
    angles: int
    torsion: bool

    @classmethod
    def filling(cls, box: Array, groups: Sequence[Molecules], angles: int, torsion: bool) -> "Shells":
        """They reach past the farthest nearest image, with room for the box to grow."""
        return cls(groups, 1 + int(0.7 * np.linalg.norm(np.diag(box)) / WIDTH), angles, torsion)

    @property
    def volumes(self) -> Array:
        return np.diff(4 / 3 * np.pi * (WIDTH * np.arange(self.count + 1)) ** 3)

    def measure(self, block: Block, dipoles: Array) -> tuple[Array, Array]:
        sites = np.concatenate([group.sums(block, group.site) for group in self.groups], axis=1)
        split = len(self.groups[0]) if len(self.groups) == 2 else 0
        return pair_orientations(block.cell, sites, unit(dipoles), split, WIDTH, self.count, self.angles, self.torsion)

    def factors(self, sums: Array, frames: int, volume: float) -> Table:
        pairs, cosines = sums.T
        if not pairs.any():
            raise SelanaError("-g needs pairs of molecules with a dipole, and the selection has none.")
        centres, partners = (int(self.groups[end].polar.sum()) for end in (0, -1))
        per_centre = (2 if len(self.groups) == 1 else 1) / (centres * frames)  # within a group, a pair serves both
        ideal, radii = partners / volume * self.volumes, WIDTH * np.arange(1, self.count + 1)
        mean_cosine = cosines / np.maximum(pairs, 1)
        columns = {
            "G_k(r)": 1 + np.cumsum(cosines * per_centre),
            "<cos>": mean_cosine,
            "h(r)": 3 * cosines * per_centre / ideal,
            "g(r)": pairs * per_centre / ideal,
            "Energy": -COULOMB * mean_cosine / (2 * radii**3),
        }
        rows = slice(np.flatnonzero(pairs)[-1] + 1)
        values = np.column_stack(list(columns.values()))[rows]
        return FactorTable(radii[rows], values, xlabel="r", xunit="nm", ylabel="G_k(r)", legends=list(columns))

    def map(self, pairs: Array, reach: float, levels: int) -> Matrix:
        rows = slice(1 + int(reach / WIDTH) if reach else None)
        low, high = (-180, 180) if self.torsion else (0, 180)
        return Matrix(
            WIDTH * (np.arange(self.count) + 0.5)[rows],
            low + (np.arange(self.angles) + 0.5) * (high - low) / self.angles,
            (pairs / self.volumes[:, None])[rows],
            xlabel="r",
            xunit="nm",
            ylabel="Torsion" if self.torsion else "Angle",
            yunit="degrees",
            label="Pairs",
            unit="1/nm³",
            low=0,
            levels=levels,
        )
