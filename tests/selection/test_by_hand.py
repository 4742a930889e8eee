"""Fifteen atoms on a lattice, with answers worked out by hand.

Five residues of C, N and O lie along y, at x = 0, 1, 2, 3 and 4, in a box of 5 nm. So residue r has its atoms at
(r - 1, 0, 0), (r - 1, 0.1, 0) and (r - 1, 0.2, 0).
"""

import numpy as np
import pytest

import selana
from tests.support import write_gro

ATOMS = [(10 * (r + 1), ["ALA", "GLY", "SOL", "LIG", "LIG"][r], name) for r in range(5) for name in ("C1", "N", "O5'")]
XYZ = [(r, 0.1 * k, 0) for r in range(5) for k in range(3)]


@pytest.fixture
def system():
    return selana.load(write_gro("hand.gro", ATOMS, XYZ, (5, 5, 5)))


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("resnr 20 to 30 and name N", [5, 8]),
        ("resindex 5", [13, 14, 15]),
        ('name "?1" and not resname LIG', [1, 4, 7]),
        ("name O5' and x < 1.5", [3, 6]),
        ("within 1.001 of atomnr 1", [1, 2, 3, 4, 13]),
        ("exwithin 1.001 of atomnr 1", [2, 3, 4, 13]),
        ("distance from [4.5, 0, 0] < 0.505", [1, 13]),
        ("name N and mindistance from resname GLY cutoff 1.5 == 1.5", [11, 14]),
        ("same residue as within 0.05 of [2, 0.2, 0]", [7, 8, 9]),
        ("same resname as atomnr 15", [10, 11, 12, 13, 14, 15]),
        ("res_cog within 0.01 of [1, 0.1, 0]", [4, 5, 6]),
        ("insolidangle center [0, 0, 0] span [1, 0.1, 0] cutoff 0.5", [5, 9]),
        ("nearest 2 of (name N) to [0.1, 0, 0]", [2, 5]),
        ("res_cog nearest 1 of (resname LIG) to atomnr 1", [13, 14, 15]),
        ("name C1 and abs(x - 2) > sqrt(sqr(1.5))", [1, 13]),
        ("element O and protein", [3, 6]),
        ("water or index 0 or serial 2", [1, 2, 7, 8, 9]),
        ("name N permute 2 3 4 5 1", [14, 2, 5, 8, 11]),
        ("resindex 1 2 merge name N and resname LIG", [1, 2, 3, 11, 4, 5, 6, 14]),
        # What GROMACS refuses, or crashes on:
        ("resindex 1 xor name N", [1, 3, 5, 8, 11, 14]),
        ("x < 0.5 xor y < 0.05", [2, 3, 4, 7, 10, 13]),
        ("resnr -2 10", [1, 2, 3]),
        ("(resnr -2) or atomnr 4", [4]),
        ("name N and x -1 to 1", [2, 5]),
        ("resindex + 1 < 3", [1, 2, 3]),
        ("name N and 1 < x < 3", [8]),
        ("name N and x < 1 + x of cog of resindex 2", [2, 5]),
        ("name N and x - 4.5 > -2^2", [5, 8, 11, 14]),
        ("resindex 1 plus name N and resname LIG", [1, 2, 3, 11, 14]),
        ("atomnr 1 plus (name N and x > 3.5)", [1, 14]),
    ],
)
def test_atoms(system, text, numbers):
    selection = system.select(text)
    assert (selection.ids[system[0].chosen(selection)] + 1).tolist() == numbers


C, N, OXYGEN = 12.0107, 14.0067, 15.9994


@pytest.mark.parametrize(
    ("text", "positions"),
    [
        ("cog of resindex 2 3", [(1.5, 0.1, 0)]),
        ("com of resindex 4", [(3, (0.1 * N + 0.2 * OXYGEN) / (C + N + OXYGEN), 0)]),
        ("cog of resindex 1 2 5 and name C1 pbc", [(5 / 3, 0, 0)]),
        ("cog of atomnr 1 2 3 13 pbc", [(-0.25, 0.075, 0)]),
        ("res_cog of resindex 2 and not name C1 and y < 0.15", [(1, 0.15, 0)]),
        ("whole_res_cog of resindex 2 and name C1", [(1, 0.1, 0)]),
        ("dyn_res_cog of resindex 2 and y < 0.15", [(1, 0.05, 0)]),
        ("[1, 2, 3] plus cog of atomnr 4", [(1, 2, 3), (1, 0, 0)]),
    ],
)
def test_positions(system, text, positions):
    assert np.allclose(system[0][system.select(text)], positions, atol=1e-6)


def test_a_cone_covers_its_share_of_the_sphere(system):
    cone = "insolidangle center [0, 0, 0] span [1, 0, 0] cutoff 40"
    share = (1 - np.cos(np.radians(40))) / 2
    assert system[0].coverage(system.select(cone)) == pytest.approx(share, abs=3e-4)
    assert system[0].coverage(system.select(f"name N and not {cone}")) == pytest.approx(1 - share, abs=3e-4)
    assert system[0].coverage(system.select(f"x < 2 and {cone}")) == 1
