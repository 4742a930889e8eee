"""What both dialects of `selana hbond` measure and write."""

from collections.abc import Callable
from typing import Any

import numpy as np

from selana import (
    Array,
    Correlation,
    Findings,
    Frame,
    Histogram,
    Lists,
    Measurements,
    Output,
    Records,
    Result,
    SelanaError,
    Series,
    Table,
    option,
    warn,
)
from selana.numerics.physics.hydrogen_bonds import Bonds
from selana.tools.hbonds import dynamics, listing
from selana.tools.hbonds.definition import BondDefinition
from selana.tools.hbonds.history import History, Ranks, encode
from selana.tools.hbonds.search import Search
from selana.tools.hbonds.sites import Party

RESIDUE_GAPS = ("n-n", "n-n+1", "n-n+2", "n-n+3", "n-n+4", "n-n+5", "n-n+6 and more")
BONDS_PER_HYDROGEN = ("0 HBs", "1 HB", "2 HBs", "3 or more HBs", "Total")


class Distribution(Histogram):
    """Whole bins from 0 to `high`. What falls in the part of a bin that is left is not counted."""

    def span(self, high: float) -> None:
        bins = int(high / self.width + 1e-4)
        if bins < 1:
            raise SelanaError(f"The bins of -{self.flag} are wider than the cut-off of {high:g} {self.unit}.")
        self.high = bins * self.width

    def result(self) -> Table:
        density = self.counts / (max(self.counts.sum(), 1) * self.width)
        axes = {"xlabel": self.label, "xunit": self.unit, "ylabel": "Probability density", "unit": f"1/{self.unit}"}
        return self.table(self.centres, density, [], **axes)


