"""Packing coordinates for an XTC frame. `xtc_codec` describes the format.

The format leaves the size of the small steps to the writer. This one tries sizes on a sample of each stretch of atoms,
and moves towards the cheapest. While the atoms go on costing the same, as in a solvent, it tries only the nearest.
"""

from typing import Any

import numpy as np

from selana.formats.xtc_codec import FEWEST_STEP_BITS, STEP_RANGES, bit_length, full_bits_of, turned_round
from selana.numerics.arrays import Array, f32, i64, u64
from selana.numerics.jit import inlined, kernel

LARGEST = 2.0**29  # of a coordinate on the grid; a range of twice this is the most that GROMACS reads
MOST_BITS = 56  # that are written at once
LONGEST_RUN = 9  # the format's 10 would not leave room for every change of size
STRETCH, SAMPLE = 1024, 96  # atoms
NOTABLE = 0.04  # a change in the bits for each atom from one stretch to the next
X, Y, Z, NEXT, SKIP = range(5)  # the rows of a grid; the last two are the gaps to the atoms one and two before


@inlined
def _on_grid(value: float) -> Any:
    return np.int32(value + np.copysign(f32(0.5), value))


@kernel
def _fill_grid(xyz: Array, precision: float, grid: Array) -> bool:
    """False if a coordinate is NaN or too large."""
    xs, ys, zs, nexts, skips = grid[X], grid[Y], grid[Z], grid[NEXT], grid[SKIP]
    count, fitting = len(xyz) // 3, 0
    for i in range(len(xyz)):
        fitting += abs(xyz[i] * precision) < f32(LARGEST)
    if fitting < len(xyz):
        return False
    for i in range(count):
        xs[i] = _on_grid(xyz[3 * i] * precision)
        ys[i] = _on_grid(xyz[3 * i + 1] * precision)
        zs[i] = _on_grid(xyz[3 * i + 2] * precision)
    _fill_gaps(xs[1:count], ys[1:count], zs[1:count], xs, ys, zs, nexts[1:count])
    _fill_gaps(xs[2:count], ys[2:count], zs[2:count], xs, ys, zs, skips[2:count])
    for i in range(count, grid.shape[1]):  # no run goes past the last atom
        nexts[i] = skips[i] = 2**31 - 1
    return True


@inlined
def _gap(first: int, second: int) -> Any:
    return np.int32(max(first, second) - min(first, second))


@kernel
def _fill_gaps(xs: Array, ys: Array, zs: Array, other_xs: Array, other_ys: Array, other_zs: Array, gaps: Array) -> None:
    for i in range(len(gaps)):
        gaps[i] = max(_gap(xs[i], other_xs[i]), _gap(ys[i], other_ys[i]), _gap(zs[i], other_zs[i]))


@kernel
def _extent(values: Array) -> tuple[int, int]:
    low = high = values[0]
    for i in range(len(values)):
        low, high = min(low, values[i]), max(high, values[i])
    return i64(low), i64(high)


@inlined
def _run_at(grid: Array, atom: int, reach: int) -> int:
    """How many atoms can follow this one as steps. The first two change places, so the third follows the first."""
    if grid[NEXT, u64(atom + 1)] > reach:
        return 0
    if grid[SKIP, u64(atom + 2)] > reach:
        return 1
    run = 2
    while run < LONGEST_RUN and grid[NEXT, u64(atom + run + 1)] <= reach:
        run += 1
    return run


@kernel
def _cheapest_bits(grid: Array, start: int, end: int, full_bits: int, least: int, most: int) -> int:
    """The bits of a step, from `least` to `most`, that pack the atoms from `start` to `end` best."""
    best, best_cost = FEWEST_STEP_BITS, np.inf
    for bits in range(max(least, FEWEST_STEP_BITS), min(most + 1, full_bits, MOST_BITS)):
        atom, cost, last_run = start, 0, -1
        while atom < end:
            run = _run_at(grid, atom, (STEP_RANGES[bits] - 1) >> 1)
            cost += full_bits + 1 + run * bits + 5 * (run != last_run)
            atom, last_run = atom + run + 1, run
        if cost / (atom - start) < best_cost:
            best, best_cost = bits, cost / (atom - start)
    return best


@inlined
def _put(data: Array, bit: int, word: Any, value: Any, count: int) -> tuple[int, Any]:
    """Append `count` bits. `word` ends in the bits before them. LLVM turns the loop into one byte swap and store."""
    word = word << u64(count) | u64(value)
    top, at = word << u64(64 - (bit & 7) - count), u64(bit >> 3)
    for k in range(8):
        data[at + u64(k)] = top >> u64(56 - 8 * k)
    return bit + count, word


@inlined
def _lowest_first(number: int, count: int) -> Any:
    whole = u64((count - 1) & ~7)
    return turned_round(u64(number)) >> u64(1) >> (u64(63) - whole) << (u64(count) - whole) | u64(number) >> whole


@kernel
def _fill_keys(xs: Array, ys: Array, zs: Array, y_size: int, z_size: int, keys: Array) -> None:
    """Triples as mixed-radix numbers. A step is then the difference of two keys, even where these overflow."""
    for i in range(len(keys)):
        keys[i] = (xs[i] * y_size + ys[i]) * z_size + zs[i]


