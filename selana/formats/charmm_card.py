"""CHARMM's coordinate cards, in the normal and the extended layout."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, counted, warn
from selana.formats.reader import Reader
from selana.formats.source import read_text
from selana.formats.text_frames import BadLine, Columns, one_frame, reading_as
from selana.formats.text_rows import NUMBER, WORD, narrowed, table
from selana.model.topology import Configuration, Topology, number_runs
from selana.numerics.arrays import Array
from selana.numerics.units import ANGSTROM

# Where the fields start: the residue's place and name, the atom's name, x, y, z, the segment and the residue's id.
NORMAL = (5, 10, 15, 20, 30, 40, 50, 55, 60)
EXTENDED = (10, 20, 30, 40, 60, 80, 100, 110, 120)
UNDEFINED = 9999  # CHARMM's coordinate for an atom that has not been placed


def _fields(lines: list[str]) -> list[Array]:
    """The eight columns above. The points of the coordinates tell the layout, whether or not EXT announces it."""
    for starts, point in ((NORMAL, 4), (EXTENDED, 9)):
        columns = Columns(lines, starts[-1])
        if (columns.grid[:, [start + point for start in starts[3:6]]] == ord(".")).all():
            if len(lines[-1].rstrip()) < starts[6]:
                raise BadLine(lines[-1], "the last coordinate is cut short")
            spans = enumerate(pairwise(starts))
            return [columns.numbers(*span, "coordinate") if 3 <= at < 6 else columns.text(*span) for at, span in spans]
    kinds = {at: NUMBER if 4 <= at < 7 else WORD for at in range(1, 9)}
    found = table(lines, max(9, min(10, len(lines[0].split()))), kinds)
    return [narrowed(column) if kinds[at] == WORD else column for at, column in found.items()]


def read_card(path: Path) -> Configuration:
    lines = list(filter(str.strip, read_text(path).split("\n")))
    start = next((at for at, line in enumerate(lines) if not line.lstrip().startswith("*")), len(lines))
    head, *atoms = lines[start:] or [""]
    with reading_as("a CHARMM card file", path):
        if not (count := re.fullmatch(r"\s*(\d{1,10})(?:\s+EXT)?\s*", head)):
            raise BadLine(head, "the number of atoms does not follow the title")
        if not atoms or int(count[1]) not in (0, len(atoms)):  # 0 stands for all that follow
            raise SelanaError(f"{path} announces {counted(int(count[1]), 'atom')}, but {len(atoms):,} lines follow.")
        places, resnames, names, x, y, z, segnames, ids = _fields(atoms)
        ids = np.where(ids == "", places, ids)
        numbers = np.char.rstrip(ids, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
        try:
            columns = {"names": names, "resnames": resnames, "segnames": segnames, "resnrs": numbers.astype(np.int64)}
        except (ValueError, OverflowError) as error:
            raise SelanaError(f"{path}: the number of a residue cannot be read ({error}).") from None
        columns["insertcodes"] = np.char.lstrip(ids, "-0123456789")
        columns["resindex"] = number_runs(places, segnames, ids, resnames)
        positions = np.stack([x, y, z], axis=1)
        if unplaced := int((positions == UNDEFINED).all(axis=1).sum()):
            warn(f"{path} has {counted(unplaced, 'atom')} at 9999 Å, where CHARMM puts those without coordinates.")
        title = lines[0].strip(" *") if start else ""
        return Configuration(Topology(str(path), len(atoms), columns, title), (positions * ANGSTROM).astype("f4"))


def is_card(start: bytes) -> bool:
    return bool(re.match(rb"\s*(\*.*\n\s*)*\d+( +EXT)?[ \t]*\n\s*\d+\s+\d+\s+\S*[A-Za-z]", start))


def open_card(path: Path) -> Reader:
    return one_frame(read_card(path))