class BondAnalysis(BondDefinition):
    """A dialect adds its groups and cut-offs, calls `begin` from `prepare`, and defines `counts` and `index`."""

    abin: float = option("Bin width of -ang", 1.0, unit="degrees", above=0)
    rbin: float = option("Bin width of -dist", 0.005, unit="nm", above=0)
    fitstart: float = option("Lag at which the fit of the rates begins", 1.0, unit="ps", least=0)
    fitend: float | None = option("Lag at which the fit of the rates ends, if not the last", unit="ps", above=0)
    temp: float = option("Temperature for the barriers that follow from the rates", 298.15, unit="K", above=0)
    correlation = Correlation()

    num = Series("hbnum.xvg", "Hydrogen Bonds", label="Number", decimals=0, always=True)
    dist = Distribution("hbdist.xvg", "Hydrogen Bond Distribution", width=rbin, unit="nm")
    ang = Distribution(
        "hbang.xvg", "Hydrogen Bond Distribution", width=abin, label="Hydrogen - Donor - Acceptor Angle", unit="degrees"
    )
    hx = Series("hbhelix.xvg", "Hydrogen Bonds by Residue Gap", label="Count", legends=RESIDUE_GAPS, decimals=0)
    dan = Series("danum.xvg", "Donors and Acceptors", label="Count", decimals=0)
    don = Series("donor.xvg", "Bound and Free Hydrogens", label="Number", legends=("Nbound", "Nfree"), decimals=0)
    nhbdist = Series(
        "nhbdist.xvg", "Hydrogens by Number of Bonds", label="Number", legends=BONDS_PER_HYDROGEN, decimals=0
    )
    ac = Output("hbac.xvg", "Autocorrelation of the bonds' existence, with Luzar-Chandler kinetics")
    life = Output("hblife.xvg", "Distribution of uninterrupted lifetimes")
    hbm = Output("hbmap.xpm", "Existence of each bond in each frame")
    hbn = Output("hbond.ndx", "The groups, their donors and acceptors, and the bonds")
    g = Output("hbond.log", "The names of the bonds' atoms")
    occ = Output("hbocc.csv", "Occupancy of each bond", kind=Records)
    totals = Series()
    bonded, near, bridged = Lists(), Lists(), Lists()

    def check(self) -> None:
        super().check()
        if self.contact:
            self.refuse_beside("contact", ("ang", "don", "nhbdist"))
        if self.correlation.legendre_order:
            raise SelanaError("-P is for the correlation of vectors, and a bond's existence is a single number.")
        if self.fitend is not None and self.fitend <= self.fitstart:
            raise SelanaError(f"-fitend {self.fitend:g} must be greater than -fitstart {self.fitstart:g}.")

    @property
    def noun(self) -> str:
        return "contact" if self.contact else "hydrogen bond"

    def begin(self, search: Search, ranks: Ranks) -> None:
        self.search, self.ranks = search, ranks
        over_time = (self.ac, self.life, self.hbm, self.hbn, self.g, self.occ)
        self.bonded.wanted = self.ins or any(output.wanted for output in over_time)
        self.near.wanted, self.bridged.wanted = self.ac.wanted, self.ins
        self.num.title = f"{self.noun.title()}s"
        self.dist.label = "Distance" if self.contact else f"{'Donor' if self.da else 'Hydrogen'} - Acceptor Distance"
        self.dist.title = f"{self.noun.title()} Distribution"
        if self.hx.wanted:
            self.residues = search.sites.topology.resindex[search.sites.atoms].astype(np.int64)

    def span_distributions(self, radius: float, angle: float) -> None:
        for distribution, high in ((self.dist, radius), (self.ang, angle)):
            if distribution.wanted:
                distribution.span(high)

    def counts(self, frame: Frame, parties: list[Party], bonds: Bonds) -> Measurements:
        """The measurements in which the dialects differ: "totals", with the columns of -num, and "dan"."""
        raise NotImplementedError

    def index(self, history: History) -> listing.LinedGroups:
        raise NotImplementedError

    def analyze_frame(self, frame: Frame) -> Measurements:
        parties = self.search.parties(frame)
        bonds = self.search.bonds(frame, parties)
        found = {"dist": bonds.distance, "ang": bonds.angle, **self.counts(frame, parties, bonds)}
        found["num"] = found["totals"]
        if self.hx.wanted:
            gaps = np.abs(self.residues[bonds.donor] - self.residues[bonds.acceptor])
            found["hx"] = _tally(gaps, len(RESIDUE_GAPS))
        if self.don.wanted or self.nhbdist.wanted:
            found |= self._per_hydrogen(parties, bonds)
        if self.bonded.wanted:
            found |= self._codes(frame, parties, bonds)
        return found

    def _per_hydrogen(self, parties: list[Party], bonds: Bonds) -> dict[str, Array]:
        sites = self.search.sites
        per_link = np.bincount(sites.starts[bonds.donor] + bonds.slot, minlength=len(sites.links))
        tally = _tally(per_link[parties[0].links | parties[-1].links], len(BONDS_PER_HYDROGEN) - 1)
        return {"don": np.array([tally[1:].sum(), tally[0]]), "nhbdist": np.append(tally, len(bonds.donor))}

    def _codes(self, frame: Frame, parties: list[Party], bonds: Bonds) -> dict[str, Any]:
        sites = self.search.sites
        codes = np.sort(encode(sites, bonds.donor, bonds.slot, bonds.acceptor))
        found: dict[str, Any] = {"bonded": codes}
        if self.near.wanted:
            found["near"] = np.sort(np.append(codes, encode(sites, bonds.missed_donor, 0, bonds.missed_acceptor)))
        if self.bridged.wanted:
            bridges = self.search.bridges(frame, parties)
            bridged = encode(sites, bridges.donor, bridges.slot, bridges.acceptor)
            order = np.argsort(bridged)
            found["bridged"] = [bridged[order], bridges.solvent[order]]
        return found

    def finish(self) -> Findings:
        if not self.bonded.wanted:
            return {"summary": self.summary()}
        return self.conclude(History(self.search, self.ranks, self.bonded, self.near, self.bridged))

    def conclude(self, history: History) -> Findings:
        """The outputs that follow each bond through time."""
        summary = [*self.summary(), f"Found {len(history.codes)} different {self.noun}s in trajectory"]
        if not len(history.codes):
            warn(f"No frame has any {self.noun}.")
        makers: dict[str, Callable[[History], Result]] = {
            "hbn": self.index,
            "g": listing.log,
            "occ": listing.occupancies,
            "hbm": lambda history: listing.existence_map(history, self.noun),
        }
        found: dict[str, Any] = {name: make(history) for name, make in makers.items() if getattr(self, name).wanted}
        if self.ins:
            inserted, solvent = history.insertions
            found["num"] = self._with_column(inserted, "Bridged by solvent")
            summary.append(f"Solvent bridges {inserted.mean():.3f} of them per frame, with {len(solvent)} of its atoms")
        if self.life.wanted:
            found["life"], lines = dynamics.lifetimes(history, self.noun)
            summary += lines
        if self.ac.wanted:
            window = {"start": self.fitstart, "end": self.fitend or np.inf}
            found["ac"], lines = dynamics.correlations(history, self.correlation, self.noun, self.temp, **window)
            summary += lines
        return found | {"summary": summary}

    def _with_column(self, column: Array, legend: str) -> Table:
        columns = np.column_stack([self.totals.values, column])
        return self.num.table(self.totals.times, columns, [], legends=[*self.num.legends, legend])

    def summary(self) -> list[str]:
        """Who took part, and how many bonds there were."""
        search, sites = self.search, self.search.sites
        parties = [search.bounds[group] for group in search.groups]
        lines = []
        if not self.contact:
            donates, accepts = parties[0].donates | parties[-1].donates, parties[0].accepts | parties[-1].accepts
            varies = self.shell > 0 or any(group.dynamic for group in search.groups)
            lines.append(f"Found {donates.sum()} donors and {accepts.sum()} acceptors" + varies * " to select from")
            for group, party in zip(search.groups, parties, strict=True):
                lines += [f"  {group.name}: {sites.describe(party.donates, 'donor')}"]
                lines += [f"  {group.name}: {sites.describe(party.accepts, 'acceptor')}"]
        counts = self.totals.values[:, 0]
        spread = f"standard deviation {counts.std():.3f}, from {counts.min():.0f} to {counts.max():.0f}"
        average = f"Average number of {'contacts' if self.contact else 'hbonds'} per timeframe {counts.mean():.3f}"
        return [
            *lines,
            f"{self.noun.capitalize()}s per frame: mean {counts.mean():.3f}, {spread}",
            f"{average} out of {self.possible():g} possible",
        ]

    def possible(self) -> float:
        """GROMACS's yardstick for the count: half the donors times the acceptors."""
        first, last = (self.search.bounds[self.search.groups[end]] for end in (0, -1))
        if self.contact:
            return len(first.donors) * len(last.acceptors) / 2
        return float((first.donates | last.donates).sum() * (first.accepts | last.accepts).sum() / 2)


def _tally(values: Array, classes: int) -> Array:
    """How many are 0, 1, 2, ... The last class takes all the greater ones too."""
    return np.bincount(np.minimum(values, classes - 1), minlength=classes)
