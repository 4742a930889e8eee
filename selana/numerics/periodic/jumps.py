"""Undoing periodic jumps by the order of the atoms alone, for structures without bonds."""

import numpy as np

from selana.numerics.arrays import Array, require_triples
from selana.numerics.jit import kernel

LEAST_JUMP = 0.9  # of the box's height along an axis


def without_jumps(points: Array, box: Array) -> Array:
    """Each point that lies nearly a box from the one before it is moved by that box vector towards it."""
    moved = np.array(points, np.float32, order="C")
    _follow(moved, np.array(box, np.float32, order="C").reshape(3, 3))
    return moved


@kernel
def _follow(points: Array, box: Array) -> None:
    require_triples(points)
    for i in range(1, len(points)):
        for axis in range(2, -1, -1):  # the last box vector has a part along each of the other axes
            step = points[i, axis] - points[i - 1, axis]
            if abs(step) > LEAST_JUMP * box[axis, axis]:
                for d in range(3):
                    points[i, d] -= box[axis, d] if step > 0 else -box[axis, d]
