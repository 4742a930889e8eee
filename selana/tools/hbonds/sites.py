"""Which atoms can donate and accept hydrogen bonds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from selana import Array, SelanaError, Selection, System, Topology, counted, note, warn
from selana.model.elements import WEIGHTS
from selana.model.topology import NO_PAIRS
from selana.numerics.arrays import marked, starts_of

LONGEST_BOND = 0.15  # nm, to a hydrogen; S-H has 0.134


@dataclass(frozen=True, eq=False)
class Party:
    """What one group brings to a frame."""

    donates: Array  # a mask over the sites
    accepts: Array
    links: Array  # a mask over the links: those with both atoms in the group

    @cached_property
    def donors(self) -> Array:
        return np.flatnonzero(self.donates)

    @cached_property
    def acceptors(self) -> Array:
        return np.flatnonzero(self.accepts)


@dataclass(frozen=True, eq=False)
class Sites:
    """All the atoms that take part, in ascending order. A site is a place among them."""

    selection: Selection
    links: Array  # rows of a donor's site and its hydrogen's, sorted by donor
    link_order: Array  # where each link stands among the topology's bonds
    accepts: Array
    contact: bool = False  # every site counts as a donor, without a hydrogen

    @classmethod
    def of(cls, system: System, links: Array, acceptors: Array, contact: bool = False) -> "Sites":
        """From atoms. A link that is listed twice counts once."""
        atoms = np.flatnonzero(marked(system.topology.n_atoms, links.ravel(), acceptors))
        if not len(atoms):
            raise SelanaError("No donors and no acceptors were found. -de and -ae name the elements that count.")
        firsts = np.sort(np.unique(links[:, 0] * system.topology.n_atoms + links[:, 1], return_index=True)[1])
        order = firsts[np.argsort(links[firsts, 0], kind="stable")]
        accepts = marked(len(atoms), np.searchsorted(atoms, acceptors))
        selection = system.select(atoms, "donors, hydrogens and acceptors")
        return cls(selection, np.searchsorted(atoms, links[order]), order, accepts, contact)

    def __len__(self) -> int:
        return len(self.accepts)

    @property
    def atoms(self) -> Array:
        return self.selection.atoms

    @property
    def topology(self) -> Topology:
        return self.selection.topology

    @cached_property
    def starts(self) -> Array:
        """Each site's first link, followed by the number of links."""
        return starts_of(np.bincount(self.links[:, 0], minlength=len(self)))

    @cached_property
    def most_hydrogens(self) -> int:
        return int(np.diff(self.starts).max(initial=1))

    def party(self, atoms: Array) -> Party:
        members = marked(self.topology.n_atoms, atoms)[self.atoms]
        links = members[self.links[:, 0]] & members[self.links[:, 1]]
        donates = members if self.contact else marked(len(self), self.links[links, 0])
        return Party(donates, members & self.accepts, links)

    def within(self, party: Party, inside: Array) -> Party:
        """Only the donors and acceptors among the sites marked `inside`."""
        return Party(party.donates & inside, party.accepts & inside, party.links & inside[self.links[:, 0]])

    def describe(self, mask: Array, noun: str) -> str:
        """Such as "31 donors (N 27, NZ 3, OG 1)"."""
        names, counts = np.unique(self.topology.names[self.atoms[mask]], return_counts=True)
        kinds = [f"{names[each]} {counts[each]}" for each in np.argsort(-counts, kind="stable")]
        listed = ", ".join(kinds if len(kinds) <= 16 else [*kinds[:15], "..."])
        return counted(int(mask.sum()), noun) + (f" ({listed})" if kinds else "")


def of_elements(topology: Topology, symbols: Sequence[str], flag: str) -> Array:
    """A mask of the atoms of some elements."""
    for symbol in symbols:
        if symbol.capitalize() not in WEIGHTS:
            raise SelanaError(f"-{flag} takes the symbols of elements, such as N O S, and not '{symbol}'.")
    return np.isin(topology.elements, [symbol.capitalize() for symbol in symbols])


def donor_links(system: System, members: Array, may_donate: Array) -> Array:
    """Rows of a donor and its hydrogen, both among the `members`, in the order of the topology's bonds."""
    topology = system.topology
    is_hydrogen = topology.elements == "H"
    bonds = NO_PAIRS if topology.known_bonds is None else topology.bonds.astype(np.int64)
    bonds = bonds[is_hydrogen[bonds[:, 0]] != is_hydrogen[bonds[:, 1]]]
    links = np.where(is_hydrogen[bonds[:, :1]], bonds[:, ::-1], bonds)
    loose = members & is_hydrogen & ~marked(topology.n_atoms, links[:, 1])
    if loose.any():
        links = np.concatenate([links, _links_by_distance(system, np.flatnonzero(loose))])
    return np.asarray(links[may_donate[links[:, 0]] & members[links[:, 0]] & members[links[:, 1]]])


def _links_by_distance(system: System, hydrogens: Array) -> Array:
    """Join each hydrogen to the nearest heavy atom of its residue."""
    topology, frame = system.topology, system.reference
    residues = topology.resindex
    heavy = np.flatnonzero(np.isin(residues, residues[hydrogens]) & ~np.isin(topology.elements, ["H", ""]))
    links = NO_PAIRS
    if len(heavy):
        i, j, distances = frame.pairs(frame[system.select(hydrogens)], frame[system.select(heavy)], LONGEST_BOND)
        close = np.column_stack([heavy[j], hydrogens[i]])[np.argsort(distances, kind="stable")]
        close = close[residues[close[:, 0]] == residues[close[:, 1]]]
        links = close[np.unique(close[:, 1], return_index=True)[1]]
    note(
        f"{topology.source} holds no bonds for {counted(len(hydrogens), 'hydrogen')}, "
        "so each was assigned by distance to the nearest heavy atom of its residue."
    )
    if len(left := np.setdiff1d(hydrogens, links[:, 1])):
        warn(
            f"No heavy atom of the same residue lies within {LONGEST_BOND} nm of {counted(len(left), 'hydrogen')}, "
            f"such as {topology.atom_label(left[0])}. These make no hydrogen bonds."
        )
    return links
