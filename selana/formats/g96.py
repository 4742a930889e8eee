"""G96: the structure files and trajectories of GROMOS."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from selana.formats.gro import box_from, box_numbers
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
    one_line,
)
from selana.formats.writer import Snapshots
from selana.model.topology import Topology, number_runs
from selana.numerics.arrays import Array
from selana.numerics.periodic.boxes import box_from_lengths

OPENING_BLOCKS = (b"TITLE", b"TIMESTEP", b"POSITIONRED")
NUMBERS = "%15.9f%15.9f%15.9f\n"
LABELS = 24  # the width of the residue and atom, which the blocks that end in RED leave out


def _blocks(lines: list[str]) -> dict[str, list[str]]:
    blocks: dict[str, list[str]] = {}
    current: list[str] | None = None
    for line in lines:
        if current is None and not line.startswith("#"):
            current = blocks[line.strip()] = []
        elif line.strip() == "END":
            current = None
        elif current is not None and not line.startswith("#"):
            current.append(line)
    return blocks


def _box(blocks: dict[str, list[str]]) -> Array:
    if "GENBOX" not in blocks:
        return box_from((blocks.get("BOX") or ["0 0 0"])[0])
    line = " ".join(blocks["GENBOX"])
    if len(words := line.split()) < 7 or not all(is_number(word) for word in words):
        raise BadLine(line, "GENBOX needs a type, three lengths and three angles")
    values = np.array(words, float)
    if values[0] == 0:  # vacuum
        return np.zeros((3, 3))
    if values[0] not in (1, 2) or values[7:10].any():
        raise BadLine(line, "GENBOX is a truncated octahedron or is rotated, which is not supported,")
    return box_from_lengths(values[1:4], values[4:7])


class G96Reader(TextReader):
    format_name = "G96"

    def scan(self) -> Iterator[Array]:
        offset = end = step = fields = 0
        block, time = b"", np.nan
        last_block = closing_block = b""
        for line in self.source.lines():
            words = line.split()
            if words and not block and not line.startswith(b"#"):
                block = words[0]
                if fields & 1 and any(name.startswith(block) for name in OPENING_BLOCKS):  # a name may be cut
                    yield entry(offset, end - offset, time, step, fields)
                    offset, time, step, fields, closing_block = end, np.nan, 0, 0, last_block
                fields |= block.startswith(b"POSITION") + 2 * block.startswith(b"VELOCITY")
            elif words == [b"END"]:
                block, last_block = b"", block
            elif block == b"TIMESTEP" and len(words) == 2 and words[0][:18].isdigit() and is_number(words[1]):
                step, time = int(words[0][:18]), float(words[1])
            end += len(line)
        if block:
            raise CutShort(self.path, offset, "a block has no END")
        if closing_block.endswith(b"BOX") and last_block != closing_block:
            raise CutShort(self.path, offset)
        if fields & 1:
            yield entry(offset, end - offset, time, step, fields)

    def parse_frame(self, lines: list[str]) -> TextFrame:
        blocks = _blocks(lines)

        def vectors(name: str) -> Array:
            start = LABELS if name in blocks else 0
            return Columns(blocks.get(name) or blocks.get(f"{name}RED", []), start + 45).vectors(start, 15, "number")

        frame = TextFrame({"positions": vectors("POSITION")}, _box(blocks))
        if not len(frame.fields["positions"]):
            raise BadLine(lines[0], "there are no positions")
        if len(velocities := vectors("VELOCITY")) == len(frame.fields["positions"]):
            frame.fields["velocities"] = velocities
        return frame

    def parse_topology(self, lines: list[str]) -> Topology:
        blocks = _blocks(lines)
        if "POSITION" not in blocks:
            return Topology(str(self.path), self.n_atoms)
        atoms = Columns(blocks["POSITION"], LABELS)
        resnames = atoms.text(6, 11)
        resnrs = np.nan_to_num(atoms.numbers(0, 5, "residue number"), posinf=0, neginf=0).astype(np.int64)
        columns = {"names": atoms.text(12, 17), "resnames": resnames, "resnrs": resnrs}
        title = " ".join(blocks.get("TITLE", []))
        return Topology(str(self.path), self.n_atoms, columns | {"resindex": number_runs(resnrs, resnames)}, title)


class G96Writer(TextWriter):
    holds = frozenset(["positions", "velocities"])

    @property
    def _named(self) -> bool:
        return self.labelled and self.topology.has("names")

    @cached_property
    def _lines(self) -> list[str]:
        if not self._named:
            return [NUMBERS] * len(self.atoms)
        return [
            literal(f"{number % 100000:5d} {residue:<5.5} {name:<5.5}{serial % 10**7:7d}") + NUMBERS
            for serial, number, residue, name in self.labels("resnrs", "resnames", "names")
        ]

    def header(self, times: Array) -> bytes:
        return f"TITLE\n{one_line(self.title)}\nEND\n".encode()

    def text_of(self, frames: Snapshots, row: int) -> str:
        blocks = {"TIMESTEP": f"{frames.steps[row]:15d}{frames.times[row]:15.6f}\n"}
        for name, vectors in (("POSITION", frames.positions_of(row)), ("VELOCITY", frames.of_frame(row, "velocities"))):
            if vectors is not None:
                blocks[name if self._named else f"{name}RED"] = filled(self._lines, frames, row, vectors)
        blocks["BOX"] = "".join(f"{value:15.9f}" for value in box_numbers(frames.boxes[row])) + "\n"
        return "".join(f"{name}\n{text}END\n" for name, text in blocks.items())
