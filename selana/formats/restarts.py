"""Telling a run that was restarted from another run, where the times of two files overlap."""

from collections.abc import Callable

import numpy as np

from selana.formats.reader import FIELD_BITS, DamagedFrame
from selana.numerics.arrays import Array
from selana.numerics.geometry.vectors import length
from selana.numerics.periodic.cell import Cell
from selana.numerics.series.times import slack

ATOMS_COMPARED = 3000
AGREEING, CONTINUING = 0.25, 1.75  # distances between frames, in usual steps from one frame to the next
ROUNDING = 0.002  # nm

Read = Callable[[Array], tuple[Array, Array]]  # from entries to positions and boxes


def is_restart(earlier: Array, later: Array, read: Read, goes_further: bool) -> bool:
    """Whether the later file repeats the earlier one's last frames, or branches off before them and goes further.

    A simulation is chaotic, so a restart may soon differ from what it replaces. But so do replicas that start alike:
    a file that starts together with the earlier one must agree with it to the end.
    """
    earlier, later = (each.compress(each["fields"] & FIELD_BITS["positions"]) for each in (earlier, later))
    if not (len(earlier) and len(later)):
        return True

    def distance(first: Array, second: Array) -> float:
        positions, boxes = read(np.concatenate([first, second]))
        return float(np.median(length(Cell(boxes[1]).displacement(positions[:1], positions[1:]))))

    before = earlier[earlier["time"] < later["time"][0] - slack(later["time"][0])]
    times = [each["time"].astype(np.float32) for each in (earlier, later)]
    _, ours, theirs = np.intersect1d(times[0], times[1], return_indices=True)
    try:
        steps = [distance(each[:1], each[1:2]) for each in (earlier[max(len(before) - 2, 0) :], later) if each[1:].size]
        if not (step := max(steps, default=0)):  # nothing moves, so only the times can tell
            return True
        if len(ours) and distance(earlier[ours[-1:]], later[theirs[-1:]]) <= AGREEING * step + ROUNDING:
            return True
        return bool(len(before)) and goes_further and distance(before[-1:], later[:1]) <= CONTINUING * step
    except DamagedFrame:  # the run itself reports it
        return True
