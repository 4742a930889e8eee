"""Finding hydrogen bonds by their geometry. Atoms are indices into a frame's positions."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from selana.numerics.arrays import Array, Triple, f32, i64, read_only
from selana.numerics.jit import inlined, kernel
from selana.numerics.pairs.grid import build_grid, gather, locate, room_for
from selana.numerics.pairs.neighbours import oriented, sees_images
from selana.numerics.pairs.pair_counts import keep_nearest
from selana.numerics.periodic.cell import LIMITS, Cell, shortest
from selana.numerics.periodic.images import wrapped

T = TypeVar("T")
# The rows of `Found.indices`.
DONOR, HYDROGEN, ACCEPTOR, MISSED_DONOR, MISSED_ACCEPTOR = range(5)
LEAST_ROOM = 1 << 16  # for the pairs of several frames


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

    def part(self, start: Sequence[int], end: Sequence[int]) -> "Bonds":
        """Between two counts of bonds and of missed pairs."""
        bonds, missed = slice(start[0], end[0]), slice(start[1], end[1])
        return Bonds(*[each[bonds] for each in self[:-2]], *[each[missed] for each in self[-2:]])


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


class Side(NamedTuple):
    """The donors or the acceptors, with room for their positions in one frame."""

    atoms: Array
    room: Array
    points: Array  # the same memory, read-only: so the cell list is compiled once for this and for other searches
    every: Array


def _sides(donors: Array, acceptors: Array) -> tuple[Side, Side]:
    rooms = [(atoms, np.empty((len(atoms), 3), np.float32)) for atoms in (donors, acceptors)]
    first, second = (Side(atoms, room, read_only(room), np.ones(len(atoms), bool)) for atoms, room in rooms)
    return first, second


def bonds_between(
    cell: Cell, xyz: Array, ends: tuple[Array, Array], hydrogens: Hydrogens, criteria: Criteria, cutoffs: Array,
    barred: tuple[Array, Array],
) -> list[Bonds]:  # fmt: skip
    """The bonds of the donors and the acceptors in `ends` that lie within a frame's cut-off of each other.

    They are those of the first frame, and of as many more as take little memory. Unless the masks in `barred` are
    empty, a donor in the first is not paired with an acceptor in the second.
    """
    cell, (turned,) = oriented(cell, xyz)
    frames = cell.vectors, cell.lattice, read_only(np.ascontiguousarray(turned, np.float32)), cutoffs
    limits, repeats = _limits(criteria), sees_images(cell, cutoffs.max())
    totals = np.zeros((len(xyz) + 1, 2), np.int64)
    sides = _sides(*ends)
    done, bonds = _collected(
        lambda found: _search(frames, sides, barred, repeats, hydrogens, limits, found, totals[1:]),
        room=max(8 * min(map(len, ends)), LEAST_ROOM),
    )
    return [bonds.part(start, end) for start, end in pairwise(totals[: done + 1].tolist())]


def bonds_among(cell: Cell, xyz: Array, triplets: Array, hydrogens: Hydrogens, criteria: Criteria) -> Bonds:
    """In one frame, the bonds among rows of a donor, the place of its hydrogen in `hydrogens`, and an acceptor."""
    frame, limits = (cell.lattice[0], read_only(np.ascontiguousarray(xyz, np.float32))), _limits(criteria)
    return _collected(lambda found: _try_all(*frame, triplets, hydrogens, limits, found), len(triplets))[1]


def _limits(criteria: Criteria) -> Limits:
    radius, angle, reach, from_hydrogen, every_hydrogen = criteria
    return Limits(f32(radius) ** 2, f32(reach) ** 2, f32(math.cos(math.radians(angle))), from_hydrogen, every_hydrogen)


def _collected(fill: Callable[[Found], T], room: int) -> tuple[T, Bonds]:
    found = Found(np.empty((5, room), np.int64), np.empty((2, room), np.float32), np.zeros(2, np.int64))
    answer = fill(found)
    bonds, missed = found.counts.tolist()
    if max(bonds, missed) > room:
        return _collected(fill, max(bonds, missed))
    (donor, slot, acceptor), (distance, cosine) = found.indices[:MISSED_DONOR, :bonds], found.measures[:, :bonds]
    angle = np.degrees(np.arccos(cosine))
    return answer, Bonds(donor, slot, acceptor, distance, angle, *found.indices[MISSED_DONOR:, :missed])


@kernel
def _search(
    frames: tuple[Array, Array, Array, Array], sides: tuple[Side, Side], barred: tuple[Array, Array], repeats: bool,
    hydrogens: Hydrogens, limits: Limits, found: Found, totals: Array,
) -> int:  # fmt: skip
    """Goes on until half the room is used, and notes the counts after each frame. Returns the number of frames."""
    swapped = len(sides[0].atoms) < len(sides[1].atoms)  # sorting the smaller set into cells is the cheaper way
    (many, many_room, points, every), (few, few_room, targets, all_targets) = sides[i64(swapped)], sides[1 - swapped]
    near, cells = np.empty(len(many), np.uint32), np.empty(len(many), np.uint32)
    bodies, slots = np.empty(len(few), np.int64), np.empty(len(few), np.int64)
    boxes, tables, positions, cutoffs = frames
    for row in range(len(positions)):
        table, xyz, cutoff = tables[row], positions[row], cutoffs[row]
        _fill_rows(xyz, many, many_room)
        _fill_rows(xyz, few, few_room)
        grid = build_grid(targets, all_targets, boxes[row], table, cutoff)
        close = room_for(grid)
        for i in range(len(few)):
            bodies[i], slots[i] = i, -1
        for k in range(locate(grid, points, every, near, cells)):
            x, y, z = wrapped(grid.brick, points[near[k], 0], points[near[k], 1], points[near[k], 2])
            count = gather(grid, cells[k], x, y, z, f32(cutoff) * f32(cutoff), close)
            for n in range(keep_nearest(grid, close, count, bodies, slots) if repeats else count):
                one, other = many[near[k]], few[grid.source[close.images[n]]]
                donor, acceptor = (other, one) if swapped else (one, other)
                if donor != acceptor and not (len(barred[0]) and barred[0][donor] and barred[1][acceptor]):
                    places = hydrogens.starts[donor], hydrogens.starts[donor + 1]
                    _try_pair(table, xyz, donor, acceptor, places, hydrogens, limits, found)
        totals[row, 0], totals[row, 1] = found.counts[0], found.counts[1]
        if 2 * max(found.counts[0], found.counts[1]) > found.indices.shape[1]:
            return row + 1
    return len(positions)


@kernel
def _fill_rows(xyz: Array, atoms: Array, rows: Array) -> None:
    for i in range(len(atoms)):
        rows[i, 0], rows[i, 1], rows[i, 2] = xyz[atoms[i], 0], xyz[atoms[i], 1], xyz[atoms[i], 2]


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
