"""Assigning secondary structure: what `dssp`, `do_dssp` and the selection `structure` share."""

from dataclasses import dataclass, replace

import numpy as np

from selana.model.backbone import MISSING, Backbone
from selana.numerics.arrays import Array
from selana.numerics.geometry.vectors import angle_between, dihedral_angles, unit
from selana.numerics.pairs import neighbours
from selana.numerics.periodic.cell import Cell
from selana.numerics.physics import secondary
from selana.numerics.physics.secondary import BEND, LOOP, POLYPROLINE, Amides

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
    """Residues in the order of the topology. `with_breaks` adds a column for each break in a chain."""

    residues: Array
    atoms: Array  # N, CA, C, O and H of each; another of its atoms stands in for a missing one
    has: Array  # (5, residues): which of these it has
    chains: Array
    donors: Array
    rules: Rules

    @classmethod
    def of(cls, backbone: Backbone, selected: Array, rules: Rules, only_complete: bool) -> "Peptides":
        """Of the `selected` residues. If these lack amide hydrogens, the rules are changed to place them."""
        atoms, kept = np.array([backbone.n, backbone.ca, backbone.c, backbone.o, backbone.h]), backbone.complete
        if not only_complete:  # caps, and residues that lack an atom
            kept |= (backbone.previous_c != MISSING) | (backbone.next_n != MISSING)
        residues = selected[kept[selected]]
        atoms = atoms[:, residues]
        has = atoms != MISSING
        bonded = has[0, 1:] & (backbone.next_n[residues[:-1]] == atoms[0, 1:])
        if rules.own_hydrogens and not has[4].any():
            rules = replace(rules, own_hydrogens=False)
        donors = has[0] & has[4] if rules.own_hydrogens else np.append(False, bonded & has[3, :-1])
        donors &= ~backbone.is_proline[residues]
        filled = np.where(has, atoms, np.where(has[0], atoms[0], atoms[2]))
        return cls(residues, filled.T.ravel(), has, np.append(0, np.cumsum(~bonded)), donors, rules)

    @property
    def columns(self) -> Array:
        """The place of each residue in a row with breaks."""
        return np.asarray(np.arange(len(self.chains)) + self.chains)

    def with_breaks(self, values: Array, filler: float) -> Array:
        rows = np.full((len(values), self.columns[-1] + 1), filler, values.dtype)
        rows[:, self.columns] = values
        return rows

    def states(self, cell: Cell, xyz: Array) -> Array:
        """Indices into `secondary.CODES`, with a row for each frame. `xyz` is that of `atoms`."""
        n, ca, c, o, h = (np.ascontiguousarray(xyz[:, place::5]) for place in range(5))
        states = secondary.bonded_patterns(self._partners(cell, n, ca, c, o, h), self.chains, self.rules.prefer_pi)
        states[(states == LOOP) & self._bends(cell, ca)] = BEND
        if self.rules.polyproline:
            states[(states == LOOP) & self._polyprolines(cell, n, ca, c)] = POLYPROLINE
        return states

    def _partners(self, cell: Cell, n: Array, ca: Array, c: Array, o: Array, h: Array) -> Array:
        oc = cell.displacement(o, c)
        nh = cell.displacement(n, h) if self.rules.own_hydrogens else NH_LENGTH * unit(np.roll(oc, 1, axis=1))
        nh[:, ~self.donors] = oc[:, ~(self.has[2] & self.has[3])] = np.nan
        partners = np.empty((*n.shape[:2], 2), np.int64)
        for row in range(len(cell)):
            own, amides = cell[row], Amides(n[row], nh[row], o[row], oc[row])
            near = neighbours.pairs(own, ca[row], ca[row], self.rules.search_radius)
            partners[row] = secondary.bond_partners(own, amides, near, self.rules.geometric)
        return partners

    def _bends(self, cell: Cell, ca: Array) -> Array:
        bent, has_ca = np.zeros(ca.shape[:2], bool), self.has[1]
        if len(self.chains) > 4:
            steps = cell.displacement(ca[:, :-2], ca[:, 2:])
            defined = (self.chains[:-4] == self.chains[4:]) & has_ca[:-4] & has_ca[2:-2] & has_ca[4:]
            bent[:, 2:-2] = defined & (angle_between(steps[:, :-2], steps[:, 2:]) > LEAST_BEND)
        return bent

    def _polyprolines(self, cell: Cell, n: Array, ca: Array, c: Array) -> Array:
        fitting = np.zeros(ca.shape[:2], bool)
        if len(self.chains) > 2:
            own = n[:, 1:-1], ca[:, 1:-1], c[:, 1:-1]
            phi, psi = dihedral_angles(cell, c[:, :-2], *own), dihedral_angles(cell, *own, n[:, 2:])
            offsets = np.maximum(np.abs(phi - POLYPROLINE_PHI), np.abs(psi - POLYPROLINE_PSI))
            defined = (self.chains[:-2] == self.chains[2:]) & self.has[1, 1:-1]
            fitting[:, 1:-1] = defined & (offsets <= POLYPROLINE_WIDTH)
        return secondary.in_stretches(fitting, self.rules.polyproline)
