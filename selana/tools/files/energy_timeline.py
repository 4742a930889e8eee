"""The frames of several energy files as one run, in which times and steps go on from file to file."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from selana import counted, note, warn
from selana.framework.stored import EnergyFrame
from selana.tools.files.start_times import Piece

SINGLE_ROUNDING = 2.4e-7  # relative; GROMACS's own tools pass times through single precision
LEAST_SLACK = 1e-6  # ps


def slack(frame: EnergyFrame) -> float:
    """How far the frame's time may be from another and still count as the same. It never reaches the next frame."""
    spacing = max(frame.span, 1) * frame.time_step or math.inf
    return min(LEAST_SLACK + SINGLE_ROUNDING * abs(frame.time), spacing / 4)


class Timeline:
    """Iterating gives each frame with the piece that it comes from. `read` gives the frames of a piece."""

    def __init__(self, pieces: Sequence[Piece], read: Callable[[Piece], Iterator[EnergyFrame]]) -> None:
        self._pieces, self._read = pieces, read
        self._time, self._step = -math.inf, 0  # of the last frame that was given

    def __iter__(self) -> Iterator[tuple[Piece, EnergyFrame]]:
        shift = 0.0
        for piece, following in zip(self._pieces, [*self._pieces[1:], None], strict=True):
            shift = piece.shift(shift, self._time if math.isfinite(self._time) else 0)
            for frame in self._frames(piece, shift, following):
                self._time, self._step = frame.time, frame.step
                yield piece, frame

    def _frames(self, piece: Piece, shift: float, following: Piece | None) -> Iterator[EnergyFrame]:
        handover = following.own_start + following.shift(shift, math.inf) if following else math.inf
        frames = self._read(piece)
        first = next(frames)
        step_shift = self._first_step(piece, first, first.time + shift) - first.step
        used = repeated = 0
        for frame in chain([first], frames):
            frame.time += shift
            frame.step += step_shift
            if frame.time <= self._time + slack(frame):
                repeated += frame is not first  # a continued run starts with the frame that the last one ended with
            elif following and self._is_past(handover, frame, used):
                lost = f"{piece.path} is left out from {frame.time:.10g} ps on, since {following.path} starts at "
                advice = " If they are separate runs, give their starts with -settime." * (used <= 1)
                (warn if advice else note)(f"{lost}{handover:.10g} ps.{advice}")
                break
            else:
                used += 1
                yield frame
        if repeated:
            warn(
                f"Leaving out {counted(repeated, 'frame')} of {piece.path} whose times are no later than those before."
            )

    def _is_past(self, handover: float, frame: EnergyFrame, used: int) -> bool:
        """A file goes on to its frame nearest to the next file's start, which has the sums of the steps before it."""
        beyond = frame.time - handover
        return beyond > slack(frame) and (not used or beyond >= handover - self._time)

    def _first_step(self, piece: Piece, first: EnergyFrame, time: float) -> int:
        """As in GROMACS, a file starts at the step at which the last ended, unless its first frame tells otherwise."""
        if not (math.isfinite(self._time) and first.time_step > 0):
            return self._step
        steps = (time - self._time) / first.time_step
        if 0.5 < steps < first.span + 0.5:
            return self._step + round(steps)
        if steps > 0.5 and piece.start == piece.own_start:
            note(f"There are no frames between {self._time:.10g} ps and the start of {piece.path} at {time:.10g} ps.")
        return self._step
