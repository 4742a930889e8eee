"""Trajectories in parts, cut short, damaged, or at odds with their topology."""

import struct
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import PartialResults, SelanaError, SelanaWarning
from selana.tools import Distance
from tests.support import DATA, made_up, numbers_in, public_file, write_trr

PAIR = [(1, "A", "C"), (1, "A", "O")]
MEASURE = "distance -s topol.tpr -select 'atomnr 1 648' -oav"


def offsets(name):
    return selana.load(None, name).entries["offset"].tolist()


def times_of(*parts, **window):
    paths = [write_trr(f"part{i}.trr", np.full((len(times), 2, 3), i), times=times) for i, times in enumerate(parts)]
    return selana.load(None, paths, **window)


def test_the_overlap_of_a_restarted_run_is_dropped():
    system = times_of([0, 1, 2, 3], [2, 3, 4], [4, 5])
    assert system.times.tolist() == [0, 1, 2, 3, 4, 5]
    assert [frame[system.select("atomnr 1")][0, 0] for frame in system] == [0, 0, 1, 1, 2, 2]


def test_times_that_restart_get_a_warning_and_timestep_replaces_them():
    with pytest.warns(SelanaWarning, match="restarts from 2 to 0 ps at frame 0 of part1"):
        assert len(times_of([0, 1, 2], [0, 1])) == 5
    assert times_of([0, 1, 2], [0, 1], timestep=0.1, begin=0.2).times.tolist() == [0.2, 0.3, 0.4]


def test_dt_keeps_its_grip_late_in_a_run():
    assert times_of(1e6 + 0.2 * np.arange(50), dt=1).times.tolist() == [1e6 + i for i in range(10)]


@pytest.mark.parametrize("name", ["traj.xtc", "traj.trr"])
@pytest.mark.parametrize("kept", [2, 30, 700])
def test_a_cut_last_frame_is_a_warning(water, command, name, kept):
    Path(name).write_bytes(Path(name).read_bytes()[: offsets(name)[20] + kept])
    assert f"{name} ends inside frame 20" in command(f"{MEASURE} -f {name}").err
    assert len(numbers_in("distave.xvg")) == 20


@pytest.mark.parametrize(
    ("name", "at", "damage"),
    [
        ("traj.xtc", 0, b"junk"),
        ("traj.xtc", 88, b"\x7f\0\0\0"),
        ("traj.xtc", 200, b"\xff" * 500),
        ("traj.trr", 4, b"junk"),
        ("traj.trr", 120, struct.pack(">f", np.nan)),
    ],
)
def test_damage_gives_partial_results(water, command, name, at, damage):
    command(f"{MEASURE} whole.xvg -f {name}")
    data, offset = bytearray(Path(name).read_bytes()), offsets(name)[35]
    data[offset + at : offset + at + len(damage)] = damage
    Path(name).write_bytes(data)
    assert f"{name}: frame 35, at byte offset {offset}, is damaged" in command(f"{MEASURE} -f {name}", status=1).err
    assert np.array_equal(numbers_in("distave.xvg"), numbers_in("whole.xvg")[:35])
    assert "PARTIAL" in Path("distave.xvg").read_text()
    with pytest.raises(PartialResults) as caught:
        selana.run(selana.load("topol.tpr", name), Distance(select="atomnr 1 648"))
    assert len(caught.value.results.oav.x) == 35


