"""What the tools that slice the box share."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from selana import Array, Block, Measurements, Part, SelanaError, Selection, Sum, System, Table, option, warn
from selana.numerics.periodic.slices import slice_sums

Axis = Literal["x", "y", "z"]
MOST_SLICES = 100_000


def box_lengths(block: Block, axis: int) -> Array:
    """Each frame's extent along an axis."""
    block.require_boxes("to cut into slices")
    return np.asarray(block.upright_boxes(axis)[:, axis, axis])


def check_slices(count: int) -> None:
    if count > MOST_SLICES:
        raise SelanaError(f"-sl takes at most {MOST_SLICES:,} slices, not {count:,}.")


def leans(box: Array, axis: int) -> bool:
    """Whether another box vector has a part along the axis, so that a layer across it is not periodic."""
    return bool(np.abs(np.delete(box[:, axis], axis)).max() > 1e-5)


def warn_if_leaning(box: Array, axis: int) -> None:
    if leans(box, axis):
        warn(
            f"The box leans along {'xyz'[axis]}, so a point and its periodic images fall in different slices. "
            "The profile depends on the images that the trajectory holds."
        )


def molecules_around(system: System, selection: Selection) -> Array:
    """The atoms of the molecules that a selection touches; of its residues, if the topology has no molecules."""
    topology = system.topology
    column = next((name for name in ("molindex", "resindex") if topology.has(name)), None)
    if column is None:
        return np.unique(selection.atoms)
    labels = topology.columns[column]
    return np.flatnonzero(np.isin(labels, labels[selection.atoms]) & system.layout.available)


class Weights:
    """What each position of a selection carries: the sum of a value of its atoms, or without one, 1."""

    def __init__(self, selection: Selection, of_atoms: Callable[[Array], Array] | None = None) -> None:
        self.selection, self.by_atom = selection, None
        self.static = np.ones(len(selection))
        if of_atoms is not None:
            self.by_atom = np.zeros(selection.topology.n_atoms)
            self.by_atom[selection.atoms] = of_atoms(selection.atoms)
            self.static = np.asarray(selection.points.totals(None, of_atoms), float)

    def __call__(self, block: Block) -> Array:
        """One row for all frames; of a dynamic selection a row for each, with 0 for the absent positions."""
        selection = self.selection
        if not selection.dynamic:
            return self.static
        totals = self.static if self.by_atom is None else selection.points.totals(block, self.by_atom.take)
        return np.asarray(totals * block.present(selection))


class SliceMeans(Part):
    """The means of values of positions, in slices across the box."""

    axis: Axis = option("Normal of the membrane, and axis of the slices", "z", flag="d")
    slices: int = option("Number of slices", 1, least=1, flag="sl")

    in_slices = Sum()  # the counts, then the sums of each parameter
    length = Sum()

    @property
    def dimension(self) -> int:
        return "xyz".index(self.axis)

    def measure(self, block: Block, xyz: Array, present: Array, *values: Array) -> Measurements:
        """Sum the values of the present positions by slice."""
        lengths = box_lengths(block, self.dimension)
        weights = [present, *(np.where(present, each, 0) for each in values)]
        sums = [slice_sums(xyz, each, self.dimension, np.zeros(1), lengths, self.slices) for each in weights]
        return {"in_slices": sums, "length": lengths}

    def table(self, number: int, label: str, offset: float) -> Table:
        """The mean of a parameter in each slice, or 0 in an empty one. `offset` places a row within its slice."""
        x = (np.arange(self.slices) + offset) * self.length.mean() / self.slices
        means = self.in_slices[number] / np.maximum(self.in_slices[0], 1)
        return Table(x, means, xlabel=self.axis, xunit="nm", ylabel=label)
