"""Amber's text trajectories and restarts. They name no atoms, and may leave the box's angles to the prmtop."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, warn
from selana.formats.force_fields import OCTAHEDRON
from selana.formats.reader import CutShort, Reader, entry
from selana.formats.source import Source, decode, read_text
from selana.formats.text_frames import BadLine, TextFrame, is_number, one_frame, reading_as
from selana.formats.text_rows import Cursor, RowReader
from selana.model.topology import Configuration, Topology
from selana.numerics.arrays import Array
from selana.numerics.periodic.boxes import box_from_lengths, lengths_and_angles
from selana.numerics.units import ANGSTROM

VELOCITY = 20.455 * ANGSTROM  # Amber's unit of time is 1/20.455 ps
REPLICA_MARKS = (b"REMD", b"HREMD", b"RXSGLD")  # replica exchange puts such a line before each frame
COUNT_AND_TIME = re.compile(r"\s*(\d{1,10})(?:\s+(-?\d*\.\d*(?:[eEdD][-+]?\d+)?)(?:\s.*)?)?\s*")
SHORT_LINE = re.compile(rb"\n((?:.{4}\.\d{3}){1,9})\r?\n")
SEARCHED = 1 << 24  # bytes, for the end of the first frame


def _numbers(line: str, width: int) -> list[float]:
    """A line's numbers, which touch where they fill their columns. Other programs set them apart by blanks."""
    words = line.split()
    if not all(map(is_number, words)):
        words = [line[at : at + width] for at in range(0, len(line.rstrip()), width)]
        if "*" in line:
            raise BadLine(line, "a number was too large for its columns")
        if len(line.rstrip()) % width or not all(map(is_number, words)):
            raise BadLine(line, "there is something other than numbers")
    return [float(word) for word in words]


def _vectors(lines: list[str], n_atoms: int, width: int, in_a_line: int) -> Array:
    """From the lines that hold three numbers for each atom."""
    text = "".join(map(str.rstrip, lines)).encode("latin-1", errors="replace")
    points = text[4::width]  # in F8.3 and in F12.7
    if len(text) == 3 * n_atoms * width and not points.strip(b"."):
        try:
            return np.frombuffer(text, f"S{width}").astype(float).reshape(-1, 3)
        except ValueError:
            pass  # the slow way names the line
    values: list[float] = []
    for line in lines:
        wanted = min(in_a_line, 3 * n_atoms - len(values))
        if len(found := _numbers(line, width)) != wanted:
            raise BadLine(line, f"{n_atoms} atoms call for {wanted} numbers, but there are {len(found)}")
        values += found
    if len(values) < 3 * n_atoms:
        raise BadLine(lines[-1], f"the {n_atoms} atoms end too soon")
    return np.reshape(values, (-1, 3))


def _box(line: str, width: int, angles: Array) -> Array:
    values = np.array(_numbers(line, width))
    if len(values) in (3, 6) and not values[:3].any():
        return np.zeros((3, 3))
    if len(values) not in (3, 6) or (values[:3] <= 0).any() or (np.abs(values[3:] - 90) > 80).any():
        raise BadLine(line, "there is no box of three lengths, with or without three angles,")
    return box_from_lengths(values[:3] * ANGSTROM, values[3:] if len(values) == 6 else angles)


def _angles(path: Path, structure: Configuration | None) -> Array:
    """For a file that holds only the box's lengths."""
    if structure is None or not structure.box.any(axis=1).all():
        warn(f"{path} lacks the angles of its box, and no structure with a box gives them. They are taken to be 90°.")
        return np.full(3, 90.0)
    with np.errstate(all="ignore"):
        angles = lengths_and_angles(structure.box)[1]
    if structure.positions is None and not (np.allclose(angles, 90) or np.allclose(angles, OCTAHEDRON, atol=0.01)):
        warn(
            f"{path} lacks the angles of its box, and {structure.topology.source} holds only one. They are taken to be "
            f"{angles[0]:.5g}°, {angles[1]:.5g}° and {angles[2]:.5g}°."
        )
    return angles


