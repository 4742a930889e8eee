"""Moving points by box vectors: into one periodic cell, or to where they were a frame before."""

from typing import Literal

import numpy as np

from selana.numerics.arrays import Array, Triple, read_only, require_triples, u64
from selana.numerics.jit import inlined, kernel
from selana.numerics.periodic.cell import BASIS, DUAL, LIMITS, SHIFTS, Cell, row_of

Shape = Literal["rect", "tric", "compact"]
BATCH = 256  # points


def shifts_into(cell: Cell, shape: Shape, middles: Array, points: Array) -> Array:
    """The lattice vectors that take points (frames, n, 3) into the cell of this shape around each frame's middle."""
    if points.shape[::2] != (len(cell), 3) or middles.shape != (len(cell), 3):
        raise ValueError(f"{len(cell)} frames cannot have points of the shape {points.shape}")
    given = np.array(middles, float, order="C"), read_only(np.ascontiguousarray(points, np.float32))
    shifts = np.empty(points.shape, np.float32)
    if shape == "compact":
        _into_compact(cell.lattice, *given, shifts)
    else:
        _into_faces(_faces(cell, shape == "tric"), *given, shifts)
    return shifts


def undo_jumps(cell: Cell, xyz: Array, atoms: Array, last: Array) -> None:
    """Move each of the atoms, in place, to its image within half a box of its `last` position, which is kept current.

    A NaN in either is passed over.
    """
    if len(xyz) != len(cell) or last.shape != (len(atoms), 3) or atoms.max(initial=-1) >= xyz.shape[1]:
        raise ValueError(f"{len(atoms)} atoms in {len(cell)} frames do not suit the shape {xyz.shape}")
    _follow(_faces(cell, slanted=False), xyz, atoms.astype(np.uint32), last)


def _faces(cell: Cell, slanted: bool) -> Array:
    """For each frame the three box vectors, and then for each the normal of the faces that it crosses, over its height.

    The faces are those of the box itself, or of the brick of the same volume, however the box is turned.
    """
    boxes = cell.vectors.astype(float)
    normals = np.linalg.pinv(boxes).swapaxes(1, 2) if slanted else np.zeros(boxes.shape)
    for axis in range(0 if slanted else 3):
        upright = boxes[:, axis].copy()
        for before in range(axis):
            normal = normals[:, before]
            upright -= normal * _over((upright * normal).sum(axis=1), (normal * normal).sum(axis=1))
        normals[:, axis] = upright * _over(np.ones(len(boxes)), (upright * upright).sum(axis=1))
    return np.ascontiguousarray(np.concatenate([boxes, normals], axis=1))


def _over(values: Array, squares: Array) -> Array:
    """0 for an open axis."""
    return np.asarray(values / np.where(squares > 0, squares, np.inf))[:, None]


@inlined
def _shift(faces: Array, x: float, y: float, z: float) -> Triple:
    """What takes a vector from the middle to between the faces. The third box vector leans most, so it goes first."""
    sx = sy = sz = 0.0
    for axis in (2, 1, 0):
        along = faces[3 + axis, 0] * (x + sx) + faces[3 + axis, 1] * (y + sy) + faces[3 + axis, 2] * (z + sz)
        boxes = np.floor(along + (0.5 + 1e-12))  # a point on the lower face is inside
        sx, sy, sz = sx - boxes * faces[axis, 0], sy - boxes * faces[axis, 1], sz - boxes * faces[axis, 2]
    return sx, sy, sz


@kernel
def _into_faces(faces: Array, middles: Array, points: Array, shifts: Array) -> None:
    require_triples(points)
    require_triples(shifts)
    for frame in range(len(points)):
        own, middle, rows, out = faces[frame], middles[frame], points[frame], shifts[frame]
        for i in range(len(rows)):
            x, y, z = rows[i, 0] - middle[0], rows[i, 1] - middle[1], rows[i, 2] - middle[2]
            out[i, 0], out[i, 1], out[i, 2] = _shift(own, x, y, z)


@kernel
def _into_compact(tables: Array, middles: Array, points: Array, shifts: Array) -> None:
    """The steps of `image_of`, each for a batch of points, so that they vectorise."""
    require_triples(points)
    require_triples(shifts)
    xs, ys, zs, gains, best = (
        np.empty(BATCH),
        np.empty(BATCH),
        np.empty(BATCH),
        np.empty(BATCH),
        np.empty(BATCH, np.int64),
    )
    for frame in range(len(points)):
        table, (mx, my, mz) = tables[frame], row_of(middles, frame)
        for start in range(0, points.shape[1], BATCH):
            rows, out = points[frame, start : start + BATCH], shifts[frame, start : start + BATCH]
            for i in range(len(rows)):
                xs[i], ys[i], zs[i], gains[i], best[i] = rows[i, 0] - mx, rows[i, 1] - my, rows[i, 2] - mz, 0, BASIS
            for axis in range(3):
                (x, y, z), (u, v, w) = row_of(table, BASIS + axis), row_of(table, DUAL + axis)
                for i in range(len(rows)):
                    times = np.rint(u * xs[i] + v * ys[i] + w * zs[i])
                    xs[i], ys[i], zs[i] = xs[i] - times * x, ys[i] - times * y, zs[i] - times * z
            for row in range(SHIFTS, SHIFTS + int(table[LIMITS, 1])):
                x, y, z = row_of(table, row)
                for i in range(len(rows)):
                    saved, gain = 2 * abs(x * xs[i] + y * ys[i] + z * zs[i]) - (x * x + y * y + z * z), gains[i]
                    gains[i], best[i] = saved if saved > gain else gain, row if saved > gain else best[i]
            for i in range(len(rows)):
                x, y, z = row_of(table, u64(best[i]))
                back = np.copysign(1.0 if gains[i] > 0 else 0.0, x * xs[i] + y * ys[i] + z * zs[i])
                out[i, 0] = xs[i] - back * x - (rows[i, 0] - mx)
                out[i, 1] = ys[i] - back * y - (rows[i, 1] - my)
                out[i, 2] = zs[i] - back * z - (rows[i, 2] - mz)


@kernel
def _follow(faces: Array, xyz: Array, atoms: Array, last: Array) -> None:
    require_triples(xyz)
    require_triples(last)
    for frame in range(len(xyz)):
        own, rows = faces[frame], xyz[frame]
        for i in range(len(atoms)):
            x, y, z = rows[atoms[i], 0], rows[atoms[i], 1], rows[atoms[i], 2]
            if np.isnan(x):
                continue
            if not np.isnan(last[i, 0]):
                sx, sy, sz = _shift(own, x - last[i, 0], y - last[i, 1], z - last[i, 2])
                rows[atoms[i], 0], rows[atoms[i], 1], rows[atoms[i], 2] = x + sx, y + sy, z + sz
            last[i, 0], last[i, 1], last[i, 2] = rows[atoms[i], 0], rows[atoms[i], 1], rows[atoms[i], 2]
