"""Which frames `trjconv` writes, with what times, and to which files."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from selana import Array, Questions, read_groups, read_tables, warn
from selana.numerics.series.times import on_beat, slack
from selana.numerics.units import PICOSECONDS


def frame_numbers(path: Path, name: str | None, questions: Questions) -> Array:
    """A group of the file, which counts frames from 1, counted from 0."""
    groups = read_groups(path)
    name = "0" if name is None and len(groups) == 1 else name
    return questions.group(groups, f"Group of frames in {path}", "frgroup", name).atoms


def nearest_frame(times: Array, time: float) -> int:
    """Of two that are equally near, the later."""
    if time > times.max() + slack(time):
        warn(f"-dump {time:g} ps is past the end. As in GROMACS, the last frame is written, at {times[-1]:.10g} ps.")
        return len(times) - 1
    after = int((times >= time - slack(time)).argmax())
    return after - 1 if after and time - times[after - 1] < times[after] - time - slack(time) else after


def values_at(times: Array, path: Path) -> Array:
    """The first curve of a table, in its row that is nearest to each time."""
    table = read_tables(path)[0]
    order = np.argsort(table.x, kind="stable")
    rows = table.x[order] * PICOSECONDS.get(table.xunit, 1)
    return np.asarray(table[0][order][np.searchsorted((rows[1:] + rows[:-1]) / 2, times, side="right")])


@dataclass(frozen=True)
class Beat:
    """Tells which frames are a whole number of periods after the first."""

    stored: Array  # the files' own times, whose rounding is known
    written: Array
    respaced: bool
    rounded: bool

    def __call__(self, period: float) -> Array:
        if self.rounded:
            whole = np.floor(self.written + 0.5)
            return np.asarray((whole - whole[0]) % max(np.floor(period + 0.5), 1) == 0)
        times = self.written if self.respaced else self.stored
        return on_beat(times, times[0], period)
