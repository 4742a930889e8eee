"""Two operations that LLVM does not find by itself. In a kernel, `jit.intrinsics` replaces them with vector code."""

from selana.numerics.arrays import Array

LANES = 16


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
