"""Least-squares superposition of frames of the shape (frames, n, 3) on a reference.

A reference has the shape (n, 3) and weights have the shape (n,), or either has one more axis for the frames.
Rotations come from the unit quaternion of Horn's method, so they are never reflections.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from selana.numerics.arrays import Array, read_only
from selana.numerics.jit import vectorised


def as_frames(xyz: Array) -> Array:
    """Coordinates in the one type that the kernels are compiled for."""
    if np.ndim(xyz) not in (2, 3) or np.shape(xyz)[-1] != 3:
        raise ValueError(f"expected coordinates of the shape (frames, n, 3), not {np.shape(xyz)}")
    return read_only(np.ascontiguousarray(xyz if np.ndim(xyz) == 3 else xyz[None], np.float32))


def flat(xyz: Array) -> Array:
    """A row of x, y, z, x, y, z, ... for each frame. Only with this fixed stride do a kernel's loops vectorise."""
    return xyz.reshape(len(xyz), 3 * xyz.shape[1])


def shares_of(weights: Array, xyz: Array) -> Array:
    """Weights as rows that add up to 1: one row for all frames of `xyz`, or one for each. A row of zeros stays so."""
    rows = np.array(weights, float, ndmin=2, order="C")
    if rows.shape not in ((1, xyz.shape[1]), xyz.shape[:2]):
        raise ValueError(f"weights of the shape {np.shape(weights)} do not suit coordinates of the shape {xyz.shape}")
    totals = rows.sum(axis=1, keepdims=True)
    return np.asarray(rows / np.where(totals == 0, 1, totals))


def reference_for(reference: Array, xyz: Array) -> Array:
    """A reference as frames: one for all frames of `xyz`, or one for each."""
    frames = as_frames(reference)
    if frames.shape not in ((1, *xyz.shape[1:]), xyz.shape):
        raise ValueError(f"a reference of the shape {np.shape(reference)} does not suit {xyz.shape}")
    return frames


def weighted_centres(xyz: Array, weights: Array) -> Array:
    """The weighted mean of each frame, with the shape (frames, 3)."""
    xyz = as_frames(xyz)
    centres = np.empty((len(xyz), 3))
    _centres(flat(xyz), shares_of(weights, xyz), centres)
    return centres


@vectorised
def _centres(xyz: Array, shares: Array, centres: Array) -> None:
    for frame in range(len(xyz)):
        points, share = xyz[frame], shares[min(frame, len(shares) - 1)]
        x = y = z = 0.0
        for i in range(len(share)):
            x += share[i] * points[3 * i]
            y += share[i] * points[3 * i + 1]
            z += share[i] * points[3 * i + 2]
        centres[frame, 0], centres[frame, 1], centres[frame, 2] = x, y, z


@dataclass(frozen=True)
class Superposition:
    """How frames are laid on `target`: turned freely, only about the z axis, or not at all."""

    target: Array
    weights: Array
    turning: Literal["free", "about z", "none"] = "free"

    @property
    def centre(self) -> Array:
        """The weighted mean of the target."""
        return np.asarray(weighted_centres(self.target, self.weights)[0])

    def motion(self, xyz: Array) -> tuple[Array, Array]:
        """The centres (frames, 3) and rotations (frames, 3, 3) of the best fit.

        `(xyz - centres[:, None]) @ rotations` lies on the target centred on its weighted mean.
        """
        xyz = as_frames(xyz)
        centres = weighted_centres(xyz, self.weights)
        if self.turning == "none":
            return centres, np.broadcast_to(np.eye(3), (len(xyz), 3, 3))
        # The weighted points add up to zero about their centre, so the target need not be centred.
        products = mean_products(xyz, centres, self.target, np.zeros_like(centres), self.weights)
        return centres, best_rotations(products) if self.turning == "free" else _rotations_about_z(products)


def fit_rotations(xyz: Array, reference: Array, weights: Array) -> tuple[Array, Array]:
    """For modules that were written against the first release."""
    return Superposition(reference, weights).motion(xyz)


def _rotations_about_z(products: Array) -> Array:
    angles = np.arctan2(products[:, 0, 1] - products[:, 1, 0], products[:, 0, 0] + products[:, 1, 1])
    cos, sin, zero = np.cos(angles), np.sin(angles), np.zeros(len(angles))
    return np.stack([cos, sin, zero, -sin, cos, zero, zero, zero, zero + 1], axis=1).reshape(-1, 3, 3)


