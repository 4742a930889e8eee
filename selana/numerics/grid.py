"""The cell list.

A triclinic lattice also tiles space with rectangular bricks. The reference points are wrapped into one brick, and
their images within the cut-off of it are added. A search then needs no periodic arithmetic: it scans a few rows of
cells, each contiguous in memory.
"""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, f32, u64
from selana.numerics.cell import REACH
from selana.numerics.jit import inlined, kernel, vectorised
from selana.numerics.simd import LANES, close_bits

FAR = 1e9  # nm; points beyond it, like NaN, are nobody's neighbours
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
    x: Array  # the images, sorted by cell, and then `LANES` points that are far from all
    y: Array
    z: Array
    source: Array  # the point that each is an image of
    starts: Array  # the first image of each cell
    inhabited: Array  # for each cell, whether any image is in the cells around it
    rows: Array  # from a cell to the middle of each row around it, nearest first
    reach: int  # cells on either side of that middle
    origin: Triple
    density: Triple  # cells per nm
    shape: tuple[int, int, int]
    brick: Brick


@inlined
def _brick(box: Array) -> Brick:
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
def _repeats(value: float, margin: float, inverse: float) -> tuple[int, int]:
    """The range of whole numbers of edges that keep `value` within `margin` of the brick."""
    return int(np.ceil((-margin - value) * inverse)), int(np.floor((margin - value) * inverse)) + 1 + (inverse > 0)


@kernel
def _fill_images(points: Array, present: Array, brick: Brick, margins: Triple, images: Array, source: Array) -> int:
    count = 0
    for i in range(len(points)):
        if not (present[i] and is_point(points[i, 0], points[i, 1], points[i, 2])):
            continue
        x, y, z = wrapped(brick, points[i, 0], points[i, 1], points[i, 2])
        for c in range(*_repeats(z, margins[2], brick.inverse[2])):
            xc, yc, zc = x + f32(c) * brick.cx, y + f32(c) * brick.cy, z + f32(c) * brick.cz
            for b in range(*_repeats(yc, margins[1], brick.inverse[1])):
                xb, yb = xc + f32(b) * brick.bx, yc + f32(b) * brick.by
                for a in range(*_repeats(xb, margins[0], brick.inverse[0])):
                    if count < len(source):
                        slot = u64(count)
                        images[0, slot], images[1, slot], images[2, slot] = xb + f32(a) * brick.ax, yb, zc
                        source[slot] = i
                        count += 1
    return count


@vectorised
def _extent(values: Array, count: int) -> tuple[float, float]:
    low = high = values[0] if count else f32(0)
    for i in range(count):
        low, high = values[i] if values[i] < low else low, values[i] if values[i] > high else high
    return low, high - low


@inlined
def _place(value: float, origin: float, density: float, size: int) -> int:
    """A cell along an axis. What lies outside, or is NaN, goes to one of the outermost, which are never inhabited."""
    place = (value - origin) * density
    place = place if place > f32(0) else f32(0)
    return np.int32(place if place < f32(size - 1) else f32(size - 1))  # type: ignore[return-value]


@inlined
def _cell_at(origin: Triple, density: Triple, shape: tuple[int, int, int], x: float, y: float, z: float) -> int:
    a, b = _place(x, origin[0], density[0], shape[0]), _place(y, origin[1], density[1], shape[1])
    return (_place(z, origin[2], density[2], shape[2]) * shape[1] + b) * shape[0] + a


@kernel
def _spread(marks: Array, step: int, reach: int) -> Array:
    """Mark the cells within `reach` steps of a marked one."""
    wide = np.zeros(len(marks), np.uint8)
    for shift in range(-reach * step, reach * step + 1, step):
        source, target = marks[max(0, shift) :], wide[max(0, -shift) :]
        for cell in range(len(marks) - abs(shift)):
            target[cell] |= source[cell]
    return wide


