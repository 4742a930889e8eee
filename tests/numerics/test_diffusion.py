import numpy as np
import pytest

from selana.numerics.geometry.bodies import Bodies
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.unwrapping import Unwrapper
from selana.numerics.series.diffusion import displacement_tensor, mean_square_displacement, slope_gaps, slopes


def walks(frames, items, step=0.1):
    return np.random.default_rng(1).normal(0, step, (frames, items, 3)).cumsum(axis=0)


def moves(paths, lag, every):
    origins = np.arange(0, len(paths) - lag, every)
    return paths[origins + lag] - paths[origins]


@pytest.mark.parametrize(("lags", "every"), [(37, 1), (37, 4), (9, 1), (9, 5), (37, 100)])
def test_displacements_match_a_double_loop(lags, every):
    paths = walks(37, 5) + 1000
    each = np.array([(moves(paths, lag, every) ** 2).sum(axis=2).mean(axis=0) for lag in range(lags)])
    np.testing.assert_allclose(mean_square_displacement(paths, lags, every), each, atol=1e-10)
    np.testing.assert_allclose(mean_square_displacement(paths, lags, every, True)[:, 0], each.sum(axis=1), atol=1e-10)
    steps = [moves(paths, lag, every) for lag in range(lags)]
    tensors = np.array([np.einsum("oia,oib->ab", step, step) / len(step) for step in steps])
    expected = tensors[:, [0, 1, 2, 1, 2, 2], [0, 1, 2, 0, 0, 1]]
    np.testing.assert_allclose(displacement_tensor(paths, lags, every), expected, atol=1e-9)


def test_slopes_of_a_parabola():
    curve = (0.5 * np.arange(8))[:, None] ** 2
    assert slopes(curve, 0.5) == pytest.approx([3.5])
    assert slope_gaps(curve, 0.5) == pytest.approx([4])


@pytest.mark.parametrize("on_lattice", [False, True])
def test_unwrapping_in_a_skewed_box_in_blocks_and_over_gaps(on_lattice):
    box = np.array([[3, 0, 0], [0, 3, 0], [1.5, 1.5, 2.12]])
    paths = walks(400, 20, 0.15)
    paths[[0, 57, 200]] = np.nan
    wrapped = paths - np.floor(paths @ np.linalg.inv(box)) @ box
    unwrap = Unwrapper(20, on_lattice)
    found = np.concatenate([unwrap(Cell([box] * len(part)), part) for part in np.split(wrapped, [1, 8, 201])])
    np.testing.assert_allclose(found - found[1], paths - paths[1], atol=2e-5)


def test_bodies_keep_the_order_of_their_first_members():
    bodies = Bodies.by_label(np.array([7, 2, 7, 5, 2]))
    assert bodies.sums(np.array([[1, 10, 100, 1000, 10_000]])).tolist() == [[101, 10_010, 1000]]


def test_a_rigid_body_has_all_its_energy_in_translation_and_rotation():
    rng = np.random.default_rng(2)
    xyz, masses, drift = rng.normal(5, 0.3, (1, 9, 3)), rng.uniform(1, 16, 9), np.array([1.0, -2, 0.5])
    spin = np.cross([3.0, 1, -2], xyz - np.average(xyz[0], axis=0, weights=masses))
    body = Bodies.of_runs([9])
    assert body.rotational_energies(xyz, spin + drift, masses) == pytest.approx(masses @ (spin[0] ** 2).sum(axis=1) / 2)
    assert body.translational_energies(spin + drift, masses) == pytest.approx(masses.sum() * (drift @ drift) / 2)
