"""The results of `selana traj` that are about single atoms over all frames."""

from collections.abc import Sequence

import numpy as np

from selana import Array, Collector, SelanaError, Selection, Structure, Table

MOST_BINS = 10_000_000
LARGEST_BFACTOR = 10.0


class SpeedCounts(Collector):
    """How many speeds fall in each bin of `width`, from 0. NaN marks an absent one."""

    width = 1.0
    counts: Array = np.zeros(0, np.int64)

    def reduce(self, sets: Sequence[Array]) -> list[list[Array]]:
        bins = sets[0] / np.float32(self.width)
        known = ~np.isnan(bins)
        if not known.any():
            return []
        if bins[known].max() > MOST_BINS:
            raise SelanaError(f"-bin {self.width:g} would make more than {MOST_BINS:,} bins. Choose a wider one.")
        first_frame = bins[known.any(axis=1).argmax()]
        return [[np.bincount(bins[known].astype(np.int64)), np.nanmax(first_frame)]]

    def absorb(self, sets: Sequence[Array]) -> None:
        counts, fastest_at_first = sets
        # As in GROMACS, the table reaches at least twice as far as the first frame needs.
        size = max(len(counts), len(self.counts) or int(1 + 2 * fastest_at_first))
        self.counts = np.pad(self.counts, (0, size - len(self.counts))) + np.pad(counts, (0, size - len(counts)))

    def result(self) -> Table:
        if not len(self.counts):
            raise SelanaError(f"-{self.flag}: the selection is empty in every frame that has velocities.")
        edges = np.round(self.width * np.arange(len(self.counts)), 12)
        return Table(edges, self.counts, xlabel="Speed", xunit="nm/ps", ylabel="Count", decimals=0)


def vector_table(vectors: Array, what: str, unit: str) -> Table:
    numbers = np.arange(1, len(vectors) + 1)
    return Table(numbers, vectors, xlabel="Atom", xunit="", ylabel=f"Mean {what}", unit=unit, legends=list("XYZ"))


def sizes_of(vectors: Array, columns: list[int]) -> Array:
    """The length within the chosen components. A single one keeps its sign, and column 3 is the whole length."""
    if len(columns) == 1 and columns != [3]:
        return vectors[:, columns[0]]
    return np.asarray(np.linalg.norm(vectors if 3 in columns else vectors[:, columns], axis=1))


def coloured(selection: Selection, positions: Array, box: Array, sizes: Array, scale: float) -> Structure:
    """With `sizes` times `scale` as B-factors. A scale of 0 makes the largest of them 10."""
    scale = scale or LARGEST_BFACTOR / (np.abs(sizes).max() or 1)
    return Structure(selection.topology, selection.first_atoms, positions, box, bfactors=sizes * scale)
