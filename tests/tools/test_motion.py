"""What GROMACS cannot vouch for in traj, msd and velacc."""

import re
import struct
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from selana.formats.trr import SIGNATURE, SIZES
from selana.framework.job import Job
from selana.framework.questions import Answers
from selana.tools import Msd, Traj, Velacc
from tests.support import made_up, numbers_in, write_gro, write_trr

CARBON = 12.011


def carbons(count):
    return [(number + 1, "MOL", "C") for number in range(count)]


def walks(frames, count, step, seed=0):
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 3, (count, 3)) + rng.normal(0, step, (frames, count, 3)).cumsum(axis=0)


def brute_msd(paths, every=1, weights=None):
    def at(lag):
        origins = np.arange(0, len(paths) - lag, every)
        return np.average(((paths[origins + lag] - paths[origins]) ** 2).sum(axis=2).mean(axis=0), weights=weights)

    return np.array([at(lag) for lag in range(len(paths))])


def diffusion_in(summary):
    return float(re.search(r"D(?:\[.*?\])? = (\S+)", summary)[1])


def with_velocities(folder, positions, velocities, spacing=1.0):
    """Carbon atoms in a box of 10 nm. A frame's positions may be None."""
    count = len(velocities[0])
    with (folder / "traj.trr").open("wb") as file:
        for step, (xyz, speeds) in enumerate(zip(positions, velocities, strict=True)):
            sizes = SIZES.pack(0, 0, 36, 0, 0, 0, 0, 0 if xyz is None else 12 * count, 12 * count, 0, count, step, 0)
            file.write(SIGNATURE + sizes + struct.pack(">2f", step * spacing, 0))
            file.writelines(
                np.asarray(each, ">f4").tobytes() for each in (10 * np.eye(3), xyz, speeds) if each is not None
            )
    return selana.load(write_gro(folder / "conf.gro", carbons(count), np.zeros((count, 3))), folder / "traj.trr")


