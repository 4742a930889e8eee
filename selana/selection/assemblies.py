"""Terms about molecules that belong together: the leaflets of a bilayer, and aggregates."""

from typing import TYPE_CHECKING

import numpy as np

from selana.model.frame import Block
from selana.model.lipids import Bilayer
from selana.numerics.arrays import Array, marked
from selana.numerics.geometry.centres import gather
from selana.numerics.pairs.neighbours import pairs
from selana.numerics.periodic.molecules import molecules_of
from selana.selection import tree
from selana.selection.evaluators import Active, Mask, joined
from selana.selection.spans import SelectionError

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler

ATOMS_AT_ONCE = 20_000  # whose contacts are held in memory


def compile_leaflet(compiler: "Compiler", node: tree.Leaflet, scope: Array) -> Mask:
    heads = compiler.mask(node.heads, compiler.all_atoms)
    if heads.test or not len(heads.upper):
        reason = (
            "must be the same atoms in every frame." if heads.test else f"match no atoms.{compiler.why_empty(node)}"
        )
        raise SelectionError(f"The lipids' heads {reason}", node.heads.span)
    bilayer = compiler.shared(
        "bilayer", heads.upper, lambda: Bilayer.of(compiler.topology, heads.upper, compiler.scene.available)
    )
    upper = scope[bilayer.lipids[scope] >= 0]

    def test(block: Block, active: Active) -> Array:
        heights = block.once(bilayer, lambda: bilayer.heights(block, gather(block.stored("positions"), bilayer.atoms)))
        return np.asarray((heights > 0 if node.upper else heights <= 0)[:, bilayer.lipids[upper]])

    return Mask(upper, upper[:0], test, (bilayer.atoms,))


def compile_connected(compiler: "Compiler", node: tree.Connected, scope: Array) -> Mask:
    seeds, links = (compiler.mask(each, compiler.all_atoms) for each in (node.to, node.through))
    molindex, n_atoms = compiler.topology.molindex, compiler.n_atoms
    count, held = int(molindex.max()) + 1, compiler.scene.available[links.upper]
    atoms = np.union1d(seeds.upper, links.upper[held])
    upper = scope[marked(count, molindex[atoms])[molindex[scope]]]

    def test(block: Block, active: Active) -> Array:
        rows, xyz = [], block.stored("positions")
        for row, (seeded, linking) in enumerate(zip(seeds(block), links(block), strict=True)):
            starts = seeds.upper[seeded]
            present = np.flatnonzero(marked(n_atoms, starts, links.upper[linking & held]))
            trees = molecules_of(count, _contacts(block, row, xyz[row, present], molindex[present], node.cutoff))
            rows.append(marked(count, trees[molindex[starts]])[trees[molindex[upper]]])
        return np.array(rows)

    return Mask(upper, upper[:0], test, joined([(atoms,), seeds.reads, links.reads]))


def _contacts(block: Block, row: int, xyz: Array, molecules: Array, cutoff: float) -> Array:
    """The pairs of different molecules that touch."""
    found = [np.empty((0, 2), np.int64)]
    for start in range(0, len(xyz), ATOMS_AT_ONCE):
        first, second, _ = pairs(block.cell[row], xyz[start : start + ATOMS_AT_ONCE], xyz, cutoff)
        first, second = molecules[start + first], molecules[second]
        found.append(np.column_stack([first, second])[first < second])
    return np.concatenate(found)
