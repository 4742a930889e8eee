"""Continuous paths from positions that jump across a periodic boundary."""

import numpy as np

from selana.numerics.arrays import Array, read_only
from selana.numerics.jit import inlined, kernel
from selana.numerics.periodic.cell import BASIS, DUAL, LIMITS, Cell, image_of
from selana.numerics.periodic.wrapping import shifts_into, undo_jumps


def rewrapped(cell: Cell, xyz: Array) -> Array:
    """The images of points (frames, n, 3) in the brick that starts at the origin, where GROMACS keeps atoms.

    An image that lies n boxes away moves by n times each change of the box, and that is no motion of the point. So
    steps are taken between these images, whichever were stored.
    """
    return np.asarray(xyz + shifts_into(cell, "rect", cell.vectors.diagonal(axis1=1, axis2=2) / 2, xyz))


class Unwrapper:
    """Takes consecutive blocks of the shape (frames, points, 3). A point that is NaN in a frame is passed over there.

    It adds up the nearest-image steps between the frames, which for `rewrapped` points holds in a changing
    box (von Bülow, Bullerjahn and Hummer, arXiv 2003.09205). With `on_lattice` it takes the image nearest to the path
    so far instead: that stays an image of the point, but moves the more with the box the further out it lies.
    """

    def __init__(self, points: int, on_lattice: bool = False) -> None:
        self.on_lattice = on_lattice
        self.steps = self.long_steps = 0  # a long one is past half the box, so another image was nearly as close
        self._last = np.full((points, 3), np.nan)
        self._shifts = np.zeros((points, 3))

    def __call__(self, cell: Cell, xyz: Array) -> Array:
        if xyz.shape != (len(cell), *self._last.shape):
            raise ValueError(f"expected the shape {(len(cell), *self._last.shape)}, not {xyz.shape}")
        if self.on_lattice:
            undo_jumps(cell, paths := np.array(xyz, np.float32, order="C"), np.arange(xyz.shape[1]), self._last)
        else:
            xyz, paths = read_only(np.ascontiguousarray(xyz, np.float32)), np.empty(xyz.shape, np.float32)
            self.long_steps += _unwrap(cell.lattice, xyz, self._last, self._shifts, paths)
        self.steps += xyz.shape[0] * xyz.shape[1]
        return paths


@inlined
def _rounded_away(table: Array, axis: int, x: float, y: float, z: float) -> tuple[float, float, float]:
    dual, basis = DUAL + axis, BASIS + axis
    boxes = np.rint(table[dual, 0] * x + table[dual, 1] * y + table[dual, 2] * z)
    return x - boxes * table[basis, 0], y - boxes * table[basis, 1], z - boxes * table[basis, 2]


@kernel
def _unwrap(tables: Array, xyz: Array, last: Array, shifts: Array, paths: Array) -> int:
    """A path is its point plus a shift, which changes only at a jump. So rounding errors do not pile up."""
    long_steps = 0
    for frame in range(len(xyz)):
        table, now, path = tables[frame], xyz[frame], paths[frame]
        safe = table[LIMITS, 0]
        for i in range(len(now)):
            x, y, z = np.float64(now[i, 0]), np.float64(now[i, 1]), np.float64(now[i, 2])
            dx, dy, dz = x - last[i, 0], y - last[i, 1], z - last[i, 2]
            sx, sy, sz = shifts[i, 0], shifts[i, 1], shifts[i, 2]
            if dx * dx + dy * dy + dz * dz > safe:
                a, b, c = dx, dy, dz
                for axis in range(3):  # which nearly always saves the full search
                    a, b, c = _rounded_away(table, axis, a, b, c)
                if a * a + b * b + c * c > safe:
                    a, b, c = image_of(table, a, b, c)
                    long_steps += a * a + b * b + c * c > safe
                sx, sy, sz = sx + a - dx, sy + b - dy, sz + c - dz
            path[i, 0], path[i, 1], path[i, 2] = x + sx, y + sy, z + sz
            if not np.isnan(x):
                last[i, 0], last[i, 1], last[i, 2] = x, y, z
                shifts[i, 0], shifts[i, 1], shifts[i, 2] = sx, sy, sz
    return long_steps
