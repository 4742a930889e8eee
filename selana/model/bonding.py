"""The bonds that a file lacks, from the elements and the nearest-image distances in its structure."""

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from selana.errors import counted, note
from selana.model.residues import kinds_by_name
from selana.numerics.arrays import Array, marked
from selana.numerics.geometry.vectors import length
from selana.numerics.pairs.neighbours import pairs
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.molecules import molecules_of

if TYPE_CHECKING:
    from selana.model.topology import Topology

# In nm. Elements that are not listed, such as sodium and argon, form no covalent bonds.
_RADII = """
    H .031 B .084 C .076 N .071 O .066 F .057 Si .111 P .107 S .105 Cl .102 Ge .120 As .119 Se .120 Br .120 Te .138
    I .139
"""
RADII = {symbol: float(radius) for symbol, radius in re.findall(r"(\w+) ([\d.]+)", _RADII)}
METALS = "Mg Al Ti V Cr Mn Fe Co Ni Cu Zn Mo Ru Rh Pd Sn W Re Os Ir Pt Au Hg".split()  # noqa: SIM905
METAL_RADIUS = 0.13  # they are bonded only within a residue, as in haem
SHORTEST_BOND = 0.04  # nm; anything closer is one atom twice
SLACK = 0.045  # nm beyond the sum of two radii
BEAD_REACH = 0.6  # nm between bonded beads
CHAIN_STEP = 0.8  # nm between residues of a chain that is given by a few of its atoms, or by beads
RESIDUE_LENGTH = 0.38  # nm, for each that is missing from a chain


class Sample(NamedTuple):
    """The coordinates to infer from. They may be broken across the box, and may end before the last atom."""

    positions: Array
    cell: Cell
    stands_in: bool = False  # whether the frames hold other numbers than these positions, as in a dihedral PCA

    def distances(self, first: Array, second: Array) -> Array:
        return length(self.cell.displacement(self.positions[None, first], self.positions[None, second])[0])

    def close_pairs(self, among: Array, reach: float) -> tuple[Array, Array]:
        """Of the atoms of a mask, the lower atom first and the closest pair first, and their distances."""
        atoms = np.flatnonzero(among[: len(self.positions)] & np.isfinite(self.positions).all(axis=1))
        if not len(atoms):
            return np.empty((0, 2), np.int64), np.empty(0)
        first, second, distances = pairs(self.cell, self.positions[atoms], self.positions[atoms], reach)
        order = np.flatnonzero(first < second)
        order = order[np.argsort(distances[order], kind="stable")]
        return np.column_stack([atoms[first[order]], atoms[second[order]]]), distances[order]


class Bonding(NamedTuple):
    bonds: Array
    links: Array  # all pairs that hold a molecule together, the surest first
    molindex: Array


def infer_bonding(topology: "Topology", sample: Sample) -> Bonding:
    stated = np.empty((0, 2), np.int64) if topology.known_bonds is None else np.sort(topology.known_bonds, axis=1)
    kinds = kinds_by_name(topology)[topology.resindex]
    keys = np.unique(np.concatenate([stated, _covalent(topology, sample, kinds)]) @ [topology.n_atoms, 1])
    bonds = np.column_stack(np.divmod(keys, topology.n_atoms))
    links = np.concatenate([bonds, *_within_residues(topology, sample), _along_chains(topology, sample, kinds)])
    # A clash can pass for a bond between distant residues, so those are the last to be followed.
    links = links[np.argsort(np.diff(topology.resindex[links])[:, 0] > 1, kind="stable")]
    if topology.is_coarse:
        note(f"{topology.source} holds beads without bonds. Its residues and chains are kept in one piece.")
    elif len(bonds) > len(stated):
        more = counted(len(bonds) - len(stated), "bond")
        note(f"{topology.source} lacks bonds, so selana inferred {more} from its elements and distances.")
    return Bonding(bonds, links, molecules_of(topology.n_atoms, links))


def _covalent(topology: "Topology", sample: Sample, kinds: Array) -> Array:
    symbols, which = np.unique(topology.elements, return_inverse=True)
    radii = np.array([RADII.get(each, METAL_RADIUS * (each in METALS)) for each in symbols])[which]
    radii[kinds == "ion"] = 0
    found, distances = sample.close_pairs(radii > 0, 2 * radii.max() + SLACK)
    near = (distances > SHORTEST_BOND) & (distances < radii[found].sum(axis=1) + SLACK)
    apart = np.diff(topology.resindex[found])[:, 0] != 0
    near &= ~(apart & ((kinds == "water") | np.isin(symbols, METALS)[which])[found].any(axis=1))
    if topology.has("altlocs"):
        places = topology.altlocs[found]
        near &= (places[:, 0] == places[:, 1]) | (places == "").any(axis=1)
    found, apart = found[near], apart[near]

    # A hydrogen has one bond: to the nearest heavy atom, and if it can, to one of its own residue.
    light = (symbols == "H")[which][found]
    order = np.argsort(2 * light.all(axis=1) + apart, kind="stable")
    found, light = found[order], light[order]
    best = np.full(topology.n_atoms, len(found))
    np.minimum.at(best, found, np.arange(len(found))[:, None])
    return np.asarray(found[(~light | (best[found] == np.arange(len(found))[:, None])).all(axis=1)])


def _within_residues(topology: "Topology", sample: Sample) -> tuple[Array, Array]:
    """Links for beads, virtual sites and residues with missing atoms: close beads, and then consecutive atoms.

    A residue that repeats its first atom's name may be many molecules under one number, so only its virtual sites
    follow the atoms before them.
    """
    residues, starts = topology.resindex, topology.residue_starts
    beads = (topology.elements == "") & topology.is_coarse & (np.diff(starts) > 1)[residues]
    close, _ = sample.close_pairs(beads, BEAD_REACH)
    repeats = (np.bincount(residues, topology.names == topology.names[starts[residues]]) > 1)[residues]
    sites = (topology.elements == "") & (np.bincount(residues, topology.elements != "") > 0)[residues]
    follows = np.flatnonzero((np.diff(residues) == 0) & (~repeats | sites)[1:])
    return close[np.diff(residues[close])[:, 0] == 0], np.column_stack([follows, follows + 1])


def _along_chains(topology: "Topology", sample: Sample, kinds: Array) -> Array:
    """Links between consecutive residues of a chain, where their own bond cannot be seen or residues are missing."""
    starts = topology.residue_starts[:-1][topology.residue_starts[:-1] < len(sample.positions)]
    first, second = starts[:-1], starts[1:]
    chained = np.isin(kinds[first], ["protein", "nucleic"]) & (kinds[first] == kinds[second])
    chained &= (topology.chains[first] == topology.chains[second]) & (
        topology.segnames[first] == topology.segnames[second]
    )
    first, second = first[chained], second[chained]

    def have(*names: str) -> Array:
        return marked(len(topology.residue_starts), topology.resindex[np.isin(topology.names, names)])

    has_bond = have("C", "O3'", "O3*")[topology.resindex[first]] & have("N", "C5'", "C5*")[topology.resindex[second]]
    missing = topology.resnrs[second] - topology.resnrs[first] - 1
    hidden = np.where(missing > 0, topology.chains[first] != "", ~has_bond & (missing == 0))
    reach = CHAIN_STEP + RESIDUE_LENGTH * missing
    return np.column_stack([first, second]).compress(hidden & (sample.distances(first, second) < reach), axis=0)
