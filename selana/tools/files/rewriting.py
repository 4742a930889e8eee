"""What the tools that write trajectories share: new times, and the steps that only they offer."""

import numpy as np

from selana import Array, Draft, Frames, SelanaError, Step, System, counted, option


def retimed(times: Array, start: float | None, step: float | None) -> Array:
    """The times moved to a new start, and spaced by a new step."""
    start = times[0] if start is None else start
    return np.round(start + (times - times[0] if step is None else step * np.arange(len(times))), 9)


def reading_only_what_changes(system: System, output: Frames) -> System:
    """Where the frames' bytes are copied, nothing is decoded."""
    return system.taking(slice(None)).treated(needs=()) if output.copies(system) else system


def summary_of(output: Frames) -> str:
    times = output.times
    span = f"from {times.min():.10g} to {times.max():.10g} ps" if len(times) > 1 else f"at {times[0]:.10g} ps"
    size = f"up to {counted(len(output.of), 'atom')}" if output.of.dynamic else counted(len(output.of), "atom")
    return f"{counted(len(times), 'frame')} of {output.of.name.strip()} ({size}), {span}"


class Box(Step):
    """Give the box a new diagonal. A negative length keeps the old one."""

    lengths: tuple[float, float, float] = option("The diagonal", unit="nm")
    rectangular: bool = option("Drop the rest of the box")

    def apply(self, draft: Draft) -> None:
        old = draft.unturned_boxes
        if min(self.lengths) < 0 and not old.any(axis=(1, 2)).all():
            raise SelanaError("A negative length of -box keeps the frame's own, but the frames have no box.")
        draft.set_boxes(
            np.where(np.diag(np.array(self.lengths) >= 0), np.diag(self.lengths), old * (not self.rectangular))
        )


class Drift(Step):
    """Move each frame by a vector times its number."""

    vector: tuple[float, float, float] = option("The vector", unit="nm")

    def apply(self, draft: Draft) -> None:
        draft.move(np.outer(draft.indices, self.vector))
