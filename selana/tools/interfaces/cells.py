"""Sums over the cells of a grid that grows with the data."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from selana import Array, Collector, SelanaError

MOST_CELLS = 100_000_000


def check_size(shape: Array | Sequence[float]) -> None:
    if not np.prod(shape, dtype=float) <= MOST_CELLS:
        size = " by ".join(f"{count:,.0f}" for count in shape)
        raise SelanaError(
            f"The grid would have {size} cells, and at most {MOST_CELLS:,} are allowed. "
            "Raise -bin, or keep the positions together, for example with -treat wrap."
        )


class CellSums(Collector):
    """Adds up the positions in each cell. `sums[0, 0, ...]` is the cell with the numbers `first`.

    A measurement is a list of two arrays. The first has the shape (frames, positions, axes), and holds coordinates in
    units of cells, or NaN for an absent position. The second tells for each frame what one position adds.
    """

    first: Array = np.zeros(0, int)
    sums: Array = np.zeros(0)

    def reduce(self, sets: Sequence[Array]) -> Any:
        """Only the occupied cells are handed on, since a few frames leave most of a fine grid empty."""
        places, weights = sets
        present = ~np.isnan(places).any(axis=-1)
        if not present.any():
            return []
        cells = np.floor([along[present] for along in np.moveaxis(places, -1, 0)])
        first = cells.min(axis=1, keepdims=True)
        check_size(shape := cells.max(axis=1) - first[:, 0] + 1)
        shape = shape.astype(int)
        occupied, which = np.unique(
            np.ravel_multi_index(tuple((cells - first).astype(int)), shape), return_inverse=True
        )
        return [[first[:, 0].astype(int), shape, occupied, np.bincount(which, np.repeat(weights, present.sum(axis=1)))]]

    def absorb(self, sets: Sequence[Array]) -> None:
        first, shape, occupied, sums = sets
        self.cover(first, shape)
        cells = np.array(np.unravel_index(occupied, shape)) + (first - self.first)[:, None]
        self.sums[tuple(cells)] += sums

    def cover(self, first: Array, shape: Array) -> None:
        """Grow until the grid includes a box of cells."""
        if not self.sums.size:
            self.first, self.sums = first, np.zeros(shape)
        before = np.maximum(self.first - first, 0)
        after = np.maximum(first + shape - self.first - self.sums.shape, 0)
        if before.any() or after.any():
            check_size(before + self.sums.shape + after)
            self.first, self.sums = self.first - before, np.pad(self.sums, np.column_stack([before, after]))

    def mean(self) -> Array:
        """Over the frames."""
        return self.sums / len(self.times)
