"""Noticing frames that a fit has turned while their box stayed as it was."""

from collections.abc import Sequence

import numpy as np

from selana.errors import SelanaError, warn
from selana.framework.system import System
from selana.framework.treatments.treatment import Treatment
from selana.model.bonding import Sample
from selana.model.frame import Frame
from selana.model.selection import Selection
from selana.numerics.arrays import Array, marked
from selana.numerics.geometry.vectors import length

REACH = 0.45  # nm, past the nearest neighbours of atoms and of beads
MARGIN = 0.12  # nm, by which whole solvent molecules stick out of the box
MUCH_CLOSER = 0.6  # than any two atoms come without the help of a periodic image
FEWEST_CLASHES = 4
MOST_ATOMS = 50_000


def warn_if_turned(system: System, selections: Sequence[Selection]) -> None:
    """For a tool that has used periodic images. The corners of turned frames reach into their own images."""
    stored = system.taking(np.unique([len(system) // 2, len(system) - 1]))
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
        xyz = frame.block.stored("positions")[frame.row]
        if _sticks_out(frame, xyz) and (count := _clashes(system, Sample(xyz, frame.cell))) >= FEWEST_CLASHES:
            warn(
                f"At {frame.time:g} ps, the atoms of {system.trajectory} run into their own periodic images in {count} "
                "places. Were the frames turned by a fit, while the box was not? Then periodic distances are wrong. "
                "Use the trajectory from before the fit, with -treat 'fit ...' if need be, or else give -nopbc."
            )
            return


def _sticks_out(frame: Frame, xyz: Array) -> bool:
    """Frames as a simulation writes them fill the box, and so need no search."""
    beyond = (xyz < -MARGIN) | (xyz > frame.box.diagonal() + MARGIN)
    return bool(beyond.any(axis=1).sum() >= FEWEST_CLASHES)


def _clashes(system: System, sample: Sample) -> int:
    topology, among = system.topology, system.layout.available.copy()
    if topology.has("names"):
        among &= (topology.elements != "H") & ((topology.elements != "") | topology.is_coarse)
    among &= np.cumsum(among) % (1 + among.sum() // MOST_ATOMS) == 0
    pairs, distances = sample.close_pairs(among, min(REACH, 0.99 * float(sample.cell.safe_radius[0])))
    if topology.has("names") and topology.resindex[-1]:  # bonded atoms are close too
        unbonded = np.diff(topology.resindex[pairs])[:, 0] > 1
        pairs, distances = pairs[unbonded], distances[unbonded]
    direct = np.linalg.norm(np.diff(sample.positions[pairs], axis=1)[:, 0], axis=1) < distances + 0.01
    if direct.sum() < max(len(pairs) / 2, 10 * FEWEST_CLASHES):  # too few to tell how close atoms may come
        return 0
    return int((distances < MUCH_CLOSER * distances[direct].min()).sum())
