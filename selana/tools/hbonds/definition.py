"""The flags that say what counts as a hydrogen bond, and between which atoms."""

from collections.abc import Sequence

import numpy as np

from selana import Array, Part, Questions, SelanaError, Selection, System, counted, option, warn
from selana.model.topology import NO_PAIRS
from selana.numerics.arrays import marked
from selana.numerics.physics.hydrogen_bonds import Criteria
from selana.tools.hbonds.search import Search
from selana.tools.hbonds.sites import Sites, donor_links, of_elements


class BondDefinition(Part):
    """All of it but the two groups and the two cut-offs, whose flags differ between the dialects."""

    triplets: Selection | None = option(
        "Test only these donor-hydrogen-acceptor triplets, in place of two groups", atoms=True, multiple_of=3
    )
    donor_elements: list[str] = option("Elements that donate", ("N", "O"), flag="de")
    acceptor_elements: list[str] = option("Elements that accept", ("N", "O"), flag="ae")
    nitrogen_accepts: bool = option("Let nitrogen accept", True, flag="nitacc")
    donors: Selection | None = option("The atoms that may donate, in place of -de", atoms=True, static=True)
    acceptors: Selection | None = option("The atoms that may accept, in place of -ae", atoms=True, static=True)
    from_donor: bool = option("Measure the distance from the donor, and not from the hydrogen", True, flag="da")
    contact: bool = option("Count any two atoms within the cut-off, at any angle")
    near_distance: float = option(
        "Distance within which a pair without a bond is near; 0 for the cut-off", 0.0, unit="nm", least=0, flag="r2"
    )
    shell: float = option("If positive, use only donors and acceptors this close to -centre", -1.0, unit="nm")
    centre: Selection | None = option("The centre of the shell", single=True, static=True, aliases=("center",))
    insertion: bool = option("Look for solvent that inserts itself into the bonds", flag="ins")
    solvent: Selection | None = option("The solvent for -ins, which this implies", atoms=True)

    def check(self) -> None:
        self.insertion = self.insertion or self.given("solvent")
        if self.given("centre") and self.shell <= 0:
            raise SelanaError("-centre needs the radius of the shell, as in -shell 1.")
        self.exclude("donors triplets contact", "donor_elements")
        self.exclude("acceptors triplets", "acceptor_elements nitrogen_accepts")
        self.exclude("triplets", "donors acceptors")
        self.exclude("contact", "triplets donors acceptors acceptor_elements")
        self.exclude("contact", "insertion from_donor", "It knows no hydrogens.")

    def ask(self, questions: Questions) -> None:
        if self.shell > 0:
            questions.selections("centre")
        if self.insertion:
            questions.selections("solvent")

    def make_search(
        self,
        system: System,
        groups: tuple[Selection, Selection],
        radius: float,
        angle: float,
        merged: bool,
        every: bool,
    ) -> Search:
        """With `every`, a donor and an acceptor make a bond for each hydrogen that fits."""
        if angle > 180:
            raise SelanaError(f"An angle is at most 180 degrees, so the cut-off cannot be {angle:g}.")
        if 0 < self.near_distance < radius:
            raise SelanaError(f"-r2 {self.near_distance:g} must not be less than the cut-off of {radius:g} nm.")
        given = self.triplets is not None
        distinct = _distinct(*groups) if self.triplets is None else [self.triplets]
        criteria = Criteria(radius, angle, max(radius, self.near_distance), not self.from_donor, every or given)
        sites = self._sites(system, distinct)
        search = Search(sites, criteria, distinct, merged and not given, given, self.solvent, self.centre, self.shell)
        _check_parties(search)
        return search

    def _sites(self, system: System, groups: Sequence[Selection]) -> Sites:
        topology = system.topology
        members = marked(topology.n_atoms, *(group.atoms for group in groups))
        if self.contact:
            return Sites.of(system, NO_PAIRS, np.flatnonzero(members), contact=True)
        solvent = marked(topology.n_atoms, *([] if self.solvent is None else [self.solvent.atoms])) & ~members
        may_donate = of_elements(topology, self.donor_elements, "de")
        may_accept = of_elements(topology, self.acceptor_elements, "ae")
        if not self.nitrogen_accepts:
            may_accept &= topology.elements != "N"
        if self.triplets is not None:
            rows = _checked_triplets(self.triplets)
            links = np.concatenate([rows[:, :2], donor_links(system, solvent, may_donate)])
            return Sites.of(system, links, np.append(rows[:, 2], np.flatnonzero(solvent & may_accept)))
        for mask, chosen in ((may_donate, self.donors), (may_accept, self.acceptors)):
            if chosen is not None:  # the solvent of -ins still goes by element
                mask[members] = marked(topology.n_atoms, chosen.atoms)[members]
        members |= solvent
        return Sites.of(system, donor_links(system, members, may_donate), np.flatnonzero(members & may_accept))


def _distinct(first: Selection, second: Selection) -> list[Selection]:
    """One group, if the two are the same."""
    if first.dynamic or second.dynamic:
        return [first] if first.points is second.points else [first, second]
    ours, theirs = (marked(first.topology.n_atoms, group.atoms) for group in (first, second))
    if np.array_equal(ours, theirs):
        return [first]
    if shared := int((ours & theirs).sum()):
        raise SelanaError(
            f"'{first.name}' and '{second.name}' overlap in {counted(shared, 'atom')}. "
            "The two groups must be the same, or have no atom in common."
        )
    return [first, second]


def _checked_triplets(triplets: Selection) -> Array:
    rows, labels = triplets.atoms.reshape(-1, 3).astype(np.int64), triplets.set_labels
    if len(repeating := np.flatnonzero((rows == np.roll(rows, 1, axis=1)).any(axis=1))):
        raise SelanaError(f"-triplets: '{labels(3)[repeating[0]]}' names one atom twice.")
    if len(odd := np.flatnonzero(triplets.topology.elements[rows[:, 1]] != "H")):
        warn(f"-triplets: the middle atom of '{labels(3)[odd[0]]}' is no hydrogen. Give donor, hydrogen, acceptor.")
    return rows


def _check_parties(search: Search) -> None:
    parties = [search.bounds[group] for group in search.groups]
    names = " and ".join(f"'{group.name}'" for group in search.groups)
    if not any(party.donates.any() for party in parties):
        raise SelanaError(f"No donors were found in {names}. A donor counts only if its hydrogen is selected too.")
    if not any(party.accepts.any() for party in parties):
        raise SelanaError(f"No acceptors were found in {names}.")
    if not any(one.donates.any() and other.accepts.any() for one, other in zip(parties, parties[::-1], strict=True)):
        warn(f"Neither of {names} has a donor for an acceptor of the other, so there can be no hydrogen bond.")
    if search.solvent is not None:
        solvent = search.bounds[search.solvent]
        if not (solvent.donates & solvent.accepts).any():
            raise SelanaError(f"-solvent: no atom of '{search.solvent.name}' can both donate and accept.")
