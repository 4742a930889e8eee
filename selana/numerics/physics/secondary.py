"""Secondary structure from backbone hydrogen bonds, after Kabsch and Sander, Biopolymers 22, 2577 (1983).

`partners[i]` holds the two residues to whose C=O the N-H of residue i binds best, or NOBODY. Residues have the same
number in `chains` if no break lies between them.
"""

from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.jit import inlined, kernel
from selana.numerics.pairs.neighbours import Pairs
from selana.numerics.periodic.cell import LIMITS, Cell, image_of

CODES = "~=STPIGEBH"
LOOP, BREAK, BEND, TURN, POLYPROLINE, HELIX_5, HELIX_3, STRAND, BRIDGE, HELIX_4 = range(len(CODES))
NOBODY = -1
PARALLEL, ANTIPARALLEL = 1, -1  # the direction in which the second strand of a ladder runs

COUPLING = 0.42 * 0.20 * 33.2  # kcal nm/mol, of the partial charges on C=O and on N-H
WEAKEST, STRONGEST = -0.5, -9.9  # kcal/mol
CLASH = 0.05  # nm
FARTHEST_CA = 0.9  # nm
FARTHEST_O = 0.35  # nm; this and the next are the geometric criterion
LEAST_COSINE = float(np.cos(np.radians(30)))


class Amides(NamedTuple):
    """One frame's vectors, with the shape (residues, 3). A residue with NaN in `nh` or `oc` lacks that group."""

    n: Array
    nh: Array
    o: Array
    oc: Array


def bond_partners(cell: Cell, amides: Amides, near: Pairs, geometric: bool) -> Array:
    """`near` holds the pairs of residues to try, in both orders, with the distances of their CA atoms."""
    count = len(amides.n)
    if len(near.first) and max(near.first.max(), near.second.max()) >= count:
        raise ValueError(f"the pairs are not among {count} residues")
    partners, scores = np.full((count, 2), NOBODY), np.full((count, 2), np.inf)
    vectors = np.array(amides, float)
    _keep_best_two(cell.lattice[0], vectors, near.first, near.second, near.distance, geometric, partners, scores)
    return partners


@kernel
def _keep_best_two(
    table: Array, vectors: Array, donors: Array, acceptors: Array, gaps: Array, geometric: bool, best: Array,
    scores: Array,
) -> None:  # fmt: skip
    n, nh, o, oc = vectors[0], vectors[1], vectors[2], vectors[3]
    for pair in range(len(donors)):
        i, j = donors[pair], acceptors[pair]
        if gaps[pair] >= FARTHEST_CA or i == j or i == j + 1 or np.isnan(nh[i, 0] + oc[j, 0]):
            continue
        x, y, z = o[j, 0] - n[i, 0], o[j, 1] - n[i, 1], o[j, 2] - n[i, 2]
        if x * x + y * y + z * z > table[LIMITS, 0]:
            x, y, z = image_of(table, x, y, z)
        score = _bond_length(x, y, z, nh[i]) if geometric else _bond_energy(x, y, z, nh[i], oc[j])
        if score < scores[i, 0]:
            best[i, 1], scores[i, 1] = best[i, 0], scores[i, 0]
            best[i, 0], scores[i, 0] = j, score
        elif score < scores[i, 1]:
            best[i, 1], scores[i, 1] = j, score


@inlined
def _length(x: float, y: float, z: float) -> float:
    return float(np.sqrt(x * x + y * y + z * z))


@inlined
def _bond_energy(x: float, y: float, z: float, nh: Array, oc: Array) -> float:
    """For the vector (x, y, z) from N to O; inf if there is no bond."""
    n_to_o, n_to_c = _length(x, y, z), _length(x + oc[0], y + oc[1], z + oc[2])
    x, y, z = x - nh[0], y - nh[1], z - nh[2]
    h_to_o, h_to_c = _length(x, y, z), _length(x + oc[0], y + oc[1], z + oc[2])
    if min(n_to_o, n_to_c, h_to_o, h_to_c) < CLASH:
        return STRONGEST
    energy = COUPLING * (1 / n_to_o + 1 / h_to_c - 1 / h_to_o - 1 / n_to_c)
    return energy if energy < WEAKEST else np.inf


@inlined
def _bond_length(x: float, y: float, z: float, nh: Array) -> float:
    """The length of the vector (x, y, z) from N to O; inf if there is no bond."""
    n_to_o = _length(x, y, z)
    cosine = (x * nh[0] + y * nh[1] + z * nh[2]) / (n_to_o * _length(nh[0], nh[1], nh[2]))
    return n_to_o if n_to_o <= FARTHEST_O and cosine >= LEAST_COSINE else np.inf


