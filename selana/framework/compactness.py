"""Noticing a complex whose molecules lie in different periodic images."""

from collections.abc import Sequence

import numpy as np

from selana.errors import warn
from selana.formats.reader import DamagedFrame
from selana.framework.blocks import read_blocks
from selana.framework.system import System
from selana.framework.treatments.periodic import Cluster
from selana.framework.treatments.treatment import Plan
from selana.model.frame import Block
from selana.model.selection import Selection
from selana.numerics.arrays import Array, owners, run_starts
from selana.numerics.geometry.centres import centres
from selana.numerics.periodic.cell import Cell

FRAMES_TRIED = 24
MOST_MOLECULES = 300  # more are a solvent or a membrane, not a complex
MUCH_CLOSER = 0.8  # of the radius of gyration


def warn_if_split(system: System, selections: Sequence[Selection]) -> None:
    """Looks at the reference, and at frames spread over the trajectory."""
    clustered = any(isinstance(step, Cluster) for step in system.treatment.all_steps)
    if clustered or not selections or not system.topology.has_molecules or system.topology.periodicity == "no":
        return
    if system.topology.infers_bonds and not system.first_frame.box.any():
        return
    for selection in {selection.points: selection for selection in selections}.values():
        molecules = system.layout.molecules()[selection.atoms]
        unsure = system.topology.infers_bonds and system.topology.is_coarse  # they may be the beads of one chain
        if not 1 < np.count_nonzero(np.bincount(molecules)) <= (np.inf if unsure else MOST_MOLECULES):
            continue
        atoms = system.select(selection.atoms)
        try:
            blocks = _spread(system.treated(rmpbc=True), [selection, atoms])
        except DamagedFrame:  # the run itself will report it
            return
        for block in [*blocks, *([system.reference.block] if system.configuration.positions is not None else [])]:
            apart, together = _radii(block, selection, atoms, molecules)
            if (split := together < MUCH_CLOSER * apart).any():
                row = int(split.argmax())
                where = f"at {block.times[row]:g} ps" if block in blocks else f"in {system.topology.source}"
                name = selection.name.strip()
                warn(
                    f"The molecules of '{name}' would lie much closer together in other periodic images: {where}, "
                    f"their radius of gyration is {apart[row]:.2f} nm, and could be {together[row]:.2f} nm. "
                    f"As in GROMACS, they are left where they are. If they form a complex, add -cluster '{name}', "
                    "or -treat auto, which also centres them."
                )
                break


def _spread(system: System, selections: list[Selection]) -> list[Block]:
    if system.treatment.in_order:  # any later frame would take a pass of its own
        return list(system.read(system.entries[:1], selections))
    rows = np.unique(np.linspace(0, len(system) - 1, FRAMES_TRIED).round().astype(int))
    return read_blocks(system.trajectory, system.layout, [Plan.of(system, selections)], system.entries[rows], 0)


def _radii(block: Block, selection: Selection, atoms: Selection, molecules: Array) -> tuple[Array, Array]:
    """The radius of gyration as it is, and with each molecule in its image nearest to the largest."""
    order = np.argsort(molecules, kind="stable")
    starts, xyz = run_starts(molecules[order]), block[atoms][:, order]
    present = selection.points.atoms_present
    counted = np.ones(xyz.shape[:2]) if present is None else present(block)[:, order] + 1e-12
    middles = centres(xyz, np.arange(len(order)), starts, np.ones(len(order)), counted)
    largest = np.add.reduceat(counted, starts[:-1], axis=1).argmax(axis=1)
    offsets = middles - middles[np.arange(len(block)), largest][:, None]
    moved = xyz + (Cell(block.boxes).nearest_image(offsets) - offsets)[:, owners(starts)]

    def radius(points: Array) -> Array:
        weights = counted[..., None] / counted.sum(axis=1)[:, None, None]
        return np.asarray(
            np.sqrt((weights * (points - (weights * points).sum(axis=1, keepdims=True)) ** 2).sum(axis=(1, 2)))
        )

    return radius(xyz), radius(moved)
