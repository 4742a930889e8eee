"""How the directions of molecules are turned against each other, over all pairs."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.jit import inlined, kernel, vectorised
from selana.numerics.periodic.cell import LIMITS, Cell, image_of


def mean_alignment(directions: Array) -> Array:
    """For unit vectors (frames, n, 3), each frame's mean |cos| over all pairs. Vectors of NaN are left out."""
    counts = np.isfinite(directions[..., 0]).sum(axis=1)
    components = np.ascontiguousarray(np.nan_to_num(directions).swapaxes(1, 2))
    sums = np.array([_sum_alignment(*frame) for frame in components])
    return np.asarray(sums / np.where(counts > 1, counts * (counts - 1) / 2, np.nan))


@vectorised
def _sum_alignment(x: Array, y: Array, z: Array) -> float:
    total = 0.0
    for i in range(len(x)):
        for j in range(i):
            total += abs(x[i] * x[j] + y[i] * y[j] + z[i] * z[j])
    return total


def pair_orientations(
    cell: Cell, centres: Array, directions: Array, split: int, width: float, shells: int, angles: int, torsion: bool
) -> tuple[Array, Array]:
    """Sums over the frames, in shells of distance: of the cosines, as (shells, 2) with the count of pairs first, and
    of the pairs by angle, as (shells, angles).

    With a `split` above 0, the molecules before it are paired with the others; else all with all, once each. The
    angle is that between the directions, from 0 to pi, or their `torsion` about the joining line, from -pi to pi.
    """
    sums, by_angle = np.zeros((shells, 2)), np.zeros((shells, angles))
    for table, points, units in zip(cell.lattice, centres, directions, strict=True):
        defined = np.isfinite(units).all(axis=1) & np.isfinite(points).all(axis=1)
        firsts = int(defined[:split].sum() if split else defined.sum())
        _add_pairs(table, points[defined], units[defined], firsts, split > 0, width, torsion, sums, by_angle)
    return sums, by_angle


@kernel
def _add_pairs(
    table: Array,
    points: Array,
    units: Array,
    firsts: int,
    two_groups: bool,
    width: float,
    torsion: bool,
    sums: Array,
    by_angle: Array,
) -> None:
    shells, angles = by_angle.shape
    for i in range(firsts):
        for j in range(firsts if two_groups else i + 1, len(points)):
            x, y, z = points[j, 0] - points[i, 0], points[j, 1] - points[i, 1], points[j, 2] - points[i, 2]
            if x * x + y * y + z * z > table[LIMITS, 0]:
                x, y, z = image_of(table, x, y, z)
            distance = np.sqrt(x * x + y * y + z * z)
            if not distance / width < shells:
                continue
            shell = int(distance / width)
            cosine = min(max(_along(units, i, units[j, 0], units[j, 1], units[j, 2]), -1.0), 1.0)
            sums[shell, 0] += 1
            sums[shell, 1] += cosine
            if torsion:
                share = 0.5 + _torsion(units, i, j, cosine, x, y, z, distance) / (2 * np.pi)
            else:
                share = np.arccos(cosine) / np.pi
            by_angle[shell, min(max(int(share * angles), 0), angles - 1)] += 1


@inlined
def _along(units: Array, row: int, x: float, y: float, z: float) -> float:
    return float(units[row, 0] * x + units[row, 1] * y + units[row, 2] * z)


@inlined
def _torsion(units: Array, i: int, j: int, cosine: float, x: float, y: float, z: float, distance: float) -> float:
    """The turn from direction i to direction j about the line (x, y, z)."""
    u, v, w = units[j, 0], units[j, 1], units[j, 2]
    sine = distance * _along(units, i, v * z - w * y, w * x - u * z, u * y - v * x)
    across = distance**2 * cosine - _along(units, i, x, y, z) * _along(units, j, x, y, z)
    return float(np.arctan2(sine, across))
