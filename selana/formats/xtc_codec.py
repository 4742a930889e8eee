"""Unpacking the compressed coordinates of an XTC frame.

Coordinates are integers on a grid. They come in groups: one atom in full, then a run of atoms as small steps, each
from the one before. A triple is packed as a single mixed-radix number, whose bytes are stored lowest first.

In a solvent, group after group has the same form and so the same length. Such groups are unpacked side by side.
"""

from typing import Any, NamedTuple

import numpy as np

from selana.numerics.arrays import Array, Triple, i64, u64
from selana.numerics.jit import inlined, kernel
from selana.numerics.jit.primitives import (
    SIDE_BY_SIDE,
    Point,
    Reals,
    any_reaches,
    as_reals,
    digits,
    floored,
    point,
    store_points,
    store_scaled,
    words_at,
)

PADDING = 128  # bytes that must follow the data: a group of the widest atoms reads less than this
MOST_BYTES_PER_ATOM = 13

# The range of a small step, by the number of bits that its triple takes.
STEP_RANGES = np.array([
    0, 0, 0, 0, 0, 0, 0, 0, 0, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 101, 128, 161, 203, 256, 322, 406, 512,
    645, 812, 1024, 1290, 1625, 2048, 2580, 3250, 4096, 5060, 6501, 8192, 10321, 13003, 16384, 20642, 26007, 32768,
    41285, 52015, 65536, 82570, 104031, 131072, 165140, 208063, 262144, 330280, 416127, 524287, 660561, 832255,
    1048576, 1321122, 1664510, 2097152, 2642245, 3329021, 4194304, 5284491, 6658042, 8388607, 10568983, 13316085,
    16777216,
])  # fmt: skip
FEWEST_STEP_BITS = 9
LONGEST_RUN = 10
EXACT_BITS = 48  # up to here, multiplying by a float64 reciprocal divides exactly
OVERRUN = 3 * LONGEST_RUN + 1  # values that may be written after the last atom that was asked for
FEWEST_ALIKE = 4  # after so many groups of one form, more are likely to follow


class Packing(NamedTuple):
    """How a triple is stored."""

    bits: int
    y_size: int
    z_size: int
    sizes: Point
    inverses: Point
    least: Point


@inlined
def int_at(data: Array, at: int) -> int:
    i = u64(at)
    word = u64(data[i]) << u64(24) | u64(data[i + u64(1)]) << u64(16) | u64(data[i + u64(2)]) << u64(8)
    return int(i64(np.int32(word | u64(data[i + u64(3)]))))


@inlined
def _peek(data: Array, bit: int) -> Any:
    """The next 57 bits or more, at the top of a word. LLVM turns this into one load and one byte swap."""
    i, word = u64(bit >> 3), u64(0)
    for k in range(8):
        word |= u64(data[i + u64(k)]) << u64(56 - 8 * k)
    return word << u64(bit & 7)


@inlined
def _bits(data: Array, bit: int, count: int) -> int:
    return int(i64(_peek(data, bit) >> u64(1) >> u64(63 - count)))


@inlined
def turned_round(word: Any) -> Any:
    """A word with its bytes in the other order."""
    word = word << u64(32) | word >> u64(32)
    word = (word & u64(0x0000FFFF0000FFFF)) << u64(16) | (word >> u64(16)) & u64(0x0000FFFF0000FFFF)
    return (word & u64(0x00FF00FF00FF00FF)) << u64(8) | (word >> u64(8)) & u64(0x00FF00FF00FF00FF)


@inlined
def _number_in(word: Any, count: int) -> Any:
    """The top 1 to 56 bits of a word, or of several side by side, as a number whose bytes are stored lowest first."""
    whole = u64((count - 1) & ~7)
    top = word << whole >> (u64(64 - count) + whole)
    return turned_round(word) & (u64(1) << whole) - u64(1) | top << whole


@inlined
def _packed(data: Array, bit: int, count: int) -> int:
    return int(i64(_number_in(_peek(data, bit), count)))