@kernel
def _put_wide(data: Array, bit: int, word: Any, grid: Array, atom: int, ranges: Array) -> tuple[int, Any]:
    """An atom in full, if it takes too many bits for a key."""
    x, y, z = grid[X, atom] - ranges[0], grid[Y, atom] - ranges[1], grid[Z, atom] - ranges[2]
    x_size, y_size, z_size = _sizes(ranges)
    apart, bits = full_bits_of(x_size, y_size, z_size)
    if apart:
        for value, size in ((x, x_size), (y, y_size), (z, z_size)):
            bit, word = _put(data, bit, word, value, bit_length(size))
        return bit, word
    low = ((x * y_size + y) & 0xFFFFFF) * z_size + z
    high = ((x * y_size + y) >> 24) * z_size + (low >> 24)
    bit, word = _put(data, bit, word, _lowest_first(low & 0xFFFFFF, 24), 24)
    return _put(data, bit, word, _lowest_first(high, bits - 24), bits - 24)


@inlined
def _sizes(ranges: Array) -> tuple[int, int, int]:
    return ranges[3] - ranges[0] + 1, ranges[4] - ranges[1] + 1, ranges[5] - ranges[2] + 1


@kernel
def _pack(grid: Array, count: int, data: Array, ranges: Array) -> None:
    """Fill `data`, and `ranges` with the least and greatest coordinates, the first step's bits and the bytes used."""
    for axis in range(3):
        ranges[axis], ranges[3 + axis] = _extent(grid[axis, :count])
    x_size, y_size, z_size = _sizes(ranges)
    apart, full_bits = full_bits_of(x_size, y_size, z_size)
    wide, corner = apart or full_bits > MOST_BITS - 6, (ranges[0] * y_size + ranges[1]) * z_size + ranges[2]
    fulls, steps = np.empty(STRETCH + LONGEST_RUN + 1, np.int64), np.empty(STRETCH + LONGEST_RUN + 1, np.int64)

    bits = wanted = ranges[6] = _cheapest_bits(grid, 0, min(SAMPLE, count), full_bits, 0, MOST_BITS)
    bit, word, first, last_run, last_cost, length = 0, u64(0), 0, 0, 0.0, STRETCH
    while first < count:
        change, size, first_bit = (wanted > bits) - (wanted < bits), STEP_RANGES[bits], bit
        end = 1 if change else min(length, count - first)  # the size changes by one bit after a group
        near, held = slice(first, first + end + LONGEST_RUN), min(end + LONGEST_RUN, count - first)
        _fill_keys(grid[X, near], grid[Y, near], grid[Z, near], y_size, z_size, fulls[:held])
        _fill_keys(grid[X, near], grid[Y, near], grid[Z, near], size, size, steps[:held])
        i, middle = 0, (size >> 1) * ((size + 1) * size + 1)
        while i < end:
            run = _run_at(grid, first + i, (size - 1) >> 1)
            news = run != last_run or change != 0
            code, code_bits = u64((33 + 3 * run + change) * news), 1 + 5 * news
            if wide:
                bit, word = _put_wide(data, bit, word, grid, first + i + (run > 0), ranges)
                bit, word = _put(data, bit, word, code, code_bits)
            else:
                full = _lowest_first(fulls[u64(i + (run > 0))] - corner, full_bits)
                bit, word = _put(data, bit, word, full << u64(code_bits) | code, full_bits + code_bits)
            origin, key = steps[u64(i + (run > 0))], steps[u64(i)]
            for step in range(run):
                bit, word = _put(data, bit, word, _lowest_first(key - origin + middle, bits), bits)
                origin, key = key, steps[u64(i + step + 2)]
            i, last_run = i + run + 1, run
        first, bits, cost = first + i, bits + change, (bit - first_bit) / i
        if not change and first < count:
            spread = MOST_BITS if abs(cost - last_cost) > NOTABLE * cost else 1
            wanted = _cheapest_bits(grid, first, min(first + SAMPLE, count), full_bits, bits - spread, bits + spread)
            length, last_cost = (STRETCH, cost) if wanted == bits else (SAMPLE, 0.0)
    ranges[7] = (bit + 7) >> 3
    for at in range(ranges[7], ranges[7] + 3):  # up to a whole word
        data[at] = 0


@kernel
def pack_frames(xyz: Array, precision: float, header: int, data: Array, starts: Array, ranges: Array) -> int:
    """Pack each flat row of `xyz`, after room for a `header` of so many bytes. Returns how many rows XTC can hold."""
    count = xyz.shape[1] // 3
    grid = np.empty((5, count + 2), np.int32)
    for frame in range(len(xyz)):
        if not _fill_grid(xyz[frame], f32(precision), grid):
            return frame
        _pack(grid, count, data[starts[frame] + header :], ranges[frame])
        starts[frame + 1] = starts[frame] + header + (ranges[frame, 7] + 3) // 4 * 4
    return len(xyz)
