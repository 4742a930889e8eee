"""TNG's two heirs of XTC's packing: an atom in full, then a run of atoms as small steps, each from the one before.

XTC2 mixes instructions and numbers in one stream of bits. XTC3 packs each kind of them apart.
"""

import math

import numpy as np

from selana.formats import tng_bwlzh
from selana.formats.tng_bits import Cursor, bits_at, require, signed
from selana.numerics.arrays import Array
from selana.numerics.jit import inlined, kernel

RANGES = np.array([int(2 ** ((i + 4) / 3)) for i in range(92)])  # that a number can have, by their index
LONGEST_RUN = 6  # atoms, in XTC2
RUN_BITS = np.array([[(int(size) ** (3 * run) - 1).bit_length() for run in range(LONGEST_RUN + 1)] for size in RANGES])
# The format gives some runs of powers of two a bit more than they need.
RUN_BITS[
    [17, 20, 35, 38, 44, 47, 53, 59, 59, 71, 74, 74, 77, 80, 86, 89, 89, 89, 89],
    [6, 4, 4, 3, 2, 1, 3, 2, 3, 6, 2, 6, 5, 6, 5, 1, 2, 4, 5],
] += 1
LIMBS = 24  # of three bytes, in the longest number
# What an instruction brings, by its code in XTC3. The last three say what an atom in full is counted from.
BOTH, RUN_LENGTH, FULL, RUN, SWAP, MANY_FULL, FROM_CORNER, FROM_ATOM, FROM_FRAME = range(9)


def unpack_xtc2(cursor: Cursor, atoms: Array) -> None:
    *corner, x, y, z, small = Cursor(cursor.cut(16), ">").take("3I4B")
    require(max(x, y, z, small) < len(RANGES))
    sizes, room = RANGES[[x, y, z]], np.zeros((2, LIMBS), np.int64)
    full_bits = (math.prod(sizes.tolist()) - 1).bit_length()
    require(_xtc2(cursor.rest(), np.array(corner), sizes, full_bits, small, room[0], room[1], atoms))


