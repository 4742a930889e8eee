"""`plus`, `merge` and `permute`: the same positions in another order."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from selana.model.frame import Block
from selana.model.selection import Field, Points
from selana.numerics.arrays import Array, ranges, starts_of
from selana.selection import tree
from selana.selection.evaluators import joined
from selana.selection.spans import SelectionError

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler

# Takes each part's positions, and words for an error that say when; gives them all in their new order.
Arrangement = Callable[[Sequence[Array], str], Array]


def compile_plus(compiler: "Compiler", node: tree.Plus, whole_selection: bool) -> Points:
    return _rearranged(
        [compiler.points(part, whole_selection) for part in node.parts], lambda parts, _: np.concatenate(parts)
    )


def compile_merge(compiler: "Compiler", node: tree.Merge, whole_selection: bool) -> Points:
    operands = [compiler.points(part, whole_selection) for part in (node.first, node.second)]
    stride = node.stride or max(1, len(operands[0]) // max(1, len(operands[1])))

    def interleaved(parts: Sequence[Array], when: str) -> Array:
        first, second = parts
        if len(first) != stride * len(second):
            need = f"{stride} times as many as" if node.stride or when else "a multiple of those of"
            raise SelectionError(
                f"'merge' has {len(first)} and {len(second)} positions{when}. The first must be {need} the second.",
                node.span,
            )
        return np.column_stack([first.reshape(len(second), stride if len(second) else 0), second]).ravel()

    return _rearranged(operands, interleaved)


def compile_permute(compiler: "Compiler", node: tree.Permute, whole_selection: bool) -> Points:
    size, sources = len(node.destinations), np.argsort(node.destinations)

    def permuted(parts: Sequence[Array], when: str) -> Array:
        if len(parts[0]) % size:
            raise SelectionError(
                f"'permute' has {len(parts[0])} positions{when}, which is no multiple of {size}.", node.span
            )
        return parts[0].reshape(-1, size)[:, sources].ravel()

    return _rearranged([compiler.points(node.of, whole_selection)], permuted)


def _rearranged(parts: Sequence[Points], arrange: Arrangement) -> Points:
    offsets = starts_of(np.array([len(part) for part in parts]))[:-1]
    order = arrange([offset + np.arange(len(part)) for offset, part in zip(offsets, parts, strict=True)], "")
    places = np.argsort(order)
    sizes = np.concatenate([np.diff(part.starts) for part in parts])
    atom_order = ranges(starts_of(sizes)[order], sizes[order])

    def vectors(block: Block, field: Field) -> Array:
        return block.once(
            (arrange, field),
            lambda: np.concatenate([part.vectors(block, field) for part in parts], axis=1).take(order, axis=1),
        )

    def present(block: Block) -> Array:
        masks = (part.present(block) if part.present else np.ones((len(block), len(part)), bool) for part in parts)
        return block.once((arrange, "present"), lambda: np.hstack(list(masks)).take(order, axis=1))

    def atoms_present(block: Block) -> Array:
        masks = (
            part.atoms_present(block) if part.atoms_present else np.ones((len(block), len(part.atoms)), bool)
            for part in parts
        )
        return block.once((arrange, "atoms"), lambda: np.hstack(list(masks)).take(atom_order, axis=1))

    def totals(block: Block | None, of_atoms: Callable[[Array], Array]) -> Array:
        frames = () if block is None else (len(block),)
        sums = [np.broadcast_to(part.totals(block, of_atoms), (*frames, len(part))) for part in parts]
        return np.concatenate(sums, axis=-1).take(order, axis=-1)

    def chosen(block: Block, frame: int) -> Array:
        """Each frame arranges the positions that it has, whichever they are."""
        found = [offset + part.chosen(block, frame) for offset, part in zip(offsets, parts, strict=True)]
        return np.asarray(places[arrange(found, f" at {block.times[frame]:g} ps")])

    varies = any(part.present for part in parts)
    return Points(
        kind=parts[0].kind if len({part.kind for part in parts}) == 1 else "mixed",
        atoms=np.concatenate([part.atoms for part in parts])[atom_order],
        starts=starts_of(sizes[order]),
        ids=np.concatenate([part.ids for part in parts])[order],
        reads=joined(part.reads for part in parts),
        vectors=vectors,
        totals=totals,
        present=present if varies else None,
        atoms_present=atoms_present if any(part.atoms_present for part in parts) else None,
        order=chosen if varies else None,
    )