@pytest.mark.parametrize("suffix", [".gro", ".pdb"])
def test_a_cut_text_trajectory(example, suffix):
    atoms = example.select("resname NA")
    selana.Structure(example.topology, atoms.atoms, np.zeros((3, 7, 3)), np.eye(3), times=np.arange(3)).save(
        f"a{suffix}"
    )
    Path(f"a{suffix}").write_bytes(Path(f"a{suffix}").read_bytes()[:-100])
    with pytest.warns(SelanaWarning, match="ends inside frame 2"):
        assert len(selana.load(None, f"a{suffix}")) == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-s topol.tpr -f empty.xtc", "empty.xtc is empty"),
        ("-s topol.tpr -f energy.xtc", "energy.xtc is not an XTC file"),
        ("-s energy.tpr", "energy.tpr is not a TPR file"),
        ("-s energy.gro", "energy.gro cannot be read as GRO"),
        ("-s half.tpr", "half.tpr is damaged or cut short"),
        ("-s topol.tpr -f ener.edr", "is no trajectory"),
        (f"-s topol.tpr -f {DATA}/bilayer/traj.xtc", "has 2,988 atoms, but topol.tpr has only 648"),
        (f"-f traj.xtc {DATA}/bilayer/traj.xtc", "has 2988 atoms, but traj.xtc has 648"),
        ("-s topol.tpr -f traj.xtc -fgroup 'name OW'", "has 216 atoms, but traj.xtc has 648"),
        (f"-s {DATA}/bilayer/topol.tpr -f traj.xtc", f"648 atoms, and {DATA}/bilayer/topol.tpr has 2,988"),
    ],
)
def test_wrong_files_are_named_before_any_work(water, command, flags, message):
    Path("empty.xtc").touch()
    Path("half.tpr").write_bytes(Path("topol.tpr").read_bytes()[:15000])
    for suffix in ("xtc", "tpr", "gro"):
        Path(f"energy.{suffix}").write_bytes(Path("ener.edr").read_bytes())
    assert message in command(f"select {flags} -select all", status=1).err


def test_a_newer_tpr_is_tried_with_a_warning():
    data = public_file("tprs/2lyz_gmx_2026_0.tpr").read_bytes()
    Path("new.tpr").write_bytes(data.replace(struct.pack(">2i", 4, 138), struct.pack(">2i", 4, 141), 1))
    with pytest.warns(SelanaWarning, match="file version 141"):
        assert selana.load("new.tpr").topology.n_atoms == 2263


def test_a_double_precision_trr_with_a_frame_that_has_no_coordinates():
    def frame(time, x, v):
        sizes = struct.pack(
            ">3i12s13i2d", 1993, 13, 12, b"GMX_trn_file", 0, 0, 72, 0, 0, 0, 0, x * 24, v * 24, 0, 1, 0, 0, time, 0
        )
        return sizes + np.array([3, 0, 0, 0, 3, 0, 0, 0, 3, *[time, 1, 2] * (x + v)], ">f8").tobytes()

    Path("double.trr").write_bytes(frame(0.5, 1, 0) + frame(1.5, 0, 1) + frame(2.5, 1, 1))
    system = selana.load(None, "double.trr")
    assert [each[system.select("all")].tolist() for each in system] == [[[0.5, 1, 2]], [[2.5, 1, 2]]]
    assert system.treated(needs=("velocities",)).times.tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    ("box", "expected"), [((0, 0, 0), 5), ((3.5, 0, 0), np.hypot(0.5, 4)), ((3.5, 3.5, 3.5), np.hypot(0.5, 0.5))]
)
def test_an_edge_of_zero_is_not_periodic(tmp_path, box, expected):
    system = made_up(tmp_path, PAIR, [[(0, 0, 0), (3, 4, 0)]], box)
    assert selana.run(system, Distance(select="all")).oav[0] == pytest.approx([expected])


def test_a_flat_box_is_refused(tmp_path):
    with pytest.raises(SelanaError, match="its box is flat"):
        made_up(tmp_path, PAIR, [[(0, 0, 0), (3, 4, 0)]], np.ones((3, 3)))[0]


def test_the_centre_of_nothing_is_nan_and_is_said_to_be(tmp_path):
    system = made_up(tmp_path, PAIR, [[(0, 0, 0), (3, 0, 0)], [(2, 0, 0), (3, 0, 0)]])
    with pytest.warns(SelanaWarning, match="NaN in 1 frame"):
        found = selana.run(system, Distance(select="cog of x < 1 plus atomnr 2", oall=True))
    assert np.array_equal(found.oall[0], [3, np.nan], equal_nan=True)
    assert "samples:  1\n" in found.summary