@kernel
def _wide_triple(data: Array, bit: int, count: int, y_size: int, z_size: int) -> tuple[int, int, int]:
    """A triple of up to 72 bits, by long division in two limbs."""
    low, high = _packed(data, bit, 32), _packed(data, bit + 32, count - 32)
    high, rest = divmod(high, z_size)
    low, z = divmod(rest << 32 | low, z_size)
    high, rest = divmod(high, y_size)
    low, y = divmod(rest << 32 | low, y_size)
    return high << 32 | low, y, z


@inlined
def bit_length(number: int) -> int:
    count = 0
    while number >> count:
        count += 1
    return count


@inlined
def full_bits_of(x_size: int, y_size: int, z_size: int) -> tuple[bool, int]:
    """Whether each coordinate has bits of its own, and how many bits an atom takes in full."""
    if max(x_size, y_size, z_size) > 0xFFFFFF:
        return True, bit_length(x_size) + bit_length(y_size) + bit_length(z_size)
    plane = x_size * y_size
    high = (plane >> 24) * z_size + ((plane & 0xFFFFFF) * z_size >> 24)
    return False, 24 + bit_length(high) if high else bit_length(plane * z_size)


@inlined
def _packing(bits: int, y_size: int, z_size: int, least: Point) -> Packing:
    inverses = point(1 / (float(y_size) * z_size), 1 / z_size, 1)
    return Packing(bits, y_size, z_size, point(0, y_size, z_size), inverses, least)


@inlined
def _step_packing(bits: int) -> Packing:
    size = STEP_RANGES[u64(min(max(bits, FEWEST_STEP_BITS), len(STEP_RANGES) - 1))]
    return _packing(bits, size, size, point(-(size >> 1), -(size >> 1), -(size >> 1)))


@inlined
def _step(data: Array, bit: int, packing: Packing) -> Point:
    if packing.bits <= EXACT_BITS:
        return packing.least + digits(_packed(data, bit, packing.bits), packing.sizes, packing.inverses)
    x, y, z = _wide_triple(data, bit, packing.bits, packing.y_size, packing.z_size)
    return packing.least + point(x, y, z)


@inlined
def _triples(data: Array, bit: int, stride: int, packing: Packing) -> tuple[Reals, Reals, Reals]:
    """The digits of a triple in each of several groups, which are `stride` bits apart."""
    y_size, z_size = float(packing.y_size), float(packing.z_size)
    number = as_reals(_number_in(words_at(data, bit, stride), packing.bits))
    x, xy = floored((number + 0.5) * (1 / (y_size * z_size))), floored((number + 0.5) * (1 / z_size))
    return x, xy - x * y_size, number - xy * z_size


@inlined
def _unpack_alike(
    data: Array, bit: int, stride: int, run: int, full: Packing, corner: Triple, x_size: int, steps: Packing,
    scale: float, xyz: Array, atom: int,
) -> bool:  # fmt: skip
    """Unpack several groups, unless one of them changes the form or makes no sense."""
    if any_reaches(as_reals(words_at(data, bit + full.bits, stride) >> u64(63)), 1.0):
        return False
    x, y, z = _triples(data, bit, stride, full)
    if any_reaches(x, float(x_size)):
        return False
    x, y, z, half = x + corner[0], y + corner[1], z + corner[2], float(steps.z_size >> 1)
    store_points(xyz, 3 * (atom + (run > 0)), 3 * (run + 1), (x, y, z), scale)
    for step in range(run):
        dx, dy, dz = _triples(data, bit + full.bits + 1 + step * steps.bits, stride, steps)
        x, y, z = x + (dx - half), y + (dy - half), z + (dz - half)
        store_points(xyz, 3 * (atom + step + (step > 0)), 3 * (run + 1), (x, y, z), scale)
    return True


