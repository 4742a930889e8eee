"""Moving some atoms of coordinates with the shape (frames, atoms, 3), in place."""

import numpy as np

from selana.numerics.arrays import Array, read_only, require_triples, run_starts
from selana.numerics.jit import kernel


def stretches_of(atoms: Array) -> Array:
    """Sorted atoms as rows of (first, end), over which a kernel's loops vectorise."""
    starts = run_starts(atoms - np.arange(len(atoms)))
    return np.column_stack([atoms[starts[:-1]], atoms[starts[1:] - 1] + 1]).astype(np.int64)


def move_rigidly(xyz: Array, stretches: Array, rotations: Array, shifts: Array) -> None:
    """`xyz @ rotations + shifts`, with one of each for each frame."""
    if (rotations.shape, shifts.shape) != ((len(xyz), 3, 3), (len(xyz), 3)) or stretches.max(initial=0) > xyz.shape[1]:
        raise ValueError(f"coordinates of the shape {xyz.shape} need a rotation and a shift for each frame")
    motion = np.array(np.concatenate([rotations, shifts[:, None]], axis=1), np.float32, order="C")
    _move(xyz.reshape(len(xyz), -1, copy=False), stretches, motion)


@kernel
def _move(xyz: Array, stretches: Array, motions: Array) -> None:
    for frame in range(len(xyz)):
        motion = motions[frame]
        xx, xy, xz = motion[0, 0], motion[0, 1], motion[0, 2]
        yx, yy, yz = motion[1, 0], motion[1, 1], motion[1, 2]
        zx, zy, zz = motion[2, 0], motion[2, 1], motion[2, 2]
        sx, sy, sz = motion[3, 0], motion[3, 1], motion[3, 2]
        for stretch in range(len(stretches)):
            points = xyz[frame, 3 * stretches[stretch, 0] : 3 * stretches[stretch, 1]]
            for i in range(len(points) // 3):
                x, y, z = points[3 * i], points[3 * i + 1], points[3 * i + 2]
                points[3 * i] = x * xx + y * yx + z * zx + sx
                points[3 * i + 1] = x * xy + y * yy + z * zy + sy
                points[3 * i + 2] = x * xz + y * yz + z * zz + sz


def shift_groups(xyz: Array, atoms: Array, starts: Array, shifts: Array) -> None:
    """Move each run of `atoms` by its own vector of `shifts`, which has the shape (frames, groups, 3)."""
    if shifts.shape != (len(xyz), len(starts) - 1, 3) or atoms.max(initial=-1) >= xyz.shape[1]:
        raise ValueError(f"shifts of the shape {shifts.shape} do not suit these groups")
    _shift(xyz, atoms.astype(np.uint32), starts.astype(np.uint64), np.ascontiguousarray(shifts, np.float32))


@kernel
def _shift(xyz: Array, atoms: Array, starts: Array, shifts: Array) -> None:
    require_triples(xyz)
    require_triples(shifts)
    for frame in range(len(xyz)):
        rows = xyz[frame]
        for group in range(len(starts) - 1):
            x, y, z = shifts[frame, group, 0], shifts[frame, group, 1], shifts[frame, group, 2]
            for i in range(starts[group], starts[group + 1]):
                atom = atoms[i]
                rows[atom, 0], rows[atom, 1], rows[atom, 2] = rows[atom, 0] + x, rows[atom, 1] + y, rows[atom, 2] + z


def extent_middles(points: Array, present: Array) -> Array:
    """Halfway between the least and the greatest coordinates of the points that are present; NaN if none is."""
    middles = np.empty((len(points), 3))
    mask = np.array(np.broadcast_to(present, points.shape[:2]), bool, order="C")
    _middles(read_only(np.ascontiguousarray(points, np.float32)), mask, middles)
    return middles


@kernel
def _middles(points: Array, present: Array, middles: Array) -> None:
    require_triples(points)
    for frame in range(len(points)):
        x0 = y0 = z0 = np.float32(np.inf)
        x1 = y1 = z1 = np.float32(-np.inf)
        for i in range(points.shape[1]):
            if present[frame, i]:
                x, y, z = points[frame, i, 0], points[frame, i, 1], points[frame, i, 2]
                x0, y0, z0, x1, y1, z1 = min(x0, x), min(y0, y), min(z0, z), max(x1, x), max(y1, y), max(z1, z)
        middles[frame, 0], middles[frame, 1], middles[frame, 2] = (x0 + x1) / 2, (y0 + y1) / 2, (z0 + z1) / 2
