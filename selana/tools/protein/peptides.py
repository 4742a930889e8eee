"""Assigning secondary structure to the residues of a selection: what `dssp` and `do_dssp` share."""

from dataclasses import dataclass, replace

import numpy as np

from selana import Array, Block, SelanaError, Selection, System, counted, note, warn
from selana.numerics import neighbours, secondary
from selana.numerics.secondary import BEND, BREAK, LOOP, POLYPROLINE, Amides
from selana.numerics.vectors import angle_between, dihedral_angles, unit
from selana.tools.protein.backbone import HYDROGENS, MISSING, OXYGENS, Backbone, atom_called

PROLINES = ("PRO", "NPRO", "CPRO", "HYP", "NHYP", "CHYP", "DPR", "DPRO")
NH_LENGTH = 0.1  # nm
LEAST_BEND = 70  # degrees
POLYPROLINE_PHI, POLYPROLINE_PSI, POLYPROLINE_WIDTH = -75, 145, 29  # degrees


@dataclass(frozen=True)
class Rules:
    own_hydrogens: bool = False  # else they are placed opposite the C=O of the residue before
    geometric: bool = False
    prefer_pi: bool = False
    polyproline: int = 0  # the residues of the shortest such helix; 0 looks for none
    search_radius: float = secondary.FARTHEST_CA


@dataclass(frozen=True)
class Peptides:
    """Residues in the order of the topology. A row of states has a column for each, and one for each chain break."""

    residues: Array
    atoms: Selection  # N, CA, C, O and H of each; another of its atoms stands in for a missing one
    has: Array  # (5, residues): which of these it has
    chains: Array
    donors: Array
    rules: Rules

    @classmethod
    def of(cls, system: System, selection: Selection, rules: Rules, only_complete: bool) -> "Peptides":
        topology, backbone = system.topology, Backbone.of(system)
        selected = np.unique(topology.resindex[selection.atoms])
        oxygens, hydrogens = atom_called(system, *OXYGENS), atom_called(system, *HYDROGENS)
        atoms = np.array([backbone.n, backbone.ca, backbone.c, oxygens, hydrogens])
        kept = (atoms[:4] != MISSING).all(axis=0)
        if not kept[selected].any():
            raise SelanaError(f"-sel: selection '{selection.name}' has no residue with the atoms N, CA, C and O.")
        if not only_complete:  # caps, and residues that lack an atom
            kept |= (backbone.previous_c != MISSING) | (backbone.next_n != MISSING)
        residues = selected[kept[selected]]
        if left_out := len(selected) - len(residues):
            note(f"Leaving out {counted(left_out, 'residue')} of '{selection.name}' without a complete backbone.")

        atoms = atoms[:, residues]
        has = atoms != MISSING
        bonded = has[0, 1:] & (backbone.next_n[residues[:-1]] == atoms[0, 1:])
        if rules.own_hydrogens and not has[4].any():
            warn(f"'{selection.name}' has no amide hydrogens (H or HN), so they are placed as with -hmode dssp.")
            rules = replace(rules, own_hydrogens=False)
        donors = has[0] & has[4] if rules.own_hydrogens else np.append(False, bonded & has[3, :-1])
        donors &= ~np.isin(topology.resnames[topology.residue_starts[residues]], PROLINES)
        filled = np.where(has, atoms, np.where(has[0], atoms[0], atoms[2]))
        return cls(residues, system.select(filled.T.ravel()), has, np.append(0, np.cumsum(~bonded)), donors, rules)

    @property
    def columns(self) -> Array:
        """The place of each residue in a row of states."""
        return np.asarray(np.arange(len(self.chains)) + self.chains)

    def with_breaks(self, values: Array, filler: float) -> Array:
        rows = np.full((len(values), self.columns[-1] + 1), filler, values.dtype)
        rows[:, self.columns] = values
        return rows

    def states(self, block: Block) -> Array:
        """Indices into `secondary.CODES`, with a row for each frame."""
        states = secondary.bonded_patterns(self._partners(block), self.chains, self.rules.prefer_pi)
        states[(states == LOOP) & self._bends(block)] = BEND
        if self.rules.polyproline:
            states[(states == LOOP) & self._polyprolines(block)] = POLYPROLINE
        return self.with_breaks(states, BREAK)

    def _partners(self, block: Block) -> Array:
        n, ca, c, o, h = block.tuples(self.atoms, 5)
        oc = block.displacement(o, c)
        nh = block.displacement(n, h) if self.rules.own_hydrogens else NH_LENGTH * unit(np.roll(oc, 1, axis=1))
        nh[:, ~self.donors] = oc[:, ~(self.has[2] & self.has[3])] = np.nan
        partners = np.empty((*n.shape[:2], 2), np.int64)
        for row in range(len(block)):
            cell, amides = block.cell[row], Amides(n[row], nh[row], o[row], oc[row])
            near = neighbours.pairs(cell, ca[row], ca[row], self.rules.search_radius)
            partners[row] = secondary.bond_partners(cell, amides, near, self.rules.geometric)
        return partners

    def _bends(self, block: Block) -> Array:
        ca, has_ca = block.tuples(self.atoms, 5)[1], self.has[1]
        bent = np.zeros(ca.shape[:2], bool)
        if len(self.chains) > 4:
            steps = block.displacement(ca[:, :-2], ca[:, 2:])
            defined = (self.chains[:-4] == self.chains[4:]) & has_ca[:-4] & has_ca[2:-2] & has_ca[4:]
            bent[:, 2:-2] = defined & (angle_between(steps[:, :-2], steps[:, 2:]) > LEAST_BEND)
        return bent

    def _polyprolines(self, block: Block) -> Array:
        n, ca, c = block.tuples(self.atoms, 5)[:3]
        fitting = np.zeros(ca.shape[:2], bool)
        if len(self.chains) > 2:
            own = n[:, 1:-1], ca[:, 1:-1], c[:, 1:-1]
            phi, psi = dihedral_angles(block.cell, c[:, :-2], *own), dihedral_angles(block.cell, *own, n[:, 2:])
            offsets = np.maximum(np.abs(phi - POLYPROLINE_PHI), np.abs(psi - POLYPROLINE_PSI))
            defined = (self.chains[:-2] == self.chains[2:]) & self.has[1, 1:-1]
            fitting[:, 1:-1] = defined & (offsets <= POLYPROLINE_WIDTH)
        return secondary.in_stretches(fitting, self.rules.polyproline)
