"""Fits, matrices of fits and pair distances, against singular value decompositions and plain loops."""

import numpy as np
import pytest

from selana.numerics.geometry import frame_pairs
from selana.numerics.geometry.frame_pairs import Frames, rmsd_matrix
from selana.numerics.geometry.superposition import fit_rotations, superposed
from selana.numerics.pairs.pair_distances import DistanceSums, distance_deviations
from selana.numerics.periodic.cell import Cell
from tests.support import brute_distances

SHAPES = {
    "solid": (1, 0.7, 0.4),
    "planar": (1, 0.7, 0),
    "linear": (1, 0, 0),
    "thin": (1, 1e-3, 1e-3),
    "point": (0, 0, 0),
}


def kabsch(points, target, weights):
    """The rotation of centred points onto a centred target."""
    left, _, right = np.linalg.svd((points.T * weights) @ target)
    return left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right


def tumbling(random, count, shape, noise=0.1):
    """Centred frames in any orientation, half of them mirrored, and their weights."""
    weights = random.uniform(1, 16, 12)
    frames = (random.normal(size=(12, 3)) + noise * random.normal(size=(count, 12, 3))) * shape
    frames = frames @ np.linalg.qr(random.normal(size=(count, 3, 3)))[0]
    frames[::2] *= -1
    return (frames - np.average(frames, 1, weights)[:, None]).astype(np.float32), weights


def rmsd(first, second, weights):
    return np.sqrt(np.average(np.square(first - second).sum(axis=-1), -1, weights))


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_a_fit_is_the_best_proper_rotation(shape):
    frames, weights = tumbling(np.random.default_rng(1), 30, shape)
    centres, rotations = fit_rotations(frames + 5, frames[0] - 2, weights)
    best = [rmsd(each @ kabsch(each, frames[0].astype(float), weights), frames[0], weights) for each in frames]
    assert rmsd(superposed(frames + 5, centres, rotations), frames[0], weights) == pytest.approx(best, abs=2e-6)
    assert np.linalg.det(rotations) == pytest.approx(1)


def test_half_a_turn_is_found():
    points = np.random.default_rng(2).normal(size=(5, 3))
    turns = np.array([np.diag(signs) for signs in ((1, -1, -1), (-1, 1, -1), (-1, -1, 1))])
    assert fit_rotations(points @ turns, points, np.ones(5))[1] == pytest.approx(turns, abs=1e-6)


def test_shapes_that_do_not_suit_are_refused():
    with pytest.raises(ValueError, match="reference"):
        fit_rotations(np.zeros((2, 5, 3)), np.zeros((4, 3)), np.ones(5))
    with pytest.raises(ValueError, match="weights"):
        fit_rotations(np.zeros((2, 5, 3)), np.zeros((5, 3)), np.ones(4))


@pytest.mark.parametrize("noise", [0.3, 1e-4, 0])
@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_a_matrix_holds_the_fit_of_each_pair(shape, noise, monkeypatch):
    monkeypatch.setattr(frame_pairs, "TILE_FRAMES", 4)
    xyz, weights = tumbling(np.random.default_rng(3), 11, shape, noise)
    exact = xyz.astype(float)
    expected = np.array([[rmsd(a @ kabsch(a, b, weights), b, weights) for b in exact] for a in exact])
    part = xyz[2:9]
    assert rmsd_matrix(Frames(xyz, xyz), None, weights, weights) == pytest.approx(expected, abs=2e-6)
    assert rmsd_matrix(Frames(xyz, xyz.copy()), None, weights, weights) == pytest.approx(expected, abs=2e-6)
    across = rmsd_matrix(Frames(xyz, xyz), Frames(part, part), weights, weights)
    assert across == pytest.approx(expected[:, 2:9], abs=2e-6)


@pytest.mark.parametrize(
    "box",
    [
        np.zeros((3, 3)),
        np.diag([2, 3, 0]),
        [[2, 0, 0], [0, 2, 0], [1, 1, 1.414]],
        [[2, 0, 0], [1.9, 0.6, 0], [1.1, 1.2, 0.9]],
    ],
)
def test_pair_distances_are_to_the_nearest_image(box):
    xyz = np.random.default_rng(4).uniform(-3, 3, (35, 6, 3)).astype(np.float32)
    cell = Cell(np.linspace(1, 1.1, 35)[:, None, None] * box)
    distances = np.array([brute_distances(each, each, own) for each, own in zip(xyz, cell.vectors, strict=True)])
    pairs = distances[:, *np.tril_indices(6, -1)]
    expected = np.sqrt(np.square(pairs - pairs[0]).mean(axis=1))
    assert distance_deviations(cell, xyz, cell[0], xyz[:1]) == pytest.approx(expected, abs=1e-6)
    sums = DistanceSums(6, inverse=True)
    sums.add(cell, xyz)
    assert sums.matrix(sums.mean(1)) == pytest.approx(distances.mean(axis=0), abs=1e-6)
    for power in (2, -3, -6):
        assert sums.mean(power) == pytest.approx((pairs**power).mean(axis=0), rel=1e-6)
