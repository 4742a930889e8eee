"""How close two sets of points come, and how often they touch. NaN points are left out."""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, count_marked, f32, owners
from selana.numerics.jit import kernel
from selana.numerics.pairs.extremes import PairRows
from selana.numerics.pairs.grid import build_grid, gather, locate, room_for
from selana.numerics.pairs.neighbours import FIRST_RADIUS, Search, prepare_search, search_of_frame, sees_images
from selana.numerics.pairs.pair_counts import keep_nearest
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.images import FAR, wrapped


class Cloud(NamedTuple):
    """Points of the shape (frames, n, 3), and a number for each. Two points with the same number make no pair."""

    xyz: Array
    identities: Array


class ExtremePairs(NamedTuple):
    """With the shape (frames, runs). A run without any pair has a distance of NaN, and indices of -1."""

    distance: Array
    point: Array
    partner: Array

    @classmethod
    def empty(cls, frames: int, runs: int) -> "ExtremePairs":
        return cls(np.full((frames, runs), np.nan, f32), np.full((frames, runs), -1), np.full((frames, runs), -1))


def _search(cell: Cell, points: Cloud, reference: Cloud) -> Search:
    if any(each.xyz.shape[1] != len(each.identities) for each in (points, reference)):
        raise ValueError("each point needs an identity")
    return prepare_search(cell, points.xyz, reference.xyz)


def closest_pairs(cell: Cell, points: Cloud, starts: Array, reference: Cloud) -> ExtremePairs:
    """For each run of points, the one that is closest to a reference point, and that partner."""
    search, run_of = _search(cell, points, reference), owners(starts)
    if len(run_of) != len(points.identities):
        raise ValueError("the runs do not cover the points")
    found = ExtremePairs.empty(len(cell), len(starts) - 1)
    # No distance exceeds this, so a run that is still alone by then has no partner at all.
    widest = 2 * sum(float(np.fmax.reduce(np.abs(each.xyz), axis=None, initial=0)) for each in (points, reference))
    radius = FIRST_RADIUS
    while True:
        _improve(search, points.identities, reference.identities, run_of, radius, found)
        alone = found.point < 0
        if not alone.any() or radius > min(widest, FAR):
            return found._replace(distance=np.sqrt(found.distance))
        search.active[:] = alone[:, run_of]
        radius *= 2


@kernel
def _improve(search: Search, ours: Array, theirs: Array, run_of: Array, radius: float, found: ExtremePairs) -> None:
    """Look within `radius` of the active points. The distances in `found` are squared."""
    boxes, tables, points, active, reference, present = search
    near, cells = np.empty(points.shape[1], np.uint32), np.empty(points.shape[1], np.uint32)
    for frame in range(len(points)):
        if not count_marked(active[frame]):
            continue
        grid = build_grid(reference[frame], present[frame], boxes[frame], tables[frame], radius)
        rows, close = points[frame], room_for(grid)
        for k in range(locate(grid, rows, active[frame], near, cells)):
            i, run = near[k], run_of[near[k]]
            x, y, z = wrapped(grid.brick, rows[i, 0], rows[i, 1], rows[i, 2])
            least = found.distance[frame, run] if found.point[frame, run] >= 0 else f32(radius * radius)
            for n in range(gather(grid, cells[k], x, y, z, least, close)):
                partner, square = grid.source[close.images[n]], close.squares[n]
                if square < least and theirs[partner] != ours[i]:
                    found.distance[frame, run] = least = square
                    found.point[frame, run], found.partner[frame, run] = i, partner


def farthest_pairs(cell: Cell, points: Cloud, starts: Array, reference: Cloud) -> ExtremePairs:
    """Like `closest_pairs`, for the greatest nearest-image distance."""
    found, run_of = ExtremePairs.empty(len(cell), len(starts) - 1), owners(starts)
    for frame in range(len(cell)):
        ours, theirs = (np.flatnonzero(~np.isnan(each.xyz[frame, :, 0])) for each in (points, reference))
        if not (len(ours) and len(theirs)):
            continue
        greatest, partners = np.empty(len(ours), f32), np.empty(len(ours), int)
        for offset, squares in PairRows(cell[frame], points.xyz[frame, ours], reference.xyz[frame, theirs]):
            rows, columns = slice(offset, offset + len(squares)), squares.argmax(axis=1)
            greatest[rows], partners[rows] = squares[np.arange(len(squares)), columns], theirs[columns]
        order = np.argsort(-greatest, kind="stable")
        order = order[points.identities[ours[order]] != reference.identities[partners[order]]]
        runs, firsts = np.unique(run_of[ours[order]], return_index=True)
        best = order[firsts]
        found.distance[frame, runs] = np.sqrt(greatest[best])
        found.point[frame, runs], found.partner[frame, runs] = ours[best], partners[best]
    return found


def contact_counts(cell: Cell, points: Cloud, reference: Cloud, cutoff: float) -> Array:
    """How many reference points lie within `cutoff` of each point, with the shape (frames, points)."""
    search = _search(cell, points, reference)
    counts = np.zeros(search.active.shape, np.int32)
    cutoff = min(float(cutoff), FAR)
    _count_contacts(search, points.identities, reference.identities, cutoff, sees_images(cell, cutoff), counts)
    return counts


@kernel
def _count_contacts(search: Search, ours: Array, theirs: Array, cutoff: float, repeats: bool, counts: Array) -> None:
    boxes, tables, points, active, reference, present = search
    near, cells = np.empty(points.shape[1], np.uint32), np.empty(points.shape[1], np.uint32)
    bodies, slots = np.arange(len(theirs)), np.full(len(theirs), -1)
    for frame in range(len(points)):
        grid = build_grid(reference[frame], present[frame], boxes[frame], tables[frame], cutoff)
        rows, close = points[frame], room_for(grid)
        for k in range(locate(grid, rows, active[frame], near, cells)):
            i = near[k]
            x, y, z = wrapped(grid.brick, rows[i, 0], rows[i, 1], rows[i, 2])
            count = gather(grid, cells[k], x, y, z, f32(cutoff) * f32(cutoff), close)
            if repeats:
                count = keep_nearest(grid, close, count, bodies, slots)
            for n in range(count):
                counts[frame, i] += theirs[grid.source[close.images[n]]] != ours[i]


def touched_runs(cell: Cell, points: Array, starts: Array, cutoff: float) -> Array:
    """In one frame, which runs have another point within `cutoff` of each point, with the shape (points, runs)."""
    if starts[-1] != len(points):
        raise ValueError("the runs do not cover the points")
    touched = np.zeros((len(points), len(starts) - 1), bool)
    _mark_runs(search_of_frame(cell, points, points), owners(starts), min(float(cutoff), FAR), touched)
    return touched


@kernel
def _mark_runs(search: Search, run_of: Array, cutoff: float, touched: Array) -> None:
    box, table, points, active, reference, present = search
    grid = build_grid(reference, present, box, table, cutoff)
    near, cells = np.empty(len(points), np.uint32), np.empty(len(points), np.uint32)
    close = room_for(grid)
    for k in range(locate(grid, points, active, near, cells)):
        i = near[k]
        x, y, z = wrapped(grid.brick, points[i, 0], points[i, 1], points[i, 2])
        for n in range(gather(grid, cells[k], x, y, z, f32(cutoff) * f32(cutoff), close)):
            other = grid.source[close.images[n]]
            if other != i:
                touched[i, run_of[other]] = True
