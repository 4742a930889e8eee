"""The elements of H5MD: arrays that are either fixed, or have a row for each of their own steps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from selana.errors import SelanaError
from selana.formats.reader import decimal_times
from selana.formats.stored_arrays import Contents, StoredArray
from selana.numerics.arrays import Array


@dataclass(frozen=True)
class Element:
    name: str
    values: StoredArray
    steps: Array | None = None  # None if the values are fixed
    times: Array | None = None
    time_unit: str = ""
    unfinished: bool = False  # whether its last row lacks the values, the step or the time

    @property
    def shape(self) -> tuple[int, ...]:
        """Of one frame."""
        return self.values.shape[self.steps is not None :]

    def rows(self, numbers: Array, count: int) -> Array:
        if self.steps is None:
            return self.values.whole()[None, :count].repeat(len(numbers), axis=0)
        return self.values.rows(numbers, count)


def find_element(contents: Contents, name: str) -> Element | None:
    """None if it is missing, or was declared and never written."""
    arrays, path = contents.arrays, contents.source.path
    if name in arrays:
        return Element(name, arrays[name])
    if (values := arrays.get(f"{name}/value")) is None or (values.shape[:1] == (0,) and not contents.cut):
        return None
    step, time = arrays.get(f"{name}/step"), arrays.get(f"{name}/time")
    clocks = [each for each in (step, time) if each and each.shape]
    if not values.shape or any(len(each.shape) > 1 for each in clocks):
        raise SelanaError(f"{path} is not proper H5MD: '{name}' is no series of values, steps and times.")
    counts = [each.shape[0] for each in (values, *clocks)]
    if counts[0] > min(counts) + 1 and not contents.cut:  # ZnH5MD can append frames and forget their steps
        return Element(name, values, np.arange(counts[0]))
    with np.errstate(all="ignore"):
        steps = _ticks(step, min(counts)).astype(np.int64) if step else np.arange(min(counts))
        times = _ticks(time, min(counts)) if time else None
    return Element(name, values, steps, times, time.text("unit") if time else "", min(counts) < max(counts))


def _ticks(clock: StoredArray, count: int) -> Array:
    """Steps or times are listed, or are given as one interval with an offset."""
    stored = clock.whole().reshape(-1)
    values = decimal_times(stored) if stored.dtype.char == "f" else stored
    return values[:count] if clock.shape else clock.number("offset", 0) + values * np.arange(count, dtype=float)


class Timeline:
    """The frames of a file: every step at which one of these elements has a row."""

    def __init__(self, elements: Sequence[Element]) -> None:
        listed = [each.steps for each in elements if each.steps is not None] or [np.zeros(1, np.int64)]
        self.steps = max(listed, key=len)
        if not all(map(self.starts_with, listed)):
            self.steps = np.unique(np.concatenate(listed))

    def starts_with(self, steps: Array) -> bool:
        """Then rows and frames go together, even if the steps restart."""
        return np.array_equal(steps[: len(self.steps)], self.steps[: len(steps)])

    def rows_of(self, element: Element) -> Array:
        """The element's row in each frame, or -1."""
        steps, frames = element.steps, np.arange(len(self.steps))
        if steps is None:
            return np.zeros_like(frames)
        if self.starts_with(steps):
            return np.where(frames < len(steps), frames, -1)
        if (np.diff(steps) <= 0).any():
            path = element.values.source.path
            raise SelanaError(f"{path}: the steps of '{element.name}' do not rise, so its frames cannot be matched.")
        rows = np.searchsorted(steps, self.steps).clip(max=len(steps) - 1)
        return np.where(steps[rows] == self.steps, rows, -1)
