"""`and`, `or`, `xor` and `not`: their bounds, and evaluation that skips the atoms already decided."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from selana.model.frame import Block
from selana.numerics.arrays import Array, marked
from selana.selection import tree
from selana.selection.evaluators import Active, Mask, Subset, joined

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler


def _without(compiler: "Compiler", atoms: Array, others: Array) -> Array:
    return np.asarray(atoms[~marked(compiler.n_atoms, others)[atoms]]) if len(others) else atoms


def _all_active(block: Block, atoms: Array, active: Active) -> Array:
    return np.ones((len(block), len(atoms)), bool) if active is None else active


def compile_not(compiler: "Compiler", node: tree.Not, scope: Array) -> Mask:
    term = compiler.mask(node.term, scope)
    upper, lower = _without(compiler, scope, term.lower), _without(compiler, scope, term.upper)
    if term.test is None:
        return Mask.static(upper)
    open_atoms = _without(compiler, term.upper, term.lower)
    in_ours, in_term = Subset(open_atoms, upper), Subset(open_atoms, term.upper)

    def test(block: Block, active: Active) -> Array:
        asked = None if active is None else in_term.widen(in_ours.narrow(active))
        return ~in_ours.widen(in_term.narrow(term(block, asked)))

    covered = term.coverage
    return Mask(upper, lower, test, term.reads, (lambda block: 1 - covered(block)) if covered else None)


def compile_and(compiler: "Compiler", node: tree.And, scope: Array) -> Mask:
    terms, lower = [], scope
    for term in sorted(node.terms, key=lambda term: term.dynamic):
        mask = compiler.mask(term, scope)
        scope, lower = mask.upper, lower[marked(compiler.n_atoms, mask.lower)[lower]]
        if mask.test:
            terms.append(mask)
    if not terms:
        return Mask.static(scope)
    subsets = [Subset(scope, term.upper) for term in terms]

    def test(block: Block, active: Active) -> Array:
        for term, subset in zip(terms, subsets, strict=True):
            active = subset.narrow(term(block, None if active is None else subset.widen(active)))
        return np.asarray(active)

    return Mask(scope, lower, test, joined(term.reads for term in terms), _coverage(terms))


def _coverage(terms: Sequence[Mask]) -> Callable[[Block], Array] | None:
    """As in GROMACS, a solid angle has a meaningful share only if nothing else in the selection moves."""
    return terms[0].coverage if len(terms) == 1 else None


def compile_or(compiler: "Compiler", node: tree.Or, scope: Array) -> Mask:
    certain, possible, terms = marked(compiler.n_atoms), marked(compiler.n_atoms), []
    for term in node.terms:
        if not term.dynamic:
            certain[compiler.mask(term, scope).upper] = True
    always = np.flatnonzero(certain)
    scope = _without(compiler, scope, always)
    for term in node.terms:
        if term.dynamic:
            terms.append(mask := compiler.mask(term, scope))
            certain[mask.lower] = possible[mask.upper] = True
            scope = _without(compiler, scope, mask.lower)
    if not terms:
        return Mask.static(always)
    upper = np.flatnonzero(certain | possible)
    start, subsets = marked(compiler.n_atoms, always)[upper], [Subset(term.upper, upper) for term in terms]

    def test(block: Block, active: Active) -> Array:
        selected, active = np.tile(start, (len(block), 1)), _all_active(block, upper, active)
        for term, subset in zip(terms, subsets, strict=True):
            selected |= subset.widen(term(block, subset.narrow(active & ~selected)))
        return selected

    return Mask(upper, np.flatnonzero(certain), test, joined(term.reads for term in terms))


def compile_xor(compiler: "Compiler", node: tree.Xor, scope: Array) -> Mask:
    terms = [compiler.mask(term, scope) for term in node.terms]
    odd, undecided = marked(compiler.n_atoms), marked(compiler.n_atoms)
    for term in terms:
        odd[term.lower] ^= True
        undecided[_without(compiler, term.upper, term.lower)] = True
    upper, lower = np.flatnonzero(odd | undecided), np.flatnonzero(odd & ~undecided)
    if not node.dynamic:
        return Mask.static(upper)
    ours, subsets = Subset(upper, scope), [Subset(term.upper, scope) for term in terms]

    def test(block: Block, active: Active) -> Array:
        active = ours.widen(_all_active(block, upper, active))
        parts = [subset.widen(term(block, subset.narrow(active))) for term, subset in zip(terms, subsets, strict=True)]
        return ours.narrow(np.logical_xor.reduce(parts))

    return Mask(upper, lower, test, joined(term.reads for term in terms))
