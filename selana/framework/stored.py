"""Files exactly as they are stored: no frame is dropped, treated or given a time, and faults are noted, not raised."""

import contextlib
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from selana.errors import SelanaError, held_warnings
from selana.formats.edr import EdrFile
from selana.formats.edr_frames import EnergyFrame as EnergyFrame
from selana.formats.edr_frames import EnergyReader as EnergyReader
from selana.formats.reader import ENTRY, FIELD_BITS, CutShort, DamagedFrame, decimal_times
from selana.formats.registry import open_reader, read_configuration
from selana.formats.text_frames import TextReader
from selana.formats.trajectory import Trajectory, Window, numbered
from selana.formats.trr import TrrReader
from selana.formats.xtc import XtcReader
from selana.framework.blocks import cut
from selana.model.selection import Field
from selana.numerics.arrays import Array
from selana.numerics.threads import map_in_threads

Done = TypeVar("Done")
TITLE_BYTES = 4096  # a text frame names its step within so many


@dataclass(frozen=True)
class StoredFrames:
    """Consecutive frames of a file."""

    numbers: range  # their places in the file, from 0
    boxes: Array
    vectors: Mapping[Field, Array]  # of the fields that any of them holds; NaN in a frame that does not


class StoredTrajectory:
    """One trajectory file. Its arrays have a value for each frame before the first fault that has been met so far.

    The headers are read at once. Damage inside a frame shows only when the frame is decoded.
    """

    def __init__(self, path: Path, structure: Path | None = None) -> None:
        """`structure` gives the number of atoms for the formats that do not state it."""
        self.path = path
        configuration = read_configuration(structure) if structure else None
        self.topology, self._reader = (
            configuration.topology if configuration else None,
            open_reader(path, configuration),
        )
        self.n_atoms, self.precision = self._reader.n_atoms, self._reader.precision
        self.cut_short = self.damage = ""  # each a sentence, if the file has that fault
        self._frames = numbered(self._scan(), 0)
        if not len(self):
            raise SelanaError(self.damage or f"{path} holds no complete frame.")
        self._lambdas = self._reader.lambdas(self._frames) if isinstance(self._reader, TrrReader) else None

    def _scan(self) -> Array:
        chunks = [np.empty(0, ENTRY)]
        try:
            for chunk in self._reader.scan():
                chunks.append(chunk)
        except CutShort as fault:
            self.cut_short = f"{self.path} ends inside frame {sum(map(len, chunks))}, at byte offset {fault.offset}."
        except DamagedFrame as fault:
            self.damage = str(DamagedFrame(self.path, fault.offset, fault.cause, sum(map(len, chunks))))
        return np.concatenate(chunks)

    def __len__(self) -> int:
        return len(self._frames)

    @property
    def times(self) -> Array:
        """In ps; NaN for a frame without a time."""
        return self._frames["time"]

    @property
    def stored_times(self) -> Array:
        """The same as float32, unless the file holds them more exactly."""
        single = self.times.astype(np.float32)
        return single if np.array_equal(decimal_times(single), self.times, equal_nan=True) else self.times

    @property
    def steps(self) -> Array | None:
        """None if the file gives none."""
        if isinstance(self._reader, TextReader):
            stated = bool(re.search(rb"\bstep=|TIMESTEP", self._reader.source.read(0, TITLE_BYTES)))
        else:
            stated = isinstance(self._reader, XtcReader | TrrReader)
        return self._frames["step"] if stated else None

    @property
    def lambdas(self) -> Array | None:
        return None if self._lambdas is None else self._lambdas[: len(self)]

    def holds(self, field: Field) -> Array:
        """Which frames have positions, velocities or forces."""
        return np.asarray(self._frames["fields"] & FIELD_BITS[field] != 0)

    def _decode(self, numbers: range) -> StoredFrames:
        frames, checked = self._frames[numbers.start : numbers.stop], Trajectory([self._reader], Window())
        fields = [field for field, bit in FIELD_BITS.items() if (frames["fields"] & bit).any()]
        read = {field: checked.read(frames, self.n_atoms, field) for field in fields or ["positions"]}
        return StoredFrames(numbers, next(iter(read.values()))[1], {field: read[field][0] for field in fields})

    def _first_damage(self, numbers: range) -> tuple[int, str] | None:
        for number in numbers:
            try:
                self._decode(range(number, number + 1))
            except DamagedFrame as damage:
                return number, str(damage)
            except SelanaError as error:
                return number, f"{self.path}: frame {number} is damaged: {error}"
        return None


def decode_all(work: Callable[..., Done], *files: StoredTrajectory) -> Iterator[Done]:
    """`work` of the same frames of each file, a block at a time and on all threads, until one ends or is damaged."""

    def attempt(rows: slice) -> tuple[list[Done], dict[StoredTrajectory, tuple[int, str]]]:
        numbers, faults = range(rows.start, rows.stop), {}
        try:
            blocks = [file._decode(numbers) for file in files]
        except SelanaError:
            # Which frame of a block is met first depends on the field, so they are tried one by one.
            faults = {file: fault for file in files if (fault := file._first_damage(numbers))}
            if not faults:
                raise
            numbers = range(rows.start, min(number for number, _ in faults.values()))
            blocks = [file._decode(numbers) for file in files if numbers]
        return [work(*blocks)] if blocks else [], faults

    cuts = cut(min(map(len, files)), sum(file.n_atoms for file in files))
    with contextlib.closing(map_in_threads(attempt, cuts)) as attempts:
        for done, faults in attempts:
            yield from done
            for file, (number, damage) in faults.items():
                file._frames, file.damage, file.cut_short = file._frames[:number], damage, ""
            if faults:
                return


class StoredEnergies:
    """The frames of one energy file that hold energies, up to its first fault."""

    def __init__(self, path: Path, keep_values: bool = False) -> None:
        file = EdrFile(path)
        self.path, self.names, self.units = path, file.names, file.units
        self.damage = ""
        times, steps, finite = [np.empty(0)], [np.empty(0, np.int64)], [np.empty(0, bool)]
        values = [np.empty((0, len(self.names)), np.float32)]
        with held_warnings() as cuts:
            try:
                for some_times, some_steps, some_values, *_ in file.parts(range(len(self.names)), math.inf):
                    times.append(some_times)
                    steps.append(some_steps)
                    finite.append(np.asarray(np.isfinite(some_values).all(axis=1)))
                    values += [some_values] * keep_values
            except SelanaError as error:
                self.damage = str(error).removesuffix(" An earlier -e avoids it.")
        self.cut_short = " ".join(cuts)
        self.times, self.steps, self.values = np.concatenate(times), np.concatenate(steps), np.concatenate(values)
        self.finite = np.concatenate(finite)  # for each frame, whether all its terms are

    def __len__(self) -> int:
        return len(self.times)
