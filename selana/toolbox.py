"""What most analyses need. All that is named here is public, and keeps working in later releases.

Coordinates have the shape (n, 3) for a frame, or (frames, n, 3) for a block; then each result has the frames along its
first axis too. Weights are one for each point, such as `selection.masses`; without them, all points count alike. These
functions take coordinates as they are. What depends on the periodic box is a method of `Frame` and `Block`.
"""

import numpy as np

from selana.errors import SelanaError
from selana.model.lipids import Bilayer
from selana.numerics.arrays import Array, row_chunks
from selana.numerics.geometry.bodies import Bodies
from selana.numerics.geometry.deviations import deviations
from selana.numerics.geometry.gyration import gyration_tensors, inertia_of
from selana.numerics.geometry.superposition import Superposition, as_frames, superposed, weighted_centres
from selana.numerics.geometry.vectors import angle_between, cross, length, unit
from selana.numerics.jit import inlined, kernel
from selana.numerics.periodic.molecules import molecules_of
from selana.numerics.series.block_error import block_lengths, fit_blocks, squared_errors
from selana.numerics.series.correlation import (
    autocorrelation,
    cross_correlation,
    even_spacing,
    normalised,
    running_integral,
    vector_correlation,
)
from selana.numerics.series.fitting import Fit, FitFailed, fit
from selana.numerics.series.statistics import Spread, row_means

__all__ = [
    "Bilayer", "Bodies", "Fit", "FitFailed", "Spread", "Superposition",
    "angle_between", "autocorrelation", "block_error", "centre", "components", "cross", "cross_correlation",
    "even_spacing", "fit", "gyration_tensor", "inertia_of", "inlined", "kernel", "length", "normalised",
    "principal_axes", "radius_of_gyration", "rmsd", "row_chunks", "row_means", "running_integral", "superpose",
    "superposed", "unit", "vector_correlation",
]  # fmt: skip


def _weights(weights: Array | None, xyz: Array) -> Array:
    return np.ones(np.shape(xyz)[-2]) if weights is None else weights


def _like(xyz: Array, of_frames: Array) -> Array:
    """Without the axis of the frames, if `xyz` has none. No points have no centre and no size, so these are NaN."""
    of_frames = of_frames if np.shape(xyz)[-2] else np.full_like(of_frames, np.nan)
    return of_frames if np.ndim(xyz) == 3 else of_frames[0]


def centre(xyz: Array, weights: Array | None = None) -> Array:
    """The weighted mean of the points."""
    return _like(xyz, weighted_centres(xyz, _weights(weights, xyz)))


def superpose(xyz: Array, reference: Array, weights: Array | None = None, moving: Array | None = None) -> Array:
    """`xyz` turned and shifted so that it lies best on `reference`. Or other points, `moving`, moved along with it."""
    best = Superposition(as_frames(reference), _weights(weights, xyz))
    moved = superposed(as_frames(xyz if moving is None else moving), *best.motion(xyz))
    return _like(xyz, moved + weighted_centres(reference, best.weights)[:, None].astype(np.float32))


def rmsd(xyz: Array, reference: Array, weights: Array | None = None, fit: bool = True) -> Array:
    """The root mean square distance from `reference`: after superposition, or without `fit` as the points lie."""
    weights = _weights(weights, xyz)
    return _like(xyz, deviations(as_frames(superpose(xyz, reference, weights) if fit else xyz), reference, weights))


def gyration_tensor(xyz: Array, weights: Array | None = None) -> Array:
    """The weighted mean of r rᵀ about the centre, in nm²."""
    return _like(xyz, gyration_tensors(xyz, _weights(weights, xyz)))


def radius_of_gyration(xyz: Array, weights: Array | None = None) -> Array:
    """The root of the weighted mean square distance from the centre."""
    return np.sqrt(np.trace(gyration_tensor(xyz, weights), axis1=-2, axis2=-1))  # type: ignore[no-any-return]


def principal_axes(xyz: Array, weights: Array | None = None) -> tuple[Array, Array]:
    """The variances in nm² along the three axes, the longest first, and the axes as rows. Their signs mean nothing."""
    variances, axes = np.linalg.eigh(gyration_tensor(xyz, weights))
    return variances[..., ::-1], np.swapaxes(axes, -1, -2)[..., ::-1, :]


def components(count: int, first: Array, second: Array) -> Array:
    """For each of `count` things, the number from 0 of the set that the pairs (first, second) connect it to."""
    return molecules_of(count, np.column_stack([first, second]))


def block_error(series: Array) -> float:
    """The standard error of the mean of a correlated series, from block averages (Hess, J. Chem. Phys. 116, 209)."""
    series = np.asarray(series, float)
    if series.ndim != 1 or len(series) < 8:
        raise SelanaError("A block error needs one series of at least 8 values.")
    if np.ptp(series) == 0:
        return 0.0
    lengths = block_lengths(len(series))
    decay = fit_blocks(lengths, squared_errors(series, lengths), len(series))
    return float(series.std() * np.sqrt(decay.limit / len(series)))