def drifting_water(folder, frames=40):
    """Rigid molecules on random walks, with every atom put back in the box. Also the paths of the atoms."""
    start = selana.load("topol.tpr").reference
    shapes = start.block.stored("positions")[0]
    paths = shapes + np.repeat(walks(frames, len(shapes) // 3, 0.08), 3, axis=1)
    edges = np.diag(start.box).astype(float)
    return selana.load("topol.tpr", write_trr(folder / "walk.trr", paths % edges, edges)), paths


@pytest.mark.parametrize(("flags", "axes"), [({}, [0, 1, 2]), ({"type": "y"}, [1]), ({"lateral": "z"}, [0, 1])])
def test_a_random_walk_has_its_textbook_constant(tmp_path, flags, axes):
    paths = walks(300, 2000, 0.1)  # enough for a standard error of about 0.5% along one axis
    system = made_up(tmp_path, carbons(2000), paths % 3, (3, 3, 3), 0.25 * np.arange(300))
    found = selana.run(system, Msd(sel="all", trestart=0, beginfit=0.25, endfit=1.75, **flags))
    assert diffusion_in(found.summary) == pytest.approx(1000 * 0.1**2 / (2 * 0.25), rel=0.02)
    assert found.o[0][5] == pytest.approx(((paths[5:] - paths[:-5])[..., axes] ** 2).sum(axis=2).mean(), rel=1e-5)


@pytest.mark.parametrize(("spacing", "trestart", "every"), [(0.2, 1, 5), (0.3, 1, 3), (4, 11, 3), (25, 10, 1)])
def test_any_spacing_of_frames_and_origins(tmp_path, spacing, trestart, every):
    paths = walks(50, 10, 0.2)
    system = made_up(tmp_path, carbons(10), paths % 3, (3, 3, 3), 1000 + spacing * np.arange(50))
    table = selana.run(system, Msd(sel="all", trestart=trestart)).o
    np.testing.assert_allclose(table.x, spacing * np.arange(50), rtol=1e-5)
    np.testing.assert_allclose(table[0], brute_msd(paths, every), rtol=1e-4)


def test_readable_names_and_flags_are_the_same_options(tmp_path):
    system = made_up(tmp_path, carbons(10), walks(50, 10, 0.2) % 3, (3, 3, 3))
    named = selana.run(system, Msd(sel="all", axis="z", origin_spacing=2, longest_lag=20, fit_begin=3, curve=True))
    flagged = selana.run(system, Msd(sel="all", type="z", trestart=2, maxtau=20, beginfit=3, o=True))
    np.testing.assert_array_equal(named.curve.y, flagged.o.y)
    assert named.summary == flagged.summary


def test_a_changing_box_does_not_inflate_the_displacement(tmp_path):
    rng = np.random.default_rng(3)
    edges, steps = rng.normal(2, 0.05, 300), rng.normal(0.15, 0.1, (300, 8, 3))  # they travel over 20 boxes
    wrapped = [rng.uniform(0, 1.5, (8, 3))]
    for edge, step in zip(edges[1:], steps[1:], strict=True):
        wrapped.append((wrapped[-1] + step) % edge)
    system = made_up(tmp_path, carbons(8), wrapped, edges[:, None, None] * np.eye(3))
    found = selana.run(system, Msd(sel="all", trestart=1)).o[0]
    np.testing.assert_allclose(found, brute_msd(steps.cumsum(axis=0)), rtol=1e-4)


@pytest.mark.parametrize("rmpbc", [True, False])
def test_centres_do_not_jump(water, rmpbc):
    system, paths = drifting_water(water)
    expected = brute_msd(paths[:, ::3])
    by_flag = selana.run(system, Msd(sel="all", mol=True, o=True, trestart=1, rmpbc=rmpbc))
    np.testing.assert_allclose(by_flag.o[0], expected, rtol=1e-4)
    own = np.polyfit(np.arange(4, 36), brute_msd(paths[:, 9:10])[4:36], 1)[0] * 1000 / 6
    assert by_flag.mol[0][3] == pytest.approx(own, rel=1e-3)
    selections = ["whole_res_com of name HW1", "com of resnr 1 to 20", "cog of resnr 1 2 plus atomnr 30"]
    table = selana.run(system, Msd(sel=selections, trestart=1, rmpbc=rmpbc)).o
    np.testing.assert_allclose(table[0], expected, rtol=1e-4)
    np.testing.assert_allclose(table[1], brute_msd(paths[:, :60].mean(axis=1, keepdims=True)), rtol=1e-3)
    mixed = np.stack([paths[:, :6].mean(axis=1), paths[:, 29]], axis=1)
    np.testing.assert_allclose(table[2], brute_msd(mixed), rtol=1e-3)


def test_drift_weights_and_tensor(tmp_path, command):
    atoms = [(number + 1, "MOL", name) for number, name in enumerate("CCOOHH")]
    paths = walks(40, 6, 0.1) + np.arange(40)[:, None, None] * [0.3, 0.1, 0]
    system = made_up(tmp_path, atoms, paths % 3, (3, 3, 3))
    masses = system.select("all").masses
    still = paths - np.average(paths, axis=1, weights=masses)[:, None]
    found = selana.run(system, Msd(sel="all", rmcomm=True, trestart=1)).o[0]
    np.testing.assert_allclose(found, brute_msd(still), rtol=1e-4)
    found = selana.run(system, Msd(sel="name O", drift="name C", trestart=1)).o[0]
    np.testing.assert_allclose(found, brute_msd(paths[:, 2:4] - paths[:, :2].mean(axis=1, keepdims=True)), rtol=1e-4)

    command("msd -s conf.gro -f traj.trr -rmcomm -ten -tu ns -trestart 0.002", "System System")
    rows = numbers_in("msd.xvg")
    np.testing.assert_allclose(rows[:, 1], brute_msd(still, 2, masses), rtol=1e-4)
    np.testing.assert_allclose(rows[:, 3], brute_msd(still[..., 1:2], 2, masses), rtol=1e-4)
    last = still[-1] - still[0]
    assert rows[-1, 6] == pytest.approx(np.average(last[:, 2] * last[:, 0], weights=masses), rel=1e-3)


def test_frames_too_far_apart_get_a_warning(tmp_path):
    system = made_up(tmp_path, carbons(50), walks(12, 50, 2) % 3, (3, 3, 3))
    with pytest.warns(SelanaWarning, match="exceed half the box"):
        selana.run(system, Msd(sel="all"))


def test_uneven_times_are_refused(tmp_path):
    system = made_up(tmp_path, carbons(2), walks(6, 2, 0.1), times=[0, 1, 2, 4, 5, 6])
    with pytest.raises(SelanaError, match="2 is followed by 4"):
        selana.run(system, Msd(sel="all"))


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("msd -s -f -sel all -type x -lateral z", "exclude one another"),
        ("msd -s -f -sel all -beginfit 8 -endfit 3", "fewer than two points"),
        ("msd -s -f -sel all -e 0", "only one frame"),
        ("msd -s -f -sel 'x < 1'", "changes from frame to frame"),
        ("msd -s -f -sel all all -mol", "one selection"),
        ("msd -s -f -sel 'com of all' -mol", "spans several"),
        ("velacc -f traj.xtc -sel all", "holds velocities"),
        ("velacc -sel 'name OW' -mol", "whole molecules"),
        ("traj -f traj.xtc -sel all -ov", "holds velocities"),
        ("traj -sel 'x < 1' -ox", "changes from frame to frame"),
        ("traj -sel all -ox -nox -noy -noz", "nothing to write"),
        ("traj -sel all -cv -ctime 0.123", "nearest is at 0.12"),
    ],
)
def test_refusals(water, command, line, complaint):
    assert complaint in command(line, status=1).err


