"""Arithmetic and comparisons. Reals are float32, as in GROMACS, so that ties on the XTC grid fall the same way."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from selana.numerics.arrays import Array

ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "%": np.fmod, "^": np.power}
ORDERINGS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}


def fold(operators: Sequence[str], operands: Sequence[Any], then: Callable[[Array], Array] | None = None) -> Array:
    with np.errstate(all="ignore"):
        value = np.asarray(operands[0], np.float32)
        for operator, operand in zip(operators, operands[1:], strict=True):
            value = ARITHMETIC[operator](value, np.asarray(operand, np.float32))
        return np.asarray(then(value) if then else value)


def common_type(*values: Array) -> list[Array]:
    """float32 if any of the values is; otherwise float64, which keeps large integers exact."""
    real = np.float32 if any(value.dtype == np.float32 for value in values) else np.float64
    with np.errstate(over="ignore"):
        return [value.astype(real, copy=False) for value in values]


def compare(operator: str, left: Array, right: Array) -> Array:
    left, right = common_type(left, right)
    if operator in ORDERINGS:
        return np.asarray(ORDERINGS[operator](left, right))
    with np.errstate(all="ignore"):
        equal = np.abs(left - right) <= np.finfo(left.dtype).eps / 2 * (np.abs(left) + np.abs(right))
    return np.asarray(equal if operator == "==" else ~equal)


def in_ranges(values: Array, lows: Array, highs: Array) -> Array:
    values, lows, highs = common_type(values, lows, highs)
    if len(lows) == 1:
        return np.asarray((values >= lows[0]) & (values <= highs[0]))
    order = np.argsort(lows)
    last = np.searchsorted(lows[order], values, side="right") - 1
    return np.asarray((last >= 0) & (values <= np.maximum.accumulate(highs[order])[last]))
