"""The edges of a periodic cell, in each of the shapes that atoms can be wrapped into."""

import itertools

import numpy as np

from selana.numerics.arrays import Array

CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
EDGES = np.array([(i, j) for i, j in itertools.combinations(range(8), 2) if abs(CORNERS[i] - CORNERS[j]).sum() == 1])
# A compact cell has a corner for each order of four lattice vectors, and an edge for each swap of two neighbours.
ORDERS = np.array(list(itertools.permutations(range(4))))
SWAPS = np.array(
    [
        (i, j)
        for i, j in itertools.combinations(range(len(ORDERS)), 2)
        if np.diff(np.flatnonzero(ORDERS[i] != ORDERS[j])).tolist() == [1]
    ]
)


def outlines(boxes: Array, shape: str, middles: Array | None = None) -> tuple[Array, Array]:
    """The corners in each frame, and the pairs of them that edges join. The shapes are those of the step `wrap`."""
    boxes = np.asarray(boxes, float)
    shape = shape if np.linalg.det(boxes).all() else "tric"
    if shape == "rect":
        directions, lengths = np.linalg.qr(boxes.swapaxes(1, 2))
        boxes = directions.swapaxes(1, 2) * lengths.diagonal(0, 1, 2)[..., None]
    middles = (boxes.sum(axis=1) / 2 if middles is None else middles)[:, None]
    if shape == "compact":
        return np.array([_compact_corners(box) for box in boxes]) + middles, SWAPS
    return (CORNERS - 0.5) @ boxes + middles, EDGES


def _compact_corners(box: Array) -> Array:
    """Each is as far from the origin as from three other points of the lattice."""
    points = _obtuse_vectors(box)[ORDERS[:, :3]].cumsum(axis=1)
    return np.asarray(np.linalg.solve(points, np.square(points).sum(axis=2, keepdims=True) / 2)[..., 0])


def _obtuse_vectors(box: Array) -> Array:
    """Selling's reduction: four vectors that span the lattice, sum to zero and make no acute angle."""
    vectors = np.vstack([box, -box.sum(axis=0)])
    while (products := np.triu(vectors @ vectors.T, 1)).max() > 1e-6 * np.square(box).sum():
        i, j = divmod(int(products.argmax()), 4)
        vectors[[k for k in range(4) if k not in (i, j)]] += vectors[i]
        vectors[i] *= -1
    return vectors
