import numpy as np
import pytest

from selana.numerics.geometry.centres import periodic_centre
from selana.numerics.geometry.vectors import angle_between, dihedral_angles
from selana.numerics.periodic.boxes import count_sound
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.molecules import Forest
from selana.numerics.series.statistics import Spread


def test_angles_have_single_precision_everywhere():
    degrees = np.concatenate([np.linspace(0, 180, 3601), [1e-4, 179.9999]])
    vectors = 3 * np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0 * degrees], axis=1)
    assert np.allclose(angle_between(vectors, np.array([0.5, 0, 0])), degrees, atol=3e-5, rtol=0)
    assert np.isnan(angle_between(np.array([[np.nan, 0, 0]]), np.ones(3))).all()


@pytest.mark.parametrize("degrees", [-170, -60, 0, 35, 120])
def test_a_dihedral_is_positive_clockwise(degrees):
    last = [np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 1]
    points = np.array([[1, 0, 0], [0, 0, 0], [0, 0, 1], last])[:, None, None]
    assert dihedral_angles(Cell.open(1), *points)[0, 0] == pytest.approx(degrees, abs=1e-4)


def test_a_chain_longer_than_the_box_is_made_whole_around_its_first_atom():
    random, box = np.random.default_rng(0), np.array([[2, 0, 0], [0, 2, 0], [1, 1, 1.4]])
    chain = np.cumsum(random.normal(0.04, 0.06, (200, 3)), axis=0)
    shifts = random.integers(-2, 3, (200, 3)) * (np.arange(200) > 0)[:, None]
    xyz, bonds = (chain + shifts @ box)[None].astype(np.float32), random.permutation([(i, i + 1) for i in range(199)])
    forest = Forest.spanning(200, bonds)
    assert forest.leading_to(np.arange(200) == 50).extent == 51
    forest.make_whole(Cell(box), xyz)
    assert np.allclose(xyz[0], chain, atol=1e-5)


def test_a_periodic_centre_gathers_points_across_the_boundary():
    points = np.array([[[0.1, 1, 1], [0.3, 1, 1], [3.9, 1, 1]]], np.float32)
    assert np.allclose(periodic_centre(Cell(4 * np.eye(3)), points, np.array([1.0, 2, 1])), [0.15, 1, 1], atol=1e-6)


def test_spreads_merge_and_skip_nan():
    values = np.random.default_rng(0).normal(1e6, 1, (50, 4))
    values[::7, 1] = np.nan
    spread = Spread.of(values[:20]) + Spread.of(values[20:])
    assert np.allclose(spread.sample_deviation, np.nanstd(values, axis=0, ddof=1))
    pooled = spread.pooled()
    assert (pooled.count, pooled.variance) == (192, pytest.approx(np.nanvar(values)))
    assert pooled.mean == pytest.approx(np.nanmean(values), abs=1e-8)


@pytest.mark.parametrize("last", [[1, 2, 0], [0, 0, 1e-4], [0, 0, 1e8], [np.nan, 0, 0], [0, np.nan, 2], [np.inf, 0, 2]])
def test_boxes_are_sound_up_to_a_flat_or_absurd_one(last):
    sound = [np.eye(3), np.zeros((3, 3)), np.diag([2, 3, 0]), [[0, 2, 0], [3, 0, 0], [1, 1, 4]]]
    assert count_sound(np.array(sound)) == 4
    assert count_sound(np.array([*sound, [[2, 0, 0], [1, 2, 0], last], np.eye(3)])) == 4
