"""PDB files, with one model or many."""

import math
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from selana.errors import counted, warn
from selana.formats.reader import CutShort, entry
from selana.formats.text_frames import (
    BadLine,
    Columns,
    TextFrame,
    TextReader,
    TextWriter,
    filled,
    is_number,
    literal,
    stamp,
)
from selana.formats.writer import CannotHold, Snapshots
from selana.model.topology import Topology, number_runs
from selana.numerics.arrays import Array
from selana.numerics.periodic.boxes import box_from_lengths, lengths_and_angles
from selana.numerics.units import ANGSTROM

ATOM = ("ATOM", "HETATM")
LOOSE_ATOM = re.compile(
    r"(?:ATOM|HETATM)\s*(\w+)\s+(\S{1,4})\s+(\S{1,4})\s+(?:([A-Za-z])\s*)?(-?\d{1,4}|\d{5})([A-Z]?)"
    r"((?:(?:\s+-?|-)\d{1,6}\.\d+){3,5})(?:\s+([A-Za-z]{1,2}))?\s*"
)


class PdbReader(TextReader):
    format_name = "PDB"

    def scan(self) -> Iterator[Array]:
        offset = end = after_atoms = atoms = expected = 0
        title, next_title, whole_line = b"", b"", True
        cell_leads = False  # some programs put each model's cell after its ENDMDL
        for line in self.source.lines():
            if line.startswith((b"ATOM", b"HETATM")):
                atoms, whole_line = atoms + 1, len(line) >= 54 or line.endswith(b"\n") or b"\t" in line
                after_atoms, title, next_title = end + len(line), title or next_title, b""
            elif atoms and line.startswith((b"END", b"MODEL")):
                # Without an ENDMDL, the title and cell between two models belong to the second.
                stop = end + len(line) if line.startswith(b"END") else after_atoms
                if not cell_leads and (following := self.source.read(stop, 100)).startswith(b"CRYST1"):
                    stop += len(following.partition(b"\n")[0])
                yield entry(offset, stop - offset, *stamp(title))
                offset, expected, atoms, title = stop, expected or atoms, 0, b""
            elif line.startswith((b"TITLE", b"HEADER", b"REMARK")) and b"t=" in line:
                next_title = next_title or line
            elif line.startswith(b"CRYST1") and not expected and not atoms:
                cell_leads = True
            end += len(line)
        if atoms and (atoms < expected or not whole_line):
            raise CutShort(self.path, offset, "the file ends among its atoms")
        if atoms:
            yield entry(offset, end - offset, *stamp(title))

    def parse_frame(self, lines: list[str]) -> TextFrame:
        atoms = _atoms(lines, 54)
        cell = next((line for line in lines if line.startswith("CRYST1")), None)
        inherited = self.first_frame.box if hasattr(self, "first_frame") else np.zeros((3, 3))
        return TextFrame(
            {"positions": atoms.vectors(30, 8, "coordinate") * ANGSTROM}, _box(cell) if cell else inherited
        )

    def parse_topology(self, lines: list[str]) -> Topology:
        atoms = _atoms(lines, 80)
        breaks = np.cumsum([line.startswith("TER") for line in lines])[[line.startswith(ATOM) for line in lines]]
        numbers, codes = atoms.text(22, 26), atoms.text(26, 27)
        overflowing = np.char.isdigit(codes)  # CHARMM and NAMD put a fifth digit there
        numbers, codes = np.where(overflowing, atoms.text(22, 27), numbers), np.where(overflowing, "", codes)
        columns = {
            "names": atoms.text(12, 16),
            "altlocs": atoms.text(16, 17),
            "resnames": atoms.text(17, 21),
            "chains": atoms.text(21, 22),
            "insertcodes": codes,
            "occupancies": atoms.numbers(54, 60, "occupancy", blank=0).astype(np.float32),
            "bfactors": atoms.numbers(60, 66, "B-factor", blank=0).astype(np.float32),
            "segnames": atoms.text(72, 76),
            "elements": atoms.text(76, 78),
            "records": np.where(atoms.text(0, 1) == "H", "HETATM", "ATOM"),
            "serials": atoms.text(6, 11),
            "formal_charges": _formal_charges(atoms.text(78, 80)),
        }
        residue = number_runs(numbers, codes, columns["resnames"], columns["chains"], columns["segnames"], breaks)
        if (starred := np.char.startswith(numbers, "*")).any():
            # Asterisks stand for any number, so a residue ends where the name of its first atom comes again.
            labels = np.char.add(columns["names"], columns["altlocs"])
            again = labels == labels[np.searchsorted(residue, residue)]
            residue = number_runs(residue, np.cumsum(starred & again))
        first = np.flatnonzero(np.diff(residue, prepend=-1))
        columns |= {"resindex": residue, "resnrs": _residue_numbers(numbers[first].tolist())[residue]}
        warn_of_altlocs(self.path, columns["altlocs"])
        title = next((line[10:].strip() for line in lines if line.startswith("TITLE")), "")
        return Topology(str(self.path), len(residue), columns, title, known_bonds=self._bonds(columns["serials"]))

    def _bonds(self, serials: Array) -> Array | None:
        """Those of the CONECT records. They are seldom complete, so molecules are not made whole along them."""
        tail = self.source.read(max(0, self.source.size - 100 * len(serials) - 4096), self.source.size)
        records = re.findall(r"^CONECT(.*)$", tail.decode("latin-1"), re.MULTILINE)
        if not records:
            return None
        values, first, counts = np.unique(serials, return_index=True, return_counts=True)
        atom_of = {serial: atom for serial, atom, count in zip(values, first, counts, strict=True) if count == 1}
        bonds = set()
        for record in records:
            centre, *others = (atom_of.get(record[at : at + 5].strip()) for at in range(0, 25, 5))
            bonds |= {(min(centre, other), max(centre, other)) for other in others if None not in (centre, other)}  # type: ignore[type-var]
        return np.array(sorted(bonds), np.int64).reshape(-1, 2) if bonds else None


