"""The cell list.

A triclinic lattice also tiles space with rectangular bricks. The reference points are wrapped into one brick, and
their images within the cut-off of it are added. A search then needs no periodic arithmetic: it scans a few rows of
cells, each contiguous in memory.
"""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.cell import REACH
from selana.numerics.jit import inlined, kernel, vectorised

MAX_SPANS = 49  # rows are at least half a cut-off wide, so a sphere meets at most 6 x 6 of them
FAR = 1e9  # nm; points beyond it, like NaN, are nobody's neighbours
f32, u64 = np.float32, np.uint64
Triple = tuple[float, float, float]


class Brick(NamedTuple):
    """A lower-triangular box as scalars, and the inverse of its edges: 0 along an open axis."""

    ax: float
    bx: float
    by: float
    cx: float
    cy: float
    cz: float
    inverse: Triple


class Grid(NamedTuple):
    x: Array  # the images, sorted by cell
    y: Array
    z: Array
    source: Array  # the point that each is an image of
    starts: Array  # the first image of each cell
    origin: Triple
    density: Triple  # cells per nm
    shape: tuple[int, int, int]
    brick: Brick
    cutoff: float


@inlined
def _brick(box: Array) -> Brick:
    ax, by, cz = box[0, 0], box[1, 1], box[2, 2]
    inverse = (f32(1 / ax if ax else 0), f32(1 / by if by else 0), f32(1 / cz if cz else 0))
    return Brick(ax, box[1, 0], by, box[2, 0], box[2, 1], cz, inverse)  # type: ignore[arg-type]


@inlined
def wrapped(brick: Brick, x: float, y: float, z: float) -> Triple:
    n = np.floor(z * brick.inverse[2])
    x, y, z = x - n * brick.cx, y - n * brick.cy, z - n * brick.cz
    n = np.floor(y * brick.inverse[1])
    x, y = x - n * brick.bx, y - n * brick.by
    return x - np.floor(x * brick.inverse[0]) * brick.ax, y, z


@inlined
def is_point(x: float, y: float, z: float) -> bool:
    return abs(x) + abs(y) + abs(z) < FAR


@inlined
def _repeats(value: float, margin: float, inverse: float) -> range:
    """The whole numbers of edges that keep `value` within `margin` of the brick."""
    if inverse == 0:
        return range(1)
    return range(int(np.ceil((-margin - value) * inverse)), int(np.floor((margin - value) * inverse)) + 2)


@kernel
def _images(points: Array, present: Array, brick: Brick, margins: Triple) -> tuple[Array, Array]:
    most = len(points)
    for d in range(3):
        most *= int(2 * margins[d] * brick.inverse[d] + 2.001) if brick.inverse[d] else 1
    images, source, count = np.empty((most, 3), f32), np.empty(most, np.int32), 0
    for i in range(len(points)):
        if not (present[i] and is_point(points[i, 0], points[i, 1], points[i, 2])):
            continue
        x, y, z = wrapped(brick, points[i, 0], points[i, 1], points[i, 2])
        for c in _repeats(z, margins[2], brick.inverse[2]):
            xc, yc, zc = x + f32(c) * brick.cx, y + f32(c) * brick.cy, z + f32(c) * brick.cz
            for b in _repeats(yc, margins[1], brick.inverse[1]):
                xb, yb = xc + f32(b) * brick.bx, yc + f32(b) * brick.by
                for a in _repeats(xb, margins[0], brick.inverse[0]):
                    if count < most:
                        images[count, 0], images[count, 1], images[count, 2] = xb + f32(a) * brick.ax, yb, zc
                        source[count] = i
                        count += 1
    return images[:count], source[:count]


@vectorised
def _extent(images: Array, axis: int) -> tuple[float, float]:
    low = high = images[0, axis] if len(images) else f32(0)
    for i in range(len(images)):
        low, high = min(low, images[i, axis]), max(high, images[i, axis])
    return low, high - low


