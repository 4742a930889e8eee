"""Energy files. pyedr reads the names and units; the frames are read with NumPy, many at a time.

pyedr's own frames cost a Python object for each number, need the whole file in memory, trust every count in a header
and end without a word at a cut frame.
"""

import math
import os
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from selana.errors import SelanaError, counted, did_you_mean, note, warn
from selana.formats.source import Source
from selana.formats.xdr import Malformed
from selana.numerics.arrays import Array

VERSION = 5
FILE_MARK, FRAME_MARK = struct.pack(">i", -55555), struct.pack(">ii", -7777777, VERSION)
HEADER = np.dtype([("time", ">f8"), ("step", ">i8"), ("count", ">i4"), ("span", ">i8")])  # follows a frame's mark
COUNT_AT, TERMS_AT = 24, 44  # bytes from a frame's mark
ITEM_BYTES = {0: 4, 1: 4, 2: 8, 3: 8, 4: 4}  # by the type of a block's data: int, float, double, int64, char
WINDOW = 1 << 23  # bytes that are read at a time
LONGEST_TERM = 256  # bytes for a name and its unit
SAME_TIME = 1e-6  # ps
Part = list[Array]  # the arrays of `Energies`, times first, for some frames
SUMMING = slice(3, None)  # those of its arrays that describe the steps between frames
Paths = str | Path | Sequence[str | Path]


@dataclass(frozen=True, eq=False, repr=False)
class Energies:
    """Terms of an energy file. Arrays have a row for each frame, and those of two axes a column for each term.

    Besides its own `values`, a frame sums up the last `spans` steps, at which the terms were computed `counts` times.
    A frame without such sums counts as the one sample that it is.
    """

    names: list[str]
    units: list[str]
    times: Array
    steps: Array
    values: Array
    spans: Array
    counts: Array
    sums: Array
    squares: Array  # of the samples' deviations from their own mean

    def __getitem__(self, name: str) -> Array:
        """The values of a term."""
        if name not in self.names:
            raise KeyError(f"no term is called {name!r}")
        return self.values[:, self.names.index(name)]

    def __repr__(self) -> str:
        return f"<Energies: {counted(len(self.names), 'term')}, {counted(len(self.times), 'frame')}>"

    @staticmethod
    def names_in(path: str | Path) -> list[str]:
        """The terms that a file holds, without reading its frames."""
        return EdrFile(Path(path)).names


