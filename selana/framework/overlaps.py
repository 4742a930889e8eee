"""Noticing frames that a fit has turned while their box stayed as it was."""

from collections.abc import Sequence

import numpy as np

from selana.errors import SelanaError, warn
from selana.framework.system import System
from selana.framework.treatments.treatment import Treatment
from selana.model.frame import Frame
from selana.model.selection import Selection
from selana.model.topology import Topology
from selana.numerics.arrays import marked
from selana.numerics.geometry.vectors import length
from selana.numerics.pairs.neighbours import pairs

REACH = 0.45  # nm, past the nearest neighbours of atoms and of beads
MARGIN = 0.12  # nm, by which whole solvent molecules stick out of the box
MUCH_CLOSER = 0.6  # than any two atoms come without the help of a periodic image
FEWEST_CLASHES = 4
SAMPLE = 1000  # atoms, of those that stick out and of all


def warn_if_turned(system: System, selections: Sequence[Selection]) -> None:
    """For a tool that has used periodic images. The corners of turned frames reach into their own images."""
    stored = system.taking(np.array(sorted({len(system) // 2, len(system) - 1})))
    stored.treatment, stored.needs = Treatment(rmpbc=False), ("positions",)
    reads = (atoms for each in selections for atoms in each.points.reads)
    used = np.flatnonzero(marked(system.topology.n_atoms, *reads))
    try:
        blocks = stored.read(stored.entries, selections) if len(used) else ()
        # Atoms that all lie within half a box of each other are their own nearest images.
        spread = [
            (length(np.ptp(each.stored("positions")[:, used], axis=1)) > each.cell.safe_radius).any() for each in blocks
        ]
        frames = [stored[row] for row in range(len(stored))] if any(spread) else []
    except SelanaError:  # damage, which the run itself reports, or frames without positions
        return
    for frame in frames:
        if _clashes(system.topology, frame) >= FEWEST_CLASHES:
            warn(
                f"At {frame.time:g} ps, the atoms of {system.trajectory} run into their own periodic images. "
                "Were the frames turned by a fit, while the box was not? Then periodic distances are wrong. "
                "Use the trajectory from before the fit, with -treat 'fit ...' if need be, or else give -nopbc."
            )
            return


def _clashes(topology: Topology, frame: Frame) -> int:
    """How often a sample of the atoms comes much closer to an image than to any atom itself."""
    xyz = frame.block.stored("positions")[frame.row]
    outside = np.flatnonzero((xyz < -MARGIN) | (xyz > frame.box.diagonal() + MARGIN)) // 3
    if len(outside) < FEWEST_CLASHES:  # frames as a simulation writes them fill the box
        return 0
    tried = np.flatnonzero(
        marked(len(xyz), *(each[:: 1 + len(each) // SAMPLE] for each in (np.arange(len(xyz)), outside)))
    )
    near = pairs(frame.cell, xyz[tried], xyz, min(REACH, 0.99 * float(frame.cell.safe_radius[0])))
    first, second = tried[near.first], near.second
    apart = first != second
    if topology.has("names") and topology.resindex[-1]:  # bonded atoms are close too
        apart = np.abs(topology.resindex[first] - topology.resindex[second]) > 1
    distances = near.distance[apart]
    direct = length(xyz.take(first[apart], 0) - xyz.take(second[apart], 0)) < distances + 0.01
    typical = first[apart] % (1 + len(xyz) // SAMPLE) == 0  # after a large turn, those outside meet mostly images
    if direct.sum() < 10 * FEWEST_CLASHES or 2 * direct[typical].sum() < typical.sum():  # too few to tell what is close
        return 0
    return int((distances < MUCH_CLOSER * distances[direct].min()).sum())
