"""Finding the hydrogen bonds of one frame by their geometry. Atoms are indices into the frame's positions."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, Triple, f32, read_only
from selana.numerics.cell import LIMITS, Cell, shortest
from selana.numerics.grid import build_grid, gather, locate, room_for
from selana.numerics.images import wrapped
from selana.numerics.jit import inlined, kernel
from selana.numerics.neighbours import oriented, sees_images
from selana.numerics.pair_counts import keep_nearest

# The rows of `Found.indices`.
DONOR, HYDROGEN, ACCEPTOR, MISSED_DONOR, MISSED_ACCEPTOR = range(5)


class Criteria(NamedTuple):
    radius: float  # nm
    angle: float  # hydrogen-donor-acceptor, in degrees
    reach: float  # nm; a pair this close is near, whether it is bonded or not
    from_hydrogen: bool = False  # distances start at the hydrogen, and not at the donor
    every_hydrogen: bool = False  # a pair may have a bond for each hydrogen, and not only for the first that fits


class Hydrogens(NamedTuple):
    """Donor i has `atoms[starts[i] : starts[i + 1]]`, of which only the `usable` ones are tried."""

    starts: Array
    atoms: Array
    usable: Array


class Bonds(NamedTuple):
    donor: Array
    slot: Array  # which of the donor's hydrogens
    acceptor: Array
    distance: Array
    angle: Array
    missed_donor: Array  # the pairs that are near, but have no bond
    missed_acceptor: Array


class Found(NamedTuple):
    """What the kernels fill, as far as there is room."""

    indices: Array
    measures: Array  # rows of distances and of cosines
    counts: Array  # of the bonds, and of the missed pairs


class Limits(NamedTuple):
    """`Criteria` as the kernels compare them."""

    bonded_square: float
    near_square: float
    least_cosine: float
    from_hydrogen: bool
    every_hydrogen: bool


def bonds_between(
    cell: Cell, xyz: Array, ends: tuple[Array, Array], hydrogens: Hydrogens, criteria: Criteria, cutoff: float,
    barred: tuple[Array, Array],
) -> Bonds:  # fmt: skip
    """The bonds of the donors and the acceptors in `ends` that lie within `cutoff` of each other.

    Unless the masks in `barred` are empty, a donor in the first is not paired with an acceptor in the second.
    """
    cell, (turned,) = oriented(cell, xyz[None])
    frame = cell.vectors[0], cell.lattice[0], read_only(np.ascontiguousarray(turned[0], np.float32))
    limits, repeats = _limits(criteria), sees_images(cell, cutoff)
    return _collected(
        lambda found: _search(*frame, ends, barred, float(cutoff), repeats, hydrogens, limits, found),
        room=8 * min(map(len, ends)),
    )


def bonds_among(cell: Cell, xyz: Array, triplets: Array, hydrogens: Hydrogens, criteria: Criteria) -> Bonds:
    """The bonds among rows of a donor, the place of its hydrogen in `hydrogens`, and an acceptor."""
    xyz, limits = read_only(np.ascontiguousarray(xyz, np.float32)), _limits(criteria)
    return _collected(lambda found: _try_all(cell.lattice[0], xyz, triplets, hydrogens, limits, found), len(triplets))


def _limits(criteria: Criteria) -> Limits:
    radius, angle, reach, from_hydrogen, every_hydrogen = criteria
    return Limits(f32(radius) ** 2, f32(reach) ** 2, f32(math.cos(math.radians(angle))), from_hydrogen, every_hydrogen)


def _collected(fill: Callable[[Found], None], room: int) -> Bonds:
    found = Found(np.empty((5, room), np.int64), np.empty((2, room), np.float32), np.zeros(2, np.int64))
    fill(found)
    bonds, missed = found.counts.tolist()
    if max(bonds, missed) > room:
        return _collected(fill, max(bonds, missed))
    (donor, slot, acceptor), (distance, cosine) = found.indices[:MISSED_DONOR, :bonds], found.measures[:, :bonds]
    return Bonds(donor, slot, acceptor, distance, np.degrees(np.arccos(cosine)), *found.indices[MISSED_DONOR:, :missed])


@kernel
def _search(
    box: Array, table: Array, xyz: Array, ends: tuple[Array, Array], barred: tuple[Array, Array], cutoff: float,
    repeats: bool, hydrogens: Hydrogens, limits: Limits, found: Found,
) -> None:  # fmt: skip
    swapped = len(ends[0]) < len(ends[1])  # sorting the smaller set into cells is the cheaper way
    many, few = (ends[1], ends[0]) if swapped else (ends[0], ends[1])
    points, every = _rows(xyz, many), np.full(len(many), True)
    grid = build_grid(_rows(xyz, few), every, box, table, cutoff)
    near, cells, close = np.empty(len(many), np.uint32), np.empty(len(many), np.uint32), room_for(grid)
    bodies, slots = np.arange(len(few)), np.full(len(few), -1)
    for k in range(locate(grid, points, every, near, cells)):
        x, y, z = wrapped(grid.brick, points[near[k], 0], points[near[k], 1], points[near[k], 2])
        count = gather(grid, cells[k], x, y, z, f32(cutoff) * f32(cutoff), close)
        for n in range(keep_nearest(grid, close, count, bodies, slots) if repeats else count):
            one, other = many[near[k]], few[grid.source[close.images[n]]]
            donor, acceptor = (other, one) if swapped else (one, other)
            if donor != acceptor and not (len(barred[0]) and barred[0][donor] and barred[1][acceptor]):
                places = hydrogens.starts[donor], hydrogens.starts[donor + 1]
                _try_pair(table, xyz, donor, acceptor, places, hydrogens, limits, found)


@kernel
def _rows(xyz: Array, atoms: Array) -> Array:
    rows = np.empty((len(atoms), 3), np.float32)
    for i in range(len(atoms)):
        rows[i, 0], rows[i, 1], rows[i, 2] = xyz[atoms[i], 0], xyz[atoms[i], 1], xyz[atoms[i], 2]
    return rows


@kernel
def _try_all(table: Array, xyz: Array, triplets: Array, hydrogens: Hydrogens, limits: Limits, found: Found) -> None:
    for row in range(len(triplets)):
        places = triplets[row, HYDROGEN], triplets[row, HYDROGEN] + 1
        _try_pair(table, xyz, triplets[row, DONOR], triplets[row, ACCEPTOR], places, hydrogens, limits, found)


@inlined
def _dot(first: Triple, second: Triple) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@inlined
def _try_pair(
    table: Array, xyz: Array, donor: int, acceptor: int, places: tuple[int, int], hydrogens: Hydrogens, limits: Limits,
    found: Found,
) -> None:  # fmt: skip
    (indices, measures, counts), safe = found, table[LIMITS, 0]
    to_acceptor, near, before = shortest(table, safe, xyz, donor, xyz, acceptor), False, counts[0]
    for place in range(places[0], places[1]):
        if not hydrogens.usable[place]:
            continue
        hydrogen = hydrogens.atoms[place]
        gap = shortest(table, safe, xyz, hydrogen, xyz, acceptor) if limits.from_hydrogen else to_acceptor
        square = _dot(gap, gap)
        near |= square <= limits.near_square
        to_hydrogen = shortest(table, safe, xyz, donor, xyz, hydrogen)
        lengths = np.sqrt(_dot(to_hydrogen, to_hydrogen) * _dot(to_acceptor, to_acceptor))
        cosine = _dot(to_hydrogen, to_acceptor) / lengths
        if square <= limits.bonded_square and cosine >= limits.least_cosine:
            n = counts[0]
            if n < indices.shape[1]:
                indices[DONOR, n], indices[ACCEPTOR, n] = donor, acceptor
                indices[HYDROGEN, n] = place - hydrogens.starts[donor]
                measures[0, n], measures[1, n] = np.sqrt(square), min(cosine, f32(1))
            counts[0] += 1
            if not limits.every_hydrogen:
                break
    if near and counts[0] == before:
        if counts[1] < indices.shape[1]:
            indices[MISSED_DONOR, counts[1]], indices[MISSED_ACCEPTOR, counts[1]] = donor, acceptor
        counts[1] += 1
