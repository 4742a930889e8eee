"""Operations that Numba lacks, most on vector registers. In a kernel, `intrinsics` replaces these definitions."""

import os

import numpy as np

from selana.numerics.arrays import Array

LANES = 16
Point = Array  # in a kernel, a register that holds x, y, z and a spare zero


def least_square(xs: Array, ys: Array, zs: Array, first: int, x: float, y: float, z: float) -> float:
    """The least squared distance to the `LANES` points from `first` on."""
    return float(_squares(xs, ys, zs, first, x, y, z).min())


def append_close(
    xs: Array, ys: Array, zs: Array, first: int, end: int, x: float, y: float, z: float, limit: float,
    indices: Array, squares: Array, count: int,
) -> int:  # fmt: skip
    """Of the `LANES` points from `first` on, list those before `end` whose squared distance is at most `limit`.

    They follow the first `count` entries of the lists, which need room for `LANES` more. Returns the new count.
    """
    for index, square in enumerate(_squares(xs, ys, zs, first, x, y, z), first):
        indices[count], squares[count] = index, square
        count += index < end and square <= limit
    return count


def _squares(xs: Array, ys: Array, zs: Array, first: int, x: float, y: float, z: float) -> Array:
    lanes = slice(first, first + LANES)
    return np.asarray((xs[lanes] - x) ** 2 + (ys[lanes] - y) ** 2 + (zs[lanes] - z) ** 2)


def point(x: float, y: float, z: float) -> Point:
    return np.array([x, y, z, 0], float)


def plus(first: Point, second: Point) -> Point:
    return np.asarray(first + second)


def digits(number: int, sizes: Point, inverses: Point) -> Point:
    """The three digits of a number below 2**48, for the radices (0, y, z) and the inverses (1 / yz, 1 / z, 1)."""
    quotients = np.floor((number + 0.5) * inverses)
    return np.asarray(quotients - quotients[[0, 0, 1, 1]] * sizes)


def store_scaled(values: Array, first: int, position: Point, scale: float) -> None:
    """Put a point into a flat float32 array. The spare zero overwrites the value after it."""
    values[first : first + 4] = position.astype(np.float32) * np.float32(scale)


def read_at(descriptor: int, buffer: Array, offset: int) -> int:
    """Fill a byte array from a place in an open file. Returns how many bytes came; in a kernel, -1 for an error."""
    return os.preadv(descriptor, [buffer.data], offset)
