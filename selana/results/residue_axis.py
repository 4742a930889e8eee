"""An axis of a picture that runs over residues."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from selana.model.selection import Selection
from selana.model.topology import Topology, number_runs
from selana.numerics.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axis import Axis

MOST_TICKS = 10
LONGEST_NAME = 4  # of a chain, in a tick's label
MOST_CHAINS = 30  # with more, the lines between them would hide the data


@dataclass(frozen=True, eq=False)
class ResidueAxis:
    """The number and the chain of each row's residue. Pictures show these, whatever numbers the data files hold."""

    numbers: Array
    chains: Array

    @classmethod
    def of(cls, topology: Topology, residues: Array) -> "ResidueAxis":
        """Of residue indices from 0. Chains without short names are counted from 1."""
        atoms = topology.residue_starts[residues]
        for names in (topology.chains[atoms], topology.segnames[atoms]):
            if (names != names[:1]).any() and np.char.str_len(names).max() <= LONGEST_NAME:
                return cls(topology.resnrs[atoms], np.char.strip(names))
        return cls(topology.resnrs[atoms], (_unnamed_chains(topology, atoms) + 1).astype(str))

    @classmethod
    def along(cls, selection: Selection) -> "ResidueAxis":
        """Of the residues that a selection's positions run through."""
        topology = selection.topology
        return cls.of(topology, topology.resindex[selection.first_atoms[selection.runs("residue")[:-1]]])

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def starts(self) -> Array:
        """The first row of each chain after the first."""
        return np.flatnonzero(self.chains[1:] != self.chains[:-1]) + 1

    @property
    def places(self) -> Array:
        """Where the rows lie in a plot: at their numbers if these run on, and with one free place at a gap."""
        steps = np.where(np.isin(np.diff(self.numbers), (0, 1)), 1, 2)
        steps[self.starts - 1] = 2
        return np.cumsum(np.concatenate([self.numbers[:1], steps]))

    def mark(self, axis: "Axis", places: Array) -> None:
        """Label an axis that has the rows at `places`, and draw a line between the chains."""
        from matplotlib.axis import XAxis

        starts, rows = self.starts, self._ticks(places)
        labels = [f"{self.chains[row] if len(starts) else ''}:{self.numbers[row]}".lstrip(":") for row in rows]
        axis.set_ticks(places[rows], labels)
        axis.set_label_text("Chain:residue" if len(starts) else "Residue")
        line = axis.axes.axvline if isinstance(axis, XAxis) else axis.axes.axhline
        for start in starts if len(starts) < MOST_CHAINS else ():
            line((places[start - 1] + places[start]) / 2, color="0.5", linewidth=0.6, linestyle="--")

    def _ticks(self, places: Array) -> list[int]:
        """The starts of chains come first, then round numbers, and then any that fill a wide stretch."""
        if not len(places):
            return []
        room = (places[-1] - places[0]) / MOST_TICKS
        step = next(size * 10**power for power in range(19) for size in (1, 2, 5) if size * 10**power >= room)
        starts = [0, *self.starts] if len(self.starts) else []
        choices = (starts, 0.9 * room), (np.flatnonzero(self.numbers % step == 0), 0.9 * room)
        rows: list[int] = []
        for candidates, distance in (*choices, (range(0, len(places), 1 + len(places) // 200), 1.1 * step)):
            for row in candidates:
                if all(abs(places[row] - places[other]) > distance for other in rows):
                    rows.append(int(row))
        return sorted(rows)


def _unnamed_chains(topology: Topology, atoms: Array) -> Array:
    """A chain ends where the numbers start again, or with a molecule that has several of the residues."""
    ends = (np.diff(topology.resnrs[atoms]) <= 0) & (np.diff(atoms) > 0)
    ends &= np.char.strip(topology.insertcodes[atoms[1:]]) == ""
    if topology.has("molindex") and len(atoms):
        molecules = number_runs(topology.molindex[atoms])
        long = np.bincount(molecules)[molecules] > 1
        ends |= (np.diff(molecules) > 0) & (long[1:] | long[:-1])
    return np.append(0, np.cumsum(ends))[: len(atoms)]
