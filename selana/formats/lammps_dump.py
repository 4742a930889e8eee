"""LAMMPS's text dumps, of the styles atom and custom."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from selana.errors import note, warn
from selana.formats.lammps import (
    UNITS,
    LammpsConfiguration,
    assumption,
    atom_columns,
    atoms_with_ids,
    style_of,
    tilted_box,
)
from selana.formats.reader import FIELD_BITS, CutShort, DamagedFrame, entry
from selana.formats.source import Source, decode
from selana.formats.text_frames import BadLine, TextFrame
from selana.formats.text_rows import INTEGER, NUMBER, WORD, Cursor, RowReader, numbers_of, table
from selana.model.selection import Field
from selana.model.topology import Configuration, Topology
from selana.numerics.arrays import Array

VECTORS: dict[Field, list[str]] = {"velocities": ["vx", "vy", "vz"], "forces": ["fx", "fy", "fz"]}
LABELS = {"type": WORD, "typelabel": WORD, "element": WORD, "mol": INTEGER, "mass": NUMBER, "q": NUMBER}
ATOMS_ITEM = re.compile(rb"ITEM:\W+ATOMS")
SLAB = [True, True, False]  # its box keeps its height, and the topology opens z
LONGEST_HEADER = 40  # lines


@dataclass(frozen=True)
class Header:
    """The items of a frame, up to the names of the atoms' columns."""

    lines: list[str]

    def item(self, name: str, length: int) -> list[str]:
        """An item's own line and those that follow it."""
        for at, line in enumerate(self.lines):
            if line.startswith(name, 6) and not line[6 + len(name) :][:1].strip():
                return [*self.lines[at : at + 1 + length], *[""] * length][: 1 + length]
        return []

    def whole_number(self, name: str) -> int | None:
        if (item := self.item(name, 1)) and not re.fullmatch(r"\s*\d{1,18}\s*", item[1]):
            raise BadLine(item[1], f"the {name} is no whole number")
        return int(item[1]) if item else None

    @property
    def time(self) -> float:
        return float(numbers_of(item[1], 1)[0]) if (item := self.item("TIME", 1)) else np.nan

    @cached_property
    def columns(self) -> list[str]:
        return self.lines[-1].split()[2:] or ["id", "type", "xs", "ys", "zs"]  # the oldest dumps do not name them

    @property
    def vectors(self) -> dict[Field, list[str]]:
        return {field: names for field, names in VECTORS.items() if set(names) <= set(self.columns)}

    def cell(self) -> tuple[Array, Array, list[bool]]:
        """The box's vectors, its origin, and which of the vectors are periodic."""
        if not (item := self.item("BOX BOUNDS", 3)):
            raise BadLine(self.lines[-1], "no BOX BOUNDS come before the ATOMS")
        title, *rows = item
        words = title.split()[3:]
        flags = [word for word in words if word not in ("xy", "xz", "yz", "abc", "origin")] or ["pp"] * 3
        if len(flags) != 3 or not all(re.fullmatch("pp|[fsm]{2}", flag) for flag in flags):
            raise BadLine(title, "the kinds of boundary are unknown")
        periodic = [flag == "pp" for flag in flags]
        bounds = np.array([numbers_of(row, 4 if "abc" in words else 3 if "xy" in words else 2) for row in rows])
        if "abc" in words:
            return bounds[:, :3], bounds[:, 3], periodic
        xy, xz, yz = tilts = bounds[:, 2] if "xy" in words else np.zeros(3)
        # The bounds are those of an upright box around the tilted one.
        low = bounds[:, 0] - [min(0, xy, xz, xy + xz), min(0, yz), 0]
        high = bounds[:, 1] - [max(0, xy, xz, xy + xz), max(0, yz), 0]
        return tilted_box(high - low, tilts), low, periodic

    def coordinates(self) -> tuple[list[str], list[str | None]]:
        """The columns that tell most about where the atoms are, and the image flags to add to each."""
        held, choices = set(self.columns), []
        for scaled in ("", "s"):
            names, flags = [], []
            for axis in "xyz":
                wrapped, unwrapped, flag = axis + scaled, f"{axis}{scaled}u", f"i{axis}"
                flagged = {wrapped, flag} <= held  # this has more digits than the unwrapped number
                names.append(unwrapped if unwrapped in held and not flagged else wrapped)
                flags.append(flag if flagged else None)
            if set(names) <= held:
                choices.append((names, flags))
        if not choices:
            raise BadLine(self.lines[-1], "there are no coordinates (x y z, xs ys zs, xu yu zu or xsu ysu zsu)")
        return max(
            choices, key=lambda choice: sum("u" in name or bool(flag) for name, flag in zip(*choice, strict=True))
        )


def _split(lines: list[str]) -> tuple[Header, list[str]]:
    end = next((at for at, line in enumerate(lines) if line.startswith("ITEM: ATOMS")), None)
    if end is None or end + 1 == len(lines):
        raise BadLine(lines[-1], "no atoms follow the header that ends")
    return Header([line for line in lines[: end + 1] if line.strip()]), lines[end + 1 :]


def _atoms(header: Header, rows: list[str], kinds: dict[str, str]) -> dict[str, Array]:
    """Those of these columns that the dump has, and the ids, all in the order of the ids."""
    names = header.columns
    places = {names.index(name): kind for name, kind in (kinds | {"id": INTEGER}).items() if name in names}
    atoms = {names[at]: column for at, column in table(rows, len(names), places or {0: WORD}).items()}
    order = np.argsort(atoms.setdefault("id", np.arange(1, len(rows) + 1)), kind="stable")
    atoms = {name: column[order] for name, column in atoms.items()}
    if len(twice := np.flatnonzero(np.diff(atoms["id"]) == 0)):
        raise BadLine(rows[order[twice[0] + 1]], "an id comes a second time")
    return atoms


