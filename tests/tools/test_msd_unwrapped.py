"""At constant pressure, msd must not depend on which periodic images a program has stored."""

from itertools import pairwise

import numpy as np
import pytest

import selana
from selana.tools import Msd
from tests.support import argon_atoms, made_up, write_trr

FRAMES, LAGS = 200, 11
SHAPES = {
    "cube": 2.5 * np.eye(3),
    "dodecahedron": np.array([[2.5, 0, 0], [0, 2.5, 0], [1.25, 1.25, 1.768]]),
    "skewed": np.array([[2.5, 0, 0], [0.8, 2.3, 0], [-0.7, 1.1, 2.0]]),
}


def into_brick(points, box):
    for axis in (2, 1, 0):
        points = points - np.floor(points[:, axis] / box[axis, axis])[:, None] * box[axis]
    return points


def breathing_run(shape, count, step=0.06):
    """Boxes; Brownian points that a barostat scales, in the box and up to 30 boxes away; and their true paths."""
    rng = np.random.default_rng(5)
    boxes = shape * rng.normal(1, 0.004, (FRAMES, 1, 3))
    inside = [into_brick(rng.uniform(0, 3, (count, 3)), boxes[0])]
    images, paths = [rng.integers(-30, 31, (count, 3))], [inside[0]]
    for before, box in pairwise(boxes):
        moved = inside[-1] @ np.linalg.inv(before) @ box + rng.normal(0, step, (count, 3))
        paths.append(paths[-1] + moved - inside[-1])
        inside.append(into_brick(moved, box))
        images.append(images[-1] + np.rint((moved - inside[-1]) @ np.linalg.inv(box)))
    return boxes, np.array(inside), np.array(inside) + np.array(images) @ boxes, np.array(paths)


def each_msd(paths):
    return np.array([((paths[lag:] - paths[: len(paths) - lag]) ** 2).sum(axis=2).mean(axis=0) for lag in range(LAGS)])


def measured(system, **flags):
    return selana.run(system, Msd(trestart=0, maxtau=LAGS - 1, o=True, **flags))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("stored", ["wrapped", "never wrapped", "around the origin", "nojump"])
def test_every_copy_of_a_run_gives_its_true_displacements(tmp_path, shape, stored):
    boxes, inside, far, paths = breathing_run(SHAPES[shape], 100)
    centred = inside - np.rint(inside @ np.linalg.inv(boxes)) @ boxes
    system = made_up(
        tmp_path, argon_atoms(100), {"never wrapped": far, "around the origin": centred}.get(stored, inside), boxes
    )
    found = measured(system, sel="all", treat="nojump" if stored == "nojump" else None).o[0]
    np.testing.assert_allclose(found, each_msd(paths).mean(axis=1), rtol=2e-4)
    np.testing.assert_allclose(found[2:], 3 * 0.06**2 * np.arange(2, LAGS), rtol=0.03)


@pytest.mark.parametrize("shape", SHAPES)
def test_centres_of_molecules_many_boxes_away(water, shape):
    start = selana.load("topol.tpr")
    arms = start.reference[start.select("all")] - np.repeat(start.reference[start.select("mol_com of all")], 3, axis=0)
    boxes, _, far, paths = breathing_run(SHAPES[shape], len(arms) // 3)
    system = selana.load("topol.tpr", write_trr("far.trr", np.repeat(far, 3, axis=1) + arms, boxes))
    expected, by_flag = each_msd(paths), measured(system, sel="all", mol=True)
    np.testing.assert_allclose(by_flag.o[0], expected.mean(axis=1), rtol=2e-4)
    np.testing.assert_allclose(by_flag.mol[0], np.polyfit(np.arange(1, 10), expected[1:10], 1)[0] * 1000 / 6, rtol=5e-3)
    np.testing.assert_allclose(measured(system, sel="res_com of all").o[0], expected.mean(axis=1), rtol=2e-4)


def test_a_centre_of_several_atoms_and_the_drift(tmp_path):
    boxes, _, far, paths = breathing_run(SHAPES["skewed"], 10)
    system, centre = made_up(tmp_path, argon_atoms(10), far, boxes), paths.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(measured(system, sel="cog of all").o[0], each_msd(centre)[:, 0], rtol=2e-4)
    still = each_msd(paths - centre).mean(axis=1)
    np.testing.assert_allclose(measured(system, sel="all", rmcomm=True).o[0], still, rtol=2e-4)


def test_a_fitted_body_stays_still_while_its_box_turns(tmp_path):
    body, angles = np.random.default_rng(6).uniform(-0.5, 0.5, (6, 3)).round(3), 0.05 * np.arange(FRAMES)
    turns = np.array([[[np.cos(a), np.sin(a), 0], [-np.sin(a), np.cos(a), 0], [0, 0, 1]] for a in angles])
    system = made_up(tmp_path, argon_atoms(6), body @ turns, (3, 3, 3))
    np.testing.assert_allclose(measured(system, sel="all", treat="fit all").o[0], 0, atol=1e-8)


def test_a_treatment_that_breaks_molecules_does_not_move_their_centres(example):
    whole, broken = (
        selana.run(example, Msd(sel="mol_com of protein", treat=treat)).o.y[-1]
        for treat in ("translate 1 1 1", "translate 1 1 1; wrap atom")
    )
    assert broken == pytest.approx(whole, rel=0.1)  # the atoms' images differ, and move as the box changes
