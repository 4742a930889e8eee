"""Index groups: the default ones, the built-in classes, and finding one by name."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from selana.model.chemistry import residue_kinds
from selana.model.residues import classify
from selana.model.topology import Topology
from selana.numerics.arrays import Array

BACKBONE = {"N", "CA", "C"}
MAIN_CHAIN = BACKBONE | {"O", "O1", "O2", "OC1", "OC2", "OT", "OXT"}
MAIN_CHAIN_H = MAIN_CHAIN | {"H", "H1", "H2", "H3", "HN"}
CHARMM_TERMINI = {"OT1", "OT2", "HT1", "HT2", "HT3", "HN1", "HN2"}
DUMMY_MASSES = {f"M{place}{number}" for place in ("N", "CB", "CG", "CD", "CE", "NZ") for number in (1, 2)}

PROTEIN_GROUPS: Mapping[str, Callable[[str], bool]] = {
    "Protein": lambda name: True,
    "Protein-H": lambda name: not name.startswith("H"),
    "C-alpha": lambda name: name == "CA",
    "Backbone": lambda name: name in BACKBONE,
    "MainChain": lambda name: name in MAIN_CHAIN,
    "MainChain+Cb": lambda name: name in MAIN_CHAIN or name == "CB",
    "MainChain+H": lambda name: name in MAIN_CHAIN_H,
    "SideChain": lambda name: name not in MAIN_CHAIN_H,
    "SideChain-H": lambda name: name not in MAIN_CHAIN and not name.startswith("H"),
    "Prot-Masses": lambda name: name not in DUMMY_MASSES,
}
BUILT_IN = ("protein", "water", "ion", "nucleic", "backbone", "sidechain", "hydrogen")


class Group(NamedTuple):
    """Atoms counted from 0. They may be unsorted, and may repeat."""

    name: str
    atoms: Array


def _named(topology: Topology, atoms: Array, tests: Mapping[str, Callable[[str], bool]]) -> list[Group]:
    names, which = np.unique(topology.names[atoms], return_inverse=True)
    plain = [name.lstrip("0123456789").upper() for name in names]
    return [Group(title, atoms[np.array([test(name) for name in plain], bool)[which]]) for title, test in tests.items()]


def _in_order(labels: Array) -> list[str]:
    values, first = np.unique(labels, return_index=True)
    return [str(value) for value in values[np.argsort(first)]]


def default_groups(topology: Topology, classes: Mapping[str, str]) -> list[Group]:
    """The groups that GROMACS makes when there is no index file, in its order."""
    groups = [Group("System", np.arange(topology.n_atoms))]
    if not topology.has("names"):
        return groups
    starts = topology.residue_starts
    resnames = topology.resnames[starts[:-1]]
    titles = classify(resnames, classes)
    kinds = np.char.lower(titles)

    def atoms_of(residues: Array) -> Array:
        return np.flatnonzero(np.repeat(residues, np.diff(starts)))

    def all_but(title: str) -> list[Group]:
        others = atoms_of(kinds != title.lower())
        return [Group(f"non-{title}", others)] if len(others) else []

    others_listed = False
    for title in _in_order(titles):
        kind, atoms = title.lower(), atoms_of(kinds == title.lower())
        if kind == "protein":
            *parts, with_mass = _named(topology, atoms, PROTEIN_GROUPS)
            is_the_system = len(with_mass.atoms) == topology.n_atoms  # then GROMACS leaves it out
            groups += parts + [with_mass] * (not is_the_system) + all_but("Protein")
        elif kind == "water":
            groups += [Group(title, atoms), Group("SOL", atoms), *all_but("Water")]
        elif kind == "ion":
            groups.append(Group(title, atoms))
        elif not others_listed:  # GROMACS names only the first of the remaining classes
            small = _in_order(resnames[~np.isin(kinds, ["protein", "dna", "rna", "water"])])
            groups += [Group(title, atoms), *(Group(name, atoms_of(resnames == name)) for name in small)]
            others_listed = True
    last = {group.name.lower(): group.atoms for group in groups}
    if "water" in last and "ion" in last:
        groups.append(Group("Water_and_ions", np.concatenate([last["water"], last["ion"]])))
    return groups


def built_in_group(topology: Topology, classes: Mapping[str, str], name: str) -> Group:
    """One of `BUILT_IN`. Unlike the default groups, these go by structure too, and know more names."""
    if name == "hydrogen":
        return Group(name, np.flatnonzero(topology.elements == "H"))
    wanted = "protein" if name in ("backbone", "sidechain") else name
    atoms = np.flatnonzero((residue_kinds(topology, classes) == wanted)[topology.resindex])
    parts: Mapping[str, Callable[[str], bool]] = {
        "backbone": PROTEIN_GROUPS["Backbone"],
        "sidechain": lambda atom: atom not in MAIN_CHAIN_H | CHARMM_TERMINI,
    }
    return _named(topology, atoms, {name: parts[name]})[0] if name in parts else Group(name, atoms)


def plain_name(name: str) -> str:
    return name.lower().replace("-", "").replace("_", "")


def groups_called(name: str, groups: Sequence[Group], partly: bool = True) -> list[Group]:
    """The groups with this name; failing that, those that start with it; failing that, those that contain it."""
    key = plain_name(name)
    tests: list[Callable[[str], bool]] = [
        lambda other: other == key,
        lambda other: other.split()[:1] == [key] and partly,  # GROMACS cuts a name at its first space
        lambda other: other.startswith(key) and partly,
        lambda other: key in other and partly,
    ]
    for test in tests:
        if found := [group for group in groups if test(plain_name(group.name))]:
            same = all(group.name == found[0].name and np.array_equal(group.atoms, found[0].atoms) for group in found)
            return found[:1] if same else found
    return []