@kernel
def _unpack(data: Array, header: int, start: int, end: int, n_atoms: int, count: int, scale: float, xyz: Array) -> bool:
    """Put the first `count` atoms into `xyz`, from the bytes `start` to `end`. False if they make no sense."""
    x0, y0, z0 = int_at(data, header), int_at(data, header + 4), int_at(data, header + 8)
    x_size, y_size = int_at(data, header + 12) - x0 + 1, int_at(data, header + 16) - y0 + 1
    z_size, steps = int_at(data, header + 20) - z0 + 1, _step_packing(int_at(data, header + 24))
    if min(x_size, y_size, z_size) < 1:
        return False
    apart, full_bits = full_bits_of(x_size, y_size, z_size)
    x_bits, y_bits, z_bits = bit_length(x_size), bit_length(y_size), bit_length(z_size)
    full = _packing(full_bits, y_size, z_size, point(x0, y0, z0))

    bit, atom, run, alike, corner = 8 * start, 0, 0, 0, (float(x0), float(y0), float(z0))
    while atom < count and bit <= 8 * end:
        if full_bits <= EXACT_BITS and not apart:
            number = _packed(data, bit, full_bits)
            inside, offset = number < x_size * y_size * z_size, digits(number, full.sizes, full.inverses)
        else:
            if apart:
                x, y = _bits(data, bit, x_bits), _bits(data, bit + x_bits, y_bits)
                z = _bits(data, bit + x_bits + y_bits, z_bits)
            else:
                x, y, z = _wide_triple(data, bit, full_bits, y_size, z_size)
            inside, offset = x < x_size, point(x, y, z)

        # One bit says whether five more give a new run length, and the change of step size after it.
        code, change = _bits(data, bit + full_bits, 6), 0
        bit += full_bits + 1
        if code >= 32:
            run, change = (code - 32) // 3, (code - 32) % 3 - 1
            bit += 5
        if not inside or atom + run >= n_atoms or (run and not FEWEST_STEP_BITS <= steps.bits < len(STEP_RANGES)):
            return False

        position = first = full.least + offset
        if run:  # a run's first atom precedes the full one, which suits water
            position = position + _step(data, bit, steps)
            store_scaled(xyz, 3 * atom, position, scale)
            atom, bit = atom + 1, bit + steps.bits
        store_scaled(xyz, 3 * atom, first, scale)
        for _ in range(run - 1):
            position = position + _step(data, bit, steps)
            atom, bit = atom + 1, bit + steps.bits
            store_scaled(xyz, 3 * atom, position, scale)
        atom += 1
        if change:
            steps = _step_packing(steps.bits + change)

        alike = alike + 1 if code < 32 else 0
        if alike >= FEWEST_ALIKE and not apart and max(full_bits, steps.bits) <= EXACT_BITS:
            stride, alike = full_bits + 1 + run * steps.bits, 0
            while (
                atom + SIDE_BY_SIDE * (run + 1) <= count
                and bit + SIDE_BY_SIDE * stride <= 8 * end
                and _unpack_alike(data, bit, stride, run, full, corner, x_size, steps, scale, xyz, atom)
            ):
                bit, atom = bit + SIDE_BY_SIDE * stride, atom + SIDE_BY_SIDE * (run + 1)
    return bit <= 8 * end and (atom < n_atoms or bit > 8 * (end - 4))


@kernel
def unpack_frames(data: Array, places: Array, n_atoms: int, count: int, scales: Array, xyz: Array) -> int:
    """Unpack `count` atoms for each row of (header, start, end) into the flat `xyz`. Returns how many were good."""
    for frame in range(len(places)):
        header, start, end, rest = places[frame, 0], places[frame, 1], places[frame, 2], xyz[3 * count * frame :]
        if not (0 <= header <= start - 28 and start <= end <= len(data) - PADDING and len(rest) >= 3 * count + OVERRUN):
            return frame
        if not _unpack(data, header, start, end, n_atoms, count, scales[frame], rest):
            return frame
    return len(places)
