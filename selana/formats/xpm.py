"""XPM: matrices as pictures, with the comments that GROMACS adds for the axes and the legend."""

import string
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

import numpy as np

from selana.formats.xvg import write_lines
from selana.numerics.arrays import Array, row_chunks

CODES = string.ascii_uppercase + string.ascii_lowercase + string.digits + "!@#$%^&()-_=+{}|;:,<.>"
TICKS_PER_LINE = 80


@dataclass(frozen=True)
class Level:
    colour: str  # as #RRGGBB
    label: str
    code: str = ""  # one is chosen if it is blank


@dataclass(frozen=True)
class Pixmap:
    pixels: Array  # (columns, rows) of indices into `levels`; the first row is the lowest
    levels: Sequence[Level]
    x: Array
    y: Array
    title: str = ""
    legend: str = ""
    xlabel: str = ""
    ylabel: str = ""
    discrete: bool = False


def _safe(text: str) -> str:
    """Text that can neither end its string nor its comment."""
    return " ".join(text.split()).replace('"', "'").replace("*/", "* /").replace("\\", "/")


def write_xpm(file: IO[bytes], pixmap: Pixmap, comments: Sequence[str] = ()) -> None:
    columns, rows = pixmap.pixels.shape
    width = 1 if len(pixmap.levels) <= len(CODES) else 2
    codes = [
        level.code or CODES[i % len(CODES)] + CODES[i // len(CODES)] * (width - 1)
        for i, level in enumerate(pixmap.levels)
    ]
    lines = ["/* XPM */", *(f"/* {_safe(comment).replace(':', ' ')} */" for comment in comments)]
    described = {"title:": pixmap.title, "legend:": pixmap.legend, "x-label:": pixmap.xlabel, "y-label:": pixmap.ylabel}
    described["type:"] = "Discrete" if pixmap.discrete else "Continuous"
    lines += [f'/* {key:8} "{_safe(text)}" */' for key, text in described.items()]
    lines += ["static char *gromacs_xpm[] = {", f'"{columns} {rows}   {len(codes)} {width}",']
    lines += [
        f'"{code:2} c {level.colour} " /* "{_safe(level.label)}" */,'
        for code, level in zip(codes, pixmap.levels, strict=True)
    ]
    for axis, ticks in (("x", pixmap.x), ("y", pixmap.y)):
        for start in range(0, len(ticks), TICKS_PER_LINE):
            shown = " ".join(f"{tick:.10g}" for tick in ticks[start : start + TICKS_PER_LINE].tolist())
            lines.append(f"/* {axis}-axis:  {shown} */")
    write_lines(file, lines)

    letters, top_down = np.array(codes, f"S{width}"), pixmap.pixels.T[::-1]
    for chunk in row_chunks(top_down):
        text = b"".join(b'"' + row.tobytes() + b'",\n' for row in np.ascontiguousarray(letters[top_down[chunk]]))
        file.write(text[:-2] + b"\n" if chunk.stop == rows else text)
