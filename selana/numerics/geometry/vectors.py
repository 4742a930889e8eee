"""Lengths, normals and angles of arrays of vectors with the shape (..., 3)."""

import numpy as np

from selana.numerics.arrays import Array, Triple, f32, read_only, require_triples, vector_pairs
from selana.numerics.jit import inlined, kernel
from selana.numerics.periodic.cell import LIMITS, Cell, shortest


def length(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("...d,...d->...", vectors, vectors)))


def unit(vectors: Array) -> Array:
    """The directions of vectors; NaN for one of length zero."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(vectors / length(vectors)[..., None])


def times_matrices(vectors: Array, matrices: Array) -> Array:
    """Each row vector times its own matrix."""
    return np.asarray((vectors[..., None] * matrices).sum(axis=-2))


def cross(first: Array, second: Array) -> Array:
    shape, firsts, seconds = vector_pairs(first, second)
    products = np.empty(firsts.shape, np.float32)
    _cross(firsts, seconds, products)
    return products.reshape(shape)


@inlined
def _at(vectors: Array, row: int, i: int) -> Triple:
    return vectors[row, i, 0], vectors[row, i, 1], vectors[row, i, 2]


@inlined
def _product(a: Triple, b: Triple) -> Triple:
    (ax, ay, az), (bx, by, bz) = a, b
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


@kernel
def _cross(a: Array, b: Array, products: Array) -> None:
    for row in range(len(a)):
        for i in range(a.shape[1]):
            products[row, i, 0], products[row, i, 1], products[row, i, 2] = _product(_at(a, row, i), _at(b, row, i))


def angle_between(first: Array, second: Array) -> Array:
    """In degrees, from the sine and the cosine, so that it is accurate near 0 and 180 too."""
    shape, firsts, seconds = vector_pairs(first, second)
    angles = np.empty(firsts.shape[:2], np.float32)
    _angles(firsts, seconds, angles)
    return angles.reshape(shape[:-1])


@kernel
def _angles(a: Array, b: Array, angles: Array) -> None:
    squares, cosines = np.empty(a.shape[1], np.float32), np.empty(a.shape[1], np.float32)
    for row in range(len(a)):
        for i in range(len(squares)):
            x, y, z = _product(_at(a, row, i), _at(b, row, i))
            squares[i] = x * x + y * y + z * z
            cosines[i] = a[row, i, 0] * b[row, i, 0] + a[row, i, 1] * b[row, i, 1] + a[row, i, 2] * b[row, i, 2]
        for i in range(len(squares)):
            angles[row, i] = _degrees(np.sqrt(squares[i]), cosines[i])


@inlined
def _degrees(sine: float, cosine: float) -> float:
    """atan2 for a sine that is not negative, to float32's precision. Unlike the C library's, it vectorises."""
    steep = sine > abs(cosine)
    small, large = (abs(cosine), sine) if steep else (sine, abs(cosine))
    turned = small > f32(np.sqrt(2) - 1) * large  # turning by 45 degrees keeps the series short
    t = (small - large if turned else small) / max(small + large if turned else large, f32(1e-37))
    series = f32(0)
    for power in range(17, 0, -2):
        series = f32(180 / np.pi / power) - t * t * series
    angle: float = t * series + (f32(45) if turned else f32(0))
    angle = f32(90) - angle if steep else angle
    return f32(180) - angle if cosine < 0 else angle


def bond_angles(cell: Cell, a: Array, b: Array, c: Array) -> Array:
    """The angles at `b`, in degrees. Positions have the shape (frames, n, 3)."""
    return angle_between(cell.displacement(b, a), cell.displacement(b, c))


def plane_normals(cell: Cell, a: Array, b: Array, c: Array) -> Array:
    """(b - a) × (c - a) with nearest images, for positions that broadcast to (frames, n, 3)."""
    points = [read_only(np.asarray(each, np.float32)) for each in np.broadcast_arrays(a, b, c)]
    if points[0].ndim != 3 or points[0].shape[::2] != (len(cell), 3):
        raise ValueError(f"expected positions of shape ({len(cell)}, n, 3), not {points[0].shape}")
    normals = np.empty(points[0].shape, np.float32)
    _fill_normals(cell.lattice, points[0], points[1], points[2], normals)
    return normals


@kernel
def _fill_normals(tables: Array, first: Array, second: Array, third: Array, normals: Array) -> None:
    require_triples(normals)
    for frame in range(len(normals)):
        table, a, b, c, rows = tables[frame], first[frame], second[frame], third[frame], normals[frame]
        safe = f32(table[LIMITS, 0])
        for i in range(len(rows)):
            rows[i, 0], rows[i, 1], rows[i, 2] = _product(
                shortest(table, safe, a, i, b, i), shortest(table, safe, a, i, c, i)
            )


def dihedral_angles(cell: Cell, a: Array, b: Array, c: Array, d: Array) -> Array:
    """In degrees from -180 to 180, with cis at 0 and the sign that IUPAC gives."""
    first, middle, last = cell.displacement(a, b), cell.displacement(b, c), cell.displacement(c, d)
    far_normal = cross(middle, last)
    angles = angle_between(cross(first, middle), far_normal)
    return np.where(np.einsum("...d,...d->...", first, far_normal) < 0, -angles, angles)
