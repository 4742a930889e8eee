"""What kinds of bonds a frame has: their lengths and angles, their reach along the chain, and their hydrogens."""

import numpy as np

from selana import Array, Histogram, Part, SelanaError, Series, Table, option
from selana.numerics.physics.hydrogen_bonds import Bonds
from selana.tools.hbonds.search import Search
from selana.tools.hbonds.sites import Party, Sites

RESIDUE_GAPS = ("n-n", "n-n+1", "n-n+2", "n-n+3", "n-n+4", "n-n+5", "n-n+6 and more")
BOND_COUNTS = ("0 HBs", "1 HB", "2 HBs", "3 or more HBs", "Total")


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


class Census(Part):
    angle_bin_width: float = option("Bin width of -ang", 1.0, unit="degrees", above=0, flag="abin")
    bin_width: float = option("Bin width of -dist", 0.005, unit="nm", above=0, flag="rbin")

    distances = Distribution("hbdist.xvg", "Distances of hydrogen bonds", width=bin_width, unit="nm", flag="dist")
    angles = Distribution("hbang.xvg", "Angles of hydrogen bonds", width=angle_bin_width, unit="degrees", flag="ang")
    by_residue_gap = Series(
        "hbhelix.xvg", "Hydrogen Bonds by Residue Gap", label="Count", legends=RESIDUE_GAPS, decimals=0, flag="hx"
    )
    bound_hydrogens = Series(
        "donor.xvg", "Bound and Free Hydrogens", label="Number", legends=("Nbound", "Nfree"), decimals=0, flag="don"
    )
    bonds_per_hydrogen = Series(
        "nhbdist.xvg", "Hydrogens by Number of Bonds", label="Number", legends=BOND_COUNTS, decimals=0, flag="nhbdist"
    )

    def prepare(self, search: Search, radius: float, angle: float) -> None:
        """The distributions end at `radius` and `angle`."""
        sites, start = search.sites, "Hydrogen" if search.criteria.from_hydrogen else "Donor"
        self.distances.title = f"{search.noun.title()} Distribution"
        self.distances.label = "Distance" if sites.contact else f"{start} - Acceptor Distance"
        self.angles.label = "Hydrogen - Donor - Acceptor Angle"
        for distribution, high in ((self.distances, radius), (self.angles, angle)):
            if distribution.wanted:
                distribution.span(high)
        if self.by_residue_gap.wanted:
            self.residues = sites.topology.resindex[sites.atoms].astype(np.int64)

    def measure(self, sites: Sites, parties: list[Party], bonds: Bonds) -> dict[str, Array]:
        found = {"distances": bonds.distance, "angles": bonds.angle}
        if self.by_residue_gap.wanted:
            gaps = np.abs(self.residues[bonds.donor] - self.residues[bonds.acceptor])
            found["by_residue_gap"] = _tally(gaps, len(RESIDUE_GAPS))
        if self.bound_hydrogens.wanted or self.bonds_per_hydrogen.wanted:
            per_link = np.bincount(sites.starts[bonds.donor] + bonds.slot, minlength=len(sites.links))
            tally = _tally(per_link[parties[0].links | parties[-1].links], len(BOND_COUNTS) - 1)
            found["bound_hydrogens"] = np.array([tally[1:].sum(), tally[0]])
            found["bonds_per_hydrogen"] = np.append(tally, len(bonds.donor))
        return found


def _tally(values: Array, classes: int) -> Array:
    """How many are 0, 1, 2, ... The last class takes all the greater ones too."""
    return np.bincount(np.minimum(values, classes - 1), minlength=classes)
