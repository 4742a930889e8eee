"""TNG's own packing of positions and velocities, as integers on a grid.

The first frame of a block has one coding, and the others a second. A coding is a way to pack integers, and says whether
they are values, or differences from the atom or the frame before.
"""

import numpy as np

from selana.formats import tng_bwlzh
from selana.formats.tng_bits import Cursor, bits_at, require, signed
from selana.formats.tng_runs import unpack_xtc2, unpack_xtc3
from selana.numerics.arrays import Array
from selana.numerics.jit import kernel

STOP_BITS, TRIPLETS, BWLZH, XTC2, XTC3 = (1, 6), (2, 3, 7), (8, 9), 5, 10  # the codings that pack in each way
FROM_THE_FRAME_BEFORE = {b"TNGP": (1, 2, 8), b"TNGV": (2, 6, 8)}  # for positions and for velocities
FROM_THE_ATOM_BEFORE = {b"TNGP": (3, 9), b"TNGV": ()}
WIDEST = 33  # bits of a number


def unpacked(data: bytes, shape: tuple[int, int, int]) -> Array:
    """Float32 vectors of the shape (frames, atoms, 3). Raises `Malformed`."""
    cursor = Cursor(data)
    mark, n_atoms, n_frames, *codings, fraction, whole = cursor.take("4s8I")
    require(mark in FROM_THE_FRAME_BEFORE and (n_frames, n_atoms, 3) == shape)
    grid = np.empty(shape, np.int32)
    for frames, (coding, width) in ((grid[:1], codings[:2]), (grid[1:], codings[2:])):
        if len(frames):
            _unpack(cursor.part(), coding, width, frames)
            if coding in FROM_THE_ATOM_BEFORE[mark]:
                frames.cumsum(axis=1, out=frames)
    if codings[2] in FROM_THE_FRAME_BEFORE[mark]:
        grid.cumsum(axis=0, out=grid)
    return np.asarray(np.multiply(grid, whole + fraction / (2**32 - 1), dtype=np.float32))


def _unpack(cursor: Cursor, coding: int, width: int, frames: Array) -> None:
    if coding in STOP_BITS:
        require(0 < width < WIDEST and _stop_bits(cursor.rest(), width, frames.reshape(-1)))
    elif coding in TRIPLETS:
        widest = max(width, int.from_bytes(cursor.cut(4)).bit_length())
        require(width < WIDEST and _triplets(cursor.rest(), width, widest, frames.reshape(-1)))
    elif coding in BWLZH:
        (shift,) = cursor.take("i")
        frames[:] = (tng_bwlzh.unpacked(cursor, frames.size) - shift).reshape(-1, 3, len(frames)).transpose(2, 0, 1)
    elif coding == XTC2:
        unpack_xtc2(cursor, frames.reshape(-1, 3))
    else:
        require(coding == XTC3)
        unpack_xtc3(cursor, frames.shape[1], frames.reshape(-1, 3))


@kernel
def _stop_bits(data: Array, first_width: int, values: Array) -> bool:
    """A number comes in ever narrower pieces, lowest first. A bit after each says whether another follows."""
    at = 0
    for i in range(len(values)):
        value, shift, width, more = 0, 0, first_width, 1
        while more:
            if shift > WIDEST:
                return False
            piece = bits_at(data, at, width + 1)
            value, more = value | piece >> 1 << shift, piece & 1
            at, shift, width = at + width + 1, shift + width, max(width >> 1, 1)
        values[i] = signed(value)
    return at <= 8 * len(data)


@kernel
def _triplets(data: Array, narrowest: int, widest: int, values: Array) -> bool:
    """Two bits choose the width of an atom's three numbers."""
    at = 0
    for first in range(0, len(values), 3):
        choice = bits_at(data, at, 2)
        width = widest if choice == 3 else narrowest + choice
        for axis in range(3):
            values[first + axis] = signed(bits_at(data, at + 2 + axis * width, width))
        at += 2 + 3 * width
    return at <= 8 * len(data)
