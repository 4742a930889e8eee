"""The public toolbox, against values that follow from geometry."""

import numpy as np
import pytest

import selana
from selana import toolbox
from selana.tools import Gyrate, Rms

CROSS = np.array([[2, 0, 0], [-2, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 0.5], [0, 0, -0.5]])
TURN = np.array([[0, 0.6, 0.8], [0, -0.8, 0.6], [1, 0, 0]])


def test_superposition_undoes_a_rigid_motion():
    moved = CROSS @ TURN + [1, 2, 3]
    assert toolbox.superpose(moved, CROSS + 5) == pytest.approx(CROSS + 5, abs=1e-5)
    assert toolbox.superpose(moved, CROSS, moving=moved[:1]) == pytest.approx(CROSS[:1], abs=1e-5)
    assert toolbox.rmsd(np.array([moved, 2 * moved]), CROSS) == pytest.approx([0, np.sqrt(1.75)], abs=1e-5)
    assert toolbox.rmsd(CROSS + np.array([0, 3, 4]), CROSS, fit=False) == pytest.approx(5)


def test_shape():
    turned, heavy = CROSS @ TURN + 7, np.array([3, 1, 0, 0, 0, 0])
    variances, axes = toolbox.principal_axes(turned)
    assert variances == pytest.approx([8 / 6, 2 / 6, 0.5 / 6], abs=1e-5)
    assert np.abs(axes) == pytest.approx(np.abs(TURN), abs=1e-5)
    assert toolbox.centre(CROSS, heavy) == pytest.approx([1, 0, 0])
    assert toolbox.radius_of_gyration(CROSS[None], heavy) == pytest.approx([np.sqrt(3)])


def test_an_empty_selection_has_no_numbers():
    nothing = np.zeros((0, 3))
    assert np.isnan(
        [*toolbox.centre(nothing), toolbox.radius_of_gyration(nothing), toolbox.rmsd(nothing, nothing)]
    ).all()


def test_it_gives_the_tools_numbers(example):
    protein = example.select("mol 1")
    xyz = example.positions(protein)
    rms, gyrate = selana.run(example, Rms(fitsel="mol 1", sel="mol 1"), Gyrate(sel="mol 1"))
    assert toolbox.rmsd(xyz, protein.reference, protein.masses) == pytest.approx(rms.o[0], abs=1e-5)
    assert toolbox.radius_of_gyration(xyz, protein.masses) == pytest.approx(gyrate.o[0], abs=1e-5)


def test_frames_and_blocks_measure_alike():
    points = np.array([[0.1, 1, 1], [2.9, 1, 1], [2.9, 1.2, 1], [2.9, 1.2, 1.2]])
    system = selana.load(None, np.array([points, points]), boxes=[3, 3, 3], times=[0, 1])
    block, everything = system[1].block, system.select("all")
    for source in (system[1], block):
        xyz = source[everything]
        a, b, c, d = (xyz[..., [place], :] for place in range(4))
        assert source.distance(a, b) == pytest.approx(0.2, abs=1e-5)
        assert source.angle(a, b, c) == pytest.approx(90, abs=1e-3)
        assert source.dihedral(a, b, c, d) == pytest.approx(-90, abs=1e-3)
        assert source.nearest(a, xyz[..., 1:, :]) == pytest.approx(0.2, abs=1e-5)
        assert (source.within(xyz, a, 0.25) == [True, True, False, False]).all()
    assert [len(pairs.first) for pairs in block.pairs(xyz, xyz, 0.21)] == [10]
    methods = {name for name, each in vars(selana.Frame).items() if callable(each) and name[0] != "_"}
    assert methods <= set(dir(block))


def test_reduction_by_residue_and_components(example):
    ethanol = example.select("resname ETH")
    assert ethanol.sum_by("residue", ethanol.masses) == pytest.approx(46.07, abs=0.01)
    assert ethanol.mean_by("molecule", np.ones((2, len(ethanol)), bool)).tolist() == [[1] * 12] * 2
    pairs = np.array([0, 1, 1, 9]), np.array([5, 5, 6, 5])
    assert ethanol.count_by("residue", pairs).tolist() == [2, 1, *[0] * 10]
    assert toolbox.components(5, np.array([4, 1]), np.array([1, 2])).tolist() == [0, 1, 1, 2, 1]


def test_the_block_error_of_a_series_with_a_known_memory():
    noise, series = np.random.default_rng(0).normal(size=50_000), [0.0]
    for kick in noise:
        series.append(0.9 * series[-1] + kick)
    assert toolbox.block_error(series) == pytest.approx(10 / np.sqrt(len(noise)), rel=0.15)


@toolbox.kernel
def _largest(values):
    found = values[0]
    for value in values:
        found = max(found, value)
    return found


def test_a_users_kernel():
    assert _largest(np.array([1.0, 7.0, 3.0])) == 7
