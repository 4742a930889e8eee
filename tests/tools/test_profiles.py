"""density, potential and densorder on systems whose answers are known."""

import cloudpickle
import numpy as np
import pytest
from scipy.special import erf

import selana
from selana import SelanaError, SelanaWarning
from selana.framework.job import Job
from selana.framework.questions import Answers
from selana.numerics.periodic.slices import cell_numbers, slice_sums
from selana.tools import Density, Densorder, Order, Potential
from tests.support import argon_atoms, made_up

VOLT_NM = 1.602176634e-19 / 8.8541878128e-12 * 1e9
ARGON = 39.948 * 1.66053907  # kg/m³ for one atom in a nm³


def argon(folder, frames, boxes, charges=None):
    system = made_up(folder, argon_atoms(len(frames[0])), frames, boxes)
    system.topology.columns["masses"] = np.full(len(frames[0]), 39.948)
    if charges is not None:
        system.topology.columns["charges"] = np.array(charges, float)
    return system


def on_axis(*heights):
    return np.array([[0.5, 0.5, z] for z in heights])


def test_slices_match_a_histogram():
    rng = np.random.default_rng(1)
    xyz, weights = rng.uniform(-9, 9, (2, 301, 3)).astype(np.float32), rng.random((2, 301))
    xyz[0, 0] = np.nan
    sums = slice_sums(xyz, weights, 1, np.array([0.3, -1]), np.array([2, 3.5]), 7)
    assert sums[0] == pytest.approx(np.histogram((xyz[0, 1:, 1] - 0.3) % 2, 7, (0, 2), weights=weights[0, 1:])[0])
    assert sums[1] == pytest.approx(np.histogram((xyz[1, :, 1] + 1) % 3.5, 7, (0, 3.5), weights=weights[1])[0])


def test_images_share_a_cell_in_a_leaning_box():
    rng, box = np.random.default_rng(2), np.array([[[3, 0, 0], [1.5, 2.6, 0], [1, 1, 4]]], np.float32)
    xyz = rng.uniform(0, 2.5, (1, 50, 3))
    images = xyz + rng.integers(-2, 3, (50, 3)) @ box
    assert (cell_numbers(images, box, (0, 1, 2), (4, 5, 6)) == cell_numbers(xyz, box, (0, 1, 2), (4, 5, 6))).all()


@pytest.mark.parametrize("slices", [7, 8])
@pytest.mark.parametrize("flags", [{}, {"centersel": "z < 1"}, {"centersel": "z < 1", "symm": True}])
def test_a_density_integrates_to_the_total(tmp_path, slices, flags):
    system = argon(tmp_path, np.random.default_rng(3).uniform(0, 5, (4, 60, 3)), (2, 3, 5))
    table = selana.run(system, Density(sel="all", sl=slices, **flags)).o
    assert table[0].sum() * 30 / slices == pytest.approx(60 * ARGON)


def test_the_centre_is_periodic_and_in_the_middle_slice(tmp_path):
    frames = [on_axis(*(np.array([-0.2, 0.2, 1.1]) + shift) % 5) for shift in (0, 0.1, 2.5, 4.9)]
    tool = Density(sel=["atomnr 1 2", "atomnr 3"], centersel="atomnr 1 2", sl=5, dens="number")
    table = selana.run(argon(tmp_path, frames, (1, 1, 5)), tool).o
    assert table.x == pytest.approx([-2, -1, 0, 1, 2])
    assert pytest.approx(np.array([[0, 0, 2, 0, 0], [0, 0, 0, 1, 0]])) == table.y.T


def test_head_groups_centre_on_their_bilayer_and_not_on_the_water(tmp_path):
    atoms = [(number, "LIP", name) for number in (1, 2) for name in ("P", "C1", "C2")]
    system = made_up(tmp_path, atoms, [on_axis(0.5, 1.8, 2.3, 4.5, 3.2, 2.7)], (1, 1, 5))
    table = selana.run(system, Density(sel="name C2", centersel="name P", sl=5, dens="number")).o
    assert table[0] == pytest.approx([0, 0, 2, 0, 0])


def test_dynamic_selections_and_centres(bilayer):
    system = selana.load("topol.tpr", "traj.xtc")
    texts = ["resname SOL", "resname SOL and x < 1.0005", "resname SOL and x > 1.0005", "res_com of resname SOL"]
    whole, left, right, centres = selana.run(system, Density(sel=texts)).o.y.T
    assert left + right == pytest.approx(whole)
    assert centres.sum() == pytest.approx(whole.sum())


@pytest.mark.parametrize("sides", [(2, 2), (2, 4)])
def test_a_capacitor(tmp_path, sides):
    """Each frame counts with its own area."""
    boxes = np.array([np.diag([side, side, 10.0]) for side in sides])
    system = argon(tmp_path, [on_axis(3.01, 7.01)] * 2, boxes, [1, -1])
    found = selana.run(system, Potential(sel="all", sl=200))
    field = VOLT_NM * np.mean(1 / np.array(sides) ** 2)
    assert found.of[0][62:138] == pytest.approx(field)
    assert found.of[0][np.r_[:59, 142:200]] == pytest.approx(0, abs=1e-9)
    assert found.o[0][-1] == pytest.approx(-4 * field)