class MdcrdReader(RowReader):
    """A title, and for each frame lines of ten numbers, and perhaps a line for the box."""

    format_name = "Amber trajectory"

    def __init__(self, path: Path, structure: Configuration | None) -> None:
        if structure is None:
            raise SelanaError(f"{path} does not say how many atoms it has. Give its prmtop with -s.")
        self.n_atoms = structure.topology.n_atoms
        self.n_lines = -(-3 * self.n_atoms // 10)
        self.format_name = f"an Amber trajectory of the {self.n_atoms:,} atoms of {structure.topology.source}"
        with reading_as(self.format_name, path):
            self.box_size = self._box_size(Source(path, text=True), bool(structure.box.any()))
        self.angles = _angles(path, structure) if self.box_size == 3 else np.full(3, 90.0)
        super().__init__(path)

    def _box_size(self, source: Source, expected: bool) -> int:
        """How many numbers follow each frame's coordinates."""
        cursor = Cursor(source)
        cursor.line()
        cursor.skip(self.n_lines - 1 + cursor.filled_line().startswith(REPLICA_MARKS))
        after = cursor.filled_line()
        size = 0 if after.startswith(REPLICA_MARKS) else after.count(b".")
        if cursor.at_end and not after.endswith(b"\n") and not expected:  # it may be the start of a second frame
            return 0
        if size == 3 * self.n_atoms:  # so few atoms look like a box
            return size * expected
        # Nothing marks the end of a frame that fills its last line. A short line further on ends a larger frame.
        unmarked = size == 10 and not 3 * self.n_atoms % 10
        if unmarked and (short := SHORT_LINE.search(source.read(cursor.offset - 1, SEARCHED))):
            raise BadLine(decode(short[1]), "a frame of another size ends")
        return size if size in (3, 6) else 0

    def scan(self) -> Iterator[Array]:
        cursor = Cursor(self.source)
        cursor.line()
        while line := cursor.filled_line():
            if line.startswith(REPLICA_MARKS):
                line = cursor.filled_line()
            offset = cursor.offset - len(line)
            whole = line and cursor.skip(self.n_lines - 1 + bool(self.box_size))
            if not whole or (cursor.at_end and self._ends_inside_a_line(cursor.size)):
                raise CutShort(self.path, offset)
            yield entry(offset, cursor.offset - offset, np.nan, 0)

    def _ends_inside_a_line(self, size: int) -> bool:
        last = self.source.read(max(0, size - 200), min(size, 200)).rpartition(b"\n")[2]
        wanted = self.box_size or (3 * self.n_atoms - 1) % 10 + 1
        return bool(last) and len(re.findall(rb"\.\d{3}", last)) < wanted

    def _lines(self, entry: Array) -> list[str]:
        return decode(self.source.read(int(entry["offset"]), int(entry["size"]))).rstrip().split("\n")

    def parse_frame(self, lines: list[str]) -> TextFrame:
        positions = _vectors(lines[: self.n_lines], self.n_atoms, 8, 10) * ANGSTROM
        if not self.box_size:
            return TextFrame({"positions": positions})
        if len(_numbers(lines[-1], 8)) != self.box_size:
            raise BadLine(lines[-1], f"the box needs {self.box_size} numbers")
        return TextFrame({"positions": positions}, _box(lines[-1], 8, self.angles))

    def parse_topology(self, lines: list[str]) -> Topology:
        return Topology(str(self.path), self.n_atoms)


def read_restart(path: Path, structure: Configuration | None) -> Reader:
    """A title, the number of atoms with the time, and lines of six numbers: positions, velocities and the box."""
    _, head, *rest = [*read_text(path).split("\n"), ""]
    lines = list(filter(str.strip, rest))
    with reading_as("an Amber restart", path):
        if not (match := COUNT_AND_TIME.fullmatch(head)) or not (n_atoms := int(match[1])):
            raise BadLine(head, "there is no number of atoms")
        n_lines = -(-n_atoms // 2)
        if len(lines) - n_lines not in (0, 1, n_lines, n_lines + 1):
            raise SelanaError(f"{path} is cut short or damaged: its {len(lines)} lines do not fit {n_atoms:,} atoms.")
        if rest[-2].strip() and len(lines[-1].rstrip()) % 12:
            raise SelanaError(f"{path} is cut short inside its last number.")
        positions, more = _vectors(lines[:n_lines], n_atoms, 12, 6) * ANGSTROM, lines[n_lines:]
        box, velocities = np.zeros((3, 3)), None
        if len(more) == n_lines + 1 or (len(more) == 1 and (n_lines > 1 or min(_numbers(more[0], 12)) > 5)):
            line = more.pop()  # with one or two atoms, only its size tells a box from velocities
            box = _box(line, 12, _angles(path, structure) if len(_numbers(line, 12)) == 3 else np.zeros(3))
        if more:
            velocities = (_vectors(more, n_atoms, 12, 6) * VELOCITY).astype(np.float32)
        frame = Configuration(Topology(str(path), n_atoms), positions.astype("f4"), velocities, box.astype("f4"))
    time = (match[2] or "").lower().replace("d", "e")
    return one_frame(frame, float(time) if is_number(time) else np.nan)


def is_restart(start: bytes) -> bool:
    return bool(re.match(rb".*\n *\d+( +\S+){0,5} *\n( *-?\d*\.\d{4,7}){3,6} *(\n|$)", start))


def is_trajectory(start: bytes) -> bool:
    return bool(re.match(rb".*\n((H?REMD|RXSGLD).*\n)?( *-?\d{0,4}\.\d{3}){3,10} *\n", start))
