"""`selana hbond`"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from selana import (
    Findings,
    Frame,
    Measurements,
    Output,
    Questions,
    Result,
    Selection,
    Series,
    System,
    Tool,
    TrajectoryAnalysisModule,
    option,
    warn,
)
from selana.numerics.physics.hydrogen_bonds import Bonds
from selana.results.listings import Occupancies
from selana.results.table import LeadingCounts
from selana.tools.hbonds import dialects, listing
from selana.tools.hbonds.census import Census
from selana.tools.hbonds.definition import BondDefinition
from selana.tools.hbonds.dynamics import Dynamics
from selana.tools.hbonds.history import History, Ranks, Recorder
from selana.tools.hbonds.search import Search
from selana.tools.hbonds.sites import Party


class Hbond(TrajectoryAnalysisModule):
    """Hydrogen bonds within a group, between two groups, or in given triplets.

    A donor D, its hydrogen H and an acceptor A make a bond if

        distance D-A <= -r  and  angle H-D-A <= -a

    With -noda the distance is H-A. Either group may donate, and D gives A one bond at most. Donors are the N and O
    atoms whose hydrogen is in the same group, and acceptors are all N and O atoms. The summary names them; -de, -ae,
    -donors and -acceptors choose others. Where the topology has no bonds, a hydrogen belongs to the nearest heavy atom.
    Selections may be dynamic.

    -num has the number of bonds, then that of the other donor-acceptor pairs within the distance. -hx splits the bonds
    by how many residues apart D and A lie. -don and -nhbdist count the hydrogens by their number of bonds, and -dan
    the donors and acceptors in use. -dist and -ang integrate to 1.

    -hbn lists the bonds, -g names them, and -hbm has a row for each, with the first at the bottom. -occ is a labelled
    table of the fraction of frames in which each exists. Unless -nomerge is given, two atoms are one bond here, and its
    hydrogen is written as -1. Pictures of -hbm and -occ name the most frequent bonds, as many as fit.

    -life is the distribution of the unbroken stretches that end within the run, at half a frame less than their length.
    With s(t) = 1 while a bond exists and 0 otherwise, -ac has four columns:

        c(t)    C(t), less the mean of its second half, and scaled to start at 1
        C(t)    <s(0) s(t)> / <s>, whose integral estimates the lifetime
        n(t)    <s(0) (1 - s(t)) near(t)> / <s>, where near is 1 within -r, or -r2
        -dc/dt  which is fitted to k c(t) - k' n(t), after Luzar and Chandler

    The summary gives the forward rate k, the backward rate k', and the barrier kT ln(kT / (h k)) of each. As in
    GROMACS, "One-way" is twice the k that fits with k' = 0. -fitfn fits C(t).

    -ins asks for a solvent. It is inserted into a bond while D donates to a solvent atom that donates to A. This adds a
    column to -num and to -occ, two colours to -hbm, and the inserted atoms to -hbn.

    The flags of GROMACS 2024 work too: there -r and -t are selections, and -hbr and -hba the cut-offs. A number after
    -r is the cut-off, unless -t is given. `selana hbond-2024 -h` lists them.
    """

    classic = True
    measures_shapes = False
    without_effect: ClassVar[Mapping[str, str]] = {"dump": "It served debugging. -hbm holds each bond's existence."}
    picks_dialect: ClassVar[bool] = True

    ref: Selection = option("First group; with -sel alone, the same", atoms=True)
    sel: Selection = option("Second group: the same as the first, or with no atom in common", atoms=True)
    max_distance: float = option("Greatest distance to the acceptor", 0.35, unit="nm", above=0, flag="r")
    max_angle: float = option("Greatest hydrogen-donor-acceptor angle", 30.0, unit="degrees", above=0, flag="a")
    merge: bool = option("Over time, count two atoms as one bond, whichever hydrogen joins them", True)
    most_bonds: float = option(
        "If positive, also give the mean count as a share of this many bonds", 0.0, flag="max_hb"
    )

    counts = Series("hbnum.xvg", "Hydrogen Bonds", label="Number", decimals=0, always=True, flag="num")
    donors_and_acceptors = Series("danum.xvg", "Donors and Acceptors", label="Count", decimals=0, flag="dan")
    existence = Output("hbmap.xpm", "Existence of each bond in each frame", flag="hbm")
    index = Output("hbond.ndx", "The groups, their donors and acceptors, and the bonds", flag="hbn")
    log = Output("hbond.log", "The names of the bonds' atoms", flag="g")
    occupancy = Output("hbocc.csv", "Occupancy of each bond", kind=Occupancies, flag="occ")
    totals = Series()  # the columns of -num, for the summary too

    definition = BondDefinition()
    census = Census()
    dynamics = Dynamics()
    recorder = Recorder()

    def __new__(cls, **values: Any) -> Self:
        """From Python too, the keywords decide the dialect."""
        return super().__new__(_later_dialect() if cls is Hbond and dialects.is_later(values) else cls)

    @classmethod
    def dialect(cls, words: Sequence[str]) -> type[Tool]:
        return _later_dialect() if cls.picks_dialect and dialects.is_later_line(words, cls) else cls

    def check(self) -> None:
        self.definition.check()
        self.exclude("contact", "angles bound_hydrogens bonds_per_hydrogen")
        self.exclude("triplets", "ref sel")
        self.dynamics.check()

    def ask(self, questions: Questions) -> None:
        if self.definition.triplets is None:
            if self.classic and self.ref is None:
                self.ref = self.sel
            questions.selections("ref")
            questions.selections("sel")
        self.definition.ask(questions)

    def prepare(self, system: System) -> None:
        search = self.begin(system, self.max_distance, self.max_angle, every=False)
        self.counts.legends = [f"{search.noun.capitalize()}s", f"Other pairs within {search.criteria.reach:g} nm"]
        self.donors_and_acceptors.legends = [
            f"{role} {group.name}" for group in search.groups for role in ("Donors", "Acceptors")
        ]

    def begin(self, system: System, longest: float, widest: float, every: bool) -> Search:
        """The distributions end at `longest` and `widest`. With `every`, each hydrogen that fits makes a bond."""
        groups, dynamics, recorder = (self.ref, self.sel), self.dynamics, self.recorder
        self.search = self.definition.make_search(system, groups, self.max_distance, self.max_angle, self.merge, every)
        self.census.prepare(self.search, longest, widest)
        self.counts.title = f"{self.search.noun.title()}s"
        recorder.near.wanted, recorder.bridged.wanted = dynamics.autocorrelation.wanted, self.definition.insertion
        recorder.bonded.wanted = bool(self.uses("insertion autocorrelation lifetimes existence index log occupancy"))
        return self.search

    def analyze_frame(self, frame: Frame) -> Measurements:
        parties = self.search.parties(frame)
        bonds = self.search.bonds(frame, parties)
        found = self.count(frame, parties, bonds) | self.census.measure(self.search.sites, parties, bonds)
        return found | {"counts": found["totals"]} | self.recorder.measure(self.search, frame, parties, bonds)

    def count(self, frame: Frame, parties: list[Party], bonds: Bonds) -> dict[str, Any]:
        in_use = [np.count_nonzero(mask) for party in parties for mask in (party.donates, party.accepts)]
        return {
            "totals": np.array([len(bonds.donor), len(bonds.missed_donor)]),
            "donors_and_acceptors": np.array(in_use),
        }

    def finish(self) -> Findings:
        found: dict[str, Any] = {"summary": self.summary()}
        if self.counts.wanted:
            found["counts"] = LeadingCounts(**vars(self.counts.result()))
        if (recorder := self.recorder).bonded.wanted:
            self.conclude(History(self.search, self.ranks(), recorder.bonded, recorder.near, recorder.bridged), found)
        return found

    def conclude(self, history: History, found: dict[str, Any]) -> None:
        """Add the outputs that follow each bond through time."""
        summary, noun = found["summary"], self.search.noun
        summary.append(f"Found {len(history.codes)} different {noun}s in trajectory")
        if not len(history.codes):
            warn(f"No frame has any {noun}.")
        makers: dict[str, Callable[[History], Result]] = {
            "index": self.index_groups,
            "log": listing.log,
            "occupancy": listing.occupancies,
            "existence": listing.existence_map,
        }
        found |= {name: make(history) for name, make in makers.items() if getattr(self, name).wanted}
        if self.definition.insertion:
            inserted, solvent = history.insertions
            if (counts := found.get("counts")) is not None:
                counts.y = np.column_stack([counts.y, inserted])
                counts.legends = [*counts.legends, "Bridged by solvent"]
            summary.append(f"Solvent bridges {inserted.mean():.3f} of them per frame, with {len(solvent)} of its atoms")
        for name, table, lines in self.dynamics.findings(history):
            found[name] = table
            summary += lines

    def ranks(self) -> Ranks:
        return listing.ranks_as_found(self.search)

    def index_groups(self, history: History) -> listing.LinedGroups:
        return listing.LinedGroups(list(listing.classic_index(history)).__iter__)

    def summary(self) -> list[str]:
        """Who took part, and how many bonds there were."""
        search, counts = self.search, self.totals.values[:, 0]
        mean, possible = counts.mean(), self.most_bonds if self.most_bonds > 0 else search.possible()
        spread = f"standard deviation {counts.std():.3f}, from {counts.min():.0f} to {counts.max():.0f}"
        plural = "contacts" if search.sites.contact else "hbonds"
        lines = [
            *([] if search.sites.contact else listing.participants(search)),
            f"{search.noun.capitalize()}s per frame: mean {mean:.3f}, {spread}",
            f"Average number of {plural} per timeframe {mean:.3f} out of {possible:g} possible",
        ]
        if self.most_bonds > 0:
            lines.append(f"That is {mean / possible:.2%} of {possible:g} possible")
        return lines


def _later_dialect() -> Any:
    from selana.tools.hbonds.hbond_2024 import Hbond2024  # it is a subclass, and so imports this module

    return Hbond2024
