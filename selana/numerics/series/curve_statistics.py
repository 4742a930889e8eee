"""Measures of sampled curves. Values have a row for each point and a column for each curve."""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.series.diffusion import mean_square_displacement


class Cumulants(NamedTuple):
    mean: Array
    deviation: Array  # with the number of points as the divisor
    third: Array  # the skewness over sqrt(8/pi), which is a Gaussian's mean of |z|³
    fourth: Array  # the kurtosis over a Gaussian's, less 1


class LinearFit(NamedTuple):
    coefficients: Array
    errors: Array
    chi_squared: float
    scatter: float  # the root of chi² for each degree of freedom


def centred(values: Array) -> Array:
    """Less their mean. A constant curve gives exact zeros."""
    shifted = values - values[0]
    return np.asarray(shifted - shifted.mean(axis=0))


def cumulants(values: Array) -> Cumulants:
    gaps = centred(values)
    deviation = np.sqrt((gaps**2).mean(axis=0))
    scores = gaps / np.where(deviation > 0, deviation, 1)
    squares = scores**2
    third, fourth = (squares * scores).mean(axis=0) / np.sqrt(8 / np.pi), (squares**2).mean(axis=0) / 3 - 1
    return Cumulants(values.mean(axis=0), deviation, third, np.where(deviation > 0, fourth, 0))


def cosine_content(curve: Array, half_periods: int) -> float:
    """The share of the curve's sum of squares that lies in a cosine. NaN for a curve of zeros."""
    overlap, size = np.cos(np.linspace(0, np.pi * half_periods, len(curve))) @ curve, curve @ curve
    return float(2 * overlap**2 / (len(curve) * size)) if size else np.nan


def square_displacement(curve: Array, lags: int) -> Array:
    """The mean of (y(t + lag) - y(t))² over all origins."""
    return mean_square_displacement(centred(curve)[:, None, None], lags)[:, 0]


def distributions(values: Array, width: float) -> tuple[Array, Array]:
    """Bin centres at multiples of `width`, with an empty bin on either side but none below 0, and the densities."""
    step = width
    if np.spacing(np.float32(min(np.abs(values).max(), 1e38))) < 1e-3 * width:
        # Rounded data often lie on an edge. In single precision they fall to the side that they do in GROMACS.
        values, step = values.astype(np.float32).astype(float), float(np.float32(width))
    lowest, highest = np.floor(values.min() / step), np.ceil(values.max() / step)
    multiples = np.arange(lowest - 1 if lowest else 0, highest + 2)
    bins = np.rint(values / step - multiples[0]).astype(int)
    counts = np.column_stack([np.bincount(column, minlength=len(multiples)) for column in bins.T])
    return multiples * width, counts / (len(values) * width)


def filter_residuals(values: Array, length: float) -> Array:
    """What a moving mean with the weights cos(pi k / length), for |k| up to length / 2 points, leaves over.

    The points at the ends, where the filter does not fit, are left out.
    """
    from scipy.signal import convolve

    reach = int(length / 2 * (1 + 1e-7))
    weights = np.cos(np.pi * np.arange(-reach, reach + 1) / length)
    values = centred(values)
    smooth = np.column_stack([convolve(curve, weights / weights.sum(), "valid") for curve in values.T])
    return np.asarray(values[reach : len(values) - reach] - smooth)


def trapezium(x: Array, y: Array, errors: Array, limits: Array) -> tuple[float, float]:
    """The integral and its error from the independent errors of the points, averaged over the upper `limits`.

    These are indices of points. Each but the last point stands for the stretch up to halfway to the next.
    """
    halves = np.diff(x) / 2
    weights = np.append(halves, 0) + np.append(0, halves)
    integrals, variances = np.cumsum(weights * y), np.cumsum((weights * errors) ** 2)
    return float(integrals[limits].mean()), float(np.sqrt(variances[limits]).mean())


def linear_fit(terms: Array, y: Array, sigma: Array | None = None) -> LinearFit | None:
    """The sum of the columns of `terms` that is nearest to `y`, or None if they do not determine one.

    The errors follow from `sigma`, and without it from the scatter about the fit.
    """
    if sigma is not None:
        terms, y = terms / sigma[:, None], y / sigma
    sizes, freedom = np.linalg.norm(terms, axis=0), len(y) - terms.shape[1]
    if freedom < 0 or not sizes.all():
        return None
    left, singular, right = np.linalg.svd(terms / sizes, full_matrices=False)
    if singular[-1] < 1e-12 * singular[0]:
        return None
    inverse = right.T / singular / sizes[:, None]
    coefficients = inverse @ (left.T @ y)
    chi_squared = float(((terms @ coefficients - y) ** 2).sum())
    scatter = float(np.sqrt(chi_squared / freedom)) if freedom else np.nan
    errors = np.linalg.norm(inverse, axis=1) * (scatter if sigma is None else 1)
    return LinearFit(coefficients, errors, chi_squared, scatter)


def straight_line(x: Array, y: Array, sigma: Array | None = None) -> LinearFit | None:
    """The slope, then the intercept."""
    return linear_fit(np.column_stack([x, np.ones(len(x))]), y, sigma)
