"""The kernels behind rdf, mindist, mdmat and sasa, against all pairs in plain NumPy."""

import itertools

import numpy as np
import pytest

from selana.numerics.geometry.dot_surface import dot_surface, geodesic_dots
from selana.numerics.pairs.approach import Cloud, closest_pairs, contact_counts, farthest_pairs, touched_runs
from selana.numerics.pairs.distance_maps import distance_map
from selana.numerics.pairs.pair_counts import Bins, Exclusions, pair_histogram
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.self_images import diameter, nearest_self_image
from tests.support import brute_distances, brute_nearest_images

BOXES = {
    "dodecahedron": [[3, 0, 0], [0, 3, 0], [1.5, 1.5, 2.1213]],
    "skewed": [[2, 0, 0], [2.7, 2.2, 0], [-1.9, 2.5, 2.4]],
    "turned": [[0, 2.5, 0.4], [0.3, 0, 3], [2.8, 0.2, 0]],
    "slab": [[2.5, 0, 0], [1, 2.5, 0], [0, 0, 0]],
    "open": np.zeros((3, 3)),
}
in_every_box = pytest.mark.parametrize("box", [np.array(each, np.float32) for each in BOXES.values()], ids=BOXES)


def scattered(count, seed):
    return np.random.default_rng(seed).uniform(-2, 4, (count, 3)).astype(np.float32)


@in_every_box
@pytest.mark.parametrize("reach", [0.9, 2.5])
def test_histogram_by_distance_and_angle(box, reach):
    points, reference = scattered(60, 1), scattered(50, 2)
    vectors = brute_nearest_images(points[:, None] - reference, box, 3).reshape(-1, 3)
    distances = np.linalg.norm(vectors, axis=1)
    angles = np.arccos(vectors @ [1, 2, 2] / 3 / distances)
    kept = distances > 0.3
    expected = np.histogram2d(distances[kept], angles[kept], (10, 6), [(0, reach), (0, np.pi)])[0]
    found = pair_histogram(Cell(box), points, reference, Bins(reach / 10, 10, 0.3, reach, 6, (1, 2, 2)))
    assert expected.sum() > 10
    assert np.array_equal(found, expected)


@in_every_box
def test_histogram_of_bodies_and_with_exclusions(box):
    points, reference, bins = scattered(40, 3), scattered(30, 4), Bins(0.2, 8, 0, 1.6)
    distances = brute_distances(points, reference, box, 3)
    found = pair_histogram(Cell(box), points, reference, bins, bodies=np.arange(30) // 5)
    assert np.array_equal(found[:, 0], np.histogram(distances.reshape(40, 6, 5).min(axis=2), 8, (0, 1.6))[0])

    atoms, reference_atoms = np.arange(40)[::-1], np.arange(30) // 2  # unsorted, and repeated
    pairs = np.array([(i, j) for i, j in itertools.combinations(range(40), 2) if j - i < 9])
    gaps = abs(atoms[:, None] - reference_atoms)
    exclusions = Exclusions.between(atoms, reference_atoms, pairs)
    found = pair_histogram(Cell(box), points, reference, bins, exclusions=exclusions)
    assert np.array_equal(found[:, 0], np.histogram(distances[(gaps == 0) | (gaps >= 9)], 8, (0, 1.6))[0])


@in_every_box
def test_extremes_and_contacts_skip_shared_and_absent_points(box):
    xyz, starts = scattered(50, 5), np.array([0, 1, 10, 30])
    distances = brute_distances(xyz[:30], xyz[20:], box, 3)
    distances[np.arange(20, 30), np.arange(10)] = distances[0] = distances[:, -1] = xyz[0] = xyz[-1] = np.nan
    points, reference = Cloud(xyz[None, :30], np.arange(30)), Cloud(xyz[None, 20:], np.arange(20, 50))
    for search, extreme in ((closest_pairs, np.nanmin), (farthest_pairs, np.nanmax)):
        found = search(Cell(box), points, starts, reference)
        expected = [np.nan, extreme(distances[1:10]), extreme(distances[10:])]
        np.testing.assert_allclose(found.distance[0], expected, atol=1e-5)
        np.testing.assert_allclose(distances[found.point[0, 1:], found.partner[0, 1:]], expected[1:], atol=1e-5)
    for cutoff in (0.8, 1.7):
        assert np.array_equal(contact_counts(Cell(box), points, reference, cutoff)[0], (distances <= cutoff).sum(1))


@in_every_box
@pytest.mark.parametrize("spread", [0.14, 2])
def test_distance_map_of_broken_runs(box, spread):
    random = np.random.default_rng(6)
    starts = np.r_[0, np.cumsum(random.integers(1, 10, 24))]
    points = np.repeat(scattered(24, 7), np.diff(starts), axis=0) + random.uniform(-spread, spread, (starts[-1], 3))
    points = (points + random.integers(-1, 2, points.shape) @ box).astype(np.float32)
    distances = brute_distances(points, points, box)
    by_run = np.minimum.reduceat(distances, starts[:-1], axis=1)
    expected = np.minimum.reduceat(by_run, starts[:-1], axis=0)
    np.testing.assert_allclose(distance_map(Cell(box), points, starts), expected, atol=2e-5)

    np.fill_diagonal(distances, np.inf)
    touched = np.minimum.reduceat(distances, starts[:-1], axis=1) <= 0.7
    assert np.array_equal(touched_runs(Cell(box), points, starts, 0.7), touched)


@pytest.mark.parametrize("name", ["dodecahedron", "skewed", "turned", "slab"])
def test_self_images(name):
    box, points = np.array(BOXES[name], np.float32), scattered(40, 8) / 4
    shifts = np.array(list(itertools.product(range(-3, 4), repeat=3))) @ box
    gaps = points[:, None] - points
    distances = np.linalg.norm(gaps[:, :, None] + shifts[shifts.any(axis=1)], axis=-1).min(axis=2)
    least, i, j = nearest_self_image(Cell(box), points)
    assert least == pytest.approx(distances.min(), abs=1e-6) == distances[i, j]
    assert diameter(points) == pytest.approx(np.linalg.norm(gaps, axis=-1).max())


@pytest.mark.parametrize(("least", "count"), [(12, 12), (24, 32), (33, 42), (100, 122), (1000, 1002)])
def test_dots_are_distinct_and_even(least, count):
    dots = geodesic_dots(least)
    assert len(np.unique(dots.round(4) + 0, axis=0)) == len(dots) == count
    np.testing.assert_allclose(dots.T @ dots / count, np.eye(3) / 3, atol=1e-9)


@in_every_box
def test_surface_of_two_spheres(box):
    radius, gap = 0.3, 0.4
    centres = np.array([[0, 0, 0], [np.nan] * 3, box[0] + gap * np.array([1, 2, 2]) / 3], np.float32)
    surface = dot_surface(Cell(box), centres, np.full(3, radius), geodesic_dots(4000))
    cap = radius - gap / 2
    area = 4 * np.pi * radius**2 - 2 * np.pi * radius * cap
    np.testing.assert_allclose(surface.areas, [area, 0, area], rtol=0.01)
    assert surface.crosses_boundary == box.any()
    if not box.any():
        volume = 4 / 3 * np.pi * radius**3 - np.pi * cap**2 * (radius - cap / 3)
        assert surface.volume == pytest.approx(2 * volume, rel=0.01)
