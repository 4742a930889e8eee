"""`selana hbond` with the flags of GROMACS 2024 and later."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from selana import Array, Frame, Lists, Output, SelanaError, Selection, Series, System, option
from selana.numerics.arrays import run_starts
from selana.numerics.physics.hydrogen_bonds import Bonds
from selana.tools.hbonds.hbond import Hbond
from selana.tools.hbonds.history import History, Ranks, encode, listed, pair_of
from selana.tools.hbonds.listing import LinedGroups, Paragraph, atoms_of, bonds_name, inserted_solvent, members_of
from selana.tools.hbonds.sites import Party

USUAL_RADIUS, USUAL_ANGLE = 0.35, 30.0
ROLES = ("Donors", "Acceptors")


class Hbond2024(Hbond):
    """Hydrogen bonds between the selections -r and -t, with the flags of GROMACS 2024 and later.

    A donor D, its hydrogen H and an acceptor A make a bond if

        distance D-A <= -hbr  and  angle H-D-A <= -hba

    Each such triplet counts, or with -m each pair of atoms once. -o lists the selections, their donors (each followed
    by its hydrogens), their acceptors and the bonds. A dynamic selection has these groups for each frame. -dan counts
    the donors and the acceptors that are in a bond. `selana hbond -h` describes the other outputs.
    """

    classic = picks_dialect = False

    ref: Selection = option("Reference selection", atoms=True, flag="r", aliases=("ref",))
    sel: Selection = option(
        "Target selection: the same, or with no atom in common", atoms=True, flag="t", aliases=("sel",)
    )
    max_distance: float = option("Greatest distance to the acceptor", USUAL_RADIUS, unit="nm", above=0, flag="hbr")
    max_angle: float = option(
        "Greatest hydrogen-donor-acceptor angle", USUAL_ANGLE, unit="degrees", above=0, flag="hba"
    )
    cutoff: float | None = option("A bound on -hbr. The search itself needs none", unit="nm", above=0)
    merge: bool = option("Count two atoms as one bond, whichever hydrogens join them", flag="m")
    per_frame: bool = option("List the bonds of each frame in -o", flag="pf")
    allow_nitrogen: bool = option("Let nitrogen accept; the same as -nitacc", True, flag="an")
    most_bonds = 0.0  # no option here

    groups = Output("hbond.ndx", "The selections, their donors and acceptors, and the bonds", always=True, flag="o")
    counts = Series("hbnum.xvg", "Hydrogen Bonds", label="Number", decimals=0, flag="num")
    donors_and_acceptors = Series(
        "hbdan.xvg", "Donors and Acceptors in Bonds", label="Count", legends=ROLES, decimals=0, flag="dan"
    )
    members = Lists()

    def check(self) -> None:
        super().check()
        self.exclude("allow_nitrogen", "acceptors triplets nitrogen_accepts")
        self.definition.nitrogen_accepts &= self.allow_nitrogen
        if self.cutoff is not None and self.cutoff < self.max_distance:
            raise SelanaError(f"-hbr {self.max_distance:g} must not exceed -cutoff {self.cutoff:g}.")

    def prepare(self, system: System) -> None:
        search = self.begin(system, max(self.max_distance, USUAL_RADIUS), max(self.max_angle, USUAL_ANGLE), every=True)
        self.counts.legends = [f"{search.noun.capitalize()}s"]
        self.changing = [group for group in search.groups if group.dynamic]
        self.recorder.bonded.wanted |= self.groups.wanted
        self.members.wanted = bool(self.changing) and (self.groups.wanted or self.index.wanted)

    def count(self, frame: Frame, parties: list[Party], bonds: Bonds) -> dict[str, Any]:
        sites, count = self.search.sites, len(bonds.donor)
        if self.search.merged:
            count = len(np.unique(pair_of(sites, encode(sites, bonds.donor, 0, bonds.acceptor))))
        involved = (bonds.donor, bonds.acceptor) if self.donors_and_acceptors.wanted else ()
        return {
            "totals": count,
            "donors_and_acceptors": np.array([len(np.unique(each)) for each in involved]),
            "members": lambda: [frame.atoms(group) for group in self.changing],
        }

    def conclude(self, history: History, found: dict[str, Any]) -> None:
        super().conclude(history, found)
        found["groups"] = self.index_groups(history)

    def ranks(self) -> Ranks:
        ascending = np.arange(len(self.search.sites))
        return Ranks(ascending, ascending)

    def index_groups(self, history: History) -> LinedGroups:
        return LinedGroups(partial(self._paragraphs, history))

    def _paragraphs(self, history: History) -> Iterator[Paragraph]:
        for group in self.search.groups:
            if not group.dynamic:
                yield from self._members(group.name, group.atoms, history.ranks)
        for frame, atoms in enumerate(self.members if self.changing else ()):
            for group, own in zip(self.changing, atoms, strict=True):
                yield from self._members(f"{group.name}_frame_{frame}", own.astype(np.int64), history.ranks)
        if self.per_frame:
            for frame, (codes,) in enumerate(history.bonded):
                yield self._bonds(f"_frame_{frame}", listed(self.search, codes.astype(np.int64), history.ranks))
        else:
            yield self._bonds("", history.codes)
        yield from inserted_solvent(history)

    def _members(self, name: str, atoms: Array, ranks: Ranks) -> Iterator[Paragraph]:
        links, acceptors = members_of(self.search.sites, self.search.sites.party(atoms), ranks)
        links = links[np.lexsort(links.T[::-1])]
        starts = run_starts(links[:, 0])
        donors_first = np.insert(links[:, 1], starts[:-1], links[starts[:-1], 0])
        yield Paragraph.even(name, atoms)
        if not self.definition.contact:
            yield Paragraph(f"donors_hydrogens_{name}", donors_first, starts + np.arange(len(starts)))
            yield Paragraph.even(f"acceptors_{name}", acceptors)

    def _bonds(self, suffix: str, codes: Array) -> Paragraph:
        rows = atoms_of(self.search, codes)[:, :: 2 if self.search.merged or self.definition.contact else 1]
        return Paragraph.even(bonds_name(self.search) + suffix, rows, rows.shape[1])
