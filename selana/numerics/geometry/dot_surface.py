"""The surface of overlapping spheres, as dots that no other sphere covers."""

import itertools
from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, f32
from selana.numerics.geometry.vectors import unit
from selana.numerics.jit import kernel
from selana.numerics.jit.primitives import LANES, beyond_plane
from selana.numerics.pairs.grid import build_grid, gather, locate, room_for
from selana.numerics.pairs.neighbours import Search, search_of_frame
from selana.numerics.pairs.pair_counts import as_in_grid
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.images import wrapped

PATCH = 2 * LANES  # dots that are tested together


def geodesic_dots(least: int) -> Array:
    """At least this many unit vectors: the corners of a subdivided icosahedron or pentakis dodecahedron.

    This is the pattern of Eisenhaber et al. (1995), turned as in GROMACS, so that even few dots give its areas.
    """
    turns = np.radians(36 * np.arange(10))
    belt = np.column_stack([2 * np.cos(turns), 2 * np.sin(turns), (-1) ** np.arange(10)])
    corners = unit(np.vstack([[0, 0, 1], belt, [0, 0, -1]]))
    faces = _triangles(corners, 70)
    plain, capped = (max(1, int(np.ceil(np.sqrt(max(least - 2, 0) / edges)))) for edges in (10, 30))
    if plain**2 < 3 * capped**2:
        return _subdivided(corners, faces, plain)
    corners = np.vstack([corners, unit(corners[faces].sum(axis=1))])
    return _subdivided(corners, _triangles(corners, 45), capped)


def _triangles(corners: Array, degrees: float) -> Array:
    """The triples of corners that all lie within this angle of each other."""
    close = corners @ corners.T > np.cos(np.radians(degrees))
    triples = np.array(list(itertools.combinations(range(len(corners)), 3)))
    return np.asarray(triples[close[triples, np.roll(triples, 1, axis=1)].all(axis=1)])


def _along_arc(start: Array, end: Array, share: Array) -> Array:
    half_turns = np.arccos((start * end).sum(axis=-1, keepdims=True).clip(-1, 1)) / np.pi
    return unit(start * (1 - share) * np.sinc((1 - share) * half_turns) + end * share * np.sinc(share * half_turns))


def _subdivided(corners: Array, faces: Array, parts: int) -> Array:
    """Cut each edge into equal arcs. A dot lies amid the three arcs that join the cuts at its barycentric weights."""
    pattern = np.array([(a, b, parts - a - b) for a in range(parts + 1) for b in range(parts + 1 - a)])
    weights, faces = np.tile(pattern, (len(faces), 1)), np.repeat(faces, len(pattern), axis=0)
    names = np.sort(np.where(weights > 0, faces * (parts + 1) + weights, 0), axis=1)  # equal where faces share a dot
    distinct = np.unique(names, axis=0, return_index=True)[1]
    weights, triangles = weights[distinct, :, None], corners[faces[distinct]]
    total = np.zeros((len(distinct), 3))
    for apex, left, right in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        depth = parts - weights[:, apex]
        ends = [_along_arc(triangles[:, apex], triangles[:, side], depth / parts) for side in (left, right)]
        total += _along_arc(ends[0], ends[1], weights[:, right] / np.maximum(depth, 1))
    return unit(total)


class DotSurface(NamedTuple):
    centres: Array
    radii: Array
    dots: Array  # unit vectors
    patches: Array  # for each sphere, numbers with a bit for each exposed dot
    crosses_boundary: bool  # some spheres overlap only through a periodic image

    @property
    def exposed(self) -> Array:
        """A mask of the shape (spheres, dots)."""
        return np.unpackbits(self.patches.view(np.uint8), 1, len(self.dots), "little").view(bool)

    @property
    def areas(self) -> Array:
        exposed = np.bitwise_count(self.patches.T, order="C").sum(axis=0, dtype=np.int32)
        return np.asarray(4 * np.pi * self.radii**2 * exposed / len(self.dots))

    @property
    def volume(self) -> float:
        """By the divergence theorem, which holds for a closed surface: one that does not cross the boundary."""
        present = ~np.isnan(self.centres[:, 0])
        if not present.any():
            return 0.0
        arms = self.centres[present] - self.centres[present].mean(axis=0, dtype=float)
        normals = np.einsum("sd,dx->sx", self.exposed[present], self.dots)
        dot_areas = 4 * np.pi * self.radii[present] ** 2 / len(self.dots)
        return float(dot_areas @ (arms * normals).sum(axis=1) + self.areas @ self.radii) / 3

    @property
    def points(self) -> Array:
        spheres, dots = np.nonzero(self.exposed)
        return np.asarray(self.centres[spheres] + self.radii[spheres, None] * self.dots[dots])


def dot_surface(cell: Cell, centres: Array, radii: Array, dots: Array, thorough: bool = True) -> DotSurface:
    """The surface in one frame. A sphere with a centre of NaN is absent.

    Unless it is `thorough`, it leaves a sphere as soon as that is covered, and notices no crossing of the boundary.
    """
    if len(centres) != len(radii):
        raise ValueError("each sphere needs a radius")
    directions = np.zeros((3, -(-len(dots) // PATCH) * PATCH), f32)
    directions[:, : len(dots)] = as_in_grid(cell, dots).T
    patches = np.zeros((len(centres), directions.shape[1] // PATCH), "<u4")
    search = search_of_frame(cell, centres, centres)
    crosses = _expose(search, radii.astype(f32), float(radii.max()), directions, len(dots), thorough, patches)
    return DotSurface(centres, radii, dots, patches, crosses)


@kernel
def _expose(
    search: Search, radii: Array, widest: float, dots: Array, n_dots: int, thorough: bool, patches: Array
) -> bool:
    box, table, points, active, reference, present = search
    grid = build_grid(reference, present, box, table, 2 * widest)
    near, cells = np.empty(len(points), np.uint32), np.empty(len(points), np.uint32)
    close, crosses, xs, ys, zs = room_for(grid), False, dots[0], dots[1], dots[2]
    for k in range(locate(grid, points, active, near, cells)):
        i, radius = near[k], radii[near[k]]
        x, y, z = wrapped(grid.brick, points[i, 0], points[i, 1], points[i, 2])
        count = gather(grid, cells[k], x, y, z, f32((radius + widest) ** 2), close)
        for first in range(0, n_dots, PATCH):
            exposed = (1 << min(PATCH, n_dots - first)) - 1
            for n in range(count):
                image, square = close.images[n], close.squares[n]
                j, dx, dy, dz = grid.source[image], grid.x[image] - x, grid.y[image] - y, grid.z[image] - z
                if j == i and square < 1e-6:
                    continue
                # The plane in which the spheres meet. Where they do not, it lies beyond all the dots.
                height = (square + radius * radius - radii[j] * radii[j]) / (radius + radius)
                exposed &= ~beyond_plane(xs, ys, zs, first, dx, dy, dz, height)
                exposed &= ~(beyond_plane(xs, ys, zs, first + LANES, dx, dy, dz, height) << LANES)
                if thorough and not first:
                    detour = abs(points[j, 0] - points[i, 0] - dx) + abs(points[j, 1] - points[i, 1] - dy)
                    detour += abs(points[j, 2] - points[i, 2] - dz)
                    crosses |= detour > 0.01 and square <= (radius + radii[j]) ** 2
                elif not exposed:
                    break
            patches[i, first // PATCH] = exposed
    return crosses
