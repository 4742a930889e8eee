"""The periodic images that a neighbour search needs.

A triclinic lattice also tiles space with rectangular bricks. Points are wrapped into one brick, and their images within
the cut-off of it are added. Distances from a wrapped point then need no periodic arithmetic.
"""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, Triple, f32, require_triples, u64
from selana.numerics.jit import inlined, kernel
from selana.numerics.jit.primitives import LANES, append_marked
from selana.numerics.periodic.cell import REACH

FAR = 1e9  # nm; points beyond it, like NaN, are nobody's neighbours


class Brick(NamedTuple):
    """A lower-triangular box as scalars, and the inverse of its edges: 0 along an open axis."""

    ax: float
    bx: float
    by: float
    cx: float
    cy: float
    cz: float
    inverse: Triple


@inlined
def brick_of(box: Array) -> Brick:
    ax, by, cz = box[0, 0], box[1, 1], box[2, 2]
    inverse = (f32(1 / ax if ax else 0), f32(1 / by if by else 0), f32(1 / cz if cz else 0))
    return Brick(ax, box[1, 0], by, box[2, 0], box[2, 1], cz, inverse)


@inlined
def wrapped(brick: Brick, x: float, y: float, z: float) -> Triple:
    n = np.floor(z * brick.inverse[2])
    x, y, z = x - n * brick.cx, y - n * brick.cy, z - n * brick.cz
    n = np.floor(y * brick.inverse[1])
    x, y = x - n * brick.bx, y - n * brick.by
    return x - np.floor(x * brick.inverse[0]) * brick.ax, y, z


@inlined
def is_point(x: float, y: float, z: float) -> bool:
    return bool(abs(x) + abs(y) + abs(z) < f32(FAR))


@inlined
def list_marked(marks: Array, count: int, indices: Array) -> int:
    """Which of the first `count` marks are set. `LANES` zeros must follow them, and `indices` needs as much room."""
    found = 0
    for first in range(0, count, LANES):
        found = append_marked(marks, first, indices, found)
    return found


@kernel
def periodic_images(
    points: Array, present: Array, brick: Brick, table: Array, reach: float
) -> tuple[Array, Array, int]:
    """The present points' images within `reach` of the brick as (3, room), the point behind each, and their count."""
    margins = (
        f32(min(reach, table[REACH, 0] * 1.001)),
        f32(min(reach, table[REACH, 1] * 1.001)),
        f32(min(reach, table[REACH, 2] * 1.001)),
    )
    most = len(points)
    for d in range(3):
        most *= int(2 * margins[d] * brick.inverse[d] + 2.001) if brick.inverse[d] else 1
    images, source = np.empty((3, most), np.float32), np.empty(most + LANES, np.uint32)
    marks, xs, ys, zs = np.zeros(len(points) + LANES, np.uint8), images[0], images[1], images[2]
    require_triples(points)
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        xs[i], ys[i], zs[i], marks[i] = x, y, z, present[i] & is_point(x, y, z)
    zero, total = f32(0), list_marked(marks, len(points), source)
    for k in range(total if total < len(points) else 0):
        xs[k], ys[k], zs[k] = xs[source[k]], ys[source[k]], zs[source[k]]
    total = _repeat(images, source, total, 2, (brick.cx, brick.cy, brick.cz), brick.inverse[2], margins[2])
    total = _repeat(images, source, total, 1, (brick.bx, brick.by, zero), brick.inverse[1], margins[1])
    return images, source, _repeat(images, source, total, 0, (brick.ax, zero, zero), brick.inverse[0], margins[0])


@kernel
def _repeat(images: Array, source: Array, count: int, axis: int, edge: Triple, inverse: float, margin: float) -> int:
    """Wrap the images along one axis, as `wrapped` does, and add their copies within `margin` of the brick."""
    xs, ys, zs, along, total = images[0], images[1], images[2], images[axis], count
    turns, marks, chosen = np.empty(count, f32), np.zeros(count + LANES, np.uint8), np.empty(count + LANES, np.uint32)
    for i in range(count):
        turns[i] = np.floor(along[i] * inverse)
    for i in range(count):
        xs[i], ys[i], zs[i] = xs[i] - turns[i] * edge[0], ys[i] - turns[i] * edge[1], zs[i] - turns[i] * edge[2]
    most = int(np.ceil(margin * inverse))
    for times in range(-most, most + 1):
        n, tried = f32(times), count if times else 0
        middle, reach = (f32(0.5) - n) * edge[axis], f32(0.5) * edge[axis] + margin
        for i in range(tried):
            marks[i] = abs(along[i] - middle) <= reach
        for k in range(min(list_marked(marks, tried, chosen), len(xs) - total)):
            i, slot = chosen[k], u64(total)
            xs[slot], ys[slot], zs[slot] = xs[i] + n * edge[0], ys[i] + n * edge[1], zs[i] + n * edge[2]
            source[slot], total = source[i], total + 1
    return total
