"""Time correlation functions by FFT. Series have time along their first axis; results have the lag there."""

import itertools
import math
from typing import Literal

import numpy as np

from selana.errors import SelanaError
from selana.numerics.arrays import Array

# all: every origin that a lag allows. fixed: the same first N - M origins for all M lags. blocks: every M-th frame.
Origins = Literal["all", "fixed", "blocks"]


def even_spacing(times: Array, source: str = "The trajectory") -> float:
    """The time between frames. Uneven or repeated times are refused, but float32's rounding of late ones is not."""
    if len(times) < 2:
        raise SelanaError(f"{source} has only one frame in use, and a function of time lags needs more.")
    times = np.asarray(times, float)
    gaps, spacing = np.diff(times), float(times[-1] - times[0]) / (len(times) - 1)
    slack = 2 * float(np.spacing(np.float32(np.abs(times).max()))) + 0.02 * abs(spacing)
    drift = np.abs(times - times[0] - spacing * np.arange(len(times)))
    if spacing > 0 and np.abs(gaps - spacing).max() <= slack and drift.max() <= slack:
        return spacing
    usual = float(np.median(gaps))
    odd = ~(np.abs(gaps - usual) <= slack) | (gaps <= 0)
    at = int(odd.argmax() if odd.any() else min(drift.argmax(), len(gaps) - 1))
    raise SelanaError(
        f"{source} is not evenly spaced in time: {times[at]:.10g} is followed by {times[at + 1]:.10g} (frames {at} and "
        f"{at + 1}), where the usual step is {usual:.6g}. A function of time lags needs even steps."
    )


def default_lags(frames: int) -> int:
    return (frames + 1) // 2


def cache_sized(series: Array) -> list[slice]:
    """The items of (frames, items, ...) in pieces so small that their transforms stay in the processor's cache."""
    step, items = max(1, (1 << 18) // max(series[:, :1].size, 1)), series.shape[1]
    return [slice(start, min(start + step, items)) for start in range(0, items, step)]


def _fast_length(least: int) -> int:
    return min(factor << max(0, math.ceil(math.log2(least / factor))) for factor in (1, 3, 5, 9, 15, 25, 27, 45))


def _spectra(series: Array, length: int) -> Array:
    """With time along the last axis. NumPy transforms several series at once only if it need not pad them itself."""
    padded = np.zeros((*series.shape[1:], length))
    padded[..., : len(series)] = np.moveaxis(series, 0, -1)
    return np.fft.rfft(padded)


def cross_correlation(
    first: Array, second: Array | None, lags: int, origins: Origins = "all", summed: tuple[int, ...] = ()
) -> Array:
    """The mean of first(t) second(t + lag) over the origins t. None for `second` is `first` again.

    The axes in `summed`, counted as in the series, are added up, which saves their inverse transforms.
    """
    frames = len(first)
    if not 1 <= lags <= frames:
        raise ValueError(f"{frames} frames cannot give {lags} lags")
    length, is_origin = _fast_length(frames + lags), _origins(frames, lags, origins)
    later = _spectra(first if second is None else second, length)
    axes = tuple(axis - 1 for axis in summed)
    if second is None and origins == "all":
        parts = later.view(float)  # the real and the imaginary ones in turn
        squares = np.square(parts, out=parts).sum(axis=axes)
        products = squares[..., ::2] + squares[..., 1::2]
    else:
        products = (_spectra(first * is_origin.reshape(-1, *[1] * (first.ndim - 1)), length).conj() * later).sum(
            axis=axes
        )
    sums = np.fft.irfft(products, length)[..., :lags]
    return np.asarray(np.moveaxis(sums / np.cumsum(is_origin)[::-1][:lags], -1, 0))


def _origins(frames: int, lags: int, origins: Origins) -> Array:
    numbers = np.arange(frames)
    if origins == "all":
        return np.ones(frames, bool)
    return numbers < max(frames - lags, 1) if origins == "fixed" else (numbers % lags == 0) & (numbers + lags <= frames)


def autocorrelation(series: Array, lags: int, origins: Origins = "all", total: bool = False) -> Array:
    """For series of the shape (frames, items): (lags, items), or with `total` their sum as (lags,)."""
    return cross_correlation(series, None, lags, origins, (1,) if total else ())


def vector_correlation(
    vectors: Array, lags: int, order: int = 0, origins: Origins = "all", total: bool = False
) -> Array:
    """For (frames, items, 3): the mean dot product, or the Legendre polynomial of `order` 1 to 3 of the turn."""
    summed = (1, 2) if total else (2,)
    if order == 0:
        return cross_correlation(vectors, None, lags, origins, summed)
    vectors = np.asarray(vectors, float)
    directions = vectors / np.maximum(np.linalg.norm(vectors, axis=2, keepdims=True), 1e-300)

    def mean_power(power: int) -> Array:
        return cross_correlation(_monomials(directions, power), None, lags, origins, summed)

    if order == 2:
        return 1.5 * mean_power(2) - 0.5 * (vectors.shape[1] if total else 1)
    return mean_power(1) if order == 1 else 2.5 * mean_power(3) - 1.5 * mean_power(1)


def _monomials(vectors: Array, power: int) -> Array:
    """Features whose dot product is that of the vectors, raised to `power`."""
    terms = []
    for axes in itertools.combinations_with_replacement(range(3), power):
        orderings = len(set(itertools.permutations(axes)))
        terms.append(math.sqrt(orderings) * math.prod(vectors[..., axis] for axis in axes))
    return np.stack(terms, axis=-1)


def dihedral_correlation(degrees: Array, lags: int, origins: Origins = "all", total: bool = False) -> Array:
    """For (frames, items): the mean cosine of the angle's change."""
    radians = np.radians(np.asarray(degrees, float))
    return vector_correlation(np.stack([np.cos(radians), np.sin(radians)], axis=2), lags, 0, origins, total)


def normalised(correlations: Array) -> Array:
    """Each curve over its value at lag 0. One that starts at 0 stays as it is."""
    return np.asarray(correlations / np.where(correlations[0] == 0, 1, correlations[0]))


def running_integral(values: Array, spacing: float) -> Array:
    """By the trapezium rule, from the first row to each. The last is a normalised correlation's time."""
    return np.asarray(spacing * (np.cumsum(values, axis=0, dtype=float) - (values + values[0]) / 2))