@kernel
def build_grid(points: Array, present: Array, box: Array, table: Array, cutoff: float) -> Grid:
    """Sort the images of the present points into cells. `box` must be lower triangular."""
    brick = _brick(box)
    margins = (min(cutoff, table[REACH, 0]) + 1e-4, min(cutoff, table[REACH, 1]) + 1e-4, min(cutoff, table[REACH, 2]) + 1e-4)
    images, owner = _images(points, present, brick, margins)
    count = len(images)
    (x0, dx), (y0, dy), (z0, dz) = _extent(images, 0), _extent(images, 1), _extent(images, 2)

    # Narrow rows trim the sphere better, but at short range they hold too few atoms to pay for themselves.
    width = max(cutoff if cutoff < 0.8 else cutoff / 2, 1e-3)
    while (2 * dx / width + 1) * (dy / width + 1) * (dz / width + 1) > 8 * count + 4096:
        width *= 1.25
    density = (f32(2 / width), f32(1 / width), f32(1 / width))
    nx, ny, nz = int(dx * density[0]) + 1, int(dy * density[1]) + 1, int(dz * density[2]) + 1

    cells, starts = np.empty(count, np.uint32), np.zeros(nx * ny * nz + 2, np.uint32)
    for i in range(count):
        a = min(int((images[i, 0] - x0) * density[0]), nx - 1)
        b = min(int((images[i, 1] - y0) * density[1]), ny - 1)
        c = min(int((images[i, 2] - z0) * density[2]), nz - 1)
        cells[i] = (c * ny + b) * nx + a
        starts[cells[i] + u64(2)] += 1
    for cell in range(2, len(starts)):
        starts[cell] += starts[cell - 1]
    x, y, z, source = np.empty(count, f32), np.empty(count, f32), np.empty(count, f32), np.empty(count, np.int32)
    for i in range(count):
        slot = starts[cells[i] + u64(1)]
        starts[cells[i] + u64(1)] += 1
        x[slot], y[slot], z[slot], source[slot] = images[i, 0], images[i, 1], images[i, 2], owner[i]
    return Grid(x, y, z, source, starts, (x0, y0, z0), density, (nx, ny, nz), brick, f32(cutoff))  # type: ignore[arg-type]


@inlined
def _cells_near(grid: Grid, axis: int, value: float) -> tuple[int, int]:
    """The first cell along an axis that is within the cut-off of `value`, and the one after the last."""
    reach = grid.cutoff * f32(1.0001) + f32(1e-5)
    low = (value - reach - grid.origin[axis]) * grid.density[axis]
    high = (value + reach - grid.origin[axis]) * grid.density[axis] + f32(1)
    size = f32(grid.shape[axis])
    return int(min(max(low, f32(0)), size)), int(min(max(high, f32(0)), size))


@inlined
def find_spans(grid: Grid, x: float, y: float, z: float, spans: Array) -> int:
    """Fill `spans` with the ranges of images that may be near a wrapped point, and count them."""
    (a0, a1), (b0, b1), (c0, c1) = _cells_near(grid, 0, x), _cells_near(grid, 1, y), _cells_near(grid, 2, z)
    count = u64(0)
    for c in range(c0, min(c1, c0 + 7)):
        for b in range(b0, min(b1, b0 + 7)):
            row = (c * grid.shape[1] + b) * grid.shape[0]
            first, last = grid.starts[u64(row + a0)], grid.starts[u64(row + a1)]
            spans[count, 0], spans[count, 1] = first, last
            count += u64(last > first)
    return int(count)


@inlined
def square_to(grid: Grid, image: int, x: float, y: float, z: float) -> float:
    dx, dy, dz = grid.x[image] - x, grid.y[image] - y, grid.z[image] - z
    return dx * dx + dy * dy + dz * dz  # type: ignore[no-any-return]


@vectorised
def least_square(grid: Grid, first: int, last: int, x: float, y: float, z: float, least: float) -> float:
    """The smaller of `least` and the squared distances from a point to a span of images."""
    for image in range(u64(first), u64(last)):
        dx, dy, dz = grid.x[image] - x, grid.y[image] - y, grid.z[image] - z
        square = dx * dx + dy * dy + dz * dz
        least = square if square < least else least
    return least
