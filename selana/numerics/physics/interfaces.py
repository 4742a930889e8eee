"""Locating the two interfaces of a slab in profiles of its density."""

from dataclasses import replace

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.series.fit_models import MODELS
from selana.numerics.series.fitting import fit


def halves(slices: int) -> tuple[slice, slice]:
    """The slices that hold the lower and the upper interface. An even number shares the middle one."""
    return slice(0, slices // 2 + 1), slice((slices + 1) // 2, slices)


def crossings(profiles: Array, level: float, rising: bool) -> Array:
    """Where each profile along the last axis passes `level`, in slices from the first; NaN if it does not.

    Noise makes a profile cross many times. The crossing taken is that of the step which fits best.
    """
    shortfall = (level - profiles.astype(float)) * (1 if rising else -1)
    totals = np.cumsum(shortfall, axis=-1)
    last = totals.argmax(axis=-1)[..., None]
    before = np.take_along_axis(shortfall, last, axis=-1)[..., 0]
    after = np.take_along_axis(shortfall, np.minimum(last + 1, profiles.shape[-1] - 1), axis=-1)[..., 0]
    crosses = (before > 0) & (after <= 0)
    return np.asarray(last[..., 0] + before / np.where(crosses, before - after, np.nan))


def fitted_steps(x: Array, profiles: Array, guess: Array) -> Array:
    """The position and the root of the width of an erf step in each row; NaN for a row that has none in its range."""
    # One good start is much faster than the model's search, and is not drawn to a spike of noise.
    model = replace(MODELS["interface"], starts=lambda x, y: iter([tuple(guess)]))
    steps = np.full((len(profiles), 2), np.nan)
    for step, profile in zip(steps, profiles, strict=True):
        if np.ptp(profile) > 0:
            found = fit(model, x, profile)
            if x[0] <= found["position"] <= x[-1]:
                step[:] = found["position"], found["root_width"]
    return steps
