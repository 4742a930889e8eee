"""Keeping the averages of an energy file when frames are dropped."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from selana import Array, SelanaError
from selana.framework.stored import EnergyFrame

VALUE, SQUARES, SUM = range(3)  # the columns of a frame's terms
MOST_WAITING = 256  # frames
MOST_SAMPLES = 2**31 - 1  # that a frame's header can count


def never_summed(frames: Iterable[EnergyFrame]) -> Array:
    """The places of the terms whose sums mdrun leaves at zero, such as Constr. rmsd, judged by the first frames."""
    for frame in islice(frames, 10):
        if frame.count and len(frame.terms):
            return np.flatnonzero((frame.terms[:, VALUE] != 0) & ~frame.terms[:, SQUARES:].any(axis=1))
    return np.empty(0, int)


class Pool:
    """The frames since the last one that was written. The terms `unsummed` keep zeros as their sums."""

    def __init__(self, unsummed: Array) -> None:
        self._unsummed = unsummed
        self._frames: list[EnergyFrame] = []

    def add(self, frame: EnergyFrame) -> None:
        if self._frames and frame.step - frame.span != self._frames[-1].step:
            self._frames = []  # a frame can only sum up an unbroken stretch of steps
        if len(self._frames) == MOST_WAITING:
            self._frames = [self.take()]
        self._frames.append(frame)

    def take(self) -> EnergyFrame:
        """The last frame, with the samples of all in its sums. This empties the pool."""
        frames, self._frames = self._frames, []
        if len(frames) == 1:
            return frames[0]
        counts = np.array([[frame.count or 1] for frame in frames])
        if (count := int(counts.sum())) > MOST_SAMPLES:
            raise SelanaError(f"A frame of an energy file cannot sum up {count:,} samples. Give a shorter -dt.")
        terms = np.zeros((len(frames), len(frames[0].terms), 3))
        for row, frame in zip(terms, frames, strict=True):
            if frame.count:
                row[:] = frame.terms
            else:  # it is its own only sample
                row[:, VALUE::SUM] = frame.terms
        pooled, means = terms.sum(axis=0), terms[..., SUM] / counts
        pooled[:, VALUE] = terms[-1, :, VALUE]
        pooled[:, SQUARES] += (counts * (means - pooled[:, SUM] / count) ** 2).sum(axis=0)
        pooled[self._unsummed, SQUARES:] = 0
        return replace(frames[-1], count=count, span=sum(frame.span for frame in frames), terms=pooled)


def scaled(frame: EnergyFrame, factors: Array) -> EnergyFrame:
    """With each term multiplied by its factor."""
    if not len(frame.terms):
        return frame
    powers = [1, 2, 1] if frame.count else [1]
    return replace(frame, terms=frame.terms * factors[:, None] ** powers)
