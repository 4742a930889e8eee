"""Vector operations that LLVM does not find by itself. In a kernel, `jit.intrinsics` replaces these definitions."""

import numpy as np

from selana.numerics.arrays import Array

LANES = 16
Point = Array  # in a kernel, a register that holds x, y, z and a spare zero


def close_bits(xs: Array, ys: Array, zs: Array, first: int, x: float, y: float, z: float, limit: float) -> int:
    """A bit for each of the `LANES` points from `first` on, set if its squared distance is at most `limit`."""
    bits = 0
    for lane in range(LANES):
        dx, dy, dz = xs[first + lane] - x, ys[first + lane] - y, zs[first + lane] - z
        bits |= int(dx * dx + dy * dy + dz * dz <= limit) << lane
    return bits


def lowest_bit(bits: int) -> int:
    """The place of the lowest bit that is set. There must be one."""
    return (bits & -bits).bit_length() - 1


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
