"""TNG's general packing of integers. Its stages are those of bzip2, with back references in place of runs at will.

Each kernel fills its last argument, and returns whether the data were sound.
"""

import numpy as np

from selana.formats.tng_bits import Cursor, bits_at, require
from selana.numerics.arrays import Array
from selana.numerics.jit import kernel

LONGEST_CODE = 31  # bits
MOST_SYMBOLS = 0x20008
MOST_PIECES = 3  # of 15 bits, in a number; a sixteenth bit says that another follows


def unpacked(cursor: Cursor, count: int) -> Array:
    require(cursor.number() == count)
    values, done = np.empty(count, np.int64), 0
    while done < count:
        size, n_pieces, last_row = cursor.take("3I")
        require(0 < size <= count - done and last_row < n_pieces <= MOST_PIECES * size)
        column = np.sum([_byte_plane(cursor, n_pieces) << shift for shift in (0, 8, 16)], axis=0)
        ranks, pieces = np.empty((2, n_pieces), np.int64)
        ranks[np.argsort(column, kind="stable")] = np.arange(n_pieces)
        _undo_sorting(column, ranks, last_row, pieces)
        require(_join_pieces(pieces, values[done : done + size]))
        done += size
    return values


def _byte_plane(cursor: Cursor, count: int) -> Array:
    has_references, _ = cursor.take("?I")
    symbols, places = _huffman(cursor.part()), np.empty(count, np.int64)
    if has_references:
        distances = np.empty(0, np.int64)
        if n_distances := cursor.number():
            are_plain = cursor.number(1)
            distances = np.frombuffer(cursor.cut(2 * n_distances), "<u2") if are_plain else _huffman(cursor.part())
        cursor.number()
        require(_follow_references(symbols, _huffman(cursor.part()), distances.astype(np.int64), places))
    else:
        require(_expand_runs(symbols, places))
    _undo_move_to_front(np.arange(256), places)
    return places


def _huffman(cursor: Cursor) -> Array:
    """The table of code lengths follows the data: as it is, Huffman-coded itself, or so after its runs are counted."""
    is_whole, table_kind, n_pieces, count, size = cursor.take("?B3I")
    data, table_size, _ = cursor.cut(size), cursor.number(3), cursor.number(3)
    require(table_kind <= 2 and (not table_kind or 3 < table_size <= MOST_SYMBOLS) and count <= n_pieces)
    if table_kind:
        n_symbols = cursor.number(3) if table_kind == 2 else table_size
        size, _, _ = cursor.number(3), cursor.number(3), cursor.number(3)
        table = _decoded(cursor.cut(size), _code_lengths(cursor), n_symbols)
        if table_kind == 2:
            runs, table = table, np.empty(table_size, np.int64)
            require(_expand_runs(runs, table))
        lengths = table[3:]
    else:
        lengths = _code_lengths(cursor)
    if is_whole:
        return _decoded(data, lengths, count)
    require(_join_pieces(_decoded(data, lengths, n_pieces), values := np.empty(count, np.int64)))
    return values


def _code_lengths(cursor: Cursor) -> Array:
    require((last_symbol := cursor.number(3)) < MOST_SYMBOLS)
    _read_lengths(cursor.rest(), lengths := np.empty(last_symbol + 1, np.int64))
    return lengths


def _decoded(data: bytes, lengths: Array, count: int) -> Array:
    require(count <= 8 * len(data) and lengths.max() <= LONGEST_CODE)
    used, values = np.flatnonzero(lengths), np.empty(count, np.int64)
    symbols = used[np.argsort(lengths[used], kind="stable")]
    require(_decode(np.frombuffer(data, np.uint8), np.bincount(lengths, minlength=2), symbols, values))
    return values


@kernel
def _read_lengths(data: Array, lengths: Array) -> None:
    at = 0
    for symbol in range(len(lengths)):
        is_used = bits_at(data, at, 1)
        lengths[symbol] = bits_at(data, at + 1, 5) if is_used else 0
        at += 1 + 5 * is_used


@kernel
def _decode(data: Array, with_length: Array, symbols: Array, values: Array) -> bool:
    """The codes are canonical: they count up through `symbols`, and double with each further bit."""
    at = 0
    for i in range(len(values)):
        ahead, passed, length = bits_at(data, at, 1), 0, 1
        while length < len(with_length) and ahead >= with_length[length]:
            ahead = 2 * (ahead - with_length[length]) + bits_at(data, at + length, 1)
            passed, length = passed + with_length[length], length + 1
        if length == len(with_length):
            return False
        values[i], at = symbols[passed + ahead], at + length
    return at <= 8 * len(data)


@kernel
def _expand_runs(symbols: Array, values: Array) -> bool:
    """The symbols 0 and 1 are the bits of the next value's count, lowest first and without the leading 1."""
    done, count, bit = 0, 0, 1
    for symbol in symbols:
        if count + bit > len(values) - done:
            return False
        if symbol < 2:
            count, bit = count + symbol * bit, 2 * bit
        else:
            values[done : done + count + bit] = symbol - 2
            done, count, bit = done + count + bit, 0, 1
    return done == len(values)


@kernel
def _follow_references(symbols: Array, lengths: Array, distances: Array, values: Array) -> bool:
    """The symbol 0 repeats the last value, and 1 repeats the values from some distance back."""
    done, copies, far_copies = 0, 0, 0
    for symbol in symbols:
        if done == len(values) or (symbol < 2 and (copies == len(lengths) or far_copies + symbol > len(distances))):
            return False
        if symbol >= 2:
            values[done], done = symbol - 2, done + 1
            continue
        back, end = distances[far_copies] if symbol else 1, done + lengths[copies]
        if not 0 < back <= done or end > len(values):
            return False
        for i in range(done, end):
            values[i] = values[i - back]
        done, copies, far_copies = end, copies + 1, far_copies + symbol
    return done == len(values)


@kernel
def _undo_move_to_front(recent: Array, places: Array) -> None:
    for i in range(len(places)):
        place = places[i] & 255
        places[i] = recent[place]
        for j in range(place, 0, -1):
            recent[j] = recent[j - 1]
        recent[0] = places[i]


@kernel
def _undo_sorting(column: Array, ranks: Array, row: int, values: Array) -> None:
    """The inverse of the Burrows-Wheeler transform."""
    for i in range(len(values) - 1, -1, -1):
        values[i], row = column[row], ranks[row]


@kernel
def _join_pieces(pieces: Array, values: Array) -> bool:
    done, value, shift = 0, 0, 0
    for piece in pieces:
        if done == len(values) or shift > 30:
            return False
        value, shift = value | (piece & 0x7FFF) << shift, shift + 15
        if piece <= 0x7FFF:
            values[done], done, value, shift = value, done + 1, 0, 0
    return done == len(values)
