"""Terms about the atoms' own values: keywords, arithmetic, comparisons, `same` and `bonded`."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from selana.errors import SelanaError
from selana.model.frame import Block
from selana.model.selection import Field
from selana.numerics.arrays import Array, marked, read_only
from selana.numerics.jit import kernel
from selana.selection import tree
from selana.selection.evaluators import Active, Mask, Values, joined
from selana.selection.operators import compare, fold, in_ranges
from selana.selection.patterns import matching
from selana.selection.positions import probe_of, single

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler

SAME_WITHIN = 1e-5  # of a coordinate, as in MDAnalysis


def compile_constant(compiler: "Compiler", node: tree.Constant, scope: Array) -> Values:
    return Values(np.array(node.value))


def compile_property(compiler: "Compiler", node: tree.Property, scope: Array) -> Values:
    of_vectors, field = node.keyword.of_vectors, node.keyword.vectors
    if of_vectors is None:
        if node.keyword.name == "mass":  # a guess may fail for atoms that do not matter
            return Values(compiler.topology.masses_of(scope))
        return Values(compiler.column(node.keyword)[scope])
    probe = probe_of(compiler, node.position_type, scope)

    def compute(block: Block, active: Active) -> Array:
        _require(block, field)
        return probe.to_atoms(np.asarray(of_vectors(probe.vectors(block, active, field))))

    return Values(None, compute, probe.reads)


def compile_property_of(compiler: "Compiler", node: tree.PropertyOf, scope: Array) -> Values:
    point, field = single(compiler, node.of, f"{node.keyword.name} of"), node.keyword.vectors
    of_vectors: Callable[[Array], Array] = node.keyword.of_vectors or np.asarray

    def compute(block: Block, active: Active) -> Array:
        _require(block, field)
        return of_vectors(point.vectors(block, field))

    return Values(None, compute, point.reads)


def _require(block: Block, field: Field) -> None:
    if field != "positions" and (lacking := np.isnan(block.stored(field)).all(axis=(1, 2))).any():
        raise SelanaError(f"The selection needs {field}, and the frame at {block.times[lacking][0]:g} ps has none.")


def compile_arithmetic(compiler: "Compiler", node: tree.Arithmetic, scope: Array) -> Values:
    return _combined([compiler.values(each, scope) for each in node.operands], lambda *x: fold(node.operators, x))


def compile_function(compiler: "Compiler", node: tree.Function, scope: Array) -> Values:
    return _combined([compiler.values(node.argument, scope)], lambda x: fold((), [x], node.keyword.of_numbers))


def _combined(operands: list[Values], combine: Callable[..., Array]) -> Values:
    if all(operand.compute is None for operand in operands):
        return Values(combine(*(operand.fixed for operand in operands)))

    def compute(block: Block, active: Active) -> Array:
        return combine(*(operand(block, active) for operand in operands))

    return Values(None, compute, joined(operand.reads for operand in operands))


def _where(truth: Values, scope: Array) -> Mask:
    if truth.compute is None:
        return Mask.static(scope[np.broadcast_to(np.asarray(truth.fixed), scope.shape)])

    def test(block: Block, active: Active) -> Array:
        return np.broadcast_to(truth(block, active), (len(block), len(scope)))

    return Mask(scope, scope[:0], test, truth.reads)


def compile_comparison(compiler: "Compiler", node: tree.Comparison, scope: Array) -> Mask:
    sides = [compiler.values(node.left, scope), compiler.values(node.right, scope)]
    return _where(_combined(sides, lambda left, right: compare(node.operator, left, right)), scope)


def compile_match_number(compiler: "Compiler", node: tree.MatchNumber, scope: Array) -> Mask:
    lows, highs = np.array([(value.low, value.high) for value in node.values], float).T
    return _where(_combined([compiler.values(node.subject, scope)], lambda x: in_ranges(x, lows, highs)), scope)


def compile_match_text(compiler: "Compiler", node: tree.MatchText, scope: Array) -> Mask:
    names, codes = compiler.categories(node.keyword)
    matches = np.any([matching(names, value, node.mode) for value in node.values], axis=0)
    return Mask.static(scope[matches[codes[scope]]])


def compile_class(compiler: "Compiler", node: tree.Class, scope: Array) -> Mask:
    return Mask.static(scope[compiler.column(node.keyword)[scope]])


def compile_same(compiler: "Compiler", node: tree.Same, scope: Array) -> Mask:
    others = compiler.mask(node.of, compiler.all_atoms)
    if node.keyword.of_vectors:
        return _same_in_each_frame(compiler, tree.Property(node.span, node.keyword, None), others, scope)
    values, codes = compiler.categories(node.keyword)
    if others.test is None:
        return Mask.static(scope[marked(len(values), codes[others.upper])[codes[scope]]])
    theirs, ours = codes[others.upper].astype(np.uint32), codes[scope].astype(np.uint32)

    def test(block: Block, active: Active) -> Array:
        same = np.empty((len(block), len(ours)), bool)
        _mark_same(read_only(np.ascontiguousarray(others(block))), theirs, len(values), ours, same)
        return same

    return Mask(scope, scope[:0], test, others.reads)


@kernel
def _mark_same(selected: Array, theirs: Array, count: int, ours: Array, same: Array) -> None:
    """In each frame, which of our labels is that of one of their selected atoms. There are `count` labels."""
    for frame in range(len(same)):
        taken, row, out = np.zeros(count, np.bool_), selected[frame], same[frame]
        for i in range(len(theirs)):
            if row[i]:
                taken[theirs[i]] = True
        for i in range(len(ours)):
            out[i] = taken[ours[i]]


def _same_in_each_frame(compiler: "Compiler", subject: tree.Property, others: Mask, scope: Array) -> Mask:
    ours, theirs = compiler.values(subject, scope), compiler.values(subject, others.upper)

    def among(values: Array, known: Array) -> Array:
        margins = SAME_WITHIN * np.abs(known)
        return in_ranges(values, known - margins, known + margins) if len(known) else np.zeros(len(values), bool)

    def test(block: Block, active: Active) -> Array:
        rows = zip(ours(block), theirs(block), others(block), strict=True)
        return np.stack([among(values, known[chosen]) for values, known, chosen in rows])

    return Mask(scope, scope[:0], test, joined([ours.reads, theirs.reads, others.reads]))


def compile_within_bonds(compiler: "Compiler", node: tree.WithinBonds, scope: Array) -> Mask:
    others, bonds, n_atoms = compiler.mask(node.of, compiler.all_atoms), compiler.topology.bonds, compiler.n_atoms

    def grown(atoms: Array, bonds: Array) -> Array:
        reached = marked(n_atoms, atoms)
        for _ in range(node.steps):
            if not (crossing := reached[bonds].sum(axis=1) == 1).any():
                break
            reached[bonds[crossing]] = True
        return reached

    possible = grown(others.upper, bonds)
    upper, bonds = scope[possible[scope]], bonds[possible[bonds].all(axis=1)]
    if others.test is None:
        return Mask.static(upper)

    def test(block: Block, active: Active) -> Array:
        return np.stack([grown(others.upper[row], bonds)[upper] for row in others(block)])

    return Mask(upper, upper[:0], test, others.reads)


def compile_bonded(compiler: "Compiler", node: tree.Bonded, scope: Array) -> Mask:
    others, bonds = compiler.mask(node.to, compiler.all_atoms), compiler.topology.bonds
    ours, theirs = np.concatenate([bonds, bonds[:, ::-1]]).T
    kept = marked(compiler.n_atoms, scope)[ours] & marked(compiler.n_atoms, others.upper)[theirs]
    upper, ours = np.unique(ours[kept], return_inverse=True)
    if others.test is None:
        return Mask.static(upper)
    theirs = np.searchsorted(others.upper, theirs[kept])

    def test(block: Block, active: Active) -> Array:
        return np.stack([marked(len(upper), ours[row[theirs]]) for row in others(block)])

    return Mask(upper, upper[:0], test, others.reads)
