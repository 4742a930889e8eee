"""One trajectory out of one file or several, cut to a window of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from selana.errors import SelanaError, counted, note, warn
from selana.formats.reader import ENTRY, FIELD_BITS, CutShort, DamagedFrame, Reader
from selana.model.selection import Field
from selana.numerics.arrays import Array, run_starts
from selana.numerics.boxes import count_sound

# `number` counts the frames of each file from 0.
FRAME = np.dtype([*ENTRY.descr, ("file", "i8"), ("number", "i8")])
EPSILON = float(np.finfo(np.float32).eps)


@dataclass(frozen=True)
class Window:
    """Which frames to use, in ps."""

    begin: float | None = None
    end: float | None = None
    dt: float | None = None
    timestep: float | None = None  # replaces the times of the files

    def is_past(self, times: Array) -> Array:
        if self.end is None:
            return np.zeros(len(times), bool)
        return np.asarray(times > self.end + _slack(self.end))

    def keeps(self, times: Array) -> Array:
        started = np.ones(len(times), bool) if self.begin is None else times >= self.begin - _slack(self.begin)
        kept = started & ~np.logical_or.accumulate(self.is_past(times))
        if self.dt and len(times) > 1:
            # As in GROMACS, multiples count from the first frame, or from time zero if -b skips that frame.
            elapsed = times - (times[0] if started[0] else 0.0)
            miss = np.abs(elapsed - self.dt * np.rint(elapsed / self.dt))
            # Late in a run, float32 rounding nears the spacing: never let it admit the next frame too.
            gaps = np.abs(np.diff(times))
            spacing = np.median(gaps[gaps > 0]) if gaps.any() else np.inf
            kept &= miss <= np.minimum(2 * EPSILON * np.maximum(np.abs(times), abs(times[0])), 0.45 * spacing)
        return kept


def _slack(time: float) -> float:
    """Half of float32's step: a limit counts as the time that it would be stored as."""
    return float(np.spacing(np.float32(min(abs(time), 1e30)))) / 2


