"""Operations that Numba lacks, most on vector registers. In a kernel, `intrinsics` replaces these definitions."""

import os

import numpy as np

from selana.numerics.arrays import Array

LANES = 16
Singles = Array  # in a kernel, a register of so many float32
Point = Array  # in a kernel, a register that holds x, y, z and a spare zero
SIDE_BY_SIDE = 8
Reals = Array  # in a kernel, a register of so many float64, with NumPy's operators
Words = Array  # the same for uint64


def squares_to(xs: Array, ys: Array, zs: Array, first: int, x: float, y: float, z: float) -> Singles:
    """The squared distances to the `LANES` points from `first` on."""
    lanes = slice(first, first + LANES)
    return np.asarray((xs[lanes] - x) ** 2 + (ys[lanes] - y) ** 2 + (zs[lanes] - z) ** 2)


def lesser(first: Singles, second: Singles) -> Singles:
    """Neither may hold NaN."""
    return np.asarray(np.minimum(first, second))


def least_of(values: Singles) -> float:
    return float(values.min())


def append_marked(marks: Array, first: int, indices: Array, count: int) -> int:
    """Of the `LANES` marks from `first` on, list those that are set.

    They follow the first `count` of the `indices`, which need room for `LANES` more. Returns the new count.
    """
    for index in range(first, first + LANES):
        indices[count], count = index, count + int(marks[index])
    return count


def append_close(
    xs: Array, ys: Array, zs: Array, first: int, end: int, x: float, y: float, z: float, limit: float,
    indices: Array, squares: Array, count: int,
) -> int:  # fmt: skip
    """The same for the points before `end` whose squared distance is at most `limit`, and for these distances."""
    for index, square in enumerate(squares_to(xs, ys, zs, first, x, y, z), first):
        indices[count], squares[count] = index, square
        count += index < end and square <= limit
    return count


def beyond_plane(xs: Array, ys: Array, zs: Array, first: int, x: float, y: float, z: float, height: float) -> int:
    """Of the `LANES` points from `first` on, a bit for each whose product with the vector is above `height`."""
    lanes = slice(first, first + LANES)
    return int(((xs[lanes] * x + ys[lanes] * y + zs[lanes] * z > height) << np.arange(LANES)).sum())


def point(x: float, y: float, z: float) -> Point:
    return np.array([x, y, z, 0], float)


def digits(number: int, sizes: Point, inverses: Point) -> Point:
    """The three digits of a number below 2**48, for the radices (0, y, z) and the inverses (1 / yz, 1 / z, 1)."""
    quotients = np.floor((number + 0.5) * inverses)
    return np.asarray(quotients - quotients[[0, 0, 1, 1]] * sizes)


def store_scaled(values: Array, first: int, position: Point, scale: float) -> None:
    """Put a point into a flat float32 array. The spare zero overwrites the value after it."""
    values[first : first + 4] = position.astype(np.float32) * np.float32(scale)


def words_at(data: Array, bit: int, stride: int) -> Words:
    """At each `stride` bits from `bit` on, the next 57 bits or more, at the top of a word."""
    bits = bit + stride * np.arange(SIDE_BY_SIDE)
    return np.asarray(data[(bits[:, None] >> 3) + np.arange(8)].view(">u8")[:, 0] << (bits & 7).astype(np.uint64))


def as_reals(words: Words) -> Reals:
    """They must be below 2**52."""
    return words.astype(float)


def floored(values: Reals) -> Reals:
    return np.asarray(np.floor(values))


def any_reaches(values: Reals, limit: float) -> bool:
    return bool((values >= limit).any())


def store_points(values: Array, first: int, stride: int, xyz: tuple[Reals, Reals, Reals], scale: float) -> None:
    """Put the point of each lane into a flat float32 array, at each `stride` values from `first` on."""
    for axis, coordinates in enumerate(xyz):
        values[first + axis + stride * np.arange(SIDE_BY_SIDE)] = coordinates.astype(np.float32) * np.float32(scale)


def read_at(descriptor: int, buffer: Array, offset: int) -> int:
    """Fill a byte array from a place in an open file. Returns how many bytes came; in a kernel, -1 for an error."""
    if hasattr(os, "preadv"):
        return os.preadv(descriptor, [buffer.data], offset)
    data = os.pread(descriptor, min(buffer.nbytes, 1 << 30), offset)  # macOS before 11
    buffer.data.cast("B")[: len(data)] = data
    return len(data)
