"""Finding the backbone of peptides, under the atom names of GROMACS, CHARMM, Amber and the PDB."""

from dataclasses import dataclass

import numpy as np

from selana import Array, System

MISSING = -1
LONGEST_BOND = 0.2  # nm; a peptide bond has 0.133, and the C and N of one residue are 0.24 apart
OXYGENS = ("O", "OC1", "OT1", "O1", "OXT")
HYDROGENS = ("H", "HN")


def atom_called(system: System, *names: str) -> Array:
    """For each residue, its atom with the first of the names that it has, among the atoms of the trajectory."""
    topology = system.topology
    found = np.full(len(topology.residue_starts) - 1, MISSING)
    for name in reversed(names):
        atoms = np.flatnonzero((topology.names == name) & system.layout.available)
        residues, first = np.unique(topology.resindex[atoms], return_index=True)  # of alternate locations
        found[residues] = atoms[first]
    return found


@dataclass(frozen=True)
class Backbone:
    """An atom, or MISSING, for each residue of a system."""

    n: Array
    ca: Array
    c: Array
    previous_c: Array  # across the peptide bond
    next_n: Array

    @classmethod
    def of(cls, system: System) -> "Backbone":
        """Peptide bonds are told by their length in the first frame, so any structure file will do."""
        n, ca, c = (atom_called(system, name) for name in ("N", "CA", "C"))
        # CHARMM puts the caps of a chain into its outer residues.
        carbons, nitrogens = np.append(c, atom_called(system, "CY")), np.append(n, atom_called(system, "NT"))
        carbons, nitrogens = carbons[carbons != MISSING], nitrogens[nitrogens != MISSING]
        previous_c, next_n = np.full((2, system.topology.n_atoms + 1), MISSING)  # the last entry serves MISSING
        if len(carbons) and len(nitrogens):
            frame = system.first_frame
            bonds = frame.pairs(frame[system.select(carbons)], frame[system.select(nitrogens)], LONGEST_BOND)
            previous_c[nitrogens[bonds.second]] = carbons[bonds.first]
            next_n[carbons[bonds.first]] = nitrogens[bonds.second]
        return cls(n, ca, c, previous_c[n], next_n[c])

    @property
    def quintets(self) -> Array:
        """A row for each residue: the first four atoms define phi, and the last four psi."""
        return np.column_stack([self.previous_c, self.n, self.ca, self.c, self.next_n])
