"""Energy files frame by frame, with all that a frame holds, for writing it out again."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, warn
from selana.formats.edr import FILE_MARK, FRAME_MARK, ITEM_BYTES, VERSION, CutFrame, EdrFile
from selana.formats.source import CHUNK
from selana.formats.xdr import Malformed
from selana.numerics.arrays import Array

FIELDS = struct.Struct(">dqiqdi4xi")  # after the mark: time, step, samples, span, time step, terms, blocks
CLOSING = struct.Struct(">i8x")  # ends a header with a size, from which GROMACS tells the precision
OPENINGS = {4: struct.pack(">f", -2e10) + FRAME_MARK, 8: struct.pack(">d", -2e10) + FRAME_MARK}
FAR_OUT = 1e15  # beyond any run, in ps or in steps
FREE_ENERGY_BLOCKS = (4, 5, 6)  # the description, the histograms and the samples of energy differences


@dataclass(frozen=True, slots=True)
class ExtraBlock:
    """Data beside the terms, such as restraints or free energy differences, as the file stores it."""

    kind: int
    header: bytes
    data: bytes

    @property
    def is_free_energy(self) -> bool:
        return self.kind in FREE_ENERGY_BLOCKS


@dataclass(slots=True)
class EnergyFrame:
    """A frame sums up the last `span` steps, at `count` of which the terms were computed.

    `terms` has a row for each term: its value, the sum of the samples' squared deviations from their mean, and their
    sum. With a `count` of 0 it has only the values, and a frame that is there only for its blocks has no rows.
    """

    time: float
    step: int
    count: int
    span: int
    time_step: float
    terms: Array
    blocks: Sequence[ExtraBlock]


class EnergyReader(EdrFile):
    """An .edr file: its `names` and `units`, the bytes of a `real` number, and its frames."""

    def __init__(self, path: str | Path) -> None:
        super().__init__(Path(path))
        self._usual_size = 0
        self._number_type = np.dtype(f">f{self.real}")

    def frames(self, skip_damage: bool = False) -> Iterator[EnergyFrame]:
        """One at a time. With `skip_damage`, reading goes on at the first frame after a damaged stretch."""
        offset, number = self.start, 0
        while offset < self.source.size:
            try:
                frame, offset = self._frame_at(offset)
            except Malformed as trouble:
                if (following := self._frame_after(offset)) is None:
                    self._report(trouble, number, offset)
                    return
                damage = f"{self.path} is damaged in frame {number}, at byte {offset}: {trouble}."
                if not skip_damage:
                    raise SelanaError(f"{damage} With -noerror, eneconv leaves the damaged frames out.") from None
                warn(f"{damage} The {following - offset:,} bytes up to the next frame are left out.")
                offset = following
            else:
                yield frame
            number += 1

    def _frame_at(self, offset: int) -> tuple[EnergyFrame, int]:
        """The frame, and where it ends."""
        data, header, size = self._bytes_at(offset)
        # A frame that was cut or written over seems whole, and shows only by what follows it.
        if not data.startswith(FRAME_MARK, size + self.real) and self._frame_after(offset) is not None:
            raise Malformed("the next frame does not start where this one ends")
        at = self.real + len(FRAME_MARK)
        time, step, count, span, time_step, n_terms, n_blocks = FIELDS.unpack_from(data, at)
        if not (abs(time) < FAR_OUT and abs(step) < FAR_OUT and abs(span) < FAR_OUT):
            raise Malformed(f"its header claims the time {time:g} and {span:,} steps up to step {step:,}")
        terms = np.ndarray((n_terms, 3 if count else 1), self._number_type, data, header)
        blocks = list(_blocks(data, n_blocks, at + FIELDS.size, header + terms.nbytes)) if n_blocks else []
        return EnergyFrame(time, step, count, span, time_step, terms, blocks), offset + size

    def _bytes_at(self, offset: int) -> tuple[bytes, int, int]:
        """A frame with the opening of the next, and the sizes of its header and of all of it."""
        opening, size = len(OPENINGS[self.real]), self._usual_size
        while True:
            data = self.source.read(offset, size + opening)
            try:
                header, self._usual_size, _ = self._layout(data[:size], 0)
            except CutFrame as cut:
                if offset + cut.end > self.source.size:
                    raise
                size = 2 * cut.end
            else:
                return data, header, self._usual_size

    def _frame_after(self, offset: int) -> int | None:
        for start in range(offset + self.real + 1, self.source.size, CHUNK):
            if (found := self.source.read(start, CHUNK + len(FRAME_MARK)).find(FRAME_MARK)) >= 0:
                return start + found - self.real
        return None


def _blocks(data: bytes, count: int, header_at: int, data_at: int) -> Iterator[ExtraBlock]:
    for _ in range(count):
        kind, parts = struct.unpack_from(">ii", data, header_at)
        header = data[header_at : header_at + 8 + 8 * parts]
        size = sum(ITEM_BYTES[item] * items for item, items in struct.iter_unpack(">ii", header[8:]))
        yield ExtraBlock(kind, header, data[data_at : data_at + size])
        header_at, data_at = header_at + len(header), data_at + size


def header_bytes(names: Sequence[str], units: Sequence[str]) -> bytes:
    words = [word.encode() for term in zip(names, units, strict=True) for word in term]
    strings = (struct.pack(">i", len(word)) + word + bytes(-len(word) % 4) for word in words)
    return b"".join([FILE_MARK, struct.pack(">ii", VERSION, len(names)), *strings])


def frame_bytes(frame: EnergyFrame, real: int) -> bytes:
    """`real` is the number of bytes of a number: 4 or 8."""
    terms, blocks = frame.terms, frame.blocks
    parts = [
        OPENINGS[real],
        FIELDS.pack(frame.time, frame.step, frame.count, frame.span, frame.time_step, len(terms), len(blocks)),
        *[block.header for block in blocks],
        CLOSING.pack(4 * real * len(terms)),
        terms.astype(f">f{real}", copy=False).tobytes(),
        *[block.data for block in blocks],
    ]
    return b"".join(parts)
