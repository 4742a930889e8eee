"""The charged groups of amino acids, under the names of Amber, CHARMM, GROMOS, OPLS and the PDB."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from selana import Array, Frame, SelanaError, Selection, System, warn
from selana.tools.contacts.chains import Chains, having

LONGEST_BOND_TO_HYDROGEN = 0.13  # nm; it has 0.10, and a hydrogen bond at least 0.15


class SideChain(NamedTuple):
    atoms: str
    charge: int
    hydrogens: int  # on those atoms, when it is charged
    charged_names: str
    neutral_names: str


SIDE_CHAINS = (
    SideChain("NZ", +1, 3, "LYS LYSH LYP", "LYN LYSN LSN"),
    SideChain("NE NH1 NH2", +1, 5, "ARG", "ARGN ARN"),
    SideChain("ND1 NE2", +1, 2, "HIP HSP HSC HISH HISP", "HIS HID HIE HSD HSE HISA HISB HISD HISE HIS1"),
    SideChain("OD1 OD2", -1, 0, "ASP ASP1", "ASH ASPH ASPP"),
    SideChain("OE1 OE2", -1, 0, "GLU", "GLH GLUH GLUP"),
)
# Amber's force fields in GROMACS put N or C before the name of a terminal residue.
BY_NAME = {
    end + name: (side_chain, name in side_chain.charged_names.split())
    for side_chain in SIDE_CHAINS
    for name in f"{side_chain.charged_names} {side_chain.neutral_names}".split()
    for end in ("", "N", "C")
}
TERMINAL_OXYGENS = ("O", "OXT", "OT", "OC1", "OC2", "OT1", "OT2", "O1", "O2")


class ChargedGroups:
    """The groups in the residues of two selections, and the salt bridges between their selected atoms."""

    def __init__(self, system: System, ref: Selection, sel: Selection, chains: Chains) -> None:
        topology = system.topology
        if topology.is_coarse:
            raise SelanaError(f"-osb needs nitrogen and oxygen atoms, and {topology.source} is coarse-grained.")
        for selection in (ref, sel):
            if selection.kind != "atom":
                raise SelanaError(f"-osb needs atoms, and selection '{selection.name.strip()}' holds centres.")
        selected = np.unique(topology.resindex[np.append(ref.atoms, sel.atoms)])
        amino_acids = selected[(having(topology, "CA") & having(topology, "C") & having(topology, "N"))[selected]]
        hydrogens = _hydrogen_counts(system, amino_acids)

        self.charges, self.groups = np.zeros(topology.n_atoms, np.int8), np.zeros(topology.n_atoms, np.int64)
        self.residues: list[int] = []
        self.suffixes: list[str] = []
        for residue in amino_acids:
            for atoms, charge, suffix in _groups_in(residue, chains, hydrogens):
                self.charges[atoms], self.groups[atoms] = charge, len(self.residues)
                self.residues.append(residue)
                self.suffixes.append(suffix)
        for selection in dict.fromkeys([ref, sel]):
            if not self.charges[selection.atoms].any():
                warn(f"-osb is empty: '{selection.name.strip()}' has no charged nitrogen or oxygen of an amino acid.")

    def bridges(self, frame: Frame, ref: Selection, sel: Selection, cutoff: float) -> tuple[Array, Array]:
        """The positive and the negative group of each pair of atoms within `cutoff`."""
        (ours, our_xyz), (theirs, their_xyz) = self._charged(frame, ref), self._charged(frame, sel)
        near = frame.pairs(our_xyz, their_xyz, cutoff)
        first, second, residues = ours[near.first], theirs[near.second], sel.topology.resindex
        bridged = (self.charges[first] != self.charges[second]) & (residues[first] != residues[second])
        positive, negative = np.where(self.charges[first] > 0, [first, second], [second, first])[:, bridged]
        return self.groups[positive], self.groups[negative]

    def _charged(self, frame: Frame, selection: Selection) -> tuple[Array, Array]:
        atoms = selection.first_atoms[frame.chosen(selection)]
        charged = self.charges[atoms] != 0
        return atoms[charged], frame[selection][charged]


def _hydrogen_counts(system: System, residues: Array) -> Array:
    """For each atom of the residues. They are told by distance, as virtual hydrogens have neither bond nor element."""
    topology, structure = system.topology, system.reference
    atoms = np.flatnonzero(np.isin(topology.resindex, residues))
    if not len(atoms):
        return np.zeros(topology.n_atoms, int)
    hydrogens = np.char.startswith(np.char.lstrip(topology.names[atoms], "123"), "H")
    xyz = structure[system.select(atoms)]
    near = structure.pairs(xyz[~hydrogens], xyz[hydrogens], LONGEST_BOND_TO_HYDROGEN)
    heavy, light = atoms[~hydrogens][near.first], atoms[hydrogens][near.second]
    return np.bincount(heavy[topology.resindex[heavy] == topology.resindex[light]], minlength=topology.n_atoms)


def _groups_in(residue: int, chains: Chains, hydrogens: Array) -> Iterator[tuple[Array, int, str]]:
    """The atoms, the charge, and the end of the label of each charged group of an amino acid."""
    topology = chains.topology
    atoms = np.arange(*topology.residue_starts[residue : residue + 2])
    names, residue_name = topology.names[atoms], str(topology.resnames[atoms[0]]).upper()

    def is_charged(group: Array, when_charged: int, by_name: bool) -> bool:
        # The hydrogens decide where there are any, since GROMACS keeps a name such as HIS for every state.
        count = hydrogens[group].sum()
        return bool(count == when_charged if count else by_name)

    if residue_name in BY_NAME:
        side_chain, by_name = BY_NAME[residue_name]
        group = atoms[np.isin(names, side_chain.atoms.split())]
        if is_charged(group, side_chain.hydrogens, by_name):
            yield group, side_chain.charge, ""
    # CHARMM puts the caps of a chain into its outer residues: CY is of an acetyl, and CT of an ester.
    amine, carboxyl = atoms[names == "N"], atoms[np.isin(names, TERMINAL_OXYGENS)]
    in_ring = "PRO" in residue_name or "HYP" in residue_name
    if is_charged(amine, 2 if in_ring else 3, chains.begins[residue] and "CY" not in names):
        yield amine, +1, " N-term"
    if len(set(topology.names[carboxyl])) == 2 and is_charged(carboxyl, 0, "CT" not in names):
        yield carboxyl, -1, " C-term"