def read_energies(
    path: Paths, terms: Sequence[str | int] | None = None, begin: float | None = None, end: float | None = None
) -> Energies:
    """Read an .edr file, or the parts of one run, from time `begin` to `end` in ps.

    `terms` are exact names, or positions in the first file from 0; only these are kept in memory. Where a restart
    repeats times, the later file's frames are used.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    if not paths:
        raise SelanaError("No energy file is given.")
    first = EdrFile(paths[0])
    wanted = range(len(first.names)) if terms is None else terms
    columns = [first.column(term) if isinstance(term, str) else term for term in wanted]
    names, units = [first.names[i] for i in columns], [first.units[i] for i in columns]
    low, high = -math.inf if begin is None else begin - SAME_TIME, math.inf if end is None else end + SAME_TIME
    parts: list[Part] = []
    earlier, earlier_start = first, -math.inf
    for file in (first, *map(EdrFile, paths[1:])):
        own = columns if file.names == first.names else [file.column(name) for name in names]
        for number, part in enumerate(file.parts(own, high)):
            if number == 0:
                start = float(part[0][0])
                if start > earlier_start + SAME_TIME:
                    parts = _before_restart(parts, part, earlier, file)
                else:
                    warn(f"{file.path} starts at {start:g} ps, no later than {earlier.path}. All frames are used.")
                earlier, earlier_start = file, start
            parts += _only(part, (part[0] >= low) & (part[0] <= high))
    if not parts:
        window = "" if begin is None and end is None else " in the range of -b and -e"
        raise SelanaError(f"There is no frame with energies in {', '.join(map(str, paths))}{window}.")
    return Energies(names, units, *(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def _only(part: Part, used: Array) -> list[Part]:
    if used.all():
        return [part]
    return [[array[used] for array in part]] if used.any() else []


def _before_restart(parts: list[Part], restart: Part, earlier: "EdrFile", later: "EdrFile") -> list[Part]:
    """Without the last frames, if a run that was restarted from a checkpoint wrote them again.

    The restart's first frame has no sums of the steps before it, so it takes over those of the frame it replaces.
    """
    kept, again, start = list(parts), 0, restart[0][0]
    while kept and kept[-1][0][-1] >= start - SAME_TIME:
        last = kept.pop()
        repeated = np.logical_and.accumulate(last[0][::-1] >= start - SAME_TIME)[::-1]
        kept += _only(last, ~repeated)
        again += int(repeated.sum())
        if last[0][row := repeated.argmax()] <= start + SAME_TIME:
            for new, old in zip(restart[SUMMING], last[SUMMING], strict=True):
                new[0] = old[row]
    if again:
        note(f"Dropping the last {counted(again, 'frame')} of {earlier.path}, which {later.path} repeats.")
    return kept


class CutFrame(Malformed):
    """A frame that goes on beyond the bytes at hand."""

    def __init__(self, end: int) -> None:
        super().__init__("the frame goes beyond the end of the file")
        self.end = end


class EdrFile:
    """The terms of an open file, and the walk over its frames."""

    def __init__(self, path: Path) -> None:
        from pyedr.pyedr import GMX_Unpacker, edr_strings

        self.path, self.source = path, Source(path)
        start = self.source.read(0, 12)
        if len(start) < 12 or not start.startswith(FILE_MARK):
            raise SelanaError(f"{path} is not an energy file (.edr) of GROMACS 4.5 or later.")
        _, version, count = struct.unpack(">iii", start)
        if version != VERSION:
            raise SelanaError(f"{path} has version {version} of the energy format, and only {VERSION} can be read.")
        if not 0 <= count <= self.source.size // 8:
            raise SelanaError(f"{path} is damaged: its {self.source.size:,} bytes cannot hold {count:,} terms.")
        unpacker = GMX_Unpacker(self.source.read(12, count * LONGEST_TERM))
        try:
            terms = edr_strings(unpacker, version, count)
        except (EOFError, ValueError):
            raise SelanaError(f"{path} is cut or damaged in its list of {count:,} terms.") from None
        self.names: list[str] = [term.name for term in terms]
        self.units: list[str] = [term.unit for term in terms]
        self.start = 12 + unpacker.get_position()
        # A frame opens with one real number, so the place of its mark tells the precision.
        self.real = 8 if self.source.read(self.start + 8, 8) == FRAME_MARK else 4

    def column(self, name: str) -> int:
        if name not in self.names:
            raise SelanaError(f"{self.path} has no term '{name}'.{did_you_mean(name, self.names)}")
        return self.names.index(name)

    def parts(self, columns: Sequence[int], last_time: float) -> Iterator[Part]:
        """One window of the file after another, up to the first frame beyond `last_time`."""
        offset, frames, size = self.start, 0, WINDOW
        while offset < self.source.size:
            data = self.source.read(offset, size)
            places, used, trouble = self._locate(data)
            if len(filled := places[places[:, 1] > 0]):
                part = self._gather(data, filled, columns)
                for row in np.flatnonzero(~(part[0] <= last_time) | np.isinf(part[0]))[:1]:
                    if not np.isfinite(part[0][row]):
                        frame = frames + int(np.searchsorted(places[:, 0], filled[row, 0]))
                        raise self._damage("its time is not a number", frame, offset + filled[row, 0])
                    yield [array[: row + 1] for array in part]
                    return
                yield part
            frames += len(places)
            if isinstance(trouble, CutFrame) and offset + trouble.end <= self.source.size:
                size = max(WINDOW, 2 * (trouble.end - used))
            elif trouble:
                self._report(trouble, frames, offset + used)
                return
            offset += used

    def _report(self, trouble: Malformed, frame: int, offset: int) -> None:
        if self.source.contains(FRAME_MARK, offset + self.real + 1):
            raise self._damage(str(trouble), frame, offset)
        warn(f"{self.path} ends in an incomplete frame (frame {frame}, at byte {offset}). Those before it are used.")

    def _damage(self, cause: str, frame: int, offset: int) -> SelanaError:
        return SelanaError(
            f"{self.path} is damaged in frame {frame}, at byte {offset}: {cause}. An earlier -e avoids it."
        )

    def _locate(self, data: bytes) -> tuple[Array, int, Malformed | None]:
        """For each whole frame, where it and its energies start (0 for none); the bytes used; what stopped the walk."""
        places: list[Array] = []
        at, streak, previous, trouble = 0, 0, 0, None
        while at < len(data):
            try:
                header, size, filled = self._layout(data, at)
            except Malformed as error:
                trouble = error
                break
            # Looking ahead in proportion to the frames that were alike so far wastes little on irregular files.
            streak = streak if size == previous else 0
            count = self._alike(data, at, header, size, 8 * streak) if streak > 3 else 1
            starts = np.arange(at, at + count * size, size)
            places.append(np.array([starts, (starts + header) * filled]))
            at, streak, previous = at + count * size, streak + count, size
        return np.hstack(places or [np.empty((2, 0), int)]).T, at, trouble

    def _layout(self, data: bytes, start: int) -> tuple[int, int, bool]:
        """The sizes of a frame's header and of the whole frame, and whether it holds energies."""
        at = start + self.real

        def counts(number: int) -> tuple[int, ...]:
            nonlocal at
            at += 4 * number
            if at > len(data):
                raise CutFrame(at)
            return struct.unpack_from(f">{number}i", data, at - 4 * number)

        fixed = counts(TERMS_AT // 4 + 3)
        samples, terms, blocks = fixed[COUNT_AT // 4], fixed[-3], fixed[-1]
        if not data.startswith(FRAME_MARK, start + self.real):
            raise Malformed("no frame starts there")
        if terms not in (0, len(self.names)) or samples < 0 or not 0 <= blocks <= self.source.size // 8:
            raise Malformed(f"its header claims {terms:,} terms, {samples:,} samples and {blocks:,} blocks")
        body = terms * self.real * (3 if samples else 1)
        for _ in range(blocks):
            if not 0 <= (lists := counts(2)[1]) <= self.source.size // 8:
                raise Malformed(f"a block claims {lists:,} parts")
            for _ in range(lists):
                kind, items = counts(2)
                if kind not in ITEM_BYTES or items < 0:
                    raise Malformed(f"a block claims {items:,} items of type {kind}")
                body += items * ITEM_BYTES[kind]
        counts(3)
        if at + body > len(data):
            raise CutFrame(at + body)
        return at - start, at + body - start, terms > 0

    def _alike(self, data: bytes, start: int, header: int, size: int, most: int) -> int:
        """How many frames in a row have the layout of the one at `start`."""
        count = min(most, (len(data) - start) // size)
        words = np.frombuffer(data, ">i4", count * size // 4, start).reshape(count, -1)[:, self.real // 4 : header // 4]
        layouts = np.column_stack([words[:, :2], np.sign(words[:, COUNT_AT // 4]), words[:, TERMS_AT // 4 :]])
        differs = (layouts != layouts[0]).any(axis=1)
        return int(differs.argmax()) if differs.any() else count

    def _gather(self, data: bytes, places: Array, columns: Sequence[int]) -> Part:
        raw = np.frombuffer(data, np.uint8)
        headers = sliding_window_view(raw, HEADER.itemsize)[places[:, 0] + self.real + 8].view(HEADER)[:, 0]
        # Frames are aligned to four bytes, whatever the precision.
        reals = np.ndarray((len(data) - self.real) // 4 + 1, f">f{self.real}", data, strides=(4,))
        summed, step = headers["count"][:, None] > 0, self.real // 4
        index = places[:, 1:] // 4 + np.array(columns, int) * np.where(summed, 3 * step, step)
        values, squares, sums = (reals[index + i * step * summed].astype(f"f{self.real}") for i in range(3))
        return [
            headers["time"].astype(float),
            headers["step"].astype(np.int64),
            values,
            headers["span"].astype(np.int64),
            np.maximum(headers["count"], 1),
            sums,
            np.where(summed, squares, 0),
        ]
