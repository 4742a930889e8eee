"""The two leaflets in one frame, and the checks that they make one flat bilayer."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from selana import Array, Frame, SelanaError, warn
from selana.tools.interfaces.tiling import area_of, images_in_rectangle, mean_of_nearest, voronoi_areas

THINNEST = 1.0  # nm between the leaflets; anything less is one rough layer
MOST_LOPSIDED = 5  # times as many lipids in one leaflet as in the other
MOST_BLURRED = 0.35  # the heads' scatter over their height; it is about 0.1 in a bilayer, and 0.5 without layers
SIDE_BY_SIDE = 1.0  # nm in the plane, between lipids that should have the same midplane
OTHER_SHEET = 3.0  # nm between midplanes that are not the same
MOST_TORN = 0.1  # the share of the neighbours that may lie in another sheet, as dissolved lipids do
BARE = 1.5  # nm in the plane; in a membrane, no place is so far from all heads
PLANE_HEADS = 6  # the nearest heads, which give the height of a leaflet at some place


@dataclass(frozen=True, eq=False)
class Leaflets:
    """The heads of one frame, in the periodic images that put the bilayer in one piece along z."""

    frame: Frame
    heads: Array
    heights: Array  # above the local midplane

    @classmethod
    def of(cls, frame: Frame, heads: Array, heights: Array) -> Self:
        """Refuses what is no flat bilayer."""
        heads, across = heads.astype(float), frame.cell.vectors[0, 2]
        if period := float(across[2]):
            # The bilayer is cut at the widest gap between the midplanes, which lies in the water.
            midplanes = heads[:, 2] - heights
            levels = np.sort(midplanes % period)
            gaps = np.diff(levels, append=levels[0] + period)
            cut = levels[gaps.argmax()] + gaps.max() / 2
            heads -= np.floor((midplanes - cut) / period)[:, None] * across
        leaflets = cls(frame, heads, heights)
        if flaw := leaflets._flaw():
            raise SelanaError(
                f"At {frame.time:g} ps, the lipids are not one flat bilayer in the xy plane: {flaw}. Vesicles, "
                "micelles and monolayers cannot be measured. Of several bilayers, choose one with -heads."
            )
        return leaflets

    @property
    def sides(self) -> tuple[Array, Array]:
        """Masks of the upper and of the lower lipids."""
        return self.heights > 0, self.heights <= 0

    @property
    def sizes(self) -> Array:
        return np.array([side.sum() for side in self.sides])

    @property
    def lattice(self) -> Array:
        return self.frame.box[:2, :2].astype(float)

    @property
    def area(self) -> float:
        return area_of(self.lattice)

    @property
    def rectangle(self) -> Array:
        """The sides of a rectangle with the box's area. It is a unit cell of a hexagonal box too."""
        return self.frame.unturned_box.diagonal()[:2].astype(float)

    @property
    def levels(self) -> Array:
        """The mean z of the upper and of the lower heads."""
        return np.array([self.heads[side, 2].mean() for side in self.sides])

    @property
    def thickness(self) -> float:
        return float(np.subtract(*self.levels))

    def on_grid(self, shape: tuple[int, int]) -> list[Array]:
        """For each leaflet and cell of the rectangle: the number of heads, and the sum of their z from the middle."""
        places, which = images_in_rectangle(self.heads[:, :2], self.lattice, self.rectangle)
        cells = np.ravel_multi_index((self.sides[1][which], *(places * shape).astype(int).T), (2, *shape))
        rises, size = self.heads[which, 2] - self.levels.mean(), 2 * shape[0] * shape[1]
        return [np.bincount(cells, weights, size).reshape(2, *shape) for weights in (None, rises)]

    def cells(self, side: Array, protein: Array, reach: float) -> tuple[Array, float]:
        """The Voronoi area of each lipid of one side, and that of the protein's atoms within `reach` of their plane."""
        heads = self.heads[side]
        points = np.concatenate([heads, self._in_plane(heads, protein, reach) if len(protein) else protein])
        areas = voronoi_areas(points[:, :2], self.lattice)
        return areas[: len(heads)], float(areas[len(heads) :].sum())

    def bare_share(self, protein: Array) -> float:
        """How much of the plane has neither lipids nor protein."""
        steps = (np.arange(40) + 0.5) / 40
        probes = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) @ self.frame.box[:2]
        covering = np.concatenate([self.heads, self._beside(self.heads, protein)]) * [1, 1, 0]
        return float(1 - self.frame.within(probes, covering, BARE).mean())

    def _beside(self, heads: Array, atoms: Array) -> Array:
        """The images of the atoms that are nearest to the heads along z."""
        across = self.frame.cell.vectors[0, 2]
        return np.asarray(atoms - np.rint((atoms[:, 2:] - heads[:, 2].mean()) / (across[2] or np.inf)) * across)

    def _in_plane(self, heads: Array, atoms: Array, reach: float) -> Array:
        atoms = self._beside(heads, atoms)
        plane = mean_of_nearest(heads[:, :2], heads[:, 2], self.lattice, atoms[:, :2], PLANE_HEADS)
        return np.asarray(atoms[np.abs(atoms[:, 2] - plane) <= reach])

    def _flaw(self) -> str:
        """Why this is no flat bilayer, if it is none."""
        upper, lower = self.sizes
        if max(upper, lower) > MOST_LOPSIDED * min(upper, lower):
            return f"the upper leaflet would have {upper:,} of them and the lower {lower:,}"
        flat, midplanes = self.heads * [1, 1, 0], self.heads[:, 2] - self.heights
        first, second, _ = self.frame.pairs(flat, flat, SIDE_BY_SIDE)
        torn = np.abs(midplanes[first] - midplanes[second])[first < second] > OTHER_SHEET
        if torn.sum() > MOST_TORN * len(torn):
            return "they lie in several sheets above each other"
        usual = np.where(self.sides[0], *(np.median(self.heights[side]) for side in self.sides))
        apart, scatter = np.ptp(usual), np.median(np.abs(self.heights - usual))
        if min(apart, self.thickness) < THINNEST or scatter > MOST_BLURRED * apart / 2:
            return "their heads do not form two layers"
        if torn.any() or (np.abs(self.heights) > 1.25 * apart).any():
            warn("Some lipids lie far from the bilayer. Each counts for a leaflet, unless -heads leaves it out.")
        return ""
