"""Terms about where atoms are relative to positions: distances, `within`, `nearest` and solid angles."""

from typing import TYPE_CHECKING

import numpy as np

from selana.model.frame import Block
from selana.model.selection import Points
from selana.numerics.arrays import Array, marked
from selana.numerics.geometry.sphere import sphere_points
from selana.numerics.geometry.vectors import length, unit
from selana.numerics.pairs.neighbours import nearest, within
from selana.numerics.periodic.cell import Cell
from selana.selection import tree
from selana.selection.evaluators import Active, Mask, Subset, Values, joined
from selana.selection.positions import probe_of, single

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler

DIRECTIONS = 40_000  # sampled to measure a solid angle


def _located(points: Points, block: Block) -> tuple[Array, Array | None]:
    return points.vectors(block, "positions"), points.present(block) if points.present else None


def compile_distance(compiler: "Compiler", node: tree.Distance, scope: Array) -> Values:
    probe = probe_of(compiler, node.position_type, scope)
    origin = single(compiler, node.origin, "distance from") if node.single else compiler.operand(node.origin)

    def compute(block: Block, active: Active) -> Array:
        ours, (theirs, present) = probe.vectors(block, active), _located(origin, block)
        if node.single:
            distances = length(block.displacement(theirs, ours))
        else:
            distances = nearest(block.cell, ours, theirs, node.cutoff, probe.asked(active), present)
        return probe.to_atoms(np.minimum(distances, np.float32(min(node.cutoff, 1e30))))

    return Values(None, compute, joined([probe.reads, origin.reads]))


def compile_offset(compiler: "Compiler", node: tree.Offset, scope: Array) -> Values:
    probe = probe_of(compiler, node.position_type, scope)
    origin = single(compiler, node.origin, f"d{'xyz'[node.axis]} from")

    def offsets(block: Block, active: Active) -> Array:
        """Of all images, that in the brick around the origin: so a height is the least one, in a leaning box too."""
        vectors, boxes = probe.vectors(block, active) - origin.vectors(block, "positions"), block.cell.vectors
        if not block.cell.lower_triangular:
            return block.cell.nearest_image(vectors)
        for axis in (2, 1, 0):
            edges = boxes[:, axis, axis, None]
            vectors -= np.rint(vectors[..., axis] / np.where(edges, edges, np.inf))[..., None] * boxes[:, None, axis]
        return np.asarray(vectors)

    def compute(block: Block, active: Active) -> Array:
        found = offsets(block, active) if probe.dynamic else block.once((probe, origin), lambda: offsets(block, None))
        return probe.to_atoms(found[..., node.axis])

    return Values(None, compute, joined([probe.reads, origin.reads]))


def compile_within(compiler: "Compiler", node: tree.Within, scope: Array) -> Mask:
    probe, others = probe_of(compiler, node.position_type, scope), compiler.operand(node.of)

    def own_atoms(block: Block) -> Array:
        rows = others.atoms_present(block) if others.atoms_present else [slice(None)]
        return np.stack([marked(compiler.n_atoms, others.atoms[row])[scope] for row in rows])

    def test(block: Block, active: Active) -> Array:
        theirs, present = _located(others, block)
        near = within(block.cell, probe.vectors(block, active), theirs, node.cutoff, probe.asked(active), present)
        return probe.to_atoms(near) & ~own_atoms(block) if node.exclusive else probe.to_atoms(near)

    return Mask(scope, scope[:0], test, joined([probe.reads, others.reads]))


def compile_nearest(compiler: "Compiler", node: tree.Nearest, scope: Array) -> Mask:
    among, others = compiler.mask(node.among, compiler.all_atoms), compiler.operand(node.to)
    probe = probe_of(compiler, node.position_type, among.upper)
    upper = among.upper[marked(compiler.n_atoms, scope)[among.upper]]
    ours = Subset(upper, among.upper)

    def test(block: Block, active: Active) -> Array:
        candidates, (theirs, present) = among(block), _located(others, block)
        distances = nearest(
            block.cell, probe.vectors(block, candidates), theirs, np.inf, probe.asked(candidates), present
        )
        chosen = np.zeros(distances.shape, bool)
        np.put_along_axis(chosen, np.argsort(distances, axis=1, kind="stable")[:, : node.count], True, axis=1)
        return ours.narrow(probe.to_atoms(chosen & np.isfinite(distances)) & candidates)

    return Mask(upper, upper[:0], test, joined([among.reads, probe.reads, others.reads]))


def compile_solid_angle(compiler: "Compiler", node: tree.SolidAngle, scope: Array) -> Mask:
    probe, through = probe_of(compiler, node.position_type, scope), compiler.operand(node.through)
    apex = single(compiler, node.apex, "center")
    chord = 2 * np.sin(np.radians(node.cutoff) / 2) if node.cutoff < 180 else 3.0

    def directions(block: Block, points: Array) -> Array:
        return unit(block.displacement(apex.vectors(block, "positions"), points))

    def test(block: Block, active: Active) -> Array:
        ours, (theirs, present) = directions(block, probe.vectors(block, active)), _located(through, block)
        return probe.to_atoms(
            within(Cell.open(len(block)), ours, directions(block, theirs), chord, probe.asked(active), present)
        )

    def coverage(block: Block) -> Array:
        theirs, present = _located(through, block)
        axes = (
            directions(block, theirs)
            if present is None
            else np.where(present[..., None], directions(block, theirs), np.nan)
        )
        return np.array(
            [within(Cell.open(1), sphere_points(DIRECTIONS)[None], row[None], chord).mean() for row in axes]
        )

    return Mask(scope, scope[:0], test, joined([probe.reads, apex.reads, through.reads]), coverage)
