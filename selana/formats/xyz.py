"""XYZ, and extended XYZ, whose comment line holds the cell, the time and the meaning of each column."""

import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from selana.errors import warn
from selana.formats.reader import FIELD_BITS, CutShort, DamagedFrame, entry
from selana.formats.source import decode
from selana.formats.text_frames import BadLine, TextFrame, is_number, lone_residues
from selana.formats.text_rows import INTEGER, NUMBER, WORD, Cursor, RowReader, narrowed, numbers_of, table
from selana.model.elements import SYMBOLS, WEIGHTS
from selana.model.selection import Field
from selana.model.topology import Topology
from selana.numerics.arrays import Array
from selana.numerics.units import ANGSTROM, ELECTRONVOLT, TIME_UNITS

PAIR = re.compile(r"""(\w+)"?\s*=\s*("(?:[^"\\]|\\.)*"|'[^']*'|\{[^}]*\}|\[(?:[^][]|\[[^][]*\])*\]|[^\s,]+)""")
SYNONYMS = {
    **dict.fromkeys(["species", "element"], "species"),
    **dict.fromkeys(["pos", "positions"], "positions"),
    **dict.fromkeys(["velo", "vel", "velocity", "velocities"], "velocities"),
    **dict.fromkeys(["force", "forces"], "forces"),
    **dict.fromkeys(["mass", "masses"], "masses"),
    **dict.fromkeys(["charge", "charges", "initial_charges"], "charges"),
    **{name: name for name in ("momenta", "z", "type")},
}
SHAPES = {"species": (WORD, 1), "type": (WORD, 1), "z": (INTEGER, 1), "masses": (NUMBER, 1), "charges": (NUMBER, 1)}
FACTORS: dict[Field, float] = {"positions": ANGSTROM, "velocities": ANGSTROM * 1e3, "forces": ELECTRONVOLT / ANGSTROM}
MOMENTUM = ELECTRONVOLT**0.5  # ASE's unit, the root of u eV


class Comment:
    """The second line of a frame."""

    def __init__(self, line: str) -> None:
        self.line = line
        self.values = {key.lower(): re.sub(r"""["'{}[\],]""", " ", value).strip() for key, value in PAIR.findall(line)}

    @property
    def time(self) -> float:
        """In ps. QUIP, GPUMD and CP2K write fs, and do not say so."""
        if not is_number(value := self.values.get("time", "")):
            return np.nan
        return float(value) * TIME_UNITS[self.time_unit or "fs"]

    @property
    def time_unit(self) -> str | None:
        stated = re.search(r"(?i:\btime)\s*=\s*\S+\s+([fpn]s)\b(?!\s*=)", self.line)
        return stated[1] if stated else None

    @property
    def step(self) -> int:
        found = re.search(r"(?i)\b(?:timestep|step|i)\s*[:=]\s*(\d{1,18})(?![\d.])", self.line)
        return int(found[1]) if found else 0

    def box(self) -> Array:
        if "lattice" not in self.values:
            return np.zeros((3, 3))
        flags = self.values.get("pbc", "T").upper().split()
        if len(flags) not in (1, 3) or not set(flags) <= {"T", "F", "TRUE", "FALSE", "1", "0"}:
            raise BadLine(self.line, "pbc needs three of T and F")
        periodic = np.array([flag[0] in "T1" for flag in flags])
        return np.asarray(numbers_of(self.values["lattice"], 9).reshape(3, 3) * periodic[:, None] * ANGSTROM)

    @cached_property
    def layout(self) -> tuple[dict[str, range], int | None]:
        """The columns of each known property, and the number of all columns if it is stated."""
        if "properties" not in self.values:
            return {"species": range(1), "positions": range(1, 4)}, None
        if not re.fullmatch(r"([^:]+:[SRIL]:\d{1,4}(:|$))+", self.values["properties"]):
            raise BadLine(self.line, "the Properties are not a list of name:type:count")
        words, places, width = self.values["properties"].split(":"), {}, 0
        for word, count in zip(words[::3], map(int, words[2::3]), strict=False):
            if (name := SYNONYMS.get(word.lower())) and count == SHAPES.get(name, (NUMBER, 3))[1]:
                places[name] = range(width, width + count)
            width += count
        if "positions" not in places:
            raise BadLine(self.line, "pos:R:3 is not among the Properties")
        return places, width

    def columns(self, rows: list[str]) -> dict[str, Array]:
        places, width = self.layout
        words = rows[0].split()
        if width is None and len(words) > 4 and words[1].isdecimal() and "." in words[4]:
            raise BadLine(rows[0], "without Properties, the coordinates cannot be told from the other numbers")
        kinds = {at: SHAPES.get(name, (NUMBER, 3))[0] for name, columns in places.items() for at in columns}
        found = table(rows, width or len(words), kinds)
        return {
            name: found[columns[0]] if len(columns) == 1 else np.stack([found[at] for at in columns], axis=1)
            for name, columns in places.items()
        }


