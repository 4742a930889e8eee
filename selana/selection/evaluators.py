"""What the compiler makes of sets of atoms and of numbers. Positions become `selana.model.selection.Points`.

An evaluator works on a whole block of frames. `active` marks, for each frame, the atoms that survived the terms
before it: only those need an answer. None stands for all.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from selana.model.frame import Block
from selana.numerics.arrays import Array

Active = Array | None
Reads = tuple[Array, ...]


@dataclass(frozen=True, eq=False)
class Mask:
    """The atoms that an expression selects: always those of `lower`, and never any outside `upper`."""

    upper: Array  # sorted atom indices
    lower: Array
    test: Callable[[Block, Active], Array] | None = None  # (frames, upper); None if the expression is static
    reads: Reads = ()
    coverage: Callable[[Block], Array] | None = None

    @classmethod
    def static(cls, atoms: Array) -> "Mask":
        return cls(atoms, atoms)

    def __call__(self, block: Block, active: Active = None) -> Array:
        """Which of `upper` are both active and selected. The answer is shared: do not change it."""
        test = self.test
        if test is None:
            selected = np.ones((len(block), len(self.upper)), bool)
        elif active is None or block.knows(self):
            selected = block.once(self, lambda: test(block, None))
        else:
            selected = test(block, active)
        return selected if active is None else selected & active


@dataclass(frozen=True, eq=False)
class Values:
    """A number for each atom of a scope, in an array that broadcasts to (frames, atoms)."""

    fixed: Array | None = None
    compute: Callable[[Block, Active], Array] | None = None
    reads: Reads = ()

    def __call__(self, block: Block, active: Active = None) -> Array:
        compute = self.compute
        if compute is None:
            return np.asarray(self.fixed)
        if active is None or block.knows(self):
            return block.once(self, lambda: compute(block, None))
        return compute(block, active)


def joined(reads: Iterable[Reads]) -> Reads:
    return tuple({id(atoms): atoms for each in reads for atoms in each}.values())


class Subset:
    """Moves masks between the columns of a sorted set of atoms and those of a part of it."""

    def __init__(self, part: Array, whole: Array) -> None:
        self.width = len(whole)
        self.columns = None if len(part) == len(whole) else np.searchsorted(whole, part)

    def narrow(self, mask: Array) -> Array:
        return mask if self.columns is None else mask.take(self.columns, axis=1)

    def widen(self, mask: Array) -> Array:
        if self.columns is None:
            return mask
        wide = np.zeros((len(mask), self.width), bool)
        wide[:, self.columns] = mask
        return wide
