"""Which of a topology's atoms a trajectory holds, and how they hang together."""

from functools import cached_property

import numpy as np

from selana.errors import SelanaError, counted
from selana.model.selection import Selection
from selana.model.topology import Topology
from selana.numerics.arrays import Array, marked
from selana.numerics.periodic.molecules import Forest


class Layout:
    """Which of a topology's atoms a file holds. `atoms` lists them in the file's order; None means the first ones."""

    fgroup = ""  # the selection that said so

    def __init__(self, topology: Topology, name: str, count: int, atoms: Array | None = None) -> None:
        self.topology, self.name, self.count, self.atoms = topology, name, count, atoms
        self.available = marked(topology.n_atoms, np.arange(count) if atoms is None else atoms)

    @cached_property
    def forest(self) -> Forest:
        links = self.topology.all_links
        return Forest.spanning(
            self.topology.n_atoms, links if self.available.all() else links[self.available[links].all(axis=1)]
        )

    def check(self, selection: Selection) -> None:
        if self.count < self.topology.n_atoms:
            lacking = np.flatnonzero(marked(self.topology.n_atoms, *selection.points.reads) & ~self.available)
            if len(lacking):
                raise SelanaError(
                    f"Selection '{selection.name.strip()}' may need atom {lacking[0] + 1}, which {self.name} lacks: "
                    f"it has {counted(self.count, 'atom')} of the {self.topology.n_atoms:,} in {self.topology.source}. "
                    "Narrow the selection, or say with -fgroup which atoms the trajectory holds."
                )

    def count_for(self, used: Array) -> int:
        """How many of the file's atoms must be read for those of a mask."""
        needed = np.flatnonzero(used if self.atoms is None else used[self.atoms])
        return int(needed[-1]) + 1 if len(needed) else 1

    def molecules(self) -> Array:
        """A label for each atom's molecule."""
        if not self.topology.has_molecules:
            raise self.topology.lacks("atom names, so its molecules are unknown", "a structure file")
        return self._roots

    @cached_property
    def _roots(self) -> Array:
        return self.forest.roots()

    def by_atom(self, vectors: Array) -> Array:
        """Vectors in the file's order, put at their atoms' indices."""
        if self.atoms is None:
            return vectors
        atoms = self.atoms[: vectors.shape[1]]
        placed = np.full((len(vectors), atoms.max() + 1, 3), np.nan, np.float32)
        placed[:, atoms] = vectors
        return placed
