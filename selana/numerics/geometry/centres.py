"""Positions of atoms and of groups of atoms, from coordinates of the shape (frames, atoms, 3)."""

import numpy as np

from selana.numerics.arrays import Array, read_only, require_triples
from selana.numerics.jit import kernel
from selana.numerics.periodic.cell import LIMITS, Cell, image_of


def _checked(xyz: Array, atoms: Array) -> tuple[Array, Array]:
    if len(atoms) and not 0 <= atoms.min() <= atoms.max() < xyz.shape[1]:
        raise IndexError(f"atom {atoms.max() + 1} is beyond the {xyz.shape[1]} atoms that were read")
    return read_only(np.ascontiguousarray(xyz, np.float32)), atoms.astype(np.uint32)


def gather(xyz: Array, atoms: Array) -> Array:
    """`xyz[:, atoms]`, several times sooner. It may share the memory of `xyz`."""
    xyz, atoms = _checked(xyz, atoms)
    if len(atoms) and (np.diff(atoms) == 1).all():
        return np.ascontiguousarray(xyz[:, atoms[0] : atoms[-1] + 1])
    chosen = np.empty((len(xyz), len(atoms), 3), np.float32)
    _gather(xyz, atoms, chosen)
    return chosen


@kernel
def _gather(xyz: Array, atoms: Array, chosen: Array) -> None:
    require_triples(xyz)
    require_triples(chosen)
    for frame in range(len(xyz)):
        for i in range(len(atoms)):
            x, y, z = xyz[frame, atoms[i], 0], xyz[frame, atoms[i], 1], xyz[frame, atoms[i], 2]
            chosen[frame, i, 0], chosen[frame, i, 1], chosen[frame, i, 2] = x, y, z


def centres(xyz: Array, atoms: Array, starts: Array, weights: Array, counted: Array | None = None) -> Array:
    """The weighted mean of each run of `atoms`, over those `counted` in each frame; NaN if none is."""
    means = np.empty((len(xyz), len(starts) - 1, 3), np.float32)
    weights = np.array(weights, float, ndmin=2) if counted is None else weights.astype(float) * counted
    _centres(*_checked(xyz, atoms), starts.astype(np.uint64), np.ascontiguousarray(weights), means)
    return means


@kernel
def _centres(xyz: Array, atoms: Array, starts: Array, weights: Array, means: Array) -> None:
    for frame in range(len(xyz)):
        row = weights[min(frame, len(weights) - 1)]
        for group in range(len(starts) - 1):
            x = y = z = total = 0.0
            for i in range(starts[group], starts[group + 1]):
                x += row[i] * xyz[frame, atoms[i], 0]
                y += row[i] * xyz[frame, atoms[i], 1]
                z += row[i] * xyz[frame, atoms[i], 2]
                total += row[i]
            means[frame, group, 0], means[frame, group, 1], means[frame, group, 2] = x / total, y / total, z / total


def periodic_centre(cell: Cell, points: Array, weights: Array, counted: Array | None = None) -> Array:
    """A centre of shape (frames, 1, 3), with every point taken in its image nearest to that centre."""
    count = points.shape[1]
    centre = centres(points, np.arange(count), np.array([0, count]), weights, counted).astype(float)
    shares = np.broadcast_to(weights, points.shape[:2]) * (1.0 if counted is None else counted)
    shares = shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    _settle(cell.lattice, points.astype(float), shares, centre[:, 0])
    return centre.astype(np.float32)


@kernel
def _settle(tables: Array, points: Array, shares: Array, centres: Array) -> None:
    """Each move brings a point nearer to the centre, so the spread falls and the sweeps end."""
    for frame in range(len(points)):
        centre, moved, sweeps = centres[frame], True, 0
        while moved and sweeps < 1000:  # rounding could keep points very far from the origin moving
            moved, sweeps = False, sweeps + 1
            for i in range(points.shape[1]):
                point = points[frame, i]
                x, y, z = point[0] - centre[0], point[1] - centre[1], point[2] - centre[2]
                square = x * x + y * y + z * z
                if shares[frame, i] > 0 and square > tables[frame, LIMITS, 0]:
                    near = image_of(tables[frame], x, y, z)
                    if near[0] ** 2 + near[1] ** 2 + near[2] ** 2 < square * (1 - 1e-9):
                        moved = True
                        for d, old in enumerate((x, y, z)):
                            point[d] += near[d] - old
                            centre[d] += shares[frame, i] * (near[d] - old)
