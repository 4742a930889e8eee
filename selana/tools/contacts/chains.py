"""The residues of a system along their chains: which are neighbours, and what to call them."""

import numpy as np

from selana import Array, ResidueAxis, Selection, Topology


def residues_of(selection: Selection) -> Array:
    """For each position, the index of its residue."""
    selection.runs("residue")  # refuses a position that spans several
    return np.asarray(selection.topology.resindex[selection.first_atoms], np.int64)


def having(topology: Topology, atom_name: str) -> Array:
    """For each residue, whether it has an atom of this name."""
    return np.asarray(np.logical_or.reduceat(topology.names == atom_name, topology.residue_starts[:-1]))


class Chains:
    """A chain is a run of residues that are each bonded to the next, under one chain letter if they have any."""

    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        self.begins = np.append(True, ~_joined(topology))  # for each residue, whether it is the first of its chain
        self.numbers = np.cumsum(self.begins)

    def __len__(self) -> int:
        """The number of residues."""
        return len(self.numbers)

    def apart(self, first: Array, second: Array, gap: int) -> Array:
        """Which pairs of residues lie in different chains, or more than `gap` residues apart in one."""
        return np.asarray((self.numbers[first] != self.numbers[second]) | (np.abs(first - second) > gap))

    def axis(self, residues: Array) -> ResidueAxis:
        """Chains without letters are counted in the whole system, so that each has one name in all outputs."""
        whole = ResidueAxis.of(self.topology, np.arange(len(self)))
        return ResidueAxis(whole.numbers[residues], whole.chains[residues])

    def labels(self, residues: Array) -> Array:
        """Such as "LYS13" for distinct residues; or "B:LYS13" if they lie in several chains, or would share a label."""
        labels = [self.topology.residue_label(atom).strip() for atom in self.topology.residue_starts[residues]]
        chains = self.axis(residues).chains
        in_polymer = np.bincount(self.numbers)[self.numbers[residues]] > 1
        if len(set(chains[in_polymer])) > 1 or len(set(labels)) < len(labels):
            labels = [f"{chain}:{label}".lstrip(":") for chain, label in zip(chains, labels, strict=True)]
        return np.array(labels, str)


def _joined(topology: Topology) -> Array:
    """For each residue but the last, whether its chain goes on in the next."""
    this, following = topology.residue_starts[:-2], topology.residue_starts[1:-1]
    one_molecule = topology.molindex[this] == topology.molindex[following]
    lower, upper = np.sort(topology.resindex[topology.all_links], axis=1).T
    bonded = np.isin(np.arange(len(this)), lower[upper == lower + 1])
    # A run input file that was cut down to some atoms, such as the C-alphas, has lost the bonds of the others.
    bond_lost = ~(having(topology, "C")[:-1] & having(topology, "N")[1:])
    bond_lost &= topology.resnrs[following] == topology.resnrs[this] + 1
    return np.asarray(one_molecule & (bonded | bond_lost) & (topology.chains[this] == topology.chains[following]))
