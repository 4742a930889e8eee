"""Where a series of times departs from even steps."""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array

LEAST_GAP = 1.5  # in usual steps


class Irregularities(NamedTuple):
    """Each array lists frames by their place. The irregular step is the one that leads to that frame."""

    step: float  # the usual one, or 0 if time never advances
    gaps: Array
    repeats: Array
    reversals: Array


def find_irregularities(times: Array) -> Irregularities:
    """Give the times in the type that they were stored in, so that its rounding is not taken for a gap."""
    steps = np.diff(times.astype(float))
    forward = np.sort(steps[steps > 0])
    usual = float(forward[(len(forward) - 1) // 2]) if len(forward) else 0.0
    rounding = np.spacing(np.maximum(np.abs(times[:-1]), np.abs(times[1:])))
    too_long = steps > np.maximum(LEAST_GAP * usual, usual + rounding)
    return Irregularities(usual, *(np.flatnonzero(found) + 1 for found in (too_long, steps == 0, steps < 0)))
