"""Rows of numbers with a fixed count of decimals: the bytes that `%W.Df` gives, but sooner and on any thread."""

import math
import re
from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, f32, u64
from selana.numerics.jit import inlined, kernel

CELL = re.compile(r"%(\d+)(?:d|\.(\d)f)")  # with ten decimals or more, `_rounded` is not exact
LARGEST = 1e15  # of a number without its point
LONGEST = 18  # bytes of such a number, with its sign and point
SPACE, NEWLINE, MINUS, POINT, ZERO = b" \n-.0"


class Layout(NamedTuple):
    widths: Array
    decimals: Array


def layout_of(row: str) -> Layout | None:
    """Of a format such as "%7d %8.3f\\n", where %d is for whole numbers. None if it holds anything else."""
    cells = [CELL.fullmatch(cell) for cell in row.removesuffix("\n").split(" ")]
    numbers = [[int(each) for each in cell.groups(0)] for cell in cells if cell]
    return Layout(*np.array(numbers).T.copy()) if all(cells) else None


def formatted(values: Array, layout: Layout) -> bytes | None:
    """A line for each row. None if a number is not finite, or has too many digits."""
    text = np.empty(len(values) * int(np.sum(np.maximum(layout.widths, LONGEST) + 1)), np.uint8)
    length = _write(np.ascontiguousarray(values, float), *layout, 10.0**layout.decimals, text)
    return text[:length].tobytes() if length >= 0 else None


@inlined
def _rounded(value: float, scale: float) -> int:
    """The exact product, rounded with ties to even. What looks like a tie may come from rounding the product."""
    product, upper = value * scale, np.float64(f32(value))
    if product - math.floor(product) == 0.5:
        lost = (upper * scale - product) + (value - upper) * scale  # each part is short enough to multiply exactly
        if lost != 0:
            return math.ceil(product) if lost > 0 else math.floor(product)
    return int(np.rint(product))


@kernel
def _write(values: Array, widths: Array, decimals: Array, scales: Array, text: Array) -> int:
    backwards, end = np.empty(LONGEST, np.uint8), 0
    for row in range(len(values)):
        for column in range(len(widths)):
            value, point = values[row, column], decimals[column] if decimals[column] else -1
            if not abs(value) * scales[column] < LARGEST:
                return -1
            rest, length = u64(_rounded(abs(value), scales[column])), 0
            while rest or length <= max(point + 1, 0):
                if length == point:
                    backwards[length] = POINT
                else:
                    backwards[length], rest = u64(ZERO) + rest % u64(10), rest // u64(10)
                length += 1
            if math.copysign(1.0, value) < 0:
                backwards[length], length = MINUS, length + 1
            for place in range(max(widths[column], length) - 1, -1, -1):
                text[end], end = backwards[place] if place < length else SPACE, end + 1
            text[end], end = SPACE, end + 1
        text[end - 1] = NEWLINE
    return end
