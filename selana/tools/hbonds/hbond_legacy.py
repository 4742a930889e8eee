"""`selana hbond-legacy`"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from selana import Frame, Measurements, Questions, Selection, System, option
from selana.numerics.physics.hydrogen_bonds import Bonds
from selana.tools.hbonds.analysis import BondAnalysis
from selana.tools.hbonds.history import History
from selana.tools.hbonds.listing import LinedGroups, classic_index, ranks_as_found
from selana.tools.hbonds.sites import Party


class HbondLegacy(BondAnalysis):
    """Hydrogen bonds within a group or between two, with the flags of GROMACS before 2024.

    This is `selana hbond` without the later flags: -r is always the cut-off. `selana hbond -h` describes the criteria
    and the outputs.
    """

    classic = True
    without_effect: ClassVar[Mapping[str, str]] = {"dump": "It served debugging. -hbm holds each bond's existence."}

    ref: Selection = option("First group; with -sel alone, the same", atoms=True)
    sel: Selection = option("Second group: the same as the first, or with no atom in common", atoms=True)
    r: float = option("Greatest distance to the acceptor", 0.35, unit="nm", above=0)
    a: float = option("Greatest hydrogen-donor-acceptor angle", 30.0, unit="degrees", above=0)
    merge: bool = option("Over time, count two atoms as one bond, whichever hydrogen joins them", True)
    max_hb: float = option("If positive, also give the mean count as a share of this many bonds", 0.0)

    def ask(self, questions: Questions) -> None:
        if self.sel is not None and self.ref is None and self.triplets is None:
            self.ref = self.sel
        self.ask_groups(questions, "ref", "sel")

    def prepare(self, system: System) -> None:
        search = self.make_search(system, (self.ref, self.sel), self.r, self.a, self.merge, every=False)
        self.begin(search, ranks_as_found(search))
        self.span_distributions(self.r, self.a)
        self.num.legends = [f"{self.noun.capitalize()}s", f"Other pairs within {search.criteria.reach:g} nm"]
        self.dan.legends = [f"{role} {group.name}" for group in search.groups for role in ("Donors", "Acceptors")]

    def counts(self, frame: Frame, parties: list[Party], bonds: Bonds) -> Measurements:
        return {
            "totals": np.array([len(bonds.donor), len(bonds.missed_donor)]),
            "dan": np.array([np.count_nonzero(mask) for party in parties for mask in (party.donates, party.accepts)]),
        }

    def index(self, history: History) -> LinedGroups:
        paragraphs = list(classic_index(history))
        return LinedGroups(paragraphs.__iter__)

    def possible(self) -> float:
        return self.max_hb if self.max_hb > 0 else super().possible()

    def summary(self) -> list[str]:
        lines = super().summary()
        if self.max_hb > 0:
            lines.append(f"That is {self.totals.values[:, 0].mean() / self.max_hb:.2%} of {self.max_hb:g} possible")
        return lines