def test_langevin_particles_obey_green_kubo(tmp_path):
    rng, kept = np.random.default_rng(4), np.exp(-0.02 / 0.1)
    velocities = [rng.normal(0, 0.5, (300, 3))]
    for _ in range(599):
        velocities.append(kept * velocities[-1] + rng.normal(0, 0.5 * np.sqrt(1 - kept**2), (300, 3)))
    system = with_velocities(tmp_path, [None] * 600, velocities, 0.02)
    for flags in ({}, {"m": True}, {"P": 2}):
        found = selana.run(system, Velacc(sel="all", acflen=35, oi=True, **flags))
        assert diffusion_in(found.summary) == pytest.approx(1000 * 0.5**2 * 0.1, rel=0.03)
        assert found.oi[0][-1] == pytest.approx(diffusion_in(found.summary), rel=1e-4)


@pytest.mark.parametrize("frames", [200, 201])
def test_an_oscillator_has_one_line(tmp_path, frames):
    phases = 2 * np.pi * 20 * 0.01 * np.arange(frames)
    velocities = np.stack([np.cos(phases), np.sin(phases), 0 * phases], axis=1)[:, None]
    spectrum = selana.run(with_velocities(tmp_path, [None] * frames, velocities, 0.01), Velacc(sel="all", os=True)).os
    assert spectrum.x[spectrum[0].argmax()] == pytest.approx(667.128, rel=1e-5)  # 20 THz


@pytest.mark.parametrize("nojump", [False, True])
def test_a_rigid_rotor(tmp_path, nojump):
    angles = 0.3 * np.arange(5)
    arms = np.stack([np.cos(angles), 0.6 * np.sin(angles), 0.8 * np.sin(angles)], axis=1)[:, None] * [[0.5], [-0.5]]
    velocities = np.cross([0, -0.8 * 4, 0.6 * 4], arms) + np.array([1, 0, 0])
    system = with_velocities(tmp_path, [*(arms[:2] + 5), None, *(arms[3:] + 5)], velocities)
    found = selana.run(system, Traj(sel="all", ekr=True, ekt=True, ot=True, ox=True, nojump=nojump))
    assert found.ekr.x.tolist() == found.ox.x.tolist() == [0, 1, 3, 4]
    np.testing.assert_allclose(found.ekr[0], 2 * CARBON * 0.5**2 * 4**2 / 2, rtol=1e-4)
    np.testing.assert_allclose(found.ekt[0], [CARBON] * 5, rtol=1e-4)
    np.testing.assert_allclose(found.ot[0], CARBON * 5 / (3 * 0.00831446), rtol=1e-4)


def test_rigid_water_has_no_other_energy(water):
    system = selana.load("topol.tpr", "traj.trr")
    found = selana.run(system, Traj(sel="resnr 3 to 9", mol=True, ekr=True, ekt=True, ot=True))
    assert found.ot.legends[0] == "mol 3"
    np.testing.assert_allclose(found.ekr.y + found.ekt.y, 4.5 * 0.00831446 * found.ot.y, rtol=5e-3)


