"""The list of the kernels that the tools use, with the types of their arguments. `make kernels` writes it."""

import json
import re
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from selana.numerics.jit import PLAIN_TYPES, Kernel

LIST = Path(__file__).with_name("known.txt")


def known_lines() -> list[str]:
    return [line for line in LIST.read_text().splitlines() if line]


def common_lines() -> list[str]:
    """The first paragraph: the kernels of the analyses that most people run first, the small ones first."""
    return LIST.read_text().split("\n\n")[0].splitlines()


def line_of(kernel: Kernel, arguments: tuple[Any, ...]) -> str:
    return f"{kernel.name} {json.dumps([_described(each) for each in arguments])}"


def call_of(line: str) -> tuple[Kernel, tuple[Any, ...]]:
    """The kernel of a line, and arguments that have its types."""
    name, kinds = line.split(" ", 1)
    return resolve_name(name), tuple(_example(each) for each in json.loads(kinds))


def _described(value: Any) -> Any:
    """An array is like `float32[3C]`: three axes in C's order. F is Fortran's, A any other, and r read-only."""
    if isinstance(value, np.ndarray):
        order = "C" if value.flags.c_contiguous else "F" if value.flags.fnc else "A"
        return f"{value.dtype}[{value.ndim}{order}{'' if value.flags.writeable else 'r'}]"
    kind = PLAIN_TYPES.get(type(value), type(value))
    name = f"{kind.__module__}:{kind.__name__}"
    return [name, *map(_described, value)] if isinstance(value, tuple) else name


def _example(kind: Any) -> Any:
    if isinstance(kind, list):
        made, items = resolve_name(kind[0]), [_example(each) for each in kind[1:]]
        return tuple(items) if made is tuple else made(*items)
    if not (found := re.fullmatch(r"(\w+)\[(\d)([CFA])(r?)\]", kind)):
        return resolve_name(kind)()
    array = np.empty((4,) * int(found[2]), found[1], "F" if found[3] == "F" else "C")
    array = array[..., ::2] if found[3] == "A" else array
    array.flags.writeable = not found[4]
    return array
