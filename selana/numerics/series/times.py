"""Choosing among times that were stored in single precision."""

from itertools import pairwise

import numpy as np

from selana.numerics.arrays import Array

EPSILON = float(np.finfo(np.float32).eps)


def slack(time: float) -> float:
    """Half of float32's step: a limit counts as the time that it would be stored as."""
    return float(np.spacing(np.float32(min(abs(time), 1e30)))) / 2


def on_beat(times: Array, start: float, period: float) -> Array:
    """Which times are a whole number of periods from `start`."""
    elapsed = times - start
    miss = np.abs(elapsed - period * np.rint(elapsed / period))
    # Late in a run, float32 rounding nears the spacing: never let it admit the next frame too.
    gaps = np.abs(np.diff(times))
    spacing = np.median(gaps[gaps > 0]) if gaps.any() else np.inf
    return np.asarray(miss <= np.minimum(2 * EPSILON * np.maximum(np.abs(times), np.abs(times[:1])), 0.45 * spacing))


def runs_of(times: Array) -> list[slice]:
    """The frames of each run, if a new one starts wherever the time is zero."""
    restarts = np.flatnonzero(np.abs(times[1:]) < 1e-5) + 1
    return [slice(start, end) for start, end in pairwise([0, *restarts.tolist(), len(times)])]