def test_dynamic_groups(water):
    system = selana.load("topol.tpr", "traj.trr")
    slab = system.select("z < 0.7")
    found = selana.run(system, Traj(sel=slab, ox=True, ot=True, of=True, vd=True))
    frame = system[10]
    masses = slab.masses[frame.chosen(slab)]
    np.testing.assert_allclose(found.ox.y[10], np.average(frame[slab], axis=0, weights=masses), rtol=1e-5)
    kinetic = masses @ (frame.velocities(slab) ** 2).sum(axis=1)
    assert found.ot[0][10] == pytest.approx(kinetic / (3 * len(masses) * 0.00831446), rel=1e-5)
    np.testing.assert_allclose(found.of.y[1], frame.forces(slab).sum(axis=0, dtype=float), rtol=1e-5)
    assert found.vd[0].sum() == sum(len(each[slab]) for each in system)
    np.testing.assert_allclose(selana.run(system, Traj(sel="com of z < 0.7")).ox.y, found.ox.y, rtol=1e-5)


def test_a_split_complex_is_assembled_before_its_centre_is_taken(example):
    protein = example.select("protein")
    expected = np.average(example.treated(cluster=protein)[3][protein], axis=0, weights=protein.masses)
    assembled = selana.run(example, Traj(sel=protein, com=True, cluster=protein)).ox.y
    np.testing.assert_allclose(assembled[3], expected, rtol=1e-5)
    assert np.abs(assembled - selana.run(example, Traj(sel=protein, com=True)).ox.y).max() > 1


def test_no_box(tmp_path):
    paths = walks(20, 3, 2)
    system = made_up(tmp_path, carbons(3), paths, (0, 0, 0))
    np.testing.assert_allclose(selana.run(system, Msd(sel="all", trestart=1)).o[0], brute_msd(paths), rtol=1e-5)
    with pytest.raises(SelanaError, match="-ob needs a box"):
        selana.run(system, Traj(sel="all", ob=True))


def test_molecules_by_number_and_by_selection(water, command):
    Path("index.ndx").write_text("[ molecules ]\n2 5 6\n")
    command("traj -mol -ox numbers.xvg")
    command("traj -mol -sel 'resnr 2 5 6' -ox split.xvg")
    command("traj -sel 'res_com of resnr 2 5 6' -ox centres.xvg")
    np.testing.assert_array_equal(numbers_in("numbers.xvg"), numbers_in("split.xvg"))
    np.testing.assert_allclose(numbers_in("numbers.xvg"), numbers_in("centres.xvg"), atol=1e-6)
    Path("index.ndx").write_text("[ molecules ]\n300\n")
    assert "molecule numbers from 1 to 216" in command("traj -mol -ox", status=1).err


@pytest.mark.parametrize(
    "tool", [Msd(sel="com of resnr 1 2", rmcomm=True), Traj(sel="all", nojump=True), Velacc(sel="all", mol=True)]
)
def test_prepared_tools_can_be_sent_to_workers(water, tool):
    job = Job(tool, selana.load("topol.tpr", "traj.trr"))
    job.prepare(Answers())
    assert cloudpickle.loads(cloudpickle.dumps(job.tool)).outputs.keys() == tool.outputs.keys()


def test_the_older_msd_takes_no_for_an_axis_and_fits_molecules_to_all_lags(water, command):
    _, paths = drifting_water(water, 20)
    command("msd -s -f walk.trr -type no -lateral no -trestart 3 -mol", "System")
    np.testing.assert_allclose(numbers_in("msd.xvg")[:, 1], brute_msd(paths[:, ::3], 3), rtol=1e-4)
    pairs = [(start, end) for start in range(0, 20, 3) for end in range(start + 1, 20)]
    lags = np.array([end - start for start, end in pairs])
    squares = np.array([((paths[end, ::3] - paths[start, ::3]) ** 2).sum(axis=1) for start, end in pairs])
    for flags, fitted in (("", lags > 0), ("-beginfit 4", lags >= 4), ("-endfit 9", lags <= 9)):
        command(f"msd -s -f walk.trr -type no -trestart 3 -mol {flags}", "System")
        expected = np.polyfit(lags[fitted], squares[fitted], 1)[0] * 1000 / 6
        np.testing.assert_allclose(numbers_in("diff_mol.xvg")[:, 1], expected, atol=1e-4)


@pytest.mark.parametrize(("trestart", "noted"), [(0.4, True), (1, False), (0, False)])
def test_origins_closer_than_the_frames_get_a_note(tmp_path, command, trestart, noted):
    made_up(tmp_path, carbons(2), walks(12, 2, 0.1))
    said = command(f"msd -s conf.gro -f traj.trr -sel all -trestart {trestart}").err
    assert ("the time origins are 1 ps apart" in said) == noted
