"""The cell list. It holds periodic images, so a search only scans a few rows of cells, each contiguous in memory."""

from typing import Any, NamedTuple

import numpy as np

from selana.numerics.arrays import Array, Triple, f32, i64, require_triples, u64
from selana.numerics.jit import inlined, kernel
from selana.numerics.jit.primitives import LANES, append_close, least_of, lesser, squares_to
from selana.numerics.periodic.images import Brick, brick_of, periodic_images, wrapped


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


class Close(NamedTuple):
    """Room for the images near one point, and their squared distances."""

    images: Array
    squares: Array


@kernel
def room_for(grid: Grid) -> Close:
    return Close(np.empty(len(grid.x), np.uint32), np.empty(len(grid.x), np.float32))


@inlined
def _ordered(bits: int) -> Any:
    """The bits of a float32 as an integer that sorts as the float does, and back."""
    return np.int32(bits ^ (bits >> 31) & 0x7FFFFFFF)


@kernel
def _extent(values: Array, count: int) -> tuple[float, float]:
    """The least value and the range. LLVM vectorises the search only among integers."""
    low = high = _ordered(f32(values[0] if count else 0).view(np.int32))
    for i in range(count):
        key = _ordered(f32(values[i]).view(np.int32))
        low, high = min(low, key), max(high, key)
    least: Any = np.int32(_ordered(low)).view(np.float32)
    return least, np.int32(_ordered(high)).view(np.float32) - least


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
    brick, slack = brick_of(box), 1e-4 * (1 + cutoff)
    images, owner, count = periodic_images(points, present, brick, table, cutoff + slack)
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
        np.empty(nx * ny * nz, np.uint8),
    )
    for i in range(count):
        cells[i] = _cell_at(origin, density, (nx, ny, nz), images[0, i], images[1, i], images[2, i])
    for i in range(count):
        starts[cells[i] + u64(2)] += 1
    for cell in range(len(marks)):
        marks[cell] = starts[cell + 2] != 0
    total = np.uint32(0)
    for cell in range(len(starts)):
        starts[cell] = total = np.uint32(total + starts[cell])
    xyz, source = np.empty((3, count + LANES), np.float32), np.empty(count, np.uint32)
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
    require_triples(points)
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
def _span(grid: Grid, cell: int, row: int) -> tuple[int, int]:
    """The range of images in one of the rows around an inhabited cell."""
    middle = cell + grid.rows[row]
    return i64(grid.starts[u64(middle - grid.reach)]), i64(grid.starts[u64(middle + grid.reach + 1)])


@inlined
def gather(grid: Grid, cell: int, x: float, y: float, z: float, limit: float, close: Close) -> int:
    """List the images within a squared distance of a point, and count them."""
    count = 0
    for row in range(len(grid.rows)):
        first, end = _span(grid, cell, row)
        while True:  # one pass over even an empty row is cheaper than a branch that is hard to predict
            count = append_close(grid.x, grid.y, grid.z, first, end, x, y, z, limit, close.images, close.squares, count)
            first += LANES
            if first >= end:
                break
    return count


@inlined
def least_square_to(grid: Grid, cell: int, x: float, y: float, z: float, enough: float) -> float:
    """The squared distance to the nearest image if that is within the cut-off, or to any that is within `enough`."""
    least = squares_to(grid.x, grid.y, grid.z, len(grid.source), x, y, z)  # those far from all
    for row in range(len(grid.rows)):
        first, end = _span(grid, cell, row)
        while True:  # the images after the row's end do no harm
            least = lesser(squares_to(grid.x, grid.y, grid.z, first, x, y, z), least)
            first += LANES
            if first >= end:
                break
        if row == 0 and least_of(least) <= enough:  # after later rows, asking costs more than it saves
            break
    return least_of(least)
