"""The geometric test for hydrogen bonds, on pairs of a donor and an acceptor in one frame."""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, f32, read_only
from selana.numerics.cell import LIMITS, Cell, image_of
from selana.numerics.jit import inlined, kernel


class Criteria(NamedTuple):
    radius: float  # nm
    angle: float  # hydrogen-donor-acceptor, in degrees
    reach: float  # nm; a pair this close is near, whether it is bonded or not
    from_hydrogen: bool = False  # distances start at the hydrogen, and not at the donor
    every_hydrogen: bool = False  # a pair may have a bond for each hydrogen, and not only for the first that fits


class Candidates(NamedTuple):
    """Pairs of positions. Each may use the hydrogens from `first` up to `end` in a list of them."""

    donor: Array
    acceptor: Array
    first: Array
    end: Array


class Verdict(NamedTuple):
    """The first four have an entry for each bond."""

    pair: Array
    hydrogen: Array  # its place in the list of hydrogens
    distance: Array
    angle: Array
    missed: Array  # for each pair, whether it is near and has no bond


def judge(cell: Cell, xyz: Array, pairs: Candidates, hydrogens: Array, usable: Array, criteria: Criteria) -> Verdict:
    """Find the bonds among `pairs`. `hydrogens` are indices into `xyz`, and only the `usable` ones are tried."""
    pairs = Candidates(*(np.array(column, np.int64) for column in pairs))
    room = int((pairs.end - pairs.first).sum())
    pair, hydrogen = np.empty((2, room), np.int64)
    distance, cosine = np.empty((2, room), np.float32)
    found = Verdict(pair, hydrogen, distance, cosine, np.zeros(len(pairs.donor), bool))
    limits = (f32(criteria.radius) ** 2, f32(criteria.reach) ** 2, f32(np.cos(np.radians(criteria.angle))))
    xyz = read_only(np.ascontiguousarray(xyz, np.float32))
    count = _judge(
        cell.lattice[0], xyz, pairs, hydrogens, usable, limits, criteria.from_hydrogen, criteria.every_hydrogen, found
    )
    return Verdict(
        pair[:count], hydrogen[:count], distance[:count], np.degrees(np.arccos(cosine[:count])), found.missed
    )


@inlined
def _vector(table: Array, xyz: Array, start: int, end: int) -> tuple[float, float, float]:
    x, y, z = xyz[end, 0] - xyz[start, 0], xyz[end, 1] - xyz[start, 1], xyz[end, 2] - xyz[start, 2]
    if x * x + y * y + z * z > table[LIMITS, 0]:
        image = image_of(table, np.float64(x), np.float64(y), np.float64(z))
        return f32(image[0]), f32(image[1]), f32(image[2])
    return x, y, z


@inlined
def _dot(first: tuple[float, float, float], second: tuple[float, float, float]) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@kernel
def _judge(
    table: Array,
    xyz: Array,
    pairs: Candidates,
    hydrogens: Array,
    usable: Array,
    limits: tuple[float, float, float],
    from_hydrogen: bool,
    every_hydrogen: bool,
    found: Verdict,
) -> int:
    """Fill `found`, with cosines in place of the angles, and count the bonds."""
    bonded_square, near_square, least_cosine = limits
    count = 0
    for pair in range(len(pairs.donor)):
        donor, acceptor = pairs.donor[pair], pairs.acceptor[pair]
        to_acceptor = _vector(table, xyz, donor, acceptor)
        near, before = False, count
        for place in range(pairs.first[pair], pairs.end[pair]):
            if not usable[place]:
                continue
            hydrogen = hydrogens[place]
            gap = _vector(table, xyz, hydrogen, acceptor) if from_hydrogen else to_acceptor
            square = _dot(gap, gap)
            near |= square <= near_square
            to_hydrogen = _vector(table, xyz, donor, hydrogen)
            lengths = np.sqrt(_dot(to_hydrogen, to_hydrogen) * _dot(to_acceptor, to_acceptor))
            cosine = _dot(to_hydrogen, to_acceptor) / lengths
            if square <= bonded_square and cosine >= least_cosine:
                found.pair[count], found.hydrogen[count] = pair, place
                found.distance[count], found.angle[count] = np.sqrt(square), min(cosine, f32(1))
                count += 1
                if not every_hydrogen:
                    break
        found.missed[pair] = near and count == before
    return count
