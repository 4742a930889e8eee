"""Lengths, normals and angles of arrays of vectors with the shape (..., 3)."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.cell import Cell
from selana.numerics.jit import kernel


def _rows(*vectors: Array) -> tuple[tuple[int, ...], list[Array]]:
    shape = np.broadcast_shapes(*(np.shape(vector) for vector in vectors))
    if shape[-1] != 3:
        raise ValueError(f"expected vectors of shape (..., 3), not {shape}")
    rows = [np.ascontiguousarray(np.broadcast_to(vector, shape), np.float32).reshape(-1, 3) for vector in vectors]
    for array in rows:
        array.flags.writeable = False  # one type, so one compilation
    return shape, rows


def length(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("...d,...d->...", vectors, vectors)))


def unit(vectors: Array) -> Array:
    """The directions of vectors; NaN for one of length zero."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(vectors / length(vectors)[..., None])


def cross(first: Array, second: Array) -> Array:
    shape, rows = _rows(first, second)
    products = np.empty(shape, np.float32)
    _cross(rows[0], rows[1], products.reshape(-1, 3))
    return products


@kernel
def _cross(a: Array, b: Array, products: Array) -> None:
    for i in range(len(a)):
        x = a[i, 1] * b[i, 2] - a[i, 2] * b[i, 1]
        y = a[i, 2] * b[i, 0] - a[i, 0] * b[i, 2]
        z = a[i, 0] * b[i, 1] - a[i, 1] * b[i, 0]
        products[i, 0], products[i, 1], products[i, 2] = x, y, z


def angle_between(first: Array, second: Array) -> Array:
    """In degrees, from the sine and the cosine, so that it is accurate near 0 and 180 too."""
    shape, rows = _rows(first, second)
    sines, cosines = np.empty((2, len(rows[0])), np.float32)
    _sines_and_cosines(rows[0], rows[1], sines, cosines)
    return np.asarray(np.arctan2(sines, cosines) * np.float32(180 / np.pi)).reshape(shape[:-1])


@kernel
def _sines_and_cosines(a: Array, b: Array, sines: Array, cosines: Array) -> None:
    for i in range(len(a)):
        ax, ay, az, bx, by, bz = a[i, 0], a[i, 1], a[i, 2], b[i, 0], b[i, 1], b[i, 2]
        x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
        sines[i] = np.sqrt(x * x + y * y + z * z)
        cosines[i] = ax * bx + ay * by + az * bz + np.float32(0)  # -0 would turn 0 degrees into 180


def bond_angles(cell: Cell, a: Array, b: Array, c: Array) -> Array:
    """The angles at `b`, in degrees. Positions have the shape (frames, n, 3)."""
    return angle_between(cell.displacement(b, a), cell.displacement(b, c))


def plane_normals(cell: Cell, a: Array, b: Array, c: Array) -> Array:
    return cross(cell.displacement(a, b), cell.displacement(a, c))


def dihedral_angles(cell: Cell, a: Array, b: Array, c: Array, d: Array) -> Array:
    """In degrees from -180 to 180, with cis at 0 and the sign that IUPAC gives."""
    first, middle, last = cell.displacement(a, b), cell.displacement(b, c), cell.displacement(c, d)
    far_normal = cross(middle, last)
    angles = angle_between(cross(first, middle), far_normal)
    return np.where(np.einsum("...d,...d->...", first, far_normal) < 0, -angles, angles)
