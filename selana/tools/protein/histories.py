"""Collectors that follow dihedrals from one frame to the next."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from selana import Array, Collector, Series
from selana.numerics.geometry.dihedrals import transitions


class AngleSeries(Series):
    """With `continuous`, an angle runs on past 180 degrees and does not jump to -180."""

    continuous = False
    _last: Array | None = None

    def take(self, times: Array, part: Any) -> None:
        if self.continuous:
            part = [(widths, self._continued(rows)) for widths, rows in part]
        super().take(times, part)

    def _continued(self, rows: Array) -> Array:
        before = rows[:1] if self._last is None else self._last
        rows = np.unwrap(np.concatenate([before, rows], dtype=float), period=360, axis=0)[1:]
        self._last = rows[-1:]
        return rows


class Transitions(Collector):
    """Is fed rotamers, and counts the changes of each frame and of each dihedral."""

    def __init__(self) -> None:
        super().__init__()
        self.per_dihedral: Array = np.zeros(0, np.int64)
        self._last: Array = np.zeros(0, np.int8)
        self._per_frame: list[Array] = []

    def absorb(self, sets: Sequence[Array]) -> None:
        (states,) = sets
        if not self._per_frame:
            self._last, self.per_dihedral = np.zeros(states.shape[1], np.int8), np.zeros(states.shape[1], np.int64)
        arrivals = transitions(states, self._last)
        self.per_dihedral += arrivals.sum(axis=0)
        self._per_frame.append(arrivals.sum(axis=1))

    @property
    def per_frame(self) -> Array:
        return np.concatenate(self._per_frame)
