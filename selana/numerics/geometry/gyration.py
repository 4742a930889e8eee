"""The size and the principal axes of weighted points, from coordinates of the shape (frames, n, 3)."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.geometry.superposition import as_frames, mean_products, weighted_centres


def gyration_tensors(xyz: Array, weights: Array) -> Array:
    """The weighted mean of r r^T about each frame's weighted centre. Weights have the shape (n,) or (frames, n)."""
    xyz = as_frames(xyz)
    centres = weighted_centres(xyz, weights)
    return mean_products(xyz, centres, xyz, centres, weights)


def inertia_of(tensors: Array) -> Array:
    """The inertia tensors for each unit of weight, from gyration tensors."""
    return np.asarray(np.trace(tensors, axis1=-2, axis2=-1)[..., None, None] * np.eye(3) - tensors)


def without_flips(axes: Array) -> Array:
    """Axes of the shape (frames, count, 3) have no sign of their own. Give each the one nearest to the frame before."""
    flipped = np.einsum("fad,fad->fa", axes[1:], axes[:-1]) < 0
    signs = np.cumprod(np.vstack([np.ones(axes.shape[1]), np.where(flipped, -1.0, 1.0)]), axis=0)
    return np.asarray(axes * signs[..., None])


def slice_radii(xyz: Array, weights: Array, heights: Array, slices: int) -> Array:
    """The two principal radii, larger first, of each slice along z: (frames, slices, 2). NaN for an empty slice.

    The slices fill a period of `heights`, from the centre upwards. A point is shared between the two nearest by a
    cosine, and its distance is measured from the line along z through the centre of all the points.
    """
    offsets = xyz - weighted_centres(xyz, weights)[:, None]
    x, y, z = np.moveaxis(offsets, 2, 0)
    below, above_by = np.divmod(z * (slices / heights[:, None]), 1)
    lower_share = (1 + np.cos(np.pi * above_by)) / 2
    first_bins = np.arange(len(xyz))[:, None] * slices
    sums = np.zeros((4, len(xyz) * slices))
    for step, share in enumerate((lower_share, 1 - lower_share)):
        bins = (first_bins + (below.astype(int) + step) % slices).ravel()
        for total, term in zip(sums, (1, x * x, y * y, x * y), strict=True):
            total += np.bincount(bins, (weights * share * term).ravel(), len(total))
    with np.errstate(invalid="ignore"):
        xx, yy, xy = sums[1:] / sums[0]
    middle, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    squares = np.stack([middle + spread, middle - spread], axis=1)
    return np.asarray(np.sqrt(squares.clip(0)).reshape(len(xyz), slices, 2))
