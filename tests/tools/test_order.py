"""Order parameters of chains and tetrahedra whose geometry is known."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import selana
from selana.numerics.geometry.tetrahedra import four_nearest
from selana.numerics.periodic.cell import Cell
from selana.tools import Order
from tests.support import brute_distances, made_up, numbers_in


def zigzag(count):
    """An all-trans chain along z, in the xz plane."""
    return np.array([[0.044 * (-1) ** i, 0, 0.126 * i] for i in range(count)])


def lipid(tilts):
    """A head oxygen and six carbons. Each but the first has two hydrogens, `tilts` degrees from the z axis."""
    names, xyz = ["O", *(f"C{i + 1}" for i in range(6))], list(zigzag(7))
    for number, tilt in enumerate(np.radians(tilts), 2):
        for side, letter in ((1, "A"), (-1, "B")):
            names.append(f"H{number}{letter}")
            across = np.sin(tilt) * np.array([0.6 * (-1) ** number, 0.8 * side, 0])
            xyz.append(xyz[number] + 0.109 * (across + np.array([0, 0, np.cos(tilt)])))
    return names, np.array(xyz)


def chains(folder, frames, box=(10, 10, 10)):
    """`frames` has the shape (frames, chains, carbons, 3)."""
    count, length = np.shape(frames)[1:3]
    atoms = [(chain + 1, "ALK", f"C{i + 1}") for chain in range(count) for i in range(length)]
    return made_up(folder, atoms, np.reshape(frames, (len(frames), -1, 3)) % box, box)


def test_straight_chains_across_the_boundary(tmp_path):
    found = selana.run(chains(tmp_path, [[zigzag(6) + 9.7, zigzag(6) + 3]]), Order(sel="all"))
    assert found.o.y == pytest.approx(np.tile([-0.5, -0.5, 1], (4, 1)), abs=1e-4)
    assert found.od[0] == pytest.approx(0.5, abs=1e-4)
    assert list(found.od.row_labels) == ["C2", "C3", "C4", "C5"]


@pytest.mark.parametrize("axis", ["z", "x"])
def test_slices_hold_the_mean_of_their_own_segments(tmp_path, axis):
    upright, flat = zigzag(5), zigzag(5)[:, [0, 2, 1]]
    frames = np.array([[upright + 1.2, flat + 5.5], [upright + 3.2, flat + 5.5]])
    system = chains(tmp_path, frames if axis == "z" else frames[..., ::-1])
    table = selana.run(system, Order(sel="all", szonly=True, sl=10, d=axis)).os
    assert table[0] == pytest.approx([0, 1, 0, 1, 0, -0.5, 0, 0, 0, 0], abs=1e-5)


def test_real_hydrogens_are_found_by_distance(tmp_path):
    tilts = np.array([90, 80, 70, 85, 60])
    names, xyz = lipid(tilts)
    atoms = [(number, residue, name) for number, residue in ((1, "AAA"), (2, "BBB")) for name in names]
    system = made_up(tmp_path, atoms, [np.concatenate([xyz + 9.8, xyz + 4]) % 10])
    first, second = selana.run(system, Order(sel="all")).od.tables
    assert first[0] == pytest.approx(0.5 - 1.5 * np.cos(np.radians(tilts)) ** 2, abs=1e-4)
    assert (list(first.row_labels), second.legends) == (["C2", "C3", "C4", "C5", "C6"], ["BBB C1-C6 -Scd"])
    assert selana.run(system, Order(sel="resname AAA", ch=False)).od[0] == pytest.approx([0.5] * 4, abs=1e-4)
    named = Order(carbons=["name C3", "name C4", "name C5"])
    assert selana.run(system, named).od[0] == pytest.approx([first[0][2]], abs=1e-4)
    assert list(selana.run(system, Order(sel="resname AAA and name C4")).od.row_labels) == ["C4"]


def test_tails_from_bonds_equal_those_of_an_index(bilayer, command):
    command("order -n tails.ndx -o indexed.xvg")
    found = selana.run(selana.load("topol.tpr", "traj.xtc"), Order(sel="resname DOL")).o
    indexed = numbers_in("indexed.xvg")[:, 1:]
    assert found.y == pytest.approx(indexed if found.row_labels[0] == "C2" else indexed[::-1], abs=1e-5)


def test_a_dynamic_selection_counts_the_carbons_that_it_holds(tmp_path):
    upright, flat = zigzag(4), zigzag(4)[:, [0, 2, 1]]
    system = chains(tmp_path, [[upright + 1, flat + 6], [upright + 1, flat + 3]])
    assert selana.run(system, Order(sel="x < 5", szonly=True)).o[0] == pytest.approx((1 + 1 - 0.5) / 3, abs=1e-5)


def test_spokes_are_ordered_about_their_hub(tmp_path):
    turns = Rotation.random(3, random_state=1)
    system = chains(tmp_path, [[turn.apply(zigzag(4) + np.array([0, 0, 3])) + 5 for turn in turns]])
    tool = Order(sel="all", radialsel="[5, 5, 5]", ref="resnr 1", permolecule=True)
    table, directions = selana.run(system, tool).os, turns.apply([0, 0, 1])
    assert table.y[:, 1:] == pytest.approx(0.5, abs=1e-3)
    assert table[0] == pytest.approx(np.arccos(np.clip(directions @ directions[0], -1, 1)), abs=0.02)


def test_four_nearest_match_brute_force():
    box = np.array([[4, 0, 0], [2, 3.5, 0], [1, 1, 3]])
    points = (np.random.default_rng(2).random((60, 3)) ** 3 @ box).astype(np.float32)
    assert (four_nearest(Cell(box), points) == brute_distances(points, points, box).argsort()[:, 1:5]).all()


def test_tetrahedral_slices_hold_the_selected_atoms(tmp_path):
    """Diamond below and a far looser cloud above, after atoms that are not selected."""
    cell = np.array([[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0]])
    cell = np.concatenate([cell, cell + 1]) / 4
    diamond = 0.6 * np.concatenate([cell + shift for shift in np.ndindex(2, 2, 3)]) + 0.01
    cloud = np.random.default_rng(3).random((30, 3)) * [1.2, 1.2, 0.55] + [0, 0, 3.62]
    xyz = np.concatenate([np.full((40, 3), 5.0), diamond, cloud])
    atoms = [(i + 1, "SOL", "OW" if i >= 40 else "HW1") for i in range(len(xyz))]
    found = selana.run(
        made_up(tmp_path, atoms, [xyz], (1.2, 1.2, 6)), Order(sel="name OW", Sgsl=True, Sksl=True, sl=10)
    )
    assert [found.Sgsl[0][1], found.Sksl[0][1], found.Sgsl[0][8]] == pytest.approx([0, 0, 0], abs=1e-9)
    assert found.Sgsl[0][6] > 0.1
    assert found.Sgsl.x[6] == pytest.approx(3.9)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-sel 'resname SOL'", "no tail"),
        ("-carbons 'name C1' 'name C2'", "at least three"),
        ("-carbons 'name C1' 'name C2' 'name OW'", "all of one size"),
        ("-sel 'res_com of resname DOL'", "only for atoms"),
        ("-sel 'atomnr 1 to 4' -Sg", "fewer than five"),
        ("-sel all -Sg -szonly", "-szonly is for chains"),
        ("-n tails.ndx -calcdist", "needs -permolecule"),
    ],
)
def test_refusals(bilayer, command, line, message):
    assert message in command(f"order {line}", status=1).err


@pytest.mark.parametrize("mode", ["-szonly", "-permolecule"])
def test_the_deuterium_order_is_written_in_every_mode(bilayer, command, mode):
    command(f"order -n tails.ndx {mode} -od")
    command("order -n tails.ndx -od plain.xvg")
    assert numbers_in("deuter.xvg") == pytest.approx(numbers_in("plain.xvg"))