@inlined
def _load_limbs(data: Array, at: int, bits: int, limbs: Array) -> int:
    """A long number is stored with its lowest byte first. Returns how many limbs it fills."""
    count = (bits + 23) // 24
    limbs[:count] = 0
    for byte in range((bits + 7) // 8):
        limbs[byte // 3] |= bits_at(data, at + 8 * byte, min(8, bits - 8 * byte)) << 8 * (byte % 3)
    return count


@inlined
def _last_digit(limbs: Array, count: int, base: int) -> int:
    """Divides the long number by the base, and returns the rest."""
    rest = 0
    for i in range(count - 1, -1, -1):
        limbs[i], rest = divmod(rest << 24 | limbs[i], base)
    return rest


@inlined
def _swap_with_next(atoms: Array, first: int) -> None:
    """Water packs better with its oxygen second."""
    for axis in range(3):
        atoms[first, axis], atoms[first + 1, axis] = atoms[first + 1, axis], atoms[first, axis]


@inlined
def _instruction(data: Array, at: int) -> tuple[int, int]:
    """XTC2's next instruction and its bits. -1 changes the range of the small steps."""
    code = bits_at(data, at, 5)
    if code >= 16:
        return BOTH, 1
    if code < 8:
        return RUN_LENGTH, 2
    if code < 14:
        return (FULL if code < 10 else RUN if code < 12 else -1), 4
    return (SWAP if code == 14 else MANY_FULL), 5


@kernel
def _xtc2(
    data: Array, corner: Array, sizes: Array, full_bits: int, small: int, limbs: Array, steps: Array, atoms: Array
) -> bool:
    at, done, run, swaps = 0, 0, 0, False
    while done < len(atoms) and at < 8 * len(data):
        instruction, bits = _instruction(data, at)
        at += bits
        n_full, n_small = int(instruction in (BOTH, FULL)), run * (instruction in (BOTH, RUN))
        if instruction == MANY_FULL:
            n_full, at = bits_at(data, at, 4) + 3, at + 4
        elif instruction == RUN_LENGTH:
            code, at = bits_at(data, at, 4), at + 4
            run, small = code // 3 + 1, small + (code % 3 - 1 if code < 15 else 0)
        elif instruction == -1:
            small, at = small + (1 - 2 * bits_at(data, at, 1)) * (1 + bits_at(data, at + 1, 1)), at + 2
        swaps ^= instruction == SWAP
        if done + n_full + n_small > len(atoms) or not 0 <= small < len(RANGES):
            return False
        for _ in range(n_full):
            count = _load_limbs(data, at, full_bits, limbs)
            for axis in range(2, -1, -1):
                atoms[done, axis] = signed(corner[axis]) + _last_digit(limbs, count, sizes[axis])
            at, done = at + full_bits, done + 1
        count = _load_limbs(data, at, RUN_BITS[small, n_small], limbs)
        for i in range(3 * n_small - 1, -1, -1):
            steps[i] = signed(_last_digit(limbs, count, RANGES[small]))
        for i in range(n_small):
            for axis in range(3):
                before = atoms[done + i - 1, axis] if done + i else signed(corner[axis])
                atoms[done + i, axis] = before + steps[3 * i + axis]
        if swaps and n_full and n_small:
            _swap_with_next(atoms, done - 1)
        at, done = at + RUN_BITS[small, n_small], done + n_small
    return done == len(atoms) and at <= 8 * len(data)


def unpack_xtc3(cursor: Cursor, n_atoms: int, atoms: Array) -> None:
    """The streams are: instructions, counts, atoms from the corner, from the atom and the frame before, and runs."""
    corner, streams = np.array(cursor.take("3I")), []
    for stream in range(6):
        require((count := cursor.number()) <= 8 * len(atoms) + 8)
        if not count:
            streams.append(np.empty(0, np.int64))
        elif stream < 2 or cursor.number(1) == 1:
            streams.append(tng_bwlzh.unpacked(cursor.part(), count))
        else:
            streams.append(_from_digits(cursor.part(), count))
    ends = np.cumsum([len(each) for each in streams[1:]])
    places, last = np.append(0, ends[:-1]), np.zeros(3, np.int64)
    require(_xtc3(streams[0], np.concatenate(streams[1:]), places, ends, corner, last, n_atoms, atoms))


def _from_digits(cursor: Cursor, count: int) -> Array:
    """Axis by axis, a few values are the digits of one long number, and a few of those share a base."""
    digits, sharing = cursor.take("HB")
    require(0 < digits <= 1024 and sharing and count % 3 == 0)
    values, base = [], 1
    for _ in range(3):
        for number, start in enumerate(range(0, count // 3, digits)):
            if number % sharing == 0:
                require(base := cursor.number())
            own = [0] * min(digits, count // 3 - start)
            whole = cursor.number(((base ** len(own) - 1).bit_length() + 7) // 8)
            for i in reversed(range(len(own))):
                whole, own[i] = divmod(whole, base)
            values += own
    return np.array(values).reshape(3, -1).T.ravel()


@kernel
def _xtc3(
    instructions: Array, data: Array, places: Array, ends: Array, corner: Array, last: Array, n_atoms: int, atoms: Array
) -> bool:
    """`places` and `ends` are those of the other five streams in `data`."""
    done, run, swaps, origin = 0, 0, False, FROM_CORNER
    for axis in range(3):
        last[axis] = signed(corner[axis])
    for instruction in instructions:
        n_full, n_small = int(instruction in (BOTH, FULL)), run * (instruction in (BOTH, RUN))
        if instruction in (RUN_LENGTH, MANY_FULL):
            if places[0] == ends[0]:
                return False
            run, n_full = (data[places[0]], 0) if instruction == RUN_LENGTH else (run, data[places[0]])
            places[0] += 1
        elif FROM_CORNER <= instruction <= FROM_FRAME:
            origin = instruction
        swaps ^= instruction == SWAP
        swapped = swaps and instruction == BOTH and n_small > 0
        if done + n_full + n_small > len(atoms) or (n_full and origin == FROM_FRAME and done < n_atoms):
            return False
        for i in range(n_full + n_small):
            stream = 1 + origin - FROM_CORNER if i < n_full else 4
            if places[stream] + 3 > ends[stream]:
                return False
            for axis in range(3):
                value = data[places[stream] + axis]
                if i < n_full and origin == FROM_CORNER:
                    last[axis] = signed(corner[axis]) + value
                elif i < n_full and origin == FROM_FRAME:
                    last[axis] = atoms[done + i - n_atoms + swapped, axis] + signed(value)
                else:
                    last[axis] += signed(value)
                atoms[done + i, axis] = last[axis]
            places[stream] += 3
        if swapped:
            _swap_with_next(atoms, done)
        done += n_full + n_small
    return done == len(atoms)
