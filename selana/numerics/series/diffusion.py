"""Mean square displacements by FFT, and the slopes that give diffusion constants."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.series.correlation import cross_correlation

DIFFUSION_UNIT = "1e-5 cm^2/s"
PER_NM2_PS = 1000.0  # one nm²/ps in that unit


def mean_square_displacement(paths: Array, lags: int, every: int = 1, total: bool = False) -> Array:
    """For paths of the shape (frames, items, dimensions): (lags, items), or with `total` their sum as (lags, 1).

    Every so many frames are time origins, from the first. The square of r(t + lag) - r(t) is expanded: its cross term
    is a correlation. This is fastest if time is the contiguous axis in memory.
    """
    frames = len(paths)
    paths = paths - paths.mean(axis=0, dtype=float)  # the terms nearly cancel, so keep them small
    is_origin = (np.arange(frames) % every == 0).astype(float)[:, None]
    squares = np.einsum("tid,tid->ti", paths, paths)
    if total:
        squares = squares.sum(axis=1, keepdims=True)

    def lagged_sums(first: Array, second: Array | None, summed: tuple[int, ...] = ()) -> Array:
        means = cross_correlation(first, second, lags, summed=summed).reshape(lags, -1)
        return np.asarray(means * (frames - np.arange(lags))[:, None])

    def over_origins(values: Array) -> Array:
        """Sums over the origins that each lag leaves room for."""
        return np.asarray(np.cumsum(is_origin * values, axis=0)[::-1][:lags])

    summed = (1, 2) if total else (2,)
    if every == 1:
        cross, at_ends = lagged_sums(paths, None, summed), over_origins(squares[::-1])
    else:
        cross, at_ends = lagged_sums(paths * is_origin[..., None], paths, summed), lagged_sums(is_origin, squares)
    curves = np.maximum(over_origins(squares) + at_ends - 2 * cross, 0) / over_origins(is_origin)
    curves[0] = 0
    return np.asarray(curves)


def displacement_tensor(paths: Array, lags: int, every: int = 1) -> Array:
    """The mean products of displacements, summed over the items: (lags, 6) in the order xx yy zz yx zx zy."""

    def along(*axes: int) -> Array:
        return mean_square_displacement(paths[..., axes].sum(axis=2, keepdims=True, dtype=float), lags, every, True)

    own = [along(axis) for axis in range(3)]
    mixed = [(along(a, b) - own[a] - own[b]) / 2 for a, b in ((1, 0), (2, 0), (2, 1))]
    return np.hstack(own + mixed)


def slopes(curves: Array, spacing: float, weights: Array | None = None) -> Array:
    """Of the least-squares lines through evenly spaced rows."""
    rows = np.arange(len(curves))
    x = spacing * (rows - np.average(rows, weights=weights))
    weighted = x if weights is None else x * weights
    return np.asarray(weighted @ curves / (weighted @ x))


def slope_gaps(curves: Array, spacing: float) -> Array:
    """How much the slopes of the two halves differ; 0 if there are too few rows to tell."""
    half = len(curves) // 2
    if half < 2:
        return np.zeros(curves.shape[1:])
    return np.asarray(np.abs(slopes(curves[:half], spacing) - slopes(curves[half : 2 * half], spacing)))
