"""XPM: matrices as pictures, with the comments that GROMACS adds for the axes and the legend."""

import re
import string
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from selana.errors import SelanaError
from selana.formats.source import read_text
from selana.formats.xvg import write_lines
from selana.numerics.arrays import Array, row_chunks
from selana.numerics.threads import map_in_threads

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
    plain = re.sub(r"[\s\x00-\x1f]+", " ", text).strip()
    return plain.replace('"', "'").replace("\\", "/").replace("*/", "* /")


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

    letters, top_down = np.array(codes, f"S{width}").view(f"u{width}"), pixmap.pixels.T[::-1]

    def text_of(chunk: slice) -> bytes:
        pixels = letters.take(top_down[chunk].copy("K"))  # the copy gathers them where the cache can hold them
        text = b"".join(b'"' + row.tobytes() + b'",\n' for row in pixels)
        return text[:-2] + b"\n" if chunk.stop == rows else text

    for text in map_in_threads(text_of, row_chunks(top_down, 1 << 19)):
        file.write(text)


def read_xpm(path: Path) -> list[Pixmap]:
    """Every matrix of a file."""
    text = read_text(path)
    parts = [part for part in re.split(r"/\* XPM \*/", text) if "static char" in part]
    if not parts:
        raise SelanaError(f"{path} is not an XPM file: it has no 'static char' line.")
    try:
        return [_pixmap(part) for part in parts]
    except (ValueError, IndexError) as error:
        raise SelanaError(f"{path} is damaged or cut short: {error}.") from None


def _pixmap(text: str) -> Pixmap:
    described = dict(re.findall(r'^\s*/\* *([\w-]+): *"(.*)" *\*/', text, re.MULTILINE))
    size, *lines = re.findall(r'^\s*"([^"\n]*)"(?:.*/\* *"(.*)" *\*/)?', text, re.MULTILINE)
    columns, rows, count, width = map(int, size[0].split()[:4])
    if min(columns, rows, count, width) < 1 or len(lines) < count + rows:
        raise ValueError(f"it promises {count} colours and {rows} rows, and has {len(lines)} lines for them")
    levels = [Level(_colour(entry[width:].split()[1]), label, entry[:width]) for entry, label in lines[:count]]
    pixels = [row for row, _ in lines[count : count + rows]]
    if any(len(row) != columns * width for row in pixels):
        raise ValueError(f"a row does not have {columns} pixels")
    codes = np.array([level.code.encode("latin-1") for level in levels], f"S{width}")
    letters = np.frombuffer("".join(pixels).encode("latin-1"), f"S{width}").reshape(rows, columns)
    order = np.argsort(codes)
    indices = order[np.searchsorted(codes[order], letters).clip(0, count - 1)]
    if (codes[indices] != letters).any():
        raise ValueError("a pixel has no colour")

    def ticks(axis: str, length: int) -> Array:
        values = np.array(" ".join(re.findall(rf"/\* *{axis}-axis:(.*)\*/", text)).split(), float)
        if len(values) == length + 1:  # the edges of the cells
            return np.asarray((values[1:] + values[:-1]) / 2)
        return values if len(values) == length else np.arange(length, dtype=float)

    labels = [described.get(key, "") for key in ("title", "legend", "x-label", "y-label")]
    discrete = described.get("type", "").lower() == "discrete"
    return Pixmap(indices[::-1].T, levels, ticks("x", columns), ticks("y", rows), *labels, discrete=discrete)  # type: ignore[misc]


def _colour(text: str) -> str:
    if not re.fullmatch(r"#([0-9A-Fa-f]{6}|[0-9A-Fa-f]{12})", text):
        return "#FFFFFF"
    step = (len(text) - 1) // 3
    return "#" + "".join(text[at : at + 2] for at in range(1, len(text), step)).upper()