def bonded_patterns(partners: Array, chains: Array, prefer_pi: bool) -> Array:
    """Strands, bridges, helices and turns for `partners` of the shape (frames, residues, 2); LOOP elsewhere."""
    if partners.shape[1:] != (len(chains), 2):
        raise ValueError(f"expected partners of shape (frames, {len(chains)}, 2), not {partners.shape}")
    states = np.full(partners.shape[:2], LOOP, np.uint8)
    _assign(partners, chains, prefer_pi, states)
    return states


@kernel
def _assign(partners: Array, chains: Array, prefer_pi: bool, states: Array) -> None:
    bridges = np.empty((4 * partners[0].size, 3), np.int64)
    for frame in range(len(states)):
        bonds, row = partners[frame], states[frame]
        _mark_ladders(bridges[: _find_bridges(bonds, chains, bridges)], chains, row)
        _mark_helices(bonds, chains, 4, HELIX_4, (1 << len(CODES)) - 1, row)
        _mark_helices(bonds, chains, 3, HELIX_3, 1 << LOOP, row)
        _mark_helices(bonds, chains, 5, HELIX_5, 1 << LOOP | int(prefer_pi) << HELIX_4, row)
        _mark_turns(bonds, chains, row)


@inlined
def _binds(partners: Array, donor: int, acceptor: int) -> bool:
    return bool(partners[donor, 0] == acceptor or partners[donor, 1] == acceptor)


@inlined
def _bridge(partners: Array, chains: Array, i: int, j: int) -> int:
    """PARALLEL, ANTIPARALLEL or 0."""
    if chains[i - 1] != chains[i + 1] or chains[j - 1] != chains[j + 1]:
        return 0
    if _binds(partners, i + 1, j) and _binds(partners, j, i - 1):
        return PARALLEL
    if _binds(partners, j + 1, i) and _binds(partners, i, j - 1):
        return PARALLEL
    if _binds(partners, i + 1, j - 1) and _binds(partners, j + 1, i - 1):
        return ANTIPARALLEL
    return ANTIPARALLEL if _binds(partners, i, j) and _binds(partners, j, i) else 0


@kernel
def _find_bridges(partners: Array, chains: Array, bridges: Array) -> int:
    """Fill in rows (i, j, direction) in the order of i, and count them. A bridge may be listed twice."""
    count = 0
    for i in range(1, len(chains) - 1):
        # In every pattern, i or i + 1 donates to j or j - 1.
        for acceptor in (partners[i, 0], partners[i, 1], partners[i + 1, 0], partners[i + 1, 1]):
            for j in (acceptor, acceptor + 1):
                direction = _bridge(partners, chains, i, j) if i + 3 <= j < len(chains) - 1 else 0
                if direction:
                    bridges[count, 0], bridges[count, 1], bridges[count, 2] = i, j, direction
                    count += 1
    return count


@kernel
def _mark_ladders(bridges: Array, chains: Array, states: Array) -> None:
    """Bridges join in a ladder over a bulge of at most one residue in one strand and four in the other."""
    for i, j, _ in bridges:
        states[i] = states[j] = BRIDGE
    for number in range(len(bridges)):
        i, j, direction = bridges[number]
        for next_i, next_j, next_direction in bridges[number + 1 :]:
            along, across = next_i - i, (next_j - j) * direction
            if along > 5:
                break
            close = along > 0 and 0 <= across <= 5 and min(along, across) <= 2
            if close and direction == next_direction and chains[i] == chains[next_i] and chains[j] == chains[next_j]:
                states[i : next_i + 1] = STRAND
                states[min(j, next_j) : max(j, next_j) + 1] = STRAND


@inlined
def _starts_turn(partners: Array, chains: Array, i: int, span: int) -> bool:
    return _binds(partners, i + span, i) and bool(chains[i] == chains[i + span])


@kernel
def _mark_helices(partners: Array, chains: Array, span: int, helix: int, replaces: int, states: Array) -> None:
    """Two turns in a row make a helix, if it covers only states whose bits are set in `replaces`."""
    for i in range(1, len(chains) - span):
        if _starts_turn(partners, chains, i - 1, span) and _starts_turn(partners, chains, i, span):
            free = True
            for state in states[i : i + span]:
                free = free and (state == helix or bool(replaces >> state & 1))
            if free:
                states[i : i + span] = helix


@kernel
def _mark_turns(partners: Array, chains: Array, states: Array) -> None:
    for span in (3, 4, 5):
        for i in range(len(chains) - span):
            if _starts_turn(partners, chains, i, span):
                for inner in range(i + 1, i + span):
                    if states[inner] == LOOP:
                        states[inner] = TURN


def in_stretches(mask: Array, length: int) -> Array:
    """Which entries of each row belong to at least `length` true ones in a row."""
    covered, places = np.zeros(mask.shape, bool), max(mask.shape[1] - length + 1, 0)
    starts = np.logical_and.reduce([mask[:, shift : shift + places] for shift in range(length)])
    for shift in range(length):
        covered[:, shift : shift + places] |= starts
    return covered