class Trajectory:
    def __init__(self, readers: Sequence[Reader], window: Window) -> None:
        self.readers, self.window, self.n_atoms = readers, window, readers[0].n_atoms
        self.damage: DamagedFrame | None = None  # what ended `frames` early
        for reader in readers:
            if reader.n_atoms != self.n_atoms:
                raise SelanaError(
                    f"{reader.path} has {reader.n_atoms} atoms, but {readers[0].path} has {self.n_atoms}."
                )

    def __str__(self) -> str:
        more = f" and {counted(len(self.readers) - 1, 'more file')}" if len(self.readers) > 1 else ""
        return f"{self.readers[0].path}{more}"

    @cached_property
    def frames(self) -> Array:
        """The entries of the frames in the window. Only headers are read, and none far beyond its end."""
        parts: list[Array] = []
        for number in range(len(self.readers)):
            part = self._scan(number)
            if parts and len(part):
                continued = len(parts) > 1 and parts[-2]["time"][0] < parts[-1]["time"][0]
                parts[-1] = self._before(parts[-1], part, continued)
            parts = [each for each in (*parts, part) if len(each)]
            if self.damage:
                break
        if not parts:
            raise self.damage or SelanaError(f"{self} holds no complete frame.")
        frames = np.concatenate(parts)
        self._settle_times(frames)
        kept = frames.compress(self.window.keeps(frames["time"]))
        if not len(kept):
            first, last = frames["time"][[0, -1]]
            reach = (
                f"starts at {first:g} ps"
                if self.window.is_past(frames["time"]).any()
                else f"runs from {first:g} to {last:g} ps"
            )
            raise self.damage or SelanaError(f"No frame of {self} fits -b, -e and -dt. It {reach}.")
        self._warn_of_odd_times(frames, kept)
        return kept

    def _warn_of_odd_times(self, frames: Array, kept: Array) -> None:
        if len(back := np.flatnonzero(np.diff(kept["time"]) < 0)):
            before, after = kept[back[0]], kept[back[0] + 1]
            warn(
                f"Time restarts from {before['time']:g} to {after['time']:g} ps at frame {after['number']} of "
                f"{self.readers[after['file']].path}. All frames are used; -timestep numbers them anew."
            )
        elif len(same := kept[1:][np.diff(kept["time"]) == 0]):
            warn(
                f"Time stands still in {counted(len(same), 'frame')} of {self}, first at {same['time'][0]:g} ps. "
                "All frames are used; -timestep numbers them anew."
            )
        past = self.window.is_past(frames["time"])
        if len(ignored := frames[np.logical_or.accumulate(past) & ~past]):
            warn(f"Time restarts in {self.readers[ignored['file'][0]].path}, but -e has ended the analysis before.")

    def _scan(self, file: int) -> Array:
        reader, chunks, count = self.readers[file], [np.empty(0, ENTRY)], 0
        try:
            for chunk in reader.scan():
                chunks.append(chunk)
                count += len(chunk)
                step = self.window.timestep
                if self.window.is_past(np.array([(count - 1) * step]) if step else chunk["time"]).any():
                    break
        except CutShort as cut:
            warn(
                f"{reader.path} ends inside frame {count}, at byte offset {cut.offset}. The frames before it are used."
            )
        except DamagedFrame as damage:
            self.damage = DamagedFrame(damage.path, damage.offset, damage.cause, count)
        return _numbered(np.concatenate(chunks), file)

    def _before(self, earlier: Array, later: Array, continued: bool) -> Array:
        """`earlier` without the frames that a run restarted from a checkpoint wrote again."""
        start = later["time"][0]
        again = earlier["time"] >= start - _slack(start) if np.isfinite(start) else np.zeros(len(earlier), bool)
        # A file that starts no later than the one before is another run, unless both resume from the same checkpoint.
        same_checkpoint = continued and earlier["time"][0] == start
        if (again[0] and not same_checkpoint) or not again.any():
            return earlier
        names = self.readers[earlier["file"][0]].path, self.readers[later["file"][0]].path
        note(f"Dropping the last {counted(int(again.sum()), 'frame')} of {names[0]}, which {names[1]} repeats.")
        return np.asarray(earlier[~again])

    def _settle_times(self, frames: Array) -> None:
        missing = np.isnan(frames["time"]).any()
        if missing and not self.window.timestep and len(frames) > 1:
            warn(f"{self} holds no times, so its frames are put 1 ps apart. Give the true spacing with -timestep.")
        if missing or self.window.timestep:
            frames["time"] = np.round(np.arange(len(frames)) * (self.window.timestep or 1.0), 12)

    def first_entry(self, fields: Sequence[Field]) -> Array | None:
        """The first frame's entry, if the file's first header is enough to tell."""
        start = next(self.readers[0].scan())[:1] if self.window == Window() else np.empty(0, ENTRY)
        fits = np.isfinite(start["time"]).any() and all(start["fields"] & FIELD_BITS[field] for field in fields)
        return _numbered(start, 0) if fits else None

    def frames_with(self, fields: Sequence[Field]) -> Array:
        wanted = sum(FIELD_BITS[field] for field in fields)
        found = self.frames.compress(self.frames["fields"] & wanted == wanted)
        if not len(found):
            raise SelanaError(f"No frame of {self} holds {' and '.join(fields)}.")
        return np.asarray(found)

    def read(self, frames: Array, count: int, field: Field) -> tuple[Array, Array]:
        """The vectors of the first `count` atoms, and the boxes."""
        starts, parts = run_starts(frames["file"]).tolist(), list[tuple[Array, Array]]()
        for start, end in pairwise(starts):
            some = frames[start:end]
            reader = self.readers[some["file"][0]]
            try:
                parts.append(reader.read(some, count, field))
                _check_numbers(reader, some, field, *parts[-1])
            except DamagedFrame as damage:
                number = int(some["number"][some["offset"] == damage.offset][0])
                raise DamagedFrame(damage.path, damage.offset, damage.cause, number) from None
        if len(parts) == 1:
            return parts[0]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _numbered(entries: Array, file: int) -> Array:
    frames = np.zeros(len(entries), FRAME)
    for name in ENTRY.names or ():
        frames[name] = entries[name]
    frames["file"], frames["number"] = file, np.arange(len(entries))
    return frames


def _check_numbers(reader: Reader, frames: Array, field: Field, vectors: Array, boxes: Array) -> None:
    if (good := count_sound(boxes)) < len(boxes):
        raise DamagedFrame(reader.path, int(frames["offset"][good]), "its box is flat, or is not made of numbers")
    if not reader.always_finite:
        finite = (np.abs(vectors) < (1e7 if field == "positions" else 1e18)).all(axis=2) | (
            frames["fields"] & FIELD_BITS[field] == 0
        )[:, None]
        if not finite.all():
            row, atom = np.argwhere(~finite)[0]
            cause = f"the {field} of atom {atom + 1} are NaN, or absurdly large"
            raise DamagedFrame(reader.path, int(frames["offset"][row]), cause)