@kernel
def build_grid(points: Array, present: Array, box: Array, table: Array, cutoff: float) -> Grid:
    """Sort the images of the present points into cells. `box` must be lower triangular."""
    brick, slack = _brick(box), 1e-4 * (1 + cutoff)
    margins = (
        f32(min(cutoff + slack, table[REACH, 0] * 1.001)),
        f32(min(cutoff + slack, table[REACH, 1] * 1.001)),
        f32(min(cutoff + slack, table[REACH, 2] * 1.001)),
    )
    most = len(points)
    for d in range(3):
        most *= int(2 * margins[d] * brick.inverse[d] + 2.001) if brick.inverse[d] else 1
    images, owner = np.empty((3, most), np.float32), np.empty(most, np.int32)
    count = _fill_images(points, present, brick, margins, images, owner)
    (x0, dx), (y0, dy), (z0, dz) = _extent(images[0], count), _extent(images[1], count), _extent(images[2], count)

    # Narrow rows fit the sphere better, but at short range they hold too few atoms to pay for themselves.
    reach = 1 if cutoff < 1.1 else 2
    width = (cutoff + slack) / reach
    while (2 * dx / width + 1) * (dy / width + 1) * (dz / width + 1) > 8 * count + 32768:
        width *= 1.25
    density, rim = (f32(2 / width), f32(1 / width), f32(1 / width)), 2 * reach + 1  # a search stays inside the rim
    origin = (f32(x0 - (rim + 1e-3) * width), f32(y0 - (rim + 1e-3) * width), f32(z0 - (rim + 1e-3) * width))
    nx, ny, nz = (
        int(dx * density[0]) + 4 * rim + 2,
        int(dy * density[1]) + 2 * rim + 2,
        int(dz * density[2]) + 2 * rim + 2,
    )

    cells, starts, marks = (
        np.empty(count, np.uint32),
        np.zeros(nx * ny * nz + 2, np.uint32),
        np.zeros(nx * ny * nz, np.uint8),
    )
    for i in range(count):
        cells[i] = _cell_at(origin, density, (nx, ny, nz), images[0, i], images[1, i], images[2, i])
    for i in range(count):
        starts[cells[i] + u64(2)] += 1
        marks[cells[i]] = 1
    total = np.uint32(0)
    for cell in range(len(starts)):
        starts[cell] = total = np.uint32(total + starts[cell])
    xyz, source = np.empty((3, count + LANES), np.float32), np.empty(count, np.int32)
    for i in range(count):
        slot = starts[cells[i] + u64(1)]
        starts[cells[i] + u64(1)] += 1
        xyz[0, slot], xyz[1, slot], xyz[2, slot], source[slot] = images[0, i], images[1, i], images[2, i], owner[i]
    for i in range(count, count + LANES):
        xyz[0, i] = xyz[1, i] = xyz[2, i] = 1e18

    rows, row = np.empty((2 * reach + 1) ** 2, np.int64), 0
    for square in range(2 * reach * reach + 1):
        for c in range(-reach, reach + 1):
            for b in range(-reach, reach + 1):
                if b * b + c * c == square:
                    rows[row], row = (c * ny + b) * nx, row + 1
    inhabited = _spread(_spread(_spread(marks, 1, 2 * reach), nx, reach), nx * ny, reach)
    edge = reach * (nx * ny + nx + 2)  # rounding far from the origin must not take a search outside
    for cell in range(min(edge, len(inhabited))):
        inhabited[cell] = inhabited[len(inhabited) - 1 - cell] = 0
    return Grid(
        xyz[0], xyz[1], xyz[2], source, starts, inhabited, rows, 2 * reach, origin, density, (nx, ny, nz), brick
    )


@kernel
def locate(grid: Grid, points: Array, active: Array, near: Array, cells: Array) -> int:
    """List in `near` the active points that may have neighbours, with their `cells`, and count them."""
    for i in range(len(points)):
        x, y, z = wrapped(grid.brick, points[i, 0], points[i, 1], points[i, 2])
        cells[i] = _cell_at(grid.origin, grid.density, grid.shape, x, y, z)
    count = u64(0)
    for i in range(len(points)):
        cell = cells[i]
        near[count], cells[count] = i, cell
        count += u64(grid.inhabited[cell] & active[i])  # storing every point avoids a branch
    return int(count)


@inlined
def span_of(grid: Grid, cell: int, row: int) -> tuple[int, int]:
    """The range of images in one of the rows around an inhabited cell."""
    middle = cell + grid.rows[row]
    return np.int64(grid.starts[u64(middle - grid.reach)]), np.int64(grid.starts[u64(middle + grid.reach + 1)])  # type: ignore[return-value]


@inlined
def close_images(grid: Grid, first: int, end: int, x: float, y: float, z: float, limit: float) -> int:
    """A bit for each of the `LANES` images from `first` that lies before `end` and within the squared distance."""
    return close_bits(grid.x, grid.y, grid.z, first, x, y, z, limit) & (1 << min(end - first, LANES)) - 1


@inlined
def square_to(grid: Grid, image: int, x: float, y: float, z: float) -> float:
    dx, dy, dz = grid.x[u64(image)] - x, grid.y[u64(image)] - y, grid.z[u64(image)] - z
    return dx * dx + dy * dy + dz * dz  # type: ignore[no-any-return]
