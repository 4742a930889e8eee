"""Cutting a periodic box into slices and cells, and finding the middle of a layer in it."""

import numpy as np

from selana.numerics.arrays import Array, f32, read_only
from selana.numerics.jit import kernel

BATCH = 64  # points at a time: so few that the processor overlaps the loops over them
SUMS = 4  # neighbouring atoms share a slice, and would wait for one another at a single sum


def slice_sums(
    xyz: Array, weights: Array, axis: int, origins: Array, lengths: Array, count: int, among: Array | None = None
) -> Array:
    """The weight in each of `count` slices, with the shape (frames, count).

    A frame's slices start at its origin and repeat after its length. `among` picks the points, without copying them.
    `weights` has a value for each point, or a row of them for each frame. Points at NaN are left out.
    """
    picked = np.arange(xyz.shape[1]) if among is None else among
    weights = np.atleast_2d(np.ascontiguousarray(weights, float))
    if weights.shape not in ((1, len(picked)), (len(xyz), len(picked))):
        raise ValueError(f"weights of shape {weights.shape} do not fit {len(xyz)} frames of {len(picked)} points")
    if not (0 <= axis < xyz.shape[2] and picked.min(initial=0) >= 0 and picked.max(initial=-1) < xyz.shape[1]):
        raise IndexError(f"the axis or a point lies beyond the shape {xyz.shape}")
    rows = np.ascontiguousarray(xyz, np.float32).reshape(len(xyz), -1)
    columns = (picked * xyz.shape[2] + axis).astype(np.uint32)
    starts, widths = np.empty((2, len(xyz)), np.float32)
    starts[:], widths[:] = origins, np.asarray(lengths, np.float32) / np.float32(count)
    sums = np.zeros((len(xyz), count))
    _add_to_slices(read_only(rows), columns, read_only(weights), starts, widths, sums)
    return sums


@kernel
def _add_to_slices(rows: Array, columns: Array, weights: Array, origins: Array, widths: Array, sums: Array) -> None:
    count = sums.shape[1]
    along, slots = np.empty(BATCH, np.float32), np.empty(BATCH, np.uint32)
    lanes = np.empty((count + 1) * SUMS)  # the extra slice takes NaN
    period, turns = f32(count), f32(1 / count)
    for frame in range(len(rows)):
        row, origin, width = rows[frame], origins[frame], widths[frame]
        lanes[:] = 0
        for start in range(0, len(columns), BATCH):
            some, weight = columns[start : start + BATCH], weights[min(frame, len(weights) - 1), start:]
            for i in range(len(some)):  # kept apart, so that the next loop vectorises
                along[i] = row[some[i]]
            for i in range(len(some)):
                number = np.floor((along[i] - origin) / width)
                number -= period * np.floor((number + f32(0.5)) * turns)
                inside = (number >= f32(0)) & (number < period)
                slots[i] = np.int32(number if inside else period) * SUMS + (i & (SUMS - 1))
            for i in range(len(some)):
                lanes[slots[i]] += weight[i]
        for slot in range(count * SUMS):
            sums[frame, slot // SUMS] += lanes[slot]


def cell_numbers(xyz: Array, boxes: Array, axes: tuple[int, ...], shape: tuple[int, ...]) -> Array:
    """For points of shape (frames, n, 3), the flat index into a grid of `shape` cells along `axes` of each box."""
    xyz = np.array(xyz, np.float32)
    for axis in (2, 1, 0):  # a leaning box vector also moves a point along the earlier axes
        xyz -= np.floor(xyz[..., axis] / boxes[:, axis, axis, None])[..., None] * boxes[:, None, axis]
    numbers = np.zeros(xyz.shape[:2], np.int64)
    for axis, count in zip(axes, shape, strict=True):
        widths = boxes[:, axis, axis, None] / np.float32(count)
        numbers = numbers * count + np.nan_to_num(xyz[..., axis] / widths).astype(np.int64) % count
    return numbers


def circular_mean(along: Array, weights: Array, lengths: Array) -> Array:
    """Roughly where the weight of each row of periodic coordinates lies, whichever images they are in."""
    phases = along * (2 * np.pi / lengths[:, None]).astype(np.float32)
    sine, cosine = (np.sum(weights * part(phases), axis=1) for part in (np.sin, np.cos))
    return np.asarray(np.arctan2(sine, cosine) * lengths / (2 * np.pi))


def mean_around(along: Array, weights: Array, lengths: Array, near: Array) -> Array:
    """The weighted mean of each row of periodic coordinates, over the images closest to `near`."""
    offsets = along - near[:, None]
    offsets -= lengths[:, None] * np.rint(offsets / lengths[:, None])
    return np.asarray(near + np.sum(weights * offsets, axis=1) / np.sum(weights, axis=-1))