def warn_of_altlocs(path: Path, altlocs: Array) -> None:
    if len(set(altlocs.tolist()) - {""}) > 1:
        count = counted(int((altlocs != "").sum()), "atom")
        warn(f"{path} has alternate locations for {count}. All are kept; `not altloc B` leaves one out.")


def _formal_charges(texts: Array) -> Array:
    """They are written as 2+ or 1-. Anything else counts as none."""
    known = {f"{size}{sign}": int(f"{sign}{size}") for size in range(1, 10) for sign in "+-"}
    values, which = np.unique(texts, return_inverse=True)
    return np.array([known.get(text) or known.get(text[::-1], 0) for text in values], np.int8)[which]


def _atoms(lines: list[str], width: int) -> Columns:
    records = [line for line in lines if line.startswith(ATOM)]
    # A B-factor that is too large for its columns is written as asterisks.
    records = [line[:60] + "   nan" + line[66:] if line[60:66] == "******" else line for line in records]
    return Columns([line if line[34:51:8] == "..." else _aligned(line) for line in records], width)


def _aligned(line: str) -> str:
    """A line whose fields are set apart by blanks, or were pushed along by a long one, put into fixed columns."""
    in_place = all("." in field and is_number(field) for field in (line[30:38], line[38:46], line[46:54]))
    if in_place and line[25] != " " and line[27:30].isspace():
        return line
    if not (match := LOOSE_ATOM.fullmatch(line)):
        if in_place or (len(line) >= 54 and " " not in line[37:54:8]):
            return line
        raise BadLine(line, "an atom's fields cannot be told apart")
    serial, name, residue, chain, number, code, values, element = match.groups("")
    numbers = [float(value) for value in re.findall(r"-?[\d.]+", values)]
    fields = [_fitted(value, 8, 3) for value in numbers[:3]] + [_fitted(value, 6, 2) for value in numbers[3:]]
    labels = f"{serial[-5:]:>5} {name:<4} {residue:<4}{chain:1}{number.rjust(4) + code:<5.5}"
    return f"{'ATOM' if line[0] == 'A' else 'HETATM':6}{labels}   {''.join(fields):<46}{element:>2}"


def _residue_numbers(texts: list[str]) -> Array:
    """Past 9999, VMD goes on in hexadecimal from 2710, and other programs in hybrid-36 from A000."""
    numbers, base, shift = [0], 10, 0
    hybrid = any(re.search("[G-Z]", text) for text in texts)
    for text in texts:
        if numbers[-1] == 9999 and text in ("2710", "A000"):
            base = 36 if text == "A000" and hybrid else 16
            shift = 10000 - int(text, base)
        elif base != 10 and text.isdigit() and int(text, base) + shift < 10000:
            base, shift = 10, 0
        try:
            numbers.append(int(text, base) + shift)
        except ValueError:
            numbers.append(int(text, 16) if re.fullmatch("[0-9a-fA-F]+", text) else numbers[-1] + 1)
    return np.array(numbers[1:], np.int64)


