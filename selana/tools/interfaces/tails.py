"""Finding the carbon chains of molecules, and the hydrogens on them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from selana import Array, SelanaError, Selection, System, Topology, counted
from selana.numerics.arrays import equal_pairs, marked
from selana.tools.interfaces.slicing import molecules_around

LONGEST_BOND, LONGEST_TO_HYDROGEN = 0.19, 0.13  # nm
SHORTEST_TAIL = 4  # carbons


@dataclass(frozen=True)
class Tails:
    """Chains of one kind."""

    name: str
    carbons: Array  # atom indices with the shape (chains, carbons), from head to end
    labels: Sequence[str] = ()  # for each carbon


def bonds_around(system: System, selection: Selection) -> Array:
    """The bonds of the molecules that a selection touches, each in both directions.

    Atoms that the topology gives no bond, such as virtual hydrogens or all those of a .gro, are joined by distance.
    """
    topology, atoms = system.topology, molecules_around(system, selection)
    bonds = np.empty((0, 2), int) if topology.known_bonds is None else topology.bonds
    bonds = bonds[marked(topology.n_atoms, atoms)[bonds].all(axis=1)]
    atoms = atoms[topology.elements[atoms] != ""]
    loose = np.setdiff1d(atoms, bonds)
    if len(loose):
        frame = system.first_frame
        xyz = frame.block.stored("positions")[frame.row]
        first, second, distances = frame.pairs(xyz[loose], xyz[atoms], LONGEST_BOND)
        near = np.column_stack([loose[first], atoms[second]])
        hydrogens = np.sum(topology.elements[near] == "H", axis=1)
        limits = np.array([LONGEST_BOND, LONGEST_TO_HYDROGEN, 0])[hydrogens]
        bonds = np.concatenate([bonds, near[(distances < limits) & (near[:, 0] != near[:, 1])]])
    return np.unique(np.concatenate([bonds, bonds[:, ::-1]]), axis=0)


def hydrogens_on(topology: Topology, bonds: Array, carbons: Array) -> tuple[Array, Array]:
    """For each bond from one of `carbons` to a hydrogen: the carbon's place in that list, and the hydrogen."""
    owners, hydrogens = bonds[topology.elements[bonds[:, 1]] == "H"].T
    places, rows = equal_pairs(carbons, owners)
    return places, hydrogens[rows]


def tails_of_groups(groups: Sequence[Selection], source: str) -> Tails:
    """From a group for each place in the chain, which holds that carbon of every molecule."""
    if len(groups) < 3:
        raise SelanaError(f"{source} has {counted(len(groups), 'group')}, and a chain needs at least three carbons.")
    for group in groups:
        if len(group) != len(groups[0]) or not len(group):
            raise SelanaError(
                f"{source} must hold only a group for each carbon of the chain, all of one size, but "
                f"'{groups[0].name}' has {counted(len(groups[0]), 'atom')} and '{group.name}' has {len(group):,}. "
                "Or give -sel, which finds the tails itself."
            )
    carbons = np.column_stack([group.atoms for group in groups])
    if (np.diff(np.sort(carbons, axis=1), axis=1) == 0).any():
        raise SelanaError(f"{source} puts the same atom at two places of a chain.")
    return Tails(f"{groups[0].name} to {groups[-1].name}", carbons)


def find_tails(selection: Selection, bonds: Array) -> list[Tails]:
    """The chains that hold a selected carbon, gathered by their residue and atom names."""
    topology = selection.topology
    selected = marked(topology.n_atoms, selection.atoms)
    kinds: dict[tuple[str, ...], list[list[int]]] = defaultdict(list)
    for chain in sorted(_chains(topology, bonds)):
        if selected[chain].any():
            kinds[topology.resnames[chain[-1]], *topology.names[chain].tolist()].append(chain)
    if not kinds:
        raise SelanaError(
            f"'{selection.name}' holds no tail of {SHORTEST_TAIL} or more bonded carbons. "
            "Name the atoms of the chain with -carbons, or give a .tpr with -s."
        )
    return [
        Tails(f"{residue} {names[0]}-{names[-1]}", np.array(chains), names)
        for (residue, *names), chains in kinds.items()
    ]


def _chains(topology: Topology, bonds: Array) -> list[list[int]]:
    """Walk inwards from each methyl end, to a fork or to a carbon that bears another element."""
    carbon, heavy = topology.elements == "C", ~np.isin(topology.elements, ("H", ""))
    neighbours: dict[int, list[int]] = defaultdict(list)
    for atom, other in bonds[carbon[bonds[:, 0]] & heavy[bonds[:, 1]]].tolist():
        neighbours[atom].append(other)
    ends = {atom for atom, others in neighbours.items() if len(others) == 1 and carbon[others[0]]}
    chains: list[list[int]] = []
    taken: set[int] = set()
    for end in sorted(ends, reverse=True):  # so a plain alkane runs in the order of its atoms
        chain = [end]
        while carbon[neighbours[chain[-1]]].all():
            ahead = [atom for atom in neighbours[chain[-1]] if atom not in chain]
            ahead = [atom for atom in ahead if atom not in ends] or ahead[:1]  # a methyl group is no fork
            if len(ahead) != 1:
                break
            chain += ahead
        if len(chain) >= SHORTEST_TAIL and taken.isdisjoint(chain[:-1]):
            taken.update(chain[:-1])
            chains.append(chain[::-1])
    return chains
