"""`selana hbond` with the flags of GROMACS 2024 and later."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from selana import (
    Array,
    Findings,
    Frame,
    Lists,
    Measurements,
    Output,
    Questions,
    SelanaError,
    Selection,
    Series,
    System,
    option,
)
from selana.numerics.arrays import run_starts
from selana.numerics.physics.hydrogen_bonds import Bonds
from selana.tools.hbonds.analysis import BondAnalysis
from selana.tools.hbonds.history import History, Ranks, encode, listed, pair_of
from selana.tools.hbonds.listing import LinedGroups, Paragraph, atoms_of, bonds_name, inserted_solvent, members_of
from selana.tools.hbonds.sites import Party

USUAL_RADIUS, USUAL_ANGLE = 0.35, 30.0


class Hbond2024(BondAnalysis):
    """Hydrogen bonds between the selections -r and -t, with the flags of GROMACS 2024 and later.

    A donor D, its hydrogen H and an acceptor A make a bond if

        distance D-A <= -hbr  and  angle H-D-A <= -hba

    Each such triplet counts, or with -m each pair of atoms once. -o lists the selections, their donors (each followed
    by its hydrogens), their acceptors and the bonds. A dynamic selection has these groups for each frame. -dan counts
    the donors and the acceptors that are in a bond. `selana hbond -h` describes the other outputs.
    """

    r: Selection = option("Reference selection", atoms=True, aliases=("ref",))
    t: Selection = option("Target selection: the same, or with no atom in common", atoms=True, aliases=("sel",))
    hbr: float = option("Greatest distance to the acceptor", USUAL_RADIUS, unit="nm", above=0)
    hba: float = option("Greatest hydrogen-donor-acceptor angle", USUAL_ANGLE, unit="degrees", above=0)
    cutoff: float | None = option("A bound on -hbr. The search itself needs none", unit="nm", above=0)
    m: bool = option("Count two atoms as one bond, whichever hydrogens join them")
    pf: bool = option("List the bonds of each frame in -o")
    an: bool = option("Let nitrogen accept; the same as -nitacc", True)

    o = Output("hbond.ndx", "The selections, their donors and acceptors, and the bonds", always=True)
    num = Series("hbnum.xvg", "Hydrogen Bonds", label="Number", decimals=0)
    dan = Series(
        "hbdan.xvg", "Donors and Acceptors in Bonds", label="Count", legends=("Donors", "Acceptors"), decimals=0
    )
    members = Lists()

    def check(self) -> None:
        super().check()
        for flag in filter(self.given, ("acceptors", "triplets", "nitacc")):
            self.refuse_beside(flag, ("an",))
        self.nitacc = self.nitacc and self.an
        if self.cutoff is not None and self.cutoff < self.hbr:
            raise SelanaError(f"-hbr {self.hbr:g} must not exceed -cutoff {self.cutoff:g}.")

    def ask(self, questions: Questions) -> None:
        self.ask_groups(questions, "r", "t")

    def prepare(self, system: System) -> None:
        search = self.make_search(system, (self.r, self.t), self.hbr, self.hba, self.m, every=True)
        ascending = np.arange(len(search.sites))
        self.begin(search, Ranks(ascending, ascending))
        self.span_distributions(max(self.hbr, USUAL_RADIUS), max(self.hba, USUAL_ANGLE))
        self.num.legends = [f"{self.noun.capitalize()}s"]
        self.changing = [group for group in search.groups if group.dynamic]
        self.bonded.wanted |= self.o.wanted
        self.members.wanted = bool(self.changing) and (self.o.wanted or self.hbn.wanted)

    def counts(self, frame: Frame, parties: list[Party], bonds: Bonds) -> Measurements:
        sites, count = self.search.sites, len(bonds.donor)
        if self.search.merged:
            count = len(np.unique(pair_of(sites, encode(sites, bonds.donor, 0, bonds.acceptor))))
        involved = (bonds.donor, bonds.acceptor)
        return {
            "totals": count,
            "dan": np.array([len(np.unique(each)) for each in involved]) if self.dan.wanted else None,
            "members": [frame.atoms(group) for group in self.changing] if self.members.wanted else None,
        }

    def conclude(self, history: History) -> Findings:
        return {**super().conclude(history), "o": self.index(history)}

    def index(self, history: History) -> LinedGroups:
        return LinedGroups(partial(self._paragraphs, history))

    def _paragraphs(self, history: History) -> Iterator[Paragraph]:
        for group in self.search.groups:
            if not group.dynamic:
                yield from self._members(group.name, group.atoms)
        for frame, atoms in enumerate(self.members if self.changing else ()):
            for group, own in zip(self.changing, atoms, strict=True):
                yield from self._members(f"{group.name}_frame_{frame}", own.astype(np.int64))
        if self.pf:
            for frame, (codes,) in enumerate(self.bonded):
                yield self._bonds(f"_frame_{frame}", listed(self.search, codes.astype(np.int64), self.ranks))
        else:
            yield self._bonds("", history.codes)
        yield from inserted_solvent(history)

    def _members(self, name: str, atoms: Array) -> Iterator[Paragraph]:
        links, acceptors = members_of(self.search.sites, self.search.sites.party(atoms), self.ranks)
        links = links[np.lexsort(links.T[::-1])]
        starts = run_starts(links[:, 0])
        donors_first = np.insert(links[:, 1], starts[:-1], links[starts[:-1], 0])
        yield Paragraph.even(name, atoms)
        if not self.contact:
            yield Paragraph(f"donors_hydrogens_{name}", donors_first, starts + np.arange(len(starts)))
            yield Paragraph.even(f"acceptors_{name}", acceptors)

    def _bonds(self, suffix: str, codes: Array) -> Paragraph:
        rows = atoms_of(self.search, codes)[:, :: 2 if self.search.merged or self.contact else 1]
        return Paragraph.even(bonds_name(self.search) + suffix, rows, rows.shape[1])