def _names(atoms: dict[str, Array]) -> Array:
    if "species" not in atoms and "z" in atoms:
        return np.asarray(SYMBOLS[np.where((atoms["z"] > 0) & (atoms["z"] < len(SYMBOLS)), atoms["z"], 0)])
    return narrowed(atoms.get("species", atoms.get("type", np.full(len(atoms["positions"]), "X"))))


def _split(lines: list[str]) -> tuple[Comment, list[str]]:
    if len(lines) < 3 or lines[0].strip().lstrip("0") != str(len(lines) - 2):
        raise BadLine(lines[0], "the atoms' lines are not as many as the number")
    return Comment(lines[1]), lines[2:]


class XyzReader(RowReader):
    format_name = "XYZ"

    def __init__(self, path: Path) -> None:
        self.names: Array | None = None  # those of the first frame
        super().__init__(path)
        comment, _ = _split(self._lines(self._first))
        unknown = f"{path} does not state its units, so its"
        if np.isfinite(comment.time) and not comment.time_unit:
            warn(f"{unknown} times are taken to be in fs. If they are not, give the spacing with -timestep.")
        self.assumed["forces"] = f"{unknown} forces are taken to be in eV/Å."
        if "velocities" in comment.layout[0]:
            self.assumed["velocities"] = f"{unknown} velocities are taken to be in Å/fs."

    def scan(self) -> Iterator[Array]:
        cursor, offset = Cursor(self.source), 0
        while line := cursor.filled_line():
            if not re.fullmatch(rb"\s*\d{1,12}\s*", line):
                raise DamagedFrame(self.path, offset, str(BadLine(decode(line), "there is no number of atoms")))
            comment = Comment(decode(cursor.line()))
            if cursor.at_end:
                raise CutShort(self.path, offset)
            self.pass_rows(cursor, int(line), offset)
            try:
                held = {"velocities" if name == "momenta" else name for name in comment.layout[0]}
            except BadLine as error:
                raise DamagedFrame(self.path, offset, str(error)) from None
            fields = sum(bit for field, bit in FIELD_BITS.items() if field in held)
            yield entry(offset, cursor.offset - offset, comment.time, comment.step, fields)
            offset = cursor.offset

    def parse_frame(self, lines: list[str]) -> TextFrame:
        comment, rows = _split(lines)
        names = _names(atoms := comment.columns(rows))
        if self.names is None:
            self.names = names
        elif len(names) == len(self.names) and len(other := np.flatnonzero(names != self.names)):
            raise BadLine(rows[other[0]], f"atom {other[0] + 1} is no longer {self.names[other[0]]}")
        fields = {field: atoms[field] * factor for field, factor in FACTORS.items() if field in atoms}
        if "momenta" in atoms and "velocities" not in fields:
            symbols, which = np.unique(names, return_inverse=True)
            masses = atoms.get("masses", np.array([WEIGHTS.get(symbol, np.nan) for symbol in symbols])[which])
            fields["velocities"] = atoms["momenta"] * MOMENTUM / masses[:, None]
        return TextFrame(fields, comment.box())

    def parse_topology(self, lines: list[str]) -> Topology:
        comment, rows = _split(lines)
        names = _names(atoms := comment.columns(rows))
        columns = {"names": names, **lone_residues(len(names))}
        if (known := np.isin(names, SYMBOLS[1:])).any():  # Ca is calcium, but CA is only a name
            columns["elements"] = np.where(known, names, "")
        columns |= {name: atoms[name].astype(np.float32) for name in ("masses", "charges") if name in atoms}
        if "type" in atoms:
            columns["types"] = narrowed(atoms["type"])
        return Topology(str(self.path), len(names), columns, "" if comment.values else comment.line.strip())


def is_xyz(start: bytes) -> bool:
    return bool(re.match(rb"\s*\d+[ \t]*\n.*\n[ \t]*\w+([ \t]+[-+]?\d*\.\d[-+\deE]*){3}\s", start))
