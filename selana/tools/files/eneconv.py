"""`selana eneconv`"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from selana import Findings, Output, Questions, SelanaError, Tool, option, warn
from selana.errors import held_warnings
from selana.framework.stored import EnergyFrame, EnergyReader
from selana.results.energy_file import EnergyFile
from selana.tools.files.energy_sums import Pool, never_summed, scaled
from selana.tools.files.energy_timeline import Timeline, slack
from selana.tools.files.start_times import Piece, arrange, ask_starts
from selana.tools.series.energy_terms import Menu


class Eneconv(Tool):
    """Join energy files, and cut, thin or scale their frames.

    The files are joined in the order of their first times. Where two overlap, the later one takes over after its first
    time. -settime asks for a new start for each file: a time in ps, `c` to continue where the file before it ends, or
    `l` to move by as much as that file did. Then -b, -e and -dt choose among the new times. Steps count from 0.

    Besides its own values, a frame holds sums over the steps since the frame before it, from which `energy` takes its
    averages. The sums of the frames that -dt drops are added to the next frame, so the averages stay those of the whole
    run. Other data in a frame, such as restraints and free energy differences, is kept or dropped with that frame.

    Terms are matched by their names. If the files hold different terms, you are asked whether to go on with those that
    all of them have. The output has double precision if any input has.
    """

    energy_files: list[Path] = option("Energy files", file="ener.edr", flag="f")
    begin: float | None = option("Time of the first frame to write", in_time_unit=True, flag="b")
    end: float | None = option("Time of the last frame to write", in_time_unit=True, flag="e")
    interval: float = option("Write only frames at multiples of this time", 0.0, least=0, in_time_unit=True, flag="dt")
    offset: float = option("Count the multiples of -dt from this time", 0.0, in_time_unit=True)
    set_starts: bool = option("Ask for a new start time for each file", flag="settime")
    starts: list[str] | None = option("The answers for -settime: a time in ps, c or l for each file")
    sort: bool = option("Put the files in the order of their start times", True)
    common: bool = option("Go on without asking if only some terms are in all the files")
    remove_free_energies: bool = option("Remove the free energy differences", flag="rmdh")
    scale: float = option("Multiply some terms by this factor", 1.0, flag="scalefac")
    terms: list[str] | None = option("Names or numbers of the terms for -scalefac, in place of typing them")
    stop_at_damage: bool = option("Stop at a damaged frame; -noerror leaves it out and goes on", True, flag="error")

    energies = Output("fixed.edr", "Energy file", always=True, kind=EnergyFile, flag="o")

    def check(self) -> None:
        if not self.energy_files:
            raise SelanaError("Give one or more energy files with -f.")
        self.require("terms", "scale")

    def ask(self, questions: Questions) -> None:
        self.files = [EnergyReader(path) for path in self.energy_files]
        own_starts = [self._first_time(file) for file in self.files]
        self._ask_about_missing_terms(questions)
        words = self.starts or (ask_starts(questions, self.energy_files, own_starts) if self.set_starts else [])
        self.pieces = arrange(self.energy_files, own_starts, words, self.sort)
        leading = self.files[self.pieces[0].number]
        self.names = [name for name in leading.names if name not in self.missing]
        self.units = [leading.units[leading.column(name)] for name in self.names]
        self.factors = np.ones(len(self.names))
        if self.scale != 1:
            menu = Menu(self.names)
            self.factors[menu.named(" ".join(self.terms)) if self.terms else menu.ask(questions)] = self.scale

    def _first_time(self, file: EnergyReader) -> float:
        with held_warnings():  # they come again when the file is read
            for frame in file.frames(skip_damage=not self.stop_at_damage):
                return frame.time
        raise SelanaError(f"{file.path} holds no complete frame.")

    def _ask_about_missing_terms(self, questions: Questions) -> None:
        every = dict.fromkeys(name for file in self.files for name in file.names)
        self.missing = {name: file.path for file in self.files for name in every if name not in file.names}
        if not self.missing:
            return
        lacking = "; ".join(
            f"{path} lacks {', '.join(name for name, other in self.missing.items() if other == path)}"
            for path in dict.fromkeys(self.missing.values())
        )
        if len(self.missing) == len(every):
            raise SelanaError(f"The energy files have no term in common: {lacking}.")
        if not self.common:
            questions.show(f"The energy files hold different terms: {lacking}.")
            if not (questions.word("Go on with the terms that all have? (y/n)") or "").lower().startswith("y"):
                raise SelanaError(f"The energy files hold different terms: {lacking}. -common joins the others.")
        warn(f"Only the terms that all files have are written: {lacking}.")

    def finish(self) -> Findings:
        self.last_written: dict[Piece, EnergyFrame] = {}
        frames = self._chosen_frames()
        if self.scale != 1:
            frames = (scaled(frame, self.factors) for frame in frames)
        joined = EnergyFile(self.names, self.units, frames, real=max(file.real for file in self.files))
        if joined.last is None:
            raise SelanaError(
                f"No frame with energies in {', '.join(map(str, self.energy_files))} fits -b, -e, -dt and -offset."
            )
        summary = [
            f"Last step written from {piece.path}: t {frame.time:.10g}, step {frame.step}"
            for piece, frame in self.last_written.items()
        ]
        summary.append(f"Last frame written was at step {joined.last.step}, time {joined.last.time:f}")
        return {"energies": joined, "summary": [*summary, f"Wrote {joined.n_frames} frames"]}

    def _read(self, piece: Piece) -> Iterator[EnergyFrame]:
        """A file's frames, with the terms and blocks of the output."""
        file = self.files[piece.number]
        rows = None if file.names == self.names else np.array([file.column(name) for name in self.names])
        for frame in file.frames(skip_damage=not self.stop_at_damage):
            if rows is not None and len(frame.terms):
                frame.terms = frame.terms[rows]
            if self.remove_free_energies:
                frame.blocks = [block for block in frame.blocks if not block.is_free_energy]
            yield frame

    def _frames_in_range(self) -> Iterator[tuple[Piece, EnergyFrame]]:
        # GROMACS's defaults are -1, and scripts give that for no limit.
        begin = -math.inf if self.begin is None or self.begin < 0 else self.begin
        end = math.inf if self.end is None or self.end < 0 else self.end
        for piece, frame in Timeline(self.pieces, self._read):
            if frame.time > end and frame.time > end + slack(frame):
                return
            if frame.time >= begin or frame.time >= begin - slack(frame):
                yield piece, frame

    def _chosen_frames(self) -> Iterator[EnergyFrame]:
        with held_warnings():
            pool = Pool(np.concatenate([never_summed(self._read(piece)) for piece in self.pieces]))
        losing_free_energies = False
        for piece, frame in self._frames_in_range():
            has_terms = len(frame.terms) > 0
            if has_terms:
                pool.add(frame)
            is_due = not self.interval or abs(math.remainder(frame.time - self.offset, self.interval)) <= slack(frame)
            # GROMACS cannot open a file whose first frame has only blocks.
            if is_due and (has_terms or (frame.blocks and self.last_written)):
                self.last_written[piece] = frame
                yield pool.take() if has_terms else frame
            elif not losing_free_energies and any(block.is_free_energy for block in frame.blocks):
                losing_free_energies = True
                warn(
                    f"Frames of {piece.path} that hold free energy differences are left out, from {frame.time:.10g} ps "
                    "on, so the output has only some of those samples. -rmdh removes them all."
                )
