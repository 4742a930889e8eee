"""`selana trjcat`"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Frames,
    Measurements,
    Questions,
    SelanaError,
    Selection,
    System,
    TrajectoryAnalysisModule,
    counted,
    option,
    read_tables,
    warn,
)
from selana.numerics.series.times import on_beat, slack
from selana.numerics.units import TIME_UNITS
from selana.tools.files.rewriting import reading_only_what_changes, summary_of
from selana.tools.files.start_times import arrange, ask_starts


class Trjcat(TrajectoryAnalysisModule):
    """Join trajectories in the order of their times. Where two overlap, the frames of the later one are kept.

    To analyse the parts of a run, no copy is needed: every tool takes several files after -f.

    -settime asks for a new start of each file: a time, `c` to continue from the last frame of the file before, or `l`
    to move by as much as that file did. After these two, frames that are no later than the end of the file before are
    left out, even with -cat.

    If -o names the first file, that keeps all its frames unless -overwrite is given, and the old file is backed up.
    With -n, the tool asks for the atoms to write.

    -demux sorts the frames of a replica exchange. Each row of its table holds a time, and then for each file of -f the
    number of the output, from 0, that its frames go to after that time. -o takes a name for each output, or one name
    that gets 0_, 1_ and so on before it.
    """

    classic = True
    treat_implies_whole = False

    sel: Selection = option("Atoms to write", aliases=("select",))
    replica_file: Path | None = option("Table of the replicas", file="remd.xvg", flag="demux")
    begin: float | None = option("First time to write", in_time_unit=True, flag="b")
    end: float | None = option("Last time to write", in_time_unit=True, flag="e")
    interval: float = option(
        "Write only frames at multiples of this time after the first", 0.0, least=0, in_time_unit=True, flag="dt"
    )
    set_starts: bool = option("Ask for a new start of each file", flag="settime")
    starts: list[str] | None = option("The answers to -settime: a time, c or l for each file")
    sort: bool = option("Sort the files by their starts", True)
    keep_earlier: bool = option("Where files overlap, keep the frames of the earlier one", flag="keeplast")
    overwrite: bool = option("Let the second file replace frames of the first, if -o names the first")
    keep_all: bool = option("Keep all frames, even where the files overlap", flag="cat")
    whole_molecules: bool = option("Make molecules whole", flag="rmpbc")

    trajectory = Frames(
        "trajout.xtc", "Trajectory", of=sel, velocities=True, forces=True,
        always=True, in_place=True, several=True, flag="o",
    )  # fmt: skip

    def check(self) -> None:
        named = any(path.suffix.lower() in (".pdb", ".gro") for path in self.trajectory.paths)
        self.implies_structure = named or any(map(self.given, ("sel", "cluster", "treat", "whole_molecules")))
        if self.trajectory.paths[1:] and not self.replica_file:
            raise SelanaError("-o takes several names only with -demux.")

    def ask(self, questions: Questions) -> None:
        system = questions.system
        if self.sel is None and not (system.names.index and questions.can_ask):
            self.sel = system.everything()
        questions.selections("sel")
        self.stored = system.treated(needs=self.trajectory.needs).as_stored()
        files = [np.flatnonzero(self.stored.entries["file"] == n) for n in range(len(system.trajectory.readers))]
        self.paths = [reader.path for reader, rows in zip(system.trajectory.readers, files, strict=True) if len(rows)]
        self.files = [rows for rows in files if len(rows)]  # the rows of each file's frames
        self.own_starts = [float(self.stored.times[rows[0]]) for rows in self.files]
        self.unit = questions.time_unit
        if self.set_starts and not self.starts and not self.replica_file:
            self.starts = ask_starts(questions, self.paths, self.own_starts, self.unit, TIME_UNITS[self.unit])

    def prepare(self, system: System) -> System:
        table = self.replica_file
        parts = self._demuxed(table) if table else [tuple(map(np.concatenate, zip(*self._joined(), strict=True)))]
        parts = [(rows[kept], times[kept]) for rows, times in parts for kept in [self._in_window(times)]]
        rows, times = map(np.concatenate, zip(*parts, strict=True))
        if not len(rows):
            raise SelanaError(f"No frame of {system.trajectory} fits -b, -e and -dt.")
        if table and (names := self.trajectory.paths):
            count = len(parts)
            names = names if names[1:] else [names[0].with_name(f"{n}_{names[0].name}") for n in range(count)]
            if len(names) != count:
                raise SelanaError(f"-o takes one name, or one for each of the {count} replicas.")
            self.trajectory.split(np.repeat(np.arange(count), [len(own) for own, _ in parts]), names)
        chosen = self.stored.taking(rows, times).entries
        return reading_only_what_changes(system.treated(needs=self.trajectory.needs, chosen=chosen), self.trajectory)

    def _in_window(self, times: Array) -> Array:
        kept = np.ones(len(times), bool)
        if self.begin is not None and self.begin >= 0:
            kept &= times >= self.begin - slack(self.begin)
        if self.end is not None and self.end >= 0:
            kept &= ~np.logical_or.accumulate(times > self.end + slack(self.end))
        return kept & on_beat(times, times[kept][0], self.interval) if self.interval and kept.any() else kept

    def _joined(self) -> list[tuple[Array, Array]]:
        """The rows and the new times of the frames that each file gives."""
        pieces = arrange(self.paths, self.own_starts, self.starts or [], self.sort, TIME_UNITS[self.unit])
        appending = not self.overwrite and pieces[0].path.resolve() in map(Path.resolve, self.trajectory.paths)
        parts, shift, spacing = list[tuple[Array, Array]](), 0.0, 0.0
        for place, piece in enumerate(pieces):
            rows, end = self.files[piece.number], _end(parts)
            shift = piece.shift(shift, end)
            times = np.round(self.stored.times[rows] + shift, 9)
            if parts and (isinstance(piece.start, str) or not self.keep_all):
                if times[0] > end + 1.5 * spacing > end:
                    warn(f"There is a gap from {end:.10g} to {times[0]:.10g} ps, before {piece.path}.")
                if self.keep_earlier or isinstance(piece.start, str) or (appending and place == 1):
                    later = times > end + max(spacing / 2, slack(end))
                    rows, times = rows[later], times[later]
                else:
                    parts[-1] = self._cut(
                        *parts[-1], times[0] - max(spacing / 2, slack(times[0])), pieces[place - 1].path
                    )
            spacing = float(np.diff(self.stored.times[self.files[piece.number][:2]]).sum()) or spacing
            parts.append((rows, times))
        return parts

    def _cut(self, rows: Array, times: Array, limit: float, path: Path) -> tuple[Array, Array]:
        if len(times) and not (times < limit).any():
            warn(f"As in GROMACS, all frames of {path} give way to the next file's. -cat or -settime keeps them.")
        return rows[times < limit], times[times < limit]

    def _demuxed(self, path: Path) -> Iterator[tuple[Array, Array]]:
        table, count = read_tables(path)[0], min(map(len, self.files))
        if table.y.shape[1] != len(self.files):
            raise SelanaError(f"{path} has {counted(table.y.shape[1], 'replica')}, but -f has {len(self.files)} files.")
        rows = np.column_stack([each[:count] for each in self.files])
        times = self.stored.times[rows]
        for first, second in pairwise(range(len(self.files))):
            if not np.allclose(times[:, first], times[:, second], rtol=1e-6):
                raise SelanaError(f"{self.paths[first]} and {self.paths[second]} have frames at different times.")
        if times[0, 0] < table.x[0] - 0.5:
            raise SelanaError(f"{path} starts at {table.x[0]:g} ps, after the first frame at {times[0, 0]:g} ps.")
        # A frame is written before the exchange at its own time.
        margin = 0.1 * (table.x[-1] - table.x[0]) / max(len(table.x) - 1, 1)
        outputs = np.rint(table.y[np.searchsorted(table.x[1:] + margin, times[:, 0], "right")])
        if (wrong := (np.sort(outputs, axis=1) != np.arange(len(self.files))).any(axis=1)).any():
            raise SelanaError(f"At {times[wrong][0, 0]:g} ps, {path} does not name each replica once, from 0.")
        return ((rows[outputs == number], times[:, 0]) for number in range(len(self.files)))

    def analyze_block(self, block: Block) -> Measurements:
        return {"trajectory": block}

    def finish(self) -> Findings:
        return {"summary": summary_of(self.trajectory)}


def _end(parts: list[tuple[Array, Array]]) -> float:
    """The time of the last frame so far."""
    return next((float(times[-1]) for _, times in reversed(parts) if len(times)), 0.0)