def mean_products(xyz: Array, centres: Array, reference: Array, origins: Array, weights: Array) -> Array:
    """For each frame, the weighted mean of the outer products of `xyz - centres` and `reference - origins`."""
    xyz, products = as_frames(xyz), np.empty((len(xyz), 3, 3))
    if not centres.shape == origins.shape == (len(xyz), 3):
        raise ValueError(f"{len(xyz)} frames need as many centres and origins")
    _products(flat(xyz), centres, flat(reference_for(reference, xyz)), origins, shares_of(weights, xyz), products)
    return products


@vectorised
def _products(xyz: Array, centres: Array, reference: Array, origins: Array, shares: Array, products: Array) -> None:
    for frame in range(len(xyz)):
        points, share = xyz[frame], shares[min(frame, len(shares) - 1)]
        target = reference[min(frame, len(reference) - 1)]
        cx, cy, cz = centres[frame, 0], centres[frame, 1], centres[frame, 2]
        ou, ov, ow = origins[frame, 0], origins[frame, 1], origins[frame, 2]
        xx = xy = xz = yx = yy = yz = zx = zy = zz = 0.0
        for i in range(len(share)):
            x, y, z = (
                share[i] * (points[3 * i] - cx),
                share[i] * (points[3 * i + 1] - cy),
                share[i] * (points[3 * i + 2] - cz),
            )
            u, v, w = target[3 * i] - ou, target[3 * i + 1] - ov, target[3 * i + 2] - ow
            xx, xy, xz = xx + x * u, xy + x * v, xz + x * w
            yx, yy, yz = yx + y * u, yy + y * v, yz + y * w
            zx, zy, zz = zx + z * u, zy + z * v, zz + z * w
        products[frame, 0, 0], products[frame, 0, 1], products[frame, 0, 2] = xx, xy, xz
        products[frame, 1, 0], products[frame, 1, 1], products[frame, 1, 2] = yx, yy, yz
        products[frame, 2, 0], products[frame, 2, 1], products[frame, 2, 2] = zx, zy, zz


def best_rotations(products: Array) -> Array:
    """For matrices `points.T @ targets` of the shape (count, 3, 3), the rotations of points onto targets."""
    if products.shape[1:] != (3, 3):
        raise ValueError(f"expected matrices of the shape (count, 3, 3), not {products.shape}")
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.asarray(products, float).transpose(1, 2, 0)
    # The leading eigenvector of this symmetric matrix is the quaternion.
    key = np.array([
        [xx + yy + zz, yz - zy, zx - xz, xy - yx],
        [yz - zy, xx - yy - zz, xy + yx, zx + xz],
        [zx - xz, xy + yx, yy - xx - zz, yz + zy],
        [xy - yx, zx + xz, yz + zy, zz - xx - yy],
    ]).transpose(2, 0, 1)  # fmt: skip
    key[~np.isfinite(key).all(axis=(1, 2))] = 0  # as for a single point, nothing is turned
    w, x, y, z = np.linalg.eigh(-key).eigenvectors[:, :, 0].T
    return np.array([
        [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)],
        [2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)],
        [2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)],
    ]).transpose(2, 0, 1).copy()  # fmt: skip


def superposed(xyz: Array, centres: Array, rotations: Array) -> Array:
    """`(xyz - centres[:, None]) @ rotations` in single precision, for any atoms of the fitted frames."""
    xyz = as_frames(xyz)
    if centres.shape != (len(xyz), 3) or rotations.shape != (len(xyz), 3, 3):
        raise ValueError(f"{len(xyz)} frames need as many centres and rotations")
    moved = np.empty(xyz.shape, np.float32)
    _move(flat(xyz), np.array(centres, np.float32, order="C"), np.array(rotations, np.float32, order="C"), flat(moved))
    return moved


@vectorised
def _move(xyz: Array, centres: Array, rotations: Array, moved: Array) -> None:
    for frame in range(len(xyz)):
        points, out, turn = xyz[frame], moved[frame], rotations[frame]
        cx, cy, cz = centres[frame, 0], centres[frame, 1], centres[frame, 2]
        xx, xy, xz = turn[0, 0], turn[0, 1], turn[0, 2]
        yx, yy, yz = turn[1, 0], turn[1, 1], turn[1, 2]
        zx, zy, zz = turn[2, 0], turn[2, 1], turn[2, 2]
        for i in range(len(points) // 3):
            x, y, z = points[3 * i] - cx, points[3 * i + 1] - cy, points[3 * i + 2] - cz
            out[3 * i] = x * xx + y * yx + z * zx
            out[3 * i + 1] = x * xy + y * yy + z * zy
            out[3 * i + 2] = x * xz + y * yz + z * zz
