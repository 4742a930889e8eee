"""TNG: GROMACS's packed trajectories. Frames come in sets, in which each quantity has steps of its own."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, warn
from selana.formats.reader import FIELD_BITS, CutShort, DamagedFrame, Reader, decimal_times
from selana.formats.source import Source
from selana.formats.stored_arrays import entries_of, scaled
from selana.formats.tng_bits import Cursor
from selana.formats.tng_blocks import FIRST_NAME, NAME_PLACE, TNG_CODEC, Block, Series, Truncated, blocks_from
from selana.formats.xdr import Malformed
from selana.model.selection import Field
from selana.numerics.arrays import Array, run_starts
from selana.numerics.units import TIME_UNITS

FRAME_SET, ATOM_MAP, BOX, LAMBDA = 2, 3, 0x10000000, 0x1000000010000000  # ids of blocks
VECTORS: Mapping[Field, int] = {"positions": 0x10000001, "velocities": 0x10000002, "forces": 0x10000003}
UNKNOWN = -1  # as a time
WITH_UNITS = 3  # the version of blocks from which on they have times and a unit of length


@dataclass(frozen=True)
class FrameSet:
    offset: int
    end: int
    first_step: int
    series: Mapping[int, Series]  # by id
    steps: Array  # those with any vectors
    times: Array

    def rows(self, id_: int, frames: Array) -> Array:
        """For these frames, the rows of a series at their steps, or -1."""
        own = self.series[id_].steps if id_ in self.series else range(0)
        return np.array([own.index(step) if step in own else -1 for step in self.steps[frames].tolist()], np.int64)


class TngReader(Reader):
    """An entry's `size` is the frame's number in its set, and its offset is the set's plus that number."""

    def __init__(self, path: Path) -> None:
        self.path, self.source = path, Source(path)
        if self.source.read(NAME_PLACE, len(FIRST_NAME)) != FIRST_NAME:
            raise SelanaError(f"{path} is not a TNG file: it does not start with the format's header.")
        self.n_atoms, self.fixed_box = 0, np.zeros(9)
        try:
            self._read_start()
        except Truncated:
            raise SelanaError(f"{path} holds no complete frame.") from None
        except Malformed as error:
            raise SelanaError(f"{path} is damaged: {error}.") from None

    def _read_start(self) -> None:
        blocks = blocks_from(self.source, 0)
        self.length_unit = self._length_unit(next(blocks))
        while (block := next(blocks, None)) and block.id != FRAME_SET:
            if block.id == BOX:
                self.fixed_box = self._series(block, range(1)).values().ravel()
        self.first_set = offset = self._first_sound_set(block.offset if block else self.source.size)
        while not self.n_atoms:
            found = self._set_at(offset)
            self.n_atoms = next((found.series[id_].shape[0] for id_ in VECTORS.values() if id_ in found.series), 0)
            positions = found.series.get(VECTORS["positions"])
            if positions and positions.codec == TNG_CODEC and 0 < positions.precision < np.inf:
                self.precision = positions.precision / self.length_unit
            offset = found.end

    def _first_sound_set(self, offset: int) -> int:
        """GROMACS spoils the start of a run that begins after step 0, as a continued one does.

        It may write a set of leftover memory, the only one without a time. If the run then begins in the middle of a
        set, the rows of that set are shifted against their steps, with leftover memory in the gap.
        """
        found = self._set_at(offset)
        if np.isnan(found.times).all() and found.end < self.source.size:
            following = self._set_at(found.end)
            found = following if np.isfinite(following.times).any() else found
        if all(each.steps.start - found.first_step < each.steps.step for each in found.series.values()):
            return found.offset
        warn(
            f"{self.path} begins in the middle of a set of frames, which GROMACS then writes wrongly. "
            f"The frames up to step {found.steps.max(initial=found.first_step)} are left out."
        )
        return found.end

    def _length_unit(self, general: Block) -> float:
        cursor = Cursor(general.content(), general.order)
        for _ in range(9):  # programs, users, computers, signatures and the force field
            cursor.skip_text()
        _, atoms_vary, *_ = cursor.take("q?5q")
        if atoms_vary:
            raise SelanaError(f"{self.path} has a changing number of atoms, which selana cannot analyse.")
        (exponent,) = cursor.take("q") if general.version >= WITH_UNITS else (-9,)
        if not -15 <= exponent <= 0:
            raise Malformed(f"its unit of length is 1e{exponent} m")
        return float(10 ** (exponent + 9))

    def _series(self, block: Block, steps: range) -> Series:
        series = Series.of(block, steps)
        expected = {BOX: (1, 9), LAMBDA: (1, 1)}.get(block.id, (self.n_atoms or series.shape[0], 3))
        if series.shape != expected:
            raise Malformed(f"the block at byte {block.offset} has the shape {series.shape}, and not {expected}")
        return series

    def _set_at(self, offset: int) -> FrameSet:
        blocks = blocks_from(self.source, offset)
        if (head := next(blocks, None)) is None:
            raise Truncated
        cursor = Cursor(head.content(), head.order)
        first, count, following, *_ = cursor.take("8q")
        start, interval = cursor.take("2d") if head.version >= WITH_UNITS else (UNKNOWN, UNKNOWN)
        if head.id != FRAME_SET or not 0 <= first <= first + count < 2**62:
            raise Malformed(f"there is no set of frames at byte {offset}")
        series, end = dict[int, Series](), head.end
        while not self._starts_a_set(end, head) and (block := next(blocks, None)):
            if block.id == ATOM_MAP:
                raise SelanaError(f"{self.path} stores its atoms in an order of its own, which selana does not read.")
            if block.id in (BOX, LAMBDA, *VECTORS.values()):
                series[block.id] = self._series(block, range(first, first + count))
            end = block.end
        if following > end == self.source.size:
            raise Truncated
        series = {id_: _on_the_beat(each, series.get(BOX)) for id_, each in series.items() if each.steps}
        listed = [np.array(series[id_].steps, np.int64) for id_ in VECTORS.values() if id_ in series]
        steps = np.unique(np.concatenate([np.empty(0, np.int64), *listed]))
        with np.errstate(all="ignore"):
            times = _in_ps(start) + np.where(steps > first, (steps - first) * _in_ps(interval), 0)
            return FrameSet(offset, end, first, series, steps, times.round(9))

    def _starts_a_set(self, offset: int, head: Block) -> bool:
        """Looks only at the id, so that a cut in the next set's header does not spoil this one."""
        return self.source.read(offset + 16, 8) == self.source.read(head.offset + 16, 8)

    def scan(self) -> Iterator[Array]:
        offset = self.first_set
        while offset < self.source.size:
            try:
                found = self._set_at(offset)
            except Truncated:
                if self.source.contains(b"TRAJECTORY FRAME SET\0", offset + NAME_PLACE + 1):
                    raise DamagedFrame(self.path, offset, "one of its blocks has a wrong size") from None
                raise CutShort(self.path, offset) from None
            except Malformed as error:
                raise DamagedFrame(self.path, offset, str(error)) from None
            frames = np.arange(len(found.steps))
            fields = sum(FIELD_BITS[field] * (found.rows(id_, frames) >= 0) for field, id_ in VECTORS.items())
            for entries in entries_of(offset + frames, found.times, found.steps, fields):
                entries["size"] = frames
                yield entries
            offset = found.end

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        vectors = np.full((len(entries), count, 3), np.nan, np.float32)
        boxes = np.tile(scaled(self.fixed_box, self.length_unit), (len(entries), 1, 1))
        self._fill(vectors, entries, VECTORS[field], self.length_unit ** (-1 if field == "forces" else 1))
        self._fill(boxes, entries, BOX, self.length_unit)
        return vectors, boxes.reshape(-1, 3, 3)

    def lambdas(self, entries: Array) -> Array:
        lambdas = np.zeros((len(entries), 1, 1))
        self._fill(lambdas, entries, LAMBDA, 1)
        return lambdas.ravel()

    def _fill(self, target: Array, entries: Array, id_: int, factor: float) -> None:
        """Put a series' rows into `target` for those of the frames that have one."""
        offsets = entries["offset"] - entries["size"]
        for places in np.split(np.arange(len(entries)), run_starts(offsets)[1:-1]):
            try:
                found = self._set_at(int(offsets[places[0]]))
                if (series := found.series.get(id_)) is None:
                    continue
                rows = found.rows(id_, entries["size"][places])
                if id_ == BOX:  # a frame without a box takes the one before
                    rows = (np.searchsorted(series.steps, found.steps[entries["size"][places]], "right") - 1).clip(0)
                values = _kept_values(series) if id_ in VECTORS.values() else series.values()
            except Malformed as error:
                raise DamagedFrame(self.path, int(entries["offset"][places[0]]), str(error)) from None
            target[places[rows >= 0]] = scaled(values[rows[rows >= 0], : target.shape[1]], factor)


# A set is unpacked as a whole, and the next frames to be read are most likely in it.
_kept_values = functools.lru_cache(maxsize=3)(Series.values)


def _on_the_beat(series: Series, boxes: Series | None) -> Series:
    """GROMACS can label a set's vectors a little later than the step at which it wrote them with their box."""
    steps = series.steps
    late = steps.start % steps.step
    if boxes and steps.start not in boxes.steps and steps.start - late in boxes.steps:
        return replace(series, steps=range(steps.start - late, steps[-1] - late + 1, steps.step))
    return series


def _in_ps(seconds: float) -> float:
    """NaN if unknown. Most times were float32 before they were turned into seconds."""
    time = seconds * TIME_UNITS["s"]
    if seconds == UNKNOWN or not abs(time) < 1e30:
        return np.nan
    single = np.array([time], np.float32)
    return float(decimal_times(single)[0]) if abs(single.item() - time) <= 1e-12 * abs(time) else time