def test_a_symmetric_field_is_odd(tmp_path):
    system = argon(tmp_path, [on_axis(2.1, 4.1, 5.9, 7.9)], (1, 1, 10), [1, -1, -1, 1])
    plain, mirrored = (
        selana.run(system, Potential(sel="all", centersel="all", sl=50, symm=on)) for on in (False, True)
    )
    assert mirrored.of[0][[15, 34]] == pytest.approx([VOLT_NM, -VOLT_NM])
    assert mirrored.o.y == pytest.approx(plain.o.y, abs=1e-9)


def test_a_point_charge_obeys_coulomb_across_the_boundary(tmp_path):
    system = argon(tmp_path, [[[0.1, 0.1, 0.1], [0.1, 0.1, 8.09]]], (10, 10, 10), [1, -1])
    found = selana.run(system, Potential(sel="all", centersel="atomnr 1", spherical=True, sl=500))
    r, strength = found.o.x, VOLT_NM / (4 * np.pi)
    assert found.of[0][1:100] == pytest.approx(strength / r[1:100] ** 2)
    assert found.of[0][101:] == pytest.approx(0, abs=1e-9)
    assert found.o[0][25] - found.o[0][50] == pytest.approx(strength * (1 / 0.5 - 1 / 1), rel=1e-3)


def slab(folder, lows):
    """Two columns, each with a plane of atoms every 0.01 nm over 2.5 nm from its `lows` in that frame."""
    frames = [[[x, 0.5, z] for x, low in zip((0.5, 1.5), pair, strict=True) for z in planes(low)] for pair in lows]
    return argon(folder, frames, (1.99, 0.99, 4.999))


def planes(low):
    return low + (np.arange(250) + 0.5) * 0.01


@pytest.mark.parametrize("order", [0, 3])
def test_bisection_finds_the_faces_of_a_slab(tmp_path, order):
    lows = np.array([(1.25, 1.0), (1.25, 1.0), (1.5, 1.25), (1.5, 1.25), (1.0, 1.0)])
    system = slab(tmp_path, lows)
    found = selana.run(system, Densorder(sel="all", bw=1, tblock=2, d2=100 * ARGON / 0.985, order=order))
    assert found.og["-lower"].heights[..., 0] == pytest.approx(lows[[0, 2]], abs=0.005)
    assert found.og["-upper"].heights[..., 0] == pytest.approx(lows[[0, 2]] + 2.5, abs=0.005)
    assert np.mean(list(found.o)) * 1.99 * 0.99 * 4.999 == pytest.approx(500 * ARGON, rel=1e-5)
    assert float(list(found.Spect["-lower"])[2].split()[2]) == pytest.approx(0.25**2, rel=0.02)


def test_the_fit_recovers_position_and_width(tmp_path):
    z = np.linspace(0, 4.95, 5000)
    total = np.cumsum(erf((z - 1.25) / 0.3) - erf((z - 3.6) / 0.2))
    heights = np.interp((np.arange(3000) + 0.5) / 3000, total / total[-1], z)
    system = argon(tmp_path, [on_axis(*heights)], (1, 1, 4.95))
    summary = selana.run(system, Densorder(sel="all", bw=2, bwn=0.04, tblock=1, method="functional")).summary
    numbers = [float(word) for word in summary.split() if word[0].isdigit()]
    assert numbers == pytest.approx([1.25, 0, 0.3, 3.6, 0, 0.2], abs=0.004)


def test_densorder_writes_its_files(bilayer, command):
    command("densorder -sel 'resname DOL' -bw 1 -bwn 0.2 -d2 800 -tblock 10 -o -or a b -og -Spect")
    shape = np.fromfile("Density4D.dat", np.int32, 4)
    assert np.fromfile("Density4D.dat", np.float32, offset=16).size == shape.prod()
    assert len(selana.read_matrices("interface-upper.xpm")) == shape[0] == 2
    assert len(np.loadtxt("b.out", skiprows=2)) == shape[:3].prod()


def test_a_group_that_fills_the_box_is_a_doubtful_centre(bilayer):
    with pytest.warns(SelanaWarning, match="fills the box"):
        selana.run(selana.load("topol.tpr", "traj.xtc"), Density(sel="all", centersel="all"))


def test_no_box(tmp_path):
    with pytest.raises(SelanaError, match="no box"):
        selana.run(argon(tmp_path, [on_axis(1, 2)], (0, 0, 0)), Density(sel="all"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("density -sel all -ng 2", "-ng is 2"),
        ("density -sel all -dens electron -ei few.dat", "no electrons for C1"),
        ("density -sel all -centersel 'z > 90'", "no centre"),
        ("potential -sel all -cb 5 -ce 5", "Fewer than two"),
        ("potential -sel all -spherical -symm", "It is for flat slices"),
        ("densorder -sel all", "only 21 frames"),
        ("densorder -sel all -tblock 5 -d2 1e6", "no interface"),
    ],
)
def test_refusals(bilayer, command, line, message):
    (bilayer / "few.dat").write_text("1\nOW = 8\n")
    assert message in command(line, status=1).err


@pytest.mark.parametrize(
    "tool",
    [
        Density(sel="z < 2", centersel="resname DOL"),
        Potential(sel="all"),
        Densorder(sel="all", tblock=3),
        Order(sel="resname DOL"),
    ],
)
def test_prepared_tools_pickle(bilayer, tool):
    job = Job(tool, selana.load("topol.tpr", "traj.xtc"))
    job.prepare(Answers())
    block = job.system.first_frame.block
    ours, copied = job.tool.analyze_block(block), cloudpickle.loads(cloudpickle.dumps(job.tool)).analyze_block(block)
    np.testing.assert_equal(copied, ours)
