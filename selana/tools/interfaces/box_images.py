"""The periodic images of points that lie in the brick from the origin to the diagonal of the box.

The brick has the volume of the box, so a uniform liquid fills it evenly whatever the shape of the box.
"""

from itertools import product

import numpy as np

from selana import Array

CORNERS = np.array(list(product((0, 1), repeat=3)))


def into_brick(xyz: Array, boxes: Array, axes: list[int]) -> Array:
    """Moves (frames, points, 3) by whole vectors of upright boxes, until they lie in the brick along `axes`."""
    for axis in sorted(axes, reverse=True):  # a box vector has parts only along its own axis and the earlier ones
        vectors = boxes[:, None, axis]
        xyz = xyz - np.floor(xyz[..., axis] / vectors[..., axis])[..., None] * vectors
    return xyz


def images_in_brick(xyz: Array, boxes: Array, edges: Array) -> Array:
    """The same for boxes that a fit has turned, where a point can have several images in the brick, or none.

    Frames with fewer images than others are filled up with NaN.
    """
    found = [_images(*frame) for frame in zip(xyz, boxes.astype(float), edges, strict=True)]
    padded = np.full((len(found), max(map(len, found)), 3), np.nan, np.float32)
    for row, images in zip(padded, found, strict=True):
        row[: len(images)] = images
    return padded


def _images(xyz: Array, box: Array, edges: Array) -> Array:
    inverse = np.linalg.inv(box)
    in_box, reach = (xyz @ inverse % 1) @ box, (CORNERS * edges) @ inverse
    shifts = product(*map(np.arange, np.floor(reach.min(axis=0)), np.ceil(reach.max(axis=0))))
    moved = (in_box + np.array(shift) @ box for shift in shifts)
    return np.concatenate([each[((each >= 0) & (each < edges)).all(axis=1)] for each in moved])
