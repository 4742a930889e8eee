"""What the text formats for structures share: fixed columns, titles with times, and frames found by their offsets."""

import contextlib
import itertools
import re
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from selana.errors import SelanaError
from selana.formats.reader import DamagedFrame, MemoryReader, Reader
from selana.formats.source import Source, decode
from selana.formats.writer import Bytes, Snapshots, Writer
from selana.model.selection import Field
from selana.model.topology import Configuration, Topology
from selana.numerics.arrays import Array


class BadLine(Exception):
    """A line that does not fit its format. The reader that catches it adds the file's name."""

    def __init__(self, line: str, problem: str) -> None:
        super().__init__(f"{problem} in the line {line.rstrip()[:100]!r}")


@contextlib.contextmanager
def reading_as(format_name: str, path: Path) -> Iterator[None]:
    """Names the file of a bad line. Numbers may overflow meanwhile, since frames are checked when they are used."""
    try:
        with np.errstate(all="ignore"):
            yield
    except BadLine as error:
        raise SelanaError(f"{path} cannot be read as {format_name}: {error}.") from None


class Columns:
    """Lines as a grid of characters, so that a field of all of them is cut out at once."""

    def __init__(self, lines: Sequence[str], width: int) -> None:
        self.lines = lines
        text = "".join([line.ljust(width)[:width] for line in lines])
        self.grid = np.frombuffer(text.encode("latin-1", errors="replace"), np.uint8).reshape(len(lines), width)

    def text(self, start: int, end: int) -> Array:
        characters = self.grid[:, start:end].astype(np.uint32)
        return np.char.strip(characters.view(f"U{end - start}")[:, 0])

    def numbers(self, start: int, end: int, what: str, blank: float | None = None) -> Array:
        fields = self.grid[:, start:end].copy().view(f"S{end - start}")[:, 0]
        if blank is not None:
            fields = np.where((self.grid[:, start:end] == ord(" ")).all(axis=1), str(blank).encode(), fields)
        try:
            return fields.astype(float)
        except ValueError:
            bad = next(line for line, text in zip(self.lines, fields.tolist(), strict=True) if not is_number(text))
            raise BadLine(bad, f"there is no {what} in columns {start + 1} to {end}") from None

    def vectors(self, start: int, width: int, what: str, blank: float | None = None) -> Array:
        return np.stack([self.numbers(at, at + width, what, blank) for at in range(start, start + 3 * width, width)], 1)


def is_number(text: str | bytes) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def extent(line: bytes) -> tuple[int, int]:
    """How many fields the line has, and how many characters follow the point in the last of them."""
    words = line.split() or [b""]
    return len(words), len(words[-1].partition(b".")[2])


def stamp(title: bytes) -> tuple[float, int]:
    """The time and step that GROMACS puts in a title; NaN and 0 without them."""
    time = re.search(rb"(?<!\w)t= *([-+]?\d+\.?\d*(?:[eE][-+]?\d{1,2})?)", title)
    step = re.search(rb"\bstep= *(\d{1,18})", title)
    return float(time[1]) if time else np.nan, int(step[1]) if step else 0


def one_line(text: str) -> str:
    return " ".join(text.split())


@dataclass(frozen=True)
class TextFrame:
    fields: dict[Field, Array]
    box: Array = field(default_factory=lambda: np.zeros((3, 3)))


class TextReader(Reader):
    """A text file with one frame or many. The first also names the atoms."""

    def __init__(self, path: Path) -> None:
        self.path, self.source = path, Source(path, text=True)
        try:
            first = next(self.scan(), None)
        except DamagedFrame as error:
            raise SelanaError(f"{path} cannot be read as {self.format_name}: {error.cause}.") from None
        if first is None:
            raise SelanaError(f"{path} holds no atoms. Is it a {self.format_name} file?")
        self._first = first[0]
        with reading_as(self.format_name, path):
            self.first_frame = self.parse_frame(self._lines(self._first))
        self.n_atoms = len(self.first_frame.fields["positions"])

    format_name: str

    @abstractmethod
    def parse_frame(self, lines: list[str]) -> TextFrame: ...

    @abstractmethod
    def parse_topology(self, lines: list[str]) -> Topology: ...

    def _lines(self, entry: Array) -> list[str]:
        text = decode(self.source.read(int(entry["offset"]), int(entry["size"])))
        return [line for line in text.expandtabs().split("\n") if line and not line.isspace()]

    @cached_property
    def configuration(self) -> Configuration:
        with reading_as(self.format_name, self.path):
            topology = self.parse_topology(self._lines(self._first))
            fields = {name: vectors.astype(np.float32) for name, vectors in self.first_frame.fields.items()}
            return Configuration(
                topology, fields["positions"], fields.get("velocities"), self.first_frame.box.astype("f4")
            )

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        vectors = np.full((len(entries), count, 3), np.nan, np.float32)
        boxes = np.zeros((len(entries), 3, 3), np.float32)
        for row, entry in enumerate(entries):
            try:
                with np.errstate(all="ignore"):
                    frame = self.parse_frame(self._lines(entry))
            except BadLine as error:
                raise DamagedFrame(self.path, int(entry["offset"]), str(error)) from None
            if (found := len(frame.fields["positions"])) != self.n_atoms:
                cause = f"it has {found} atoms, and the first has {self.n_atoms}"
                raise DamagedFrame(self.path, int(entry["offset"]), cause)
            with np.errstate(over="ignore"):
                boxes[row] = frame.box
                if field in frame.fields:
                    vectors[row] = frame.fields[field][:count]
        return vectors, boxes


def one_frame(configuration: Configuration, time: float = np.nan) -> Reader:
    """A reader for a format that never holds more than one frame."""
    vectors: dict[Field, Array | None] = {"positions": configuration.positions, "velocities": configuration.velocities}
    fields = {name: each[None] for name, each in vectors.items() if each is not None}
    return MemoryReader(Path(configuration.topology.source), fields, configuration.box[None], np.array([time]))


def lone_residues(count: int) -> dict[str, Array]:
    """The columns for a format without residues: each atom is one."""
    return {"resnames": np.full(count, "MOL"), "resnrs": np.arange(1, count + 1), "resindex": np.arange(count)}


class TextWriter(Writer):
    """A text format with a line for each atom."""

    may_lack_fields = True

    def encoded(self, frames: Snapshots) -> Iterator[Bytes]:
        return (self.text_of(frames, row).encode() for row in range(len(frames)))

    @abstractmethod
    def text_of(self, frames: Snapshots, row: int) -> str: ...

    def title_of(self, frames: Snapshots, row: int) -> str:
        return one_line(self.title + f" t= {frames.times[row]:.5f} step= {frames.steps[row]}" * self.timed)

    def labels(self, *columns: str) -> Iterator[tuple[Any, ...]]:
        """For each atom, its serial number and its values in these columns of the topology."""
        values = [getattr(self.topology, column)[self.atoms].tolist() for column in columns]
        return zip(self.serials.tolist(), *values, strict=True)


def filled(lines: list[str], frames: Snapshots, row: int, numbers: Array) -> str:
    """The lines of the atoms that a frame holds, with a row of `numbers` put into the % fields of each."""
    held = lines if frames.present is None else itertools.compress(lines, frames.present[row].tolist())
    return "".join(held) % tuple(numbers.ravel().tolist())


def literal(text: str) -> str:
    """For a line of `filled`."""
    return text.replace("%", "%%")
