"""One trajectory out of one file or several, cut to a window of time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from selana.errors import SelanaError, counted, note, warn
from selana.formats.reader import ENTRY, FIELD_BITS, CutShort, DamagedFrame, Reader
from selana.formats.restarts import ATOMS_COMPARED, is_restart
from selana.model.selection import Field
from selana.numerics.arrays import Array, run_starts
from selana.numerics.periodic.boxes import count_sound
from selana.numerics.series.times import on_beat, slack

# `number` counts the frames of each file from 0.
FRAME = np.dtype([*ENTRY.descr, ("file", "i8"), ("number", "i8")])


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
        return np.asarray(times > self.end + slack(self.end))

    def keeps(self, times: Array) -> Array:
        started = np.ones(len(times), bool) if self.begin is None else times >= self.begin - slack(self.begin)
        kept = started & ~np.logical_or.accumulate(self.is_past(times))
        if self.dt and len(times) > 1:
            # As in GROMACS, multiples count from the first frame, or from time zero if -b skips that frame.
            kept &= on_beat(times, times[0] if started[0] else 0.0, self.dt)
        return kept


class Trajectory:
    def __init__(self, readers: Sequence[Reader], window: Window) -> None:
        self.readers, self.window, self.n_atoms = readers, window, readers[0].n_atoms
        self.damage: DamagedFrame | None = None  # what ended `frames` early
        self.cuts: list[str] = []  # a sentence for each file that ends inside a frame
        for reader in readers:
            if reader.n_atoms != self.n_atoms:
                raise SelanaError(
                    f"{reader.path} has {reader.n_atoms} atoms, but {readers[0].path} has {self.n_atoms}."
                )

    def __str__(self) -> str:
        more = f" and {counted(len(self.readers) - 1, 'more file')}" if len(self.readers) > 1 else ""
        return f"{self.readers[0].path}{more}"

    @property
    def precision(self) -> float | None:
        """The finest of the files' grids, in points to a nm; None if none rounds its coordinates."""
        return max((reader.precision for reader in self.readers if reader.precision), default=None)

    def without_index(self) -> "Trajectory":
        """A light copy that can read given entries, for sending to another machine."""
        return Trajectory(self.readers, self.window)

    @cached_property
    def _joined(self) -> Array:
        """The entries of the files, joined. Only headers are read, and none far beyond the window's end."""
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
        return frames

    @cached_property
    def frames(self) -> Array:
        """The entries of the frames in the window."""
        frames = self._joined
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

    @property
    def as_stored(self) -> Array:
        """The entries of all files with their own times, overlaps and all. A missing time is the frame's number."""
        frames = np.concatenate([self._scan(number) for number in range(len(self.readers))])
        frames["time"] = np.where(np.isnan(frames["time"]), frames["number"], frames["time"])
        return frames

    def leading_to(self, frames: Array) -> tuple[Array, Array]:
        """These frames with all between them and before them from -b on, and where they are among those."""
        every = self._joined.compress(replace(self.window, dt=None).keeps(self._joined["time"]))
        every = every.compress(every["fields"] & FIELD_BITS["positions"])
        keys, wanted = (each["file"] << 40 | each["number"] for each in (every, frames))
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        if (keys[places] != wanted).any() or (np.diff(places) <= 0).any():  # they are not in the files' order
            return frames, np.arange(len(frames))
        every[places] = frames
        return every[: places[-1] + 1], places

    def before(self, damage: DamagedFrame, frames: Array) -> Array:
        """Those of the frames that precede the damaged one. Damage to any other file is raised again."""
        paths = np.array([str(reader.path.absolute()) for reader in self.readers])[frames["file"]]
        bad = (frames["offset"] == damage.offset) & (paths == str(damage.path.absolute()))
        if not bad.any():
            raise damage
        return frames[: bad.argmax()]

    def by_file(self, frames: Array) -> Iterator[tuple[Reader, Array]]:
        for start, end in pairwise(run_starts(frames["file"]).tolist()):
            yield self.readers[frames["file"][start]], frames[start:end]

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
            self.cuts.append(f"{reader.path} ends inside frame {count}, at byte offset {cut.offset}.")
            warn(f"{self.cuts[-1]} The frames before it are used.")
        except DamagedFrame as damage:
            self.damage = DamagedFrame(damage.path, damage.offset, damage.cause, count)
        return numbered(np.concatenate(chunks), file)

    def _before(self, earlier: Array, later: Array, continued: bool) -> Array:
        """`earlier` without the frames that a run restarted from a checkpoint wrote again."""
        start = later["time"][0]
        again = earlier["time"] >= start - slack(start) if np.isfinite(start) else np.zeros(len(earlier), bool)
        # A file that starts no later than the one before is another run, unless both resume from the same checkpoint.
        same_checkpoint = continued and earlier["time"][0] == start
        if (again[0] and not same_checkpoint) or not again.any():
            return earlier
        names = self.readers[earlier["file"][0]].path, self.readers[later["file"][0]].path
        goes_further = later["time"][-1] >= earlier["time"][-1] or self.window.is_past(later["time"]).any()
        count = min(self.n_atoms, ATOMS_COMPARED)
        if not is_restart(earlier, later, lambda frames: self.read(frames, count, "positions"), bool(goes_further)):
            note(f"The times of {names[0]} and {names[1]} overlap, but their frames differ. All are kept, as replicas.")
            return earlier
        note(f"Dropping the last {counted(int(again.sum()), 'frame')} of {names[0]}, which {names[1]} repeats.")
        return np.asarray(earlier[~again])

    def _settle_times(self, frames: Array) -> None:
        missing = np.isnan(frames["time"]).any()
        if missing and not self.window.timestep and len(frames) > 1:
            warn(f"{self} holds no times, so its frames are put 1 ps apart. Give the true spacing with -timestep.")
        if missing and not frames["step"].any():
            frames["step"] = np.arange(len(frames))
        if missing or self.window.timestep:
            frames["time"] = np.round(np.arange(len(frames)) * (self.window.timestep or 1.0), 12)

    def first_entry(self, fields: Sequence[Field]) -> Array | None:
        """The first frame's entry, if the file's first header is enough to tell."""
        start = next(self.readers[0].scan())[:1] if self.window == Window() else np.empty(0, ENTRY)
        fits = np.isfinite(start["time"]).any() and all(start["fields"] & FIELD_BITS[field] for field in fields)
        return numbered(start, 0) if fits else None

    def frames_with(self, fields: Sequence[Field], among: Array | None = None) -> Array:
        wanted, among = sum(FIELD_BITS[field] for field in fields), self.frames if among is None else among
        found = among.compress(among["fields"] & wanted == wanted)
        if not len(found):
            raise SelanaError(f"No frame of {self} holds {' and '.join(fields)}.")
        return np.asarray(found)

    def read(self, frames: Array, count: int, field: Field) -> tuple[Array, Array]:
        """The vectors of the first `count` atoms, and the boxes."""
        parts: list[tuple[Array, Array]] = []
        for reader, some in self.by_file(frames):
            try:
                parts.append(reader.read(some, count, field))
                _check_numbers(reader, some, field, *parts[-1])
            except DamagedFrame as damage:
                number = int(some["number"][some["offset"] == damage.offset][0])
                raise DamagedFrame(damage.path, damage.offset, damage.cause, number) from None
        if len(parts) == 1:
            return parts[0]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def numbered(entries: Array, file: int) -> Array:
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
