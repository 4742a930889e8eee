"""Which residues are lipids, and on which side of a bilayer they are."""

import re
from dataclasses import dataclass

import numpy as np

from selana.errors import warn
from selana.model.frame import Block
from selana.model.topology import Topology
from selana.numerics.arrays import Array, marked, run_starts
from selana.numerics.physics.leaflets import heights

LIPID_NAME = re.compile(
    r"""
      [ABDEGILMNOPQSTXY][A-Z](P[ACEGIS]|SM|CE|[DT]A?G|P[1-7])([0-9][0-9A-D]?)?   # two tails and a head, as in POPC
    | D[LMOPS]P|POP|[ABLNOPST]SM|23SM|[LPT][A-Z]CL[12]?|CDL[012]?|CER\d*E?|LP[CEG]\d*|DPG[13S]|DPMG|DOTAP
    | CHL1?|CHOL|CHSD|CHSP|CHYO|CLR|ERGO?|SITO|STIG|LANO|CAMP
    | P[ACEIS]|PG[RS]|PH-|SPM|AR|DHA|LAL?|MY|OL|SA|ST                            # Amber's heads and tails
    """,
    re.VERBOSE,
)
FEWEST_PARTICLES = 3  # fewer are an ion, such as LA, unless the name says more
LEAST_UPRIGHT = 0.5  # the share of z in the squares of the lipids' lengths; it is a third in a vesicle


def are_lipids(topology: Topology) -> Array:
    """For each residue, whether it has the name of a lipid of CHARMM, Amber, GROMOS, Slipids or Martini."""
    starts = topology.residue_starts
    names, which = np.unique(topology.resnames[starts[:-1]], return_inverse=True)
    listed = np.array([bool(LIPID_NAME.fullmatch(name.upper())) for name in names], bool)[which]
    return np.asarray(listed & ((np.diff(starts) >= FEWEST_PARTICLES) | (np.char.str_len(names) > 2)[which]))


@dataclass(frozen=True, eq=False)
class Bilayer:
    """The molecules that have some head atoms."""

    lipids: Array  # for each atom of the system the number of its lipid, or -1
    atoms: Array  # those of the lipids that the trajectory holds, lipid by lipid
    starts: Array
    is_head: Array  # for each of `atoms`

    @classmethod
    def of(cls, topology: Topology, heads: Array, available: Array) -> "Bilayer":
        """From the indices of the head atoms, and `system.available`."""
        molecules = topology.molindex if topology.has_molecules else topology.resindex
        if topology.infers_bonds and np.isin(molecules, molecules[heads]).sum() == len(set(topology.resindex[heads])):
            molecules = topology.resindex  # lipids of one particle each are not joined, however close they come
        headed = marked(int(molecules.max()) + 1, molecules[heads])
        lipids = np.where(headed, np.cumsum(headed) - 1, -1)[molecules]
        is_head = marked(topology.n_atoms, heads)
        atoms = np.flatnonzero((lipids >= 0) & (available | is_head))
        atoms = atoms[np.lexsort((~is_head[atoms], lipids[atoms]))]
        return cls(lipids, atoms, run_starts(lipids[atoms]), is_head[atoms])

    def heights(self, block: Block, xyz: Array) -> Array:
        """For each frame and lipid, its head's height above the local midplane. `xyz` is that of `atoms`."""
        firsts, sizes = self.starts[:-1], np.diff(self.starts)
        offsets = block.displacement(xyz[:, np.repeat(firsts, sizes)], xyz)
        bodies = np.add.reduceat(offsets, firsts, axis=1) / sizes[:, None]
        heads = np.add.reduceat(offsets * self.is_head[:, None], firsts, axis=1)
        heads = heads / np.add.reduceat(self.is_head.astype(int), firsts)[:, None]  # rounded like `bodies`
        squares = np.square(heads - bodies).sum(axis=1)
        if (squares[:, 2] < LEAST_UPRIGHT * squares.sum(axis=1)).any():
            warn("The lipids do not stand along z. Leaflets are right only for a bilayer in the xy plane.")
        block.upright_boxes(2)
        frames = zip(block.cell.vectors, xyz[:, firsts] + heads, xyz[:, firsts] + bodies, strict=True)
        return np.array([heights(*frame) for frame in frames])
