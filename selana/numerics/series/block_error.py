"""The error of the mean of a correlated series, from block averages (Hess, J. Chem. Phys. 116, 209, 2002).

Times are counted in points, and squared errors are in units of the series' variance over its number of points.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.series.correlation import autocorrelation, normalised, running_integral
from selana.numerics.series.curve_statistics import centred
from selana.numerics.series.fit_models import ANY, FRACTION, MODELS, Model
from selana.numerics.series.fitting import FitFailed, fit

TWO_TERMS = MODELS["block_error"]


class Decay(NamedTuple):
    """The autocorrelation  share exp(-t/fast) + (1 - share) exp(-t/slow)."""

    fast: float
    share: float
    slow: float

    def squared_errors(self, lengths: Array) -> Array:
        return TWO_TERMS.curve(np.asarray(lengths, float), *self)

    @property
    def limit(self) -> float:
        """The squared error from infinitely long blocks."""
        return 2 * (self.share * self.fast + (1 - self.share) * self.slow)


def block_lengths(points: int, fewest: int = 4, per_doubling: int = 10) -> Array:
    """Ascending, for numbers of blocks that grow from `fewest` by a constant factor."""
    factors = np.full(int(per_doubling * np.log2(points / fewest)) + 2, 2 ** (1 / per_doubling))
    factors[0] = fewest
    counts = np.cumprod(factors, dtype=np.float32)  # whole numbers round as in GROMACS
    return np.unique(points // counts[counts <= points].astype(int))


def squared_errors(series: Array, lengths: Array) -> Array:
    """From the scatter of the blocks' means about the mean of the whole series, which must not be constant."""
    gaps = centred(series)
    sums, found = np.append(0, np.cumsum(gaps)), []
    for length in lengths:
        means = np.diff(sums[::length]) / length
        found.append(means @ means / (len(means) * (len(means) - 1)))
    return np.asarray(np.array(found) * len(series) / gaps.var())


def fit_blocks(lengths: Array, squares: Array, points: int, single: bool = False, negative: bool = False) -> Decay:
    """The decay that explains the squared errors, with no time longer than the series.

    `single` asks for one exponential, and `negative` allows a negative amplitude.
    """
    if len(lengths) < 2:
        raise FitFailed("There are too few block lengths for a fit.")
    sigma, times = _uncertainties(lengths, squares, points), (0.0, points - 1.0)
    if single or len(lengths) <= len(TWO_TERMS.limits):
        one_term = Model(
            "e(tau)",
            {"tau": times},
            lambda x, time: TWO_TERMS.curve(x, time, 1.0, time),
            lambda x, y: ([time] for time in np.geomspace(0.1, points, 24)),
        )
        time = fit(one_term, lengths, squares, sigma)["tau"]
        return Decay(time, 1.0, time)
    limits = {"tau1": times, "A": ANY if negative else FRACTION, "tau2": times}
    peak = float(squares.max())  # with a negative term the errors rise to about twice the fast time, and then fall
    guess = (peak / 2, 1.05, 5 * peak) if negative else None
    fast, share, slow = fit(replace(TWO_TERMS, limits=limits), lengths, squares, sigma, guess).values.tolist()
    return Decay(fast, 1.0 if share <= 1 and slow - fast < 1e-5 * slow else share, slow)  # equal times are one term


def _uncertainties(lengths: Array, squares: Array, points: int) -> Array:
    """They grow with the root of the length past the correlation time, and where the lengths crowd together."""
    settled = (squares[:-1] <= squares[1:]) & (squares[:-1] <= 2 / np.e * lengths[:-1])
    time = lengths[settled.argmax() if settled.any() else -1] if squares[0] <= squares[1] else points - 1
    ends = lengths[[1, -1]] / lengths[[0, -2]] - 1
    gaps = np.concatenate([ends[:1], (lengths[2:] / lengths[:-2] - 1) / 2, ends[1:]])
    return np.asarray(np.sqrt((time + lengths) / gaps))


def fit_correlation(series: Array, lags: int) -> Decay:
    """The decay from the autocorrelation itself, as a check on that from the blocks."""
    curve, steps = normalised(autocorrelation(centred(series)[:, None], lags))[:, 0], np.arange(lags)
    time = max(float(running_integral(curve, 1)[lags // 2]), 0.5)
    return Decay(*fit("exp_exp", steps, curve, np.sqrt(time + steps)).values.tolist())