def _box(line: str) -> Array:
    words = [line[start:end] for start, end in ((6, 15), (15, 24), (24, 33), (33, 40), (40, 47), (47, 54))]
    if not all(is_number(word) for word in words):
        words = line.split()[1:7]
    if len(words) < 6 or not all(is_number(word) for word in words):
        raise BadLine(line, "the cell needs three lengths and three angles")
    values = np.array(words, float)
    if (values[:3] <= 1).all():  # entries that are no crystal carry a 1 Å cube
        return np.zeros((3, 3))
    return box_from_lengths(values[:3] * ANGSTROM, values[3:])


class PdbWriter(TextWriter):
    may_change_atoms = True

    @cached_property
    def _lines(self) -> list[str]:
        extras = (
            self._column("altlocs", ""),
            self._column("occupancies", 1.0, self.occupancies),
            self._column("bfactors", 0.0, self.bfactors),
            self._column("elements", ""),
        )
        labels, lines = self.labels("names", "resnames", "chains", "resnrs", "insertcodes"), []
        for (serial, name, residue, chain, number, code), altloc, occupancy, bfactor, element in zip(
            labels, *extras, strict=True
        ):
            # A name starts in column 14, unless it is too long or starts with a two-letter element.
            early = len(name) >= 4 or (len(element) == 2 and name.upper().startswith(element.upper()))
            before = (
                f"ATOM  {serial % 100000:5d} {name if early else ' ' + name:<4.4}{altloc:1.1}{residue[:4] + ' ':>4.4}"
                f"{chain:1.1}{int(math.fmod(max(number, -999), 10000)):4d}{code:1.1}   "
            )
            after = f"{_fitted(occupancy, 6, 2)}{_fitted(bfactor, 6, 2)}          {element:>2}\n"
            lines.append(f"{literal(before)}%8.*f%8.*f%8.*f{literal(after)}")
        return lines

    def _column(self, name: str, otherwise: object, given: Array | None = None) -> list[Any]:
        if given is None and self.topology.has(name):
            given = self.topology.columns[name][self.atoms]
        return [otherwise] * len(self.atoms) if given is None else np.asarray(given).tolist()

    def text_of(self, frames: Snapshots, row: int) -> str:
        lines = [f"TITLE     {self.title_of(frames, row)}\n"]
        if frames.boxes[row].any():
            (a, b, c), (alpha, beta, gamma) = lengths_and_angles(frames.boxes[row] / ANGSTROM)
            lines.append("REMARK    THIS IS A SIMULATION BOX\n")
            lines.append(f"CRYST1{a:9.3f}{b:9.3f}{c:9.3f}{alpha:7.2f}{beta:7.2f}{gamma:7.2f} P 1           1\n")
        positions = frames.positions_of(row) / ANGSTROM
        sizes = np.where(positions < 0, -10 * positions, positions)  # the sign takes a digit's place
        numbers = np.empty((*positions.shape, 2), object)
        # A large value gives up decimals, so that it does not push the later columns along.
        numbers[..., 0], numbers[..., 1] = 3 - np.searchsorted([9999.99, 99999.9, 999999], sizes), positions
        lines += [f"MODEL {frames.numbers[row] + 1:8d}\n", filled(self._lines, frames, row, numbers), "TER\nENDMDL\n"]
        if self.conect:
            lines += [f"CONECT{first:5d}{second:5d}\n" for first, second in self._bonds(frames, row).tolist()]
        return "".join(lines)

    def _bonds(self, frames: Snapshots, row: int) -> Array:
        """As serial numbers, between the atoms that the frame holds."""
        held = slice(None) if frames.present is None else frames.present[row]
        serials = np.zeros(self.topology.n_atoms, np.int64)
        serials[self.atoms[held]] = self.serials[held]
        pairs = serials[self.topology.bonds]
        if (pairs := pairs[pairs.all(axis=1)]).max(initial=0) > 99_999:
            raise CannotHold("CONECT records have no room for atom numbers past 99,999. Write fewer atoms.")
        return np.asarray(pairs)


def _fitted(value: float, width: int, decimals: int) -> str:
    """A large value gives up decimals, so that it does not push the later columns along."""
    text = f"{value:{width}.{decimals}f}"
    return _fitted(value, width, decimals - 1) if len(text) > width and decimals else text
