"""GRO: GROMACS's structure files, with one frame or many."""

import itertools
import math
import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from selana.errors import warn
from selana.formats.reader import CutShort, DamagedFrame, entry
from selana.formats.text_frames import (
    BadLine,
    Columns,
    TextFrame,
    TextReader,
    TextWriter,
    extent,
    filled,
    is_number,
    literal,
    stamp,
)
from selana.formats.writer import CannotHold, Snapshots
from selana.model.topology import Topology, number_runs
from selana.numerics.arrays import Array

BOX_ORDER = [0, 4, 8, 1, 2, 3, 5, 6, 7]  # the diagonal comes first
COUNT = re.compile(rb"\s*(\d{1,12})\s*")
CUT_BOX = re.compile(rb"(?: +-?\d+\.\d{5}){2,8} +-?\d+(?:\.\d{0,4})?")
LONG_NUMBER_LINE = re.compile(r"(.{15})\d{6,9}((?:(?: +-?|-)\d*\.\d+){3,6})\s*")
LOOSE_LINE = re.compile(r"\s*(-?\d+)\s*(\S+)\s+(\S+?)\s*(\d{1,5})((?:\s+-?\d*\.\d+){3,6})\s*")


def box_from(line: str) -> Array:
    words = re.findall(r"-?\d+\.\d{5}(?=\d+\.\d{5})|\S+", line)  # edges of 1000 nm touch their neighbours
    if len(words) not in (3, 9) or not all(is_number(word) for word in words):
        raise BadLine(line, "the box needs 3 or 9 numbers")
    box = np.zeros(9)
    box[BOX_ORDER[: len(words)]] = [float(word) for word in words]
    return box.reshape(3, 3)


class GroReader(TextReader):
    format_name = "GRO"

    def scan(self) -> Iterator[Array]:
        lines = self.source.lines()
        offset = end = 0
        box_line = b""

        def not_blank() -> Iterator[bytes]:
            nonlocal end
            for line in lines:
                end += len(line)
                if not line.isspace():
                    yield line

        rest = not_blank()
        while head := list(itertools.islice(rest, 2)):
            titled = len(head) == 2 and bool(COUNT.fullmatch(head[1]))
            if not (count := COUNT.fullmatch(head[titled])):
                if next(rest, None) is None:
                    raise CutShort(self.path, offset)
                raise DamagedFrame(self.path, offset, "its second line is not the number of atoms")
            wanted = int(count[1]) + 1 - (not titled)
            found, first, last = 0, head[1] if not titled and len(head) > 1 else b"", b""
            for found, last in enumerate(itertools.islice(rest, wanted), 1):  # noqa: B007
                first = first or last
            unfinished = offset > 0 and not last.endswith(b"\n") and extent(last) < extent(box_line)
            if found < wanted or unfinished:
                raise CutShort(self.path, offset, f"the file ends before its {int(count[1])} atoms and the box do")
            if CUT_BOX.fullmatch(box_line := last):
                warn(f"{self.path} may be cut short: its box ends in {last.split()[-1].decode()}, with no line end.")
            yield entry(offset, end - offset, *stamp(head[0]), 3 if first[20:].count(b".") >= 6 else 1)
            offset = end

    def _atoms(self, lines: list[str]) -> tuple[Columns, int]:
        """The atoms' lines, and the width of a coordinate, which varies with the number of decimals."""
        atoms = lines[2 if len(lines) > 1 and COUNT.fullmatch(lines[1].encode()) else 1 : -1]
        if not atoms:
            raise BadLine(lines[0], "there are no atoms")
        points = [match.start() for match in re.finditer(r"\.", atoms[0][20:])]
        if len(points) < 3 or points[2] - points[1] != points[1] - points[0] or points[0] != 4:
            return Columns([_aligned(line) for line in atoms], 20 + 6 * 16), 16
        width = points[1] - points[0]
        if len(atoms) > 99_999:  # some programs let the atom number push the coordinates along
            atoms = [line if line[24:25] == "." else _wrapped(line) for line in atoms]
        return Columns(atoms, 20 + 6 * width), width

    def parse_frame(self, lines: list[str]) -> TextFrame:
        atoms, width = self._atoms(lines)
        frame = TextFrame({"positions": atoms.vectors(20, width, "coordinate")}, box_from(lines[-1]))
        if (atoms.grid[:, 20 + 3 * width :] == ord(".")).any():
            frame.fields["velocities"] = atoms.vectors(20 + 3 * width, width, "velocity", blank=0)
        return frame

    def parse_topology(self, lines: list[str]) -> Topology:
        atoms, _ = self._atoms(lines)
        resnames, numbers = atoms.text(5, 10), atoms.numbers(0, 5, "residue number")
        resnrs = np.nan_to_num(numbers, posinf=0, neginf=0).astype(np.int64)
        columns = {"names": atoms.text(10, 15), "resnames": resnames, "resnrs": resnrs, "serials": atoms.text(15, 20)}
        columns["resindex"] = number_runs(resnrs, resnames)
        title = lines[0].strip() if len(lines) > len(resnrs) + 2 else ""
        return Topology(str(self.path), len(resnrs), columns, title)


def _wrapped(line: str) -> str:
    """A line with an atom number of six digits or more, cut to five."""
    if not (match := LONG_NUMBER_LINE.fullmatch(line)):
        return line
    return line[:20] + match[2]


def _aligned(line: str) -> str:
    """A line whose fields are set apart by blanks, put into fixed columns."""
    if not (match := LOOSE_LINE.fullmatch(line)) or max(len(match[1]), len(match[2]), len(match[3])) > 5:
        raise BadLine(line, "an atom's fields cannot be told apart")
    return f"{match[1]:>5}{match[2]:<5}{match[3]:>5}{match[4]:>5}" + "".join(f"{x[:15]:>16}" for x in match[5].split())


class GroWriter(TextWriter):
    holds = frozenset(["positions", "velocities"])
    may_change_atoms = True

    @cached_property
    def _lines(self) -> list[list[str]]:
        """Without and with velocities."""
        labels = [
            literal(f"{int(math.fmod(number, 100000)):5d}{residue:<5.5}{name:>5.5}{serial % 100000:5d}")
            for serial, number, residue, name in self.labels("resnrs", "resnames", "names")
        ]
        return [[f"{label}{'%8.3f' * 3}{more}\n" for label in labels] for more in ("", "%8.4f" * 3)]

    def text_of(self, frames: Snapshots, row: int) -> str:
        positions, velocities = frames.positions_of(row), frames.of_frame(row, "velocities")
        numbers = positions if velocities is None else np.hstack([positions, velocities])
        scaled = numbers * [1, 1, 1, 10, 10, 10][: numbers.shape[1]]
        if not ((scaled > -999.9995) & (scaled < 9999.9995)).all():
            raise CannotHold(f"At {frames.times[row]:g} ps, a number is NaN or too large for the columns of GRO.")
        atoms = filled(self._lines[velocities is not None], frames, row, numbers)
        box = "".join(f" {value:9.5f}" for value in box_numbers(frames.boxes[row]))
        return f"{self.title_of(frames, row)}\n{len(numbers):5d}\n{atoms}{box}\n"


def box_numbers(box: Array) -> Array:
    values = box.reshape(-1)[BOX_ORDER]
    return values if values[3:].any() else values[:3]
