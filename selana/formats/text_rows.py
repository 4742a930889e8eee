"""Text whose frames are a header and a known number of lines, with fields that are set apart by blanks."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from selana.errors import warn
from selana.formats.reader import CutShort
from selana.formats.source import CHUNK, Source, decode
from selana.formats.text_frames import BadLine, TextReader, extent, is_number
from selana.model.selection import Field
from selana.numerics.arrays import Array

NUMBER, INTEGER, WORD = "f8", "i8", "U32"  # what a column can hold
END_MARK = b"\x1a"  # old DOS programs end a text with it


class Cursor:
    """A place in a text. It passes over many lines at once."""

    def __init__(self, source: Source) -> None:
        self.source, self.offset = source, 0
        self.size = source.size - (source.read(source.size - 1, 1) == END_MARK)
        self._start, self._chunk = 0, b""
        self._ends, self._next = np.empty(0, np.int64), 0  # of the chunk's lines, and which of them comes next

    @property
    def at_end(self) -> bool:
        return self.offset >= self.size

    def skip(self, count: int) -> bool:
        """Whether there were that many lines."""
        while count > len(self._ends) - self._next:
            count -= len(self._ends) - self._next
            if not self._load():
                self.offset = self.size
                return False
        if count:
            self._next += count
            self.offset = int(self._ends[self._next - 1])
        return True

    def line(self) -> bytes:
        """With its line end; nothing at the end of the file."""
        start = self.offset
        self.skip(1)
        if start < self._start:
            return self.source.read(start, self.offset - start)
        return self._chunk[start - self._start : self.offset - self._start]

    def filled_line(self) -> bytes:
        """The next that is not blank."""
        while (line := self.line()).isspace():
            pass
        return line

    def _load(self) -> bool:
        self._start += len(self._chunk)
        self._chunk = self.source.read(self._start, min(CHUNK, self.size - self._start))
        self._ends, self._next = np.flatnonzero(np.frombuffer(self._chunk, np.uint8) == ord("\n")) + self._start + 1, 0
        if self._chunk and self._start + len(self._chunk) == self.size and not self._chunk.endswith(b"\n"):
            self._ends = np.append(self._ends, self.size)
        return bool(self._chunk)


def table(lines: Sequence[str], width: int, kinds: Mapping[int, str]) -> dict[int, Array]:
    """Some of the columns of lines that must all have `width` fields. `kinds` says what each of them holds."""
    if not any(line.strip() for line in lines):
        return {column: np.empty(0, kind) for column, kind in kinds.items()}
    if len(lines[0].split()) != width or max(kinds) >= width:
        raise BadLine(lines[0], f"there are not {max(width, max(kinds) + 1)} fields")
    row = np.dtype([(str(column), kinds.get(column, "U1")) for column in range(width)])
    try:
        rows = np.loadtxt(lines, row, comments=None, ndmin=1)
    except ValueError:
        raise _first_fault(lines, width, kinds) from None
    if len(rows) != len(lines):
        raise _first_fault(lines, width, kinds)
    return {column: rows[str(column)] for column in kinds}


def _first_fault(lines: Sequence[str], width: int, kinds: Mapping[int, str]) -> BadLine:
    for line in lines:
        if len(words := line.split()) != width:
            return BadLine(line, f"there are not {width} fields")
        for column, kind in kinds.items():
            if kind == NUMBER and not is_number(words[column]):
                return BadLine(line, f"field {column + 1} is no number")
            if kind == INTEGER and not words[column].removeprefix("-").isdecimal():
                return BadLine(line, f"field {column + 1} is no whole number")
    return BadLine(lines[0], "a number cannot be read after or")


def numbers_of(line: str, *counts: int) -> Array:
    """All fields of a line, which must have one of these numbers of them."""
    if len(words := line.split()) not in counts or not all(map(is_number, words)):
        raise BadLine(line, f"there are not {' or '.join(map(str, counts))} numbers")
    return np.array([float(word) for word in words])


def narrowed(words: Array) -> Array:
    """Text in no more room than it needs."""
    return words.astype(f"U{np.char.str_len(words).max(initial=1)}")


class RowReader(TextReader):
    """A text format in which every line counts, even a blank one."""

    def __init__(self, path: Path) -> None:
        self.assumed: dict[Field, str] = {}  # warnings about units, for those who use the field
        super().__init__(path)

    def _lines(self, entry: Array) -> list[str]:
        return decode(self.source.read(int(entry["offset"]), int(entry["size"]))).strip().split("\n")

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        if field in self.assumed and field in self.first_frame.fields:
            warn(self.assumed[field])
        return super().read(entries, count, field)

    def pass_rows(self, cursor: Cursor, count: int, frame_offset: int) -> None:
        """Go past the lines that end a frame. Without a line end, the last may have lost digits."""
        start = cursor.offset
        if not cursor.skip(count):
            raise CutShort(self.path, frame_offset, f"the file ends before its {count} atoms do")
        if not cursor.at_end:
            return
        start = max(start, cursor.offset - 4096)
        *others, last = self.source.read(start, cursor.offset - start).split(b"\n")[-9:]
        usual = {extent(line) for line in others}
        if not last or last[-1:] == b"\r" or (usual == {extent(last)} and extent(last)[1]):
            return
        lacks_fields = others and extent(last)[0] < extent(others[-1])[0]
        if frame_offset and (lacks_fields or (len(usual) == 1 and extent(last) < min(usual))):
            raise CutShort(self.path, frame_offset)
        warn_of_open_end(self.path)


def warn_of_open_end(path: Path) -> None:
    warn(f"{path} may be cut short inside its last number, for no line end follows it.")
