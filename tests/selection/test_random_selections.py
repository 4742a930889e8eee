"""The compiler against a plain evaluator, on seeded random selections.

Each generator gives a selection's text together with a Python function of one atom.
"""

import functools
import operator
import random

import numpy as np
import pytest

import selana
from tests.support import brute_distances, write_gro, write_trr

pytestmark = pytest.mark.filterwarnings("ignore::selana.SelanaWarning")
N_ATOMS, BOX = 36, np.array([[2.2, 0, 0], [0.5, 2.0, 0], [-0.7, 0.6, 1.9]])
NAMES = [["CA", "CB", "N", "O"][atom % 4] for atom in range(N_ATOMS)]
RESIDUES = [atom // 3 for atom in range(N_ATOMS)]
FRAMES = np.random.default_rng(0).uniform(0, 2, (20, N_ATOMS, 3)).astype(np.float32)
CENTRES = FRAMES.reshape(20, -1, 3, 3).mean(axis=2).repeat(3, axis=1)
DISTANCES = [brute_distances(xyz, xyz, BOX, 1) for xyz in FRAMES]
FROM_CENTRES = [brute_distances(centres, xyz, BOX, 1) for centres, xyz in zip(CENTRES, FRAMES, strict=True)]
COMPARISONS = {"<": operator.lt, ">=": operator.ge}


def members(test):
    return functools.cache(lambda frame: [atom for atom in range(N_ATOMS) if test(frame, atom)])


def number(dice, depth):
    kind, axis = dice.choice(["axis", "centre", "atomnr"] + ["sum", "distance"] * (depth > 0)), dice.randrange(3)
    if kind == "axis":
        return "xyz"[axis], lambda frame, atom: FRAMES[frame, atom, axis]
    if kind == "centre":
        return f"res_cog {'xyz'[axis]}", lambda frame, atom: CENTRES[frame, atom, axis]
    if kind == "atomnr":
        return "atomnr / 16", lambda frame, atom: (atom + 1) / 16
    if kind == "sum":
        (left, first), (right, second) = number(dice, depth - 1), number(dice, depth - 1)
        return f"({left} * 2 - {right})", lambda frame, atom: first(frame, atom) * 2 - second(frame, atom)
    text, test = atoms(dice, depth - 1)
    others = members(test)
    return f"(mindistance from ({text}) cutoff 1.5)", lambda frame, atom: min(
        [1.5, *DISTANCES[frame][atom, others(frame)]]
    )


def simple_atoms(dice, depth):
    kind, low = dice.choice(["name", "range", "comparison", "comparison"]), dice.randrange(12)
    if kind == "name":
        return dice.choice(
            [('name "C*"', lambda _, atom: NAMES[atom][0] == "C"), ("name N O", lambda _, atom: NAMES[atom] in "NO")]
        )
    if kind == "range":
        return f"resindex {low + 1} to {low + 6}", lambda _, atom: low <= RESIDUES[atom] <= low + 5
    (text, value), sign, limit = (
        number(dice, depth),
        dice.choice(list(COMPARISONS)),
        round(dice.uniform(0.3, 1.4), 2) + 0.003,
    )
    return f"{text} {sign} {limit}", lambda frame, atom: COMPARISONS[sign](value(frame, atom), limit)


def atoms(dice, depth):
    kind = dice.choice(["simple"] + ["and", "and", "or", "xor", "not", "within", "centre", "same"] * (depth > 0))
    if kind == "simple":
        return simple_atoms(dice, depth)
    (text, test), cutoff = atoms(dice, depth - 1), round(dice.uniform(0.2, 0.7), 2)
    others = members(test)
    if kind == "not":
        return f"not {text}", lambda frame, atom: not test(frame, atom)
    if kind in ("within", "centre"):
        table, prefix = (DISTANCES, "") if kind == "within" else (FROM_CENTRES, "res_cog ")
        return f"({prefix}within {cutoff} of {text})", lambda frame, atom: (
            table[frame][atom, others(frame)] <= cutoff
        ).any()
    if kind == "same":
        return (
            f"(same residue as {text})",
            lambda frame, atom: RESIDUES[atom] in [RESIDUES[each] for each in others(frame)],
        )
    more, other = atoms(dice, depth - 1)
    join = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}[kind]
    return f"({text} {kind} {more})", lambda frame, atom: join(bool(test(frame, atom)), bool(other(frame, atom)))


@pytest.mark.parametrize("seed", range(12))
def test_random_selections(seed):
    structure = write_gro(
        "random.gro", [(r + 1, "RES", name) for r, name in zip(RESIDUES, NAMES, strict=True)], FRAMES[0]
    )
    system, dice = selana.load(structure, write_trr("random.trr", FRAMES, BOX)), random.Random(seed)
    system = system.treated(rmpbc=False)  # the reference takes centres of the atoms as they lie
    frames = list(system)[15:]  # blocks of one frame and of two, which all the selections share
    for _ in range(25):
        text, test = atoms(dice, 4)
        selection, expected = system.select(text), members(test)
        for frame in frames:
            assert frame.atoms(selection).tolist() == expected(frame.index), text
