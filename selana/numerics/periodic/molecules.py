"""Making molecules whole: a forest over the bonds, walked from each molecule's first atom."""

from dataclasses import dataclass

import numpy as np

from selana.numerics.arrays import Array, require_triples
from selana.numerics.jit import inlined, kernel
from selana.numerics.periodic.cell import LIMITS, Cell, image_of


@dataclass(frozen=True)
class Forest:
    """Rows of (atom, parent), with every parent placed before its children."""

    steps: Array
    n_atoms: int

    @classmethod
    def spanning(cls, n_atoms: int, edges: Array) -> "Forest":
        """An edge is used if it joins what the edges before it left apart."""
        if not len(edges):
            return cls(np.empty((0, 2), np.uint32), n_atoms)
        if edges.min() < 0 or edges.max() >= n_atoms:
            raise IndexError("a bond names an atom that does not exist")
        steps = np.empty((n_atoms, 2), np.uint32)
        return cls(steps[: _span(n_atoms, np.ascontiguousarray(edges, np.int64), steps)], n_atoms)

    def leading_to(self, used: Array) -> "Forest":
        """Only the steps that place the atoms of the mask `used`."""
        if not len(self.steps):
            return self
        kept = np.empty(len(self.steps), bool)
        _mark_the_way(self.steps, used.copy(), kept)
        return Forest(self.steps[kept], self.n_atoms)

    def roots(self) -> Array:
        """For each atom, the first atom of its tree."""
        roots = np.arange(self.n_atoms)
        roots[self.steps[:, 0]] = self.steps[:, 1]
        while (roots[roots] != roots).any():
            roots = roots[roots]
        return roots

    @property
    def extent(self) -> int:
        """How many leading atoms the steps touch."""
        return int(self.steps.max()) + 1 if len(self.steps) else 0

    def make_whole(self, cell: Cell, xyz: Array) -> None:
        """Move each atom, in place, to its image nearest to its parent."""
        if self.extent > xyz.shape[1]:
            raise IndexError("the molecules reach beyond the atoms that were read")
        if len(self.steps):
            _walk(self.steps, cell.lattice, xyz)


def molecules_of(n_atoms: int, links: Array) -> Array:
    """For each atom the number, from 0, of the set that the pairs join it to."""
    return np.unique(Forest.spanning(n_atoms, links).roots(), return_inverse=True)[1]


@inlined
def _leader(leaders: Array, atom: int) -> int:
    while leaders[atom] != atom:
        leaders[atom] = leaders[leaders[atom]]
        atom = leaders[atom]
    return atom


@kernel
def _span(n_atoms: int, edges: Array, steps: Array) -> int:
    # Each atom's neighbours form a linked list, through `head` and `following`.
    leaders, head = np.empty(n_atoms, np.int64), np.empty(n_atoms, np.int64)
    for atom in range(n_atoms):
        leaders[atom], head[atom] = atom, -1
    neighbour, following, links = np.empty(2 * n_atoms, np.int64), np.empty(2 * n_atoms, np.int64), 0
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        first, second = _leader(leaders, a), _leader(leaders, b)
        if first != second:
            leaders[max(first, second)] = min(first, second)
            neighbour[links], following[links], head[a] = b, head[a], links
            neighbour[links + 1], following[links + 1], head[b] = a, head[b], links + 1
            links += 2

    count, done = 0, 0
    for root in range(n_atoms):
        atom, parent = root, -1
        while leaders[root] == root:
            link = head[atom]
            while link >= 0:
                if neighbour[link] != parent:
                    steps[count, 0], steps[count, 1] = neighbour[link], atom
                    count += 1
                link = following[link]
            if done == count:
                break
            atom, parent = steps[done, 0], steps[done, 1]
            done += 1
    return count


@kernel
def _mark_the_way(steps: Array, used: Array, kept: Array) -> None:
    for step in range(len(steps) - 1, -1, -1):
        kept[step] = used[steps[step, 0]]
        used[steps[step, 1]] |= kept[step]


@kernel
def _walk(steps: Array, tables: Array, xyz: Array) -> None:
    require_triples(xyz)
    for frame in range(len(xyz)):
        table, rows = tables[frame], xyz[frame]
        safe, sx, sy, sz = np.float32(table[LIMITS, 0]), np.float32(0), np.float32(0), np.float32(0)
        for step in range(len(steps)):
            atom, parent = steps[step, 0], steps[step, 1]
            x, y, z = rows[atom, 0] - rows[parent, 0], rows[atom, 1] - rows[parent, 1], rows[atom, 2] - rows[parent, 2]
            if x * x + y * y + z * z > safe:
                if (x + sx) ** 2 + (y + sy) ** 2 + (z + sz) ** 2 > safe:  # most often the last shift fits again
                    nx, ny, nz = image_of(table, np.float64(x), np.float64(y), np.float64(z))
                    sx, sy, sz = np.float32(nx - x), np.float32(ny - y), np.float32(nz - z)
                rows[atom, 0], rows[atom, 1], rows[atom, 2] = rows[atom, 0] + sx, rows[atom, 1] + sy, rows[atom, 2] + sz