class DumpReader(RowReader):
    format_name = "LAMMPS dump"

    def __init__(self, path: Path, structure: Configuration | None = None) -> None:
        stated = re.search(r"ITEM: UNITS\s+(\S+)", decode(Source(path, text=True).read(0, 200)))
        self.style = style_of(path, stated[1] if stated else None, structure)
        self.units = UNITS[self.style or "real"]
        self.ids: Array | None = None  # those of the first frame
        super().__init__(path)
        header, _ = _split(self._lines(self._first))
        self.periodicity = "xy" if header.cell()[2] == SLAB else "xyz"
        self._say_what_is_assumed(header)
        if structure and self.ids is not None:
            self.atoms = atoms_with_ids(path, self.ids, structure)

    def _say_what_is_assumed(self, header: Header) -> None:
        if "id" not in header.columns:
            warn(
                f"{self.path} has no atom ids. Its atoms must be in the same order in all frames, as in the structure."
            )
        if any(header.coordinates()[1]):
            note(f"The coordinates of {self.path} are unwrapped by its image flags.")
        if self.style is None:
            self.assumed["velocities"] = assumption(self.path, "velocities", "Å/fs", "Å/ps")
            self.assumed["forces"] = assumption(self.path, "forces", "kcal/mol/Å", "eV/Å")
            if header.item("TIME", 1):
                warn(assumption(self.path, "times", "fs", "ps"))

    def scan(self) -> Iterator[Array]:
        cursor, offset = Cursor(self.source), 0
        last_step, gaps = None, set[int]()
        while line := cursor.filled_line():
            try:
                header = self._header(line, cursor, offset)
                time, step, count = header.time, header.whole_number("TIMESTEP"), header.whole_number("NUMBER OF ATOMS")
            except BadLine as error:
                raise DamagedFrame(self.path, offset, str(error)) from None
            if count is None or step is None:
                raise DamagedFrame(self.path, offset, "it lacks its TIMESTEP or its NUMBER OF ATOMS")
            self.pass_rows(cursor, count, offset)
            if last_step is not None and np.isnan(time) and len(gaps) < 2:
                gaps.add(step - last_step)
                if len(gaps) == 2:
                    warn(f"The frames of {self.path} are not evenly spaced: step {step} follows {last_step}.")
            fields = FIELD_BITS["positions"] + sum(FIELD_BITS[field] for field in header.vectors)
            yield entry(offset, cursor.offset - offset, time * self.units.time, step, fields)
            offset, last_step = cursor.offset, step

    def _header(self, first: bytes, cursor: Cursor, offset: int) -> Header:
        lines = [first]
        if not b"ITEM:".startswith(first[:5]):
            raise BadLine(decode(first), "there is no ITEM")
        while not ATOMS_ITEM.match(lines[-1]):
            if cursor.at_end:
                raise CutShort(self.path, offset)
            if len(lines) > LONGEST_HEADER or lines[-1].startswith(b"ITEM: ENTRIES"):
                raise DamagedFrame(self.path, offset, "its header does not lead to ITEM: ATOMS")
            lines.append(cursor.filled_line())
        header = Header([decode(line).rstrip() for line in lines])
        items = [line for line in header.lines if line.startswith("ITEM:")]
        if len(set(items)) < len(items) or not "".join(items[-1].split()).isprintable():
            raise DamagedFrame(self.path, offset, "its header is garbled, or runs into that of another frame")
        return header

    def parse_frame(self, lines: list[str]) -> TextFrame:
        header, rows = _split(lines)
        (box, origin, periodic), (names, flags) = header.cell(), header.coordinates()
        numbers = [*names, *filter(None, flags), *(name for each in header.vectors.values() for name in each)]
        atoms = _atoms(header, rows, dict.fromkeys(numbers, NUMBER))
        if self.ids is None:
            self.ids = atoms["id"]
        elif len(rows) == len(self.ids) and (atoms["id"] != self.ids).any():
            raise BadLine(header.lines[-1], "other ids than the first frame's follow the columns named")

        def stacked(names: list[str]) -> Array:
            return np.stack([atoms[name] for name in names], axis=1)

        positions = origin + stacked(names) @ box if "s" in names[0] else stacked(names)
        for flag, vector in zip(flags, box, strict=True):
            if flag:
                positions += atoms[flag][:, None] * vector
        factors = {"velocities": self.units.velocity, "forces": self.units.force}
        fields = {field: stacked(each) * factors[field] for field, each in header.vectors.items()}
        kept = np.array(periodic) | (periodic == SLAB)
        return TextFrame(
            {"positions": positions * self.units.length, **fields}, box * kept[:, None] * self.units.length
        )

    def parse_topology(self, lines: list[str]) -> Topology:
        header, rows = _split(lines)
        atoms = _atoms(header, rows, LABELS)
        if "typelabel" in atoms:
            atoms["name"] = atoms["type"] = atoms["typelabel"]
        if "element" in atoms and (atoms["element"] == "C").all() and len(np.unique(atoms.get("type", ""))) > 1:
            warn(f"{self.path} calls all its types C, as LAMMPS does without dump_modify element. That is ignored.")
            del atoms["element"]
        return Topology(
            str(self.path), len(rows), atom_columns(atoms, self.path, self.style), periodicity=self.periodicity
        )


def read_dump_structure(path: Path) -> Configuration:
    reader = DumpReader(path)
    first, ids = reader.configuration, np.asarray(reader.ids)
    return LammpsConfiguration(first.topology, first.positions, first.velocities, first.box, ids, reader.style)


def is_dump(start: bytes) -> bool:
    return start.lstrip().startswith((b"ITEM: TIME", b"ITEM: UNITS"))
