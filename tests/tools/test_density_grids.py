"""densmap and spatial."""

from pathlib import Path

import numpy as np
import pytest
from gridData import Grid
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import selana
from selana import SelanaWarning
from selana.tools import Densmap, Spatial
from tests.support import argon_atoms, made_up

BOHR = 0.0529177210544


def argon(folder, frames, boxes=(4, 4, 4)):
    return made_up(folder, argon_atoms(len(frames[0])), np.array(frames, float), boxes)


def test_each_frame_is_cut_by_its_own_box(tmp_path):
    system = argon(tmp_path, [[[0.5, 1.5, 1]], [[1, 3, 1]]], [np.eye(3) * 2, np.eye(3) * 4])
    for unit, value in [("nm-3", (1 / 2 + 1 / 16) / 2), ("nm-2", (1 + 1 / 4) / 2), ("count", 4)]:
        found = selana.run(system, Densmap(sel="all", bin_width=1, unit=unit)).map
        assert_allclose(found.values, [[0, value], [0, 0]])
        assert_allclose(found.x, [0.75, 2.25])


def test_images_in_a_triclinic_box_share_a_cell(tmp_path):
    box = np.array([[4, 0, 0], [2, 4, 0], [1, 1, 4]])
    images = [0.5, 2.5, 1] + np.array([[0, 0, 0], [0, 1, 0], [-2, 0, 1], [3, -1, -1]]) @ box
    found = selana.run(argon(tmp_path, [images], box), Densmap(sel="all", bin_width=1, unit="nm-2")).map
    assert found.values[0, 2] == found.values.sum() == 4


def test_a_slab_is_a_mean_over_the_box_and_says_so(tmp_path):
    system = argon(tmp_path, [[[1, 1, z] for z in (0.5, 1.5, 2.5, 3.5)]])
    found = selana.run(system, Densmap(sel="all", bin_width=4, slab_start=3))
    assert_allclose(found.map.values, 1 / 64)
    assert "Within the slab, it is 4 times" in found.summary


def test_a_turned_box_fills_the_whole_map(tmp_path):
    lattice = np.mgrid[0.125:4:0.25, 0.125:2:0.25, 0.125:2:0.25].reshape(3, -1).T
    solute = np.array([[2, 1, 1], [2.5, 1, 1], [2, 1.5, 1]])
    turned = Rotation.from_euler("z", 90, degrees=True).apply(solute - solute[0]) + solute[0]
    system = argon(tmp_path, [np.r_[solute, lattice], np.r_[turned, lattice]], (4, 2, 2))
    found = selana.run(system, Densmap(sel="atomnr > 3", bin_width=0.5, treat="fit xy atomnr 1 to 3")).map
    assert_allclose(found.values, np.full((8, 4), 64))


def test_rings_around_an_axis_across_the_boundary(tmp_path):
    system = argon(tmp_path, [[[3.8, 1, 1], [0.2, 1, 1], [0.3, 1, 1.7], [3.7, 1, 1], [1.5, 1, 1]]])
    options = {"sel": "atomnr > 2", "axis_ends": ["atomnr 1", "atomnr 2"], "bin_width": 0.5, "radial_reach": 1}
    found = selana.run(system, Densmap(**options, axial_reach=0.5, mirror=True)).map
    assert_allclose(found.values * np.pi * 0.5**3, [[0, 1, 1, 0], [1 / 3, 0, 0, 1 / 3]])
    with pytest.warns(SelanaWarning, match="half the box"):
        selana.run(system, Densmap(**options, axial_reach=2))


def test_the_grid_grows_and_is_written_in_angstroms(tmp_path, command):
    frames = np.full((1100, 1, 3), 0.05)  # enough for several blocks
    frames[600:], frames[-100:] = [0.35, 0.05, 0.15], [-0.15, 0.05, 0.05]
    argon(tmp_path, frames)
    assert "Mean number of positions: 1\n" in command("spatial -s conf.gro -f traj.trr -sel all -bin 0.1").out
    grid, expected = Grid("spatial.dx"), np.zeros((6, 1, 2))
    expected[2, 0, 0], expected[5, 0, 1], expected[0, 0, 0] = 6 / 11, 4 / 11, 1 / 11
    assert_allclose(grid.grid, expected, rtol=1e-6)
    assert_allclose(grid.edges[0], np.arange(-2, 5), atol=1e-6)


def test_rounded_coordinates_make_no_stripes(tmp_path):
    system = argon(tmp_path, [[[x, 0, 0] for x in np.arange(-2000, 2000) * np.float32(0.001)]])
    assert_allclose(selana.run(system, Spatial(sel="all")).density.values, np.full((80, 1, 1), 50 / 0.5**3))


def test_a_dynamic_selection_sums_to_its_mean_size(example):
    shell = example.select("name OW and within 0.5 of protein")
    values = selana.run(example, Spatial(sel=shell, bin_width=0.2)).density.values
    assert values.sum() * 2**3 == pytest.approx(np.mean([len(frame[shell]) for frame in example]))


def test_the_cube_of_piped_groups(tmp_path, command):
    atoms = [(1, "SOL", "OW"), (2, "SOL", "OW"), (3, "NA", "NA")]
    made_up(tmp_path, atoms, [[[1, 1, 1], [1.25, 1.15, 1.15], [x, 2, 2]] for x in (2, 3)])
    command("spatial -s conf.gro -f traj.trr -bin 0.1", "Water Ion\n")
    numbers = np.array(Path("grid.cube").read_text().split("\n", 2)[2].split(), float)
    assert_allclose(numbers[:4], [1, *[1.05 / BOHR] * 3], rtol=1e-6)
    assert numbers[4:16:4].tolist() == [2, 1, 1]
    assert_allclose(numbers[16:], [11, 0, 3 / BOHR, 2 / BOHR, 2 / BOHR, 2, 0], rtol=1e-6)


def test_threads_and_a_shared_pass_change_no_bit(tmp_path):
    random = np.random.default_rng(1)
    system = argon(tmp_path, random.normal(2, 1, (1200, 5, 3)), np.eye(3) * random.uniform(3, 4, (1200, 1, 1)))
    tools = Densmap(sel="all", bin_width=0.5), Spatial(sel="all", bin_width=0.5)
    plane, space = selana.run(system, *tools, nt=3)
    assert_array_equal(selana.run(system, tools[0], nt=1).map.values, plane.map.values)
    assert_array_equal(selana.run(system, tools[1], nt=1).density.values, space.density.values)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("densmap -sel all -amax 1", "-amax needs -rmax"),
        ("densmap -sel all -xmin 2 -xmax 1", "must be less than -xmax"),
        ("densmap -sel all -bin 9", "wider than the map"),
        ("densmap -sel all -bin 1e-6", "Raise -bin"),
        ("densmap -sel all -amax 1 -rmax 1 -axis all", "two selections, not 1"),
        ("densmap -sel all -amax 1 -rmax 1 -axis all all", "the same centre"),
        ("spatial -sel all -bin 1e-5", "Raise -bin"),
        ("spatial -sel 'x > 9'", "empty in every frame"),
        ("spatial -sel 'atomnr 1' -oc", "write the whole grid with -o"),
    ],
)
def test_refusals(line, message, tmp_path, command):
    argon(tmp_path, [[[1, 1, 1], [2, 2, 2]]])
    assert message in command(f"{line} -s conf.gro -f traj.trr", status=1).err
