"""The nearest image and the cell list against brute force, in seeded random boxes."""

import numpy as np
import pytest

from selana.numerics.pairs.extremes import distance_matrix, group_extremes
from selana.numerics.pairs.neighbours import least_between_runs, nearest, pairs, within
from selana.numerics.periodic.boxes import box_from_lengths
from selana.numerics.periodic.cell import Cell
from tests.support import brute_distances

TIE = 2e-4  # nm; so close to a cut-off, float32 may fall either way


def random_case(seed):
    """Rectangular, triclinic, rotated, slab and open boxes in turn, with points in and far outside them."""
    random = np.random.default_rng(seed)
    edges = random.uniform(1, 4, 3)
    box = np.diag(edges) + np.tril(random.uniform(-0.9, 0.9, (3, 3)) * edges, -1) * (seed % 5 > 0)
    if seed % 5 == 2:
        box = box @ np.linalg.qr(random.normal(size=(3, 3)))[0]
    box[{3: slice(2, 3), 4: slice(0, 3)}.get(seed % 5, slice(0, 0))] = 0
    first, second = (random.uniform(-4, 6, (random.integers(1, 70), 3)).astype(np.float32) for _ in range(2))
    box = box.astype(np.float32)
    return Cell(box), first, second, brute_distances(first, second, box, 3), random.choice([0.1, 0.4, 0.9, 1.3, 3, 50])


@pytest.mark.parametrize("seed", range(60))
def test_queries_agree_with_brute_force(seed):
    cell, first, second, distances, cutoff = random_case(seed)
    least = distances.min(axis=1)

    assert np.allclose(
        np.linalg.norm(cell.displacement(first[None, :, None], second[None, None])[0], axis=2), distances, atol=TIE
    )
    assert np.allclose(distance_matrix(cell, first, second), distances, atol=TIE)
    assert np.allclose(nearest(cell, first[None], second[None])[0], least, atol=TIE)
    clear = abs(least - cutoff) > TIE
    assert (within(cell, first[None], second[None], cutoff)[0] == (least <= cutoff))[clear].all()

    i, j, found = pairs(cell, first, second, cutoff)
    listed = np.zeros(distances.shape, int)
    np.add.at(listed, (i, j), 1)
    assert (listed == (distances <= cutoff))[abs(distances - cutoff) > TIE].all()
    assert np.allclose(found, distances[i, j], atol=TIE)


@pytest.mark.parametrize("seed", range(30))
def test_extremes_between_runs(seed):
    cell, first, second, distances, cutoff = random_case(seed)
    rows, columns = (
        np.unique([*range(0, len(points), step), len(points)])
        for points, step in ((first, 4), (second, 9 + 90 * (seed % 2)))
    )

    def reduced(operation):
        return operation.reduceat(operation.reduceat(distances, rows[:-1], axis=0), columns[:-1], axis=1)

    assert np.allclose(group_extremes(cell, first, rows, second, columns, largest=True), reduced(np.maximum), atol=TIE)
    found = least_between_runs(cell, first[None], rows, second[None], columns, cutoff)[0]
    assert np.allclose(np.minimum(found, cutoff), np.minimum(reduced(np.minimum), cutoff), atol=TIE)


def test_masks_and_nan_points_are_left_out():
    cell, points = Cell(np.eye(3) * 5), np.array([[[0, 0, 0], [1, 0, 0], [np.nan, 0, 0]]])
    reference = np.array([[[0.1, 0, 0], [4.7, 0, 0], [np.inf, 0, np.nan]]])
    found = nearest(
        cell, points, reference, active=np.array([[True, False, True]]), present=np.array([[False, True, True]])
    )
    assert np.allclose(found, [[0.3, np.inf, np.inf]], atol=1e-6)
    assert np.isinf(nearest(cell, points, reference[:, :0])).all()


def test_a_very_skewed_box_stays_periodic():
    """GROMACS turns periodicity off in such a box."""
    box = box_from_lengths(np.full(3, 2.0), np.array([41.55, 56.39, 17.52]))
    points = np.random.default_rng(1).uniform(0, 2, (40, 3))
    assert np.allclose(distance_matrix(Cell(box), points, points), brute_distances(points, points, box, 6), atol=TIE)
    assert np.allclose(
        nearest(Cell(box), points[None, :30], points[None, 30:])[0],
        brute_distances(points[:30], points[30:], box, 6).min(axis=1),
        atol=TIE,
    )
