"""Index groups: the default ones, the built-in classes, and finding one by name."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from selana.model.chemistry import residue_kinds
from selana.model.lipids import are_lipids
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
# The built-in classes, and the atoms that each holds.
BUILT_IN = {
    "protein": "Amino acids and their caps, and residues with other names that are bonded into their chains",
    "backbone": "The atoms N, CA and C of `protein`. Unlike in VMD and MDAnalysis, O is not among them",
    "sidechain": "The atoms of `protein` but N, CA, C, O, the terminal oxygens and the hydrogens on N; so with HA",
    "nucleic": "DNA and RNA, and residues with other names that are bonded into their chains",
    "water": "Residues such as SOL, WAT, HOH, TIP3 and SPC, and Martini's W",
    "ion": "Residues of one or two atoms with the name of an ion, such as NA, CL, SOD, CLA and Na+",
    "hydrogen": "The atoms of the element H",
    "ions": "The same as `ion`. Alone, GROMACS takes the word for the group Water_and_ions, so write `(ions)`",
    "solvent": "`water` and `ion`",
    "lipid": "Phospholipids, sphingolipids, glycerides and sterols, by the residue names of CHARMM, Amber, GROMOS, "
    "Slipids and Martini",
    "ligand": "All that is not `protein`, `nucleic`, `solvent` or `lipid`. That includes cofactors and cosolvents",
    "noh": "All atoms but `hydrogen`",
}
BEFORE_DEFAULT_GROUPS = tuple(BUILT_IN)[:7]  # the others give way to a default group of their name, too
KINDS_IN = {"backbone": ["protein"], "sidechain": ["protein"], "ions": ["ion"], "solvent": ["water", "ion"]}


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
    kinds = classify(resnames, {name: title.lower() for name, title in classes.items()}, "other")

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
    if name in ("hydrogen", "noh"):
        return Group(name, np.flatnonzero((topology.elements == "H") == (name == "hydrogen")))
    kinds = residue_kinds(topology, classes)
    if name in ("lipid", "ligand"):
        kinds = np.where(kinds == "other", np.where(are_lipids(topology), "lipid", "ligand"), kinds)
    atoms = np.flatnonzero(np.isin(kinds, KINDS_IN.get(name, [name]))[topology.resindex])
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
