"""Finding the hydrogen bonds of one frame. Atoms are given as sites throughout."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from selana import Array, Block, Frame, SelanaError, Selection
from selana.numerics.arrays import equal_pairs
from selana.numerics.physics.hydrogen_bonds import Bonds, Criteria, Hydrogens, bonds_among, bonds_between
from selana.toolbox import length
from selana.tools.hbonds.sites import Party, Sites

SLACK = 1e-4  # nm; the neighbour search rounds otherwise than the test that follows it
NO_MASK = np.empty(0, bool)


class Bridges(NamedTuple):
    """Chains in which the donor binds a solvent atom, and that binds the acceptor."""

    donor: Array
    slot: Array
    acceptor: Array
    solvent: Array


@dataclass(frozen=True, eq=False)
class Search:
    sites: Sites
    criteria: Criteria
    groups: Sequence[Selection]  # one, for the bonds within it, or two
    merged: bool  # a pair of atoms is one bond over time, whichever hydrogen it uses
    given: bool = False  # the group lists the triplets to test
    solvent: Selection | None = None
    centre: Selection | None = None
    shell: float = 0.0

    @property
    def noun(self) -> str:
        return "contact" if self.sites.contact else "hydrogen bond"

    @cached_property
    def bounds(self) -> dict[Selection, Party]:
        """All that each group, and the solvent, can bring to a frame."""
        return {each: self.sites.party(each.atoms) for each in (*self.groups, self.solvent) if each is not None}

    @cached_property
    def triplets(self) -> Array:
        """Rows of a donor, a link and an acceptor."""
        sites = self.sites
        donor, hydrogen, acceptor = np.searchsorted(sites.atoms, self.groups[0].atoms).reshape(-1, 3).T
        _, link = equal_pairs(donor * len(sites) + hydrogen, sites.links[:, 0] * len(sites) + sites.links[:, 1])
        return np.column_stack([donor, link, acceptor])

    def possible(self) -> float:
        """GROMACS's yardstick for the count: half the donors times the acceptors."""
        first, last = (self.bounds[self.groups[end]] for end in (0, -1))
        if self.sites.contact:
            return len(first.donors) * len(last.acceptors) / 2
        return float((first.donates | last.donates).sum() * (first.accepts | last.accepts).sum() / 2)

    def parties(self, frame: Frame) -> list[Party]:
        parties = [self._party(frame, group) for group in self.groups]
        if self.centre is None:
            return parties
        inside = frame.distance(frame[self.centre], frame[self.sites.selection]) < self.shell
        return [self.sites.within(party, inside) for party in parties]

    def _party(self, frame: Frame, group: Selection) -> Party:
        return self.sites.party(frame.atoms(group)) if group.dynamic else self.bounds[group]

    def bonds(self, frame: Frame, parties: Sequence[Party]) -> Bonds:
        first, second = parties[0], parties[-1]
        frame.block.once(self, lambda: self._check_boxes(frame.block))
        if self.sites.contact:
            return self._contacts(frame, second, first)
        if self.given:
            kept = frame.block.present(self.groups[0], 3)[frame.row]
            kept = kept & first.donates[self.triplets[:, 0]] & first.accepts[self.triplets[:, 2]]
            xyz = frame[self.sites.selection]
            return bonds_among(frame.cell, xyz, self.triplets[kept], self._hydrogens(first), self.criteria)
        forth = self._between(frame, first, second)
        if len(parties) == 1:
            return forth
        back = self._between(frame, second, first, skip_mutual=True)
        return Bonds(*(np.concatenate(both) for both in zip(forth, back, strict=True)))

    def _check_boxes(self, block: Block) -> None:
        radii = block.cell.safe_radius
        for row in np.flatnonzero(self.criteria.reach >= radii):
            raise SelanaError(
                f"The cut-off of {self.criteria.reach:g} nm reaches past half the box, "
                f"which is {radii[row]:.3f} nm at {block.times[row]:g} ps."
            )

    def bridges(self, frame: Frame, parties: Sequence[Party]) -> Bridges:
        assert self.solvent is not None
        solvent, found = self._party(frame, self.solvent), []
        for giver, taker in zip(parties, reversed(parties), strict=True):
            into, onward = self._between(frame, giver, solvent), self._between(frame, solvent, taker)
            i, j = equal_pairs(into.acceptor, onward.donor)
            found.append((into.donor[i], into.slot[i], onward.acceptor[j], into.acceptor[i]))
        return Bridges(*(np.concatenate(columns) for columns in zip(*found, strict=True)))

    def _between(self, frame: Frame, giver: Party, taker: Party, skip_mutual: bool = False) -> Bonds:
        """`skip_mutual` leaves out what the opposite direction finds too, where two dynamic selections overlap."""
        block, row = frame.block, frame.row

        def search(rows: slice, cutoffs: Array) -> list[Bonds]:
            cell, xyz, ends = block.cell[rows], block[self.sites.selection][rows], (giver.donors, taker.acceptors)
            barred = (taker.donates, giver.accepts) if skip_mutual else (NO_MASK, NO_MASK)
            return bonds_between(cell, xyz, ends, self._hydrogens(giver), self.criteria, cutoffs, barred)

        if not (giver in self.bounds.values() and taker in self.bounds.values()):
            alone = slice(row, row + 1)
            return search(alone, self._cutoffs(block, alone, giver))[0]
        # The same atoms take part in the next frames, so one call searches those too.
        ahead: dict[int, Bonds] = block.once((giver, taker, skip_mutual), dict)
        if row not in ahead:
            cutoffs = block.once(giver, lambda: self._cutoffs(block, slice(None), giver))
            ahead.clear()
            ahead.update(enumerate(search(slice(row, None), cutoffs[row:]), row))
        return ahead[row]

    def _cutoffs(self, block: Block, rows: slice, giver: Party) -> Array:
        """How far from a donor its acceptors can lie in each frame."""
        xyz = block[self.sites.selection][rows]
        cutoffs = np.full(len(xyz), self.criteria.reach + SLACK)
        if self.criteria.from_hydrogen:
            donors, hydrogens = self.sites.links[giver.links].T
            cutoffs += length(block.cell[rows].displacement(xyz[:, donors], xyz[:, hydrogens])).max(axis=1, initial=0)
        return cutoffs

    def _hydrogens(self, giver: Party) -> Hydrogens:
        return Hydrogens(self.sites.starts, self.sites.links[:, 1], giver.links)

    def _neighbours(self, frame: Frame, donors: Array, acceptors: Array) -> tuple[Array, Array]:
        xyz, reach = frame[self.sites.selection], self.criteria.reach + SLACK
        giving, taking = xyz.take(donors, axis=0), xyz.take(acceptors, axis=0)
        if len(donors) >= len(acceptors):  # sorting the smaller set into cells is the cheaper way
            i, j, _ = frame.pairs(giving, taking, reach)
        else:
            j, i, _ = frame.pairs(taking, giving, reach)
        donor, acceptor = donors[i], acceptors[j]
        return donor[donor != acceptor], acceptor[donor != acceptor]

    def _contacts(self, frame: Frame, giver: Party, taker: Party) -> Bonds:
        xyz = frame[self.sites.selection]
        donor, acceptor = self._neighbours(frame, giver.donors, taker.acceptors)
        if self.merged:
            once = (donor < acceptor) | ~(taker.accepts[donor] & giver.donates[acceptor])
            donor, acceptor = donor[once], acceptor[once]
        distance = frame.distance(xyz.take(donor, axis=0), xyz.take(acceptor, axis=0))
        close = distance <= np.float32(self.criteria.radius)
        missed = ~close & (distance <= np.float32(self.criteria.reach))
        zeros = np.zeros(close.sum(), np.int64)
        return Bonds(donor[close], zeros, acceptor[close], distance[close], zeros, donor[missed], acceptor[missed])
