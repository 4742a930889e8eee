"""Points in a periodic plane: their images, and the areas of their Voronoi cells.

Points have the shape (n, 2). A lattice has the two box vectors as its rows, which may lean and be turned.
"""

from itertools import product

import numpy as np

from selana import Array


def area_of(lattice: Array) -> float:
    return abs(float(np.linalg.det(lattice)))


def with_images(points: Array, lattice: Array, margin: float) -> tuple[Array, Array]:
    """The points inside the box, followed by their images within `margin` of it; and which point each of them is."""
    inverse = np.linalg.inv(lattice)
    reach = margin * np.linalg.norm(inverse, axis=0)  # in box vectors
    steps = product(*(range(-count, count + 1) for count in np.ceil(reach).astype(int)))
    shifts = np.array(sorted(steps, key=any))  # the box itself comes first
    images = points @ inverse % 1 + shifts[:, None]
    kept = (np.abs(images - 0.5) <= 0.5 + reach).all(axis=2)
    return images[kept] @ lattice, np.nonzero(kept)[1]


def images_in_rectangle(points: Array, lattice: Array, size: Array) -> tuple[Array, Array]:
    """All images between the origin and the corner `size`, as fractions of it; and which point each of them is."""
    inverse = np.linalg.inv(lattice)
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * size @ inverse
    ends = zip(np.floor(corners.min(axis=0)).astype(int), np.ceil(corners.max(axis=0)).astype(int), strict=True)
    shifts = np.array(list(product(*(range(low - 1, high + 1) for low, high in ends))))
    # Rounding keeps a point that lies on an edge from appearing on both sides, or on neither.
    images = np.round((points @ inverse % 1 + shifts[:, None]) @ lattice / size, 9)
    kept = ((images >= 0) & (images < 1)).all(axis=2)
    return images[kept], np.nonzero(kept)[1]


def mean_of_nearest(points: Array, values: Array, lattice: Array, places: Array, count: int) -> Array:
    """At each of the places, the mean value of the `count` nearest points."""
    from scipy.spatial import KDTree

    images, which = with_images(points, lattice, np.sqrt(area_of(lattice)) / 2)
    ranks = np.arange(min(count, len(points))) + 1
    nearest = KDTree(images).query(with_images(places, lattice, 0)[0], ranks)[1]
    return np.asarray(values[which[nearest]].mean(axis=1))


def voronoi_areas(points: Array, lattice: Array) -> Array:
    """The area that is nearer to each point than to any other. Points in the same place share theirs equally."""
    places = np.rint(points @ np.linalg.inv(lattice) * 1e6).astype(np.int64) % 10**6
    _, firsts, which, sharing = np.unique(places @ [10**6, 1], True, True, True)
    total, widest = area_of(lattice), float(np.linalg.norm(lattice, axis=1).sum())
    margin = 3 * np.sqrt(total / len(firsts))
    while True:
        areas = _cell_areas(with_images(points[firsts], lattice, margin)[0], 10 * (widest + margin))[: len(firsts)]
        # A missing image can only enlarge a cell, so the right sum shows that the margin was wide enough.
        if areas.sum() < total * (1 + 1e-9) or margin > widest:
            return np.asarray((areas / sharing)[which])
        margin *= 2


def _cell_areas(points: Array, far: float) -> Array:
    """Without periodicity. Four more points, `far` away, close the outer cells."""
    from scipy.spatial import Voronoi

    diagram = Voronoi(np.concatenate([points, far * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])]))
    neighbours, ends = diagram.ridge_points, np.array(diagram.ridge_vertices)
    edges = np.linalg.norm(diagram.vertices[ends[:, 0]] - diagram.vertices[ends[:, 1]], axis=1)
    distances = np.linalg.norm(diagram.points[neighbours[:, 0]] - diagram.points[neighbours[:, 1]], axis=1)
    # An edge makes a triangle with each of the two points that it parts, and half their distance is its height.
    return np.bincount(neighbours.ravel(), np.repeat(edges * distances / 4, 2), len(points))[: len(points)]
