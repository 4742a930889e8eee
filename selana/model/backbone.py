"""Finding the backbone of peptides, under the atom names of GROMACS, CHARMM, Amber and the PDB."""

from dataclasses import dataclass

import numpy as np

from selana.model.frame import Frame
from selana.model.topology import Topology
from selana.numerics.arrays import Array

MISSING = -1
LONGEST_BOND = 0.2  # nm; a peptide bond has 0.133, and the C and N of one residue are 0.24 apart
OXYGENS = ("O", "OC1", "OT1", "O1", "OXT")
HYDROGENS = ("H", "HN")
PROLINES = ("PRO", "NPRO", "CPRO", "HYP", "NHYP", "CHYP", "DPR", "DPRO")


@dataclass(frozen=True)
class Backbone:
    """An atom, or MISSING, for each residue of a system."""

    n: Array
    ca: Array
    c: Array
    o: Array
    h: Array
    previous_c: Array  # across the peptide bond
    next_n: Array
    is_proline: Array

    @classmethod
    def of(cls, topology: Topology, available: Array, frame: Frame) -> "Backbone":
        """Of the atoms of a mask. Peptide bonds are told by their length in a frame, so any structure file will do."""

        def called(*names: str) -> Array:
            """For each residue, its atom with the first of the names that it has."""
            found = np.full(len(topology.residue_starts) - 1, MISSING)
            for name in reversed(names):
                atoms = np.flatnonzero((topology.names == name) & available)
                residues, first = np.unique(topology.resindex[atoms], return_index=True)  # of alternate locations
                found[residues] = atoms[first]
            return found

        n, ca, c = map(called, ("N", "CA", "C"))
        # CHARMM puts the caps of a chain into its outer residues.
        carbons, nitrogens = np.append(c, called("CY")), np.append(n, called("NT"))
        carbons, nitrogens = carbons[carbons != MISSING], nitrogens[nitrogens != MISSING]
        previous_c, next_n = np.full((2, topology.n_atoms + 1), MISSING)  # the last entry serves MISSING
        if len(carbons) and len(nitrogens):
            xyz = frame.block.stored("positions")[frame.row]
            bonds = frame.pairs(xyz[carbons], xyz[nitrogens], LONGEST_BOND)
            previous_c[nitrogens[bonds.second]] = carbons[bonds.first]
            next_n[carbons[bonds.first]] = nitrogens[bonds.second]
        is_proline = np.isin(topology.resnames[topology.residue_starts[:-1]], PROLINES)
        return cls(n, ca, c, called(*OXYGENS), called(*HYDROGENS), previous_c[n], next_n[c], is_proline)

    @property
    def complete(self) -> Array:
        return np.asarray((np.array([self.n, self.ca, self.c, self.o]) != MISSING).all(axis=0))

    @property
    def quintets(self) -> Array:
        """A row for each residue: the first four atoms define phi, and the last four psi."""
        return np.column_stack([self.previous_c, self.n, self.ca, self.c, self.next_n])
