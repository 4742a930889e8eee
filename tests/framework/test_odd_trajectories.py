"""Trajectories that are not what they seem, and state that could go stale."""

import bz2
import lzma
import os
import resource
import shutil
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from selana.tools import Density, Distance, Gyrate, Rdf, Trjconv
from tests.support import DATA, public_file, write_gro, write_trr

pytestmark = pytest.mark.filterwarnings("error::selana.SelanaWarning")
SHELLS = Rdf(ref="name OW and resindex 1 to 400", sel="name OW", rmax=0.5)


@pytest.mark.parametrize("structure", ["topol.tpr", "conf.gro"])
def test_frames_that_a_fit_has_turned_against_their_box(peptide, structure):
    selana.run(selana.load("topol.tpr", "traj.xtc"), Trjconv(treat="auto; fit mol 1", o="fitted.xtc"))
    fitted = selana.load(structure, "fitted.xtc")
    for tool in (SHELLS, Distance(select="resname NA and within 1 of water plus resname NA")):
        with pytest.warns(SelanaWarning, match="turned by a fit"):
            selana.run(fitted, tool)
    selana.run(fitted, Gyrate(sel="mol 1"))
    selana.run(fitted, Distance(select="atomnr 1 5"))


@pytest.mark.parametrize("degrees", [10, 45, 55, 80])
def test_a_membrane_that_is_turned_by_any_angle(bilayer, degrees):
    system = selana.load("topol.tpr", "traj.xtc")
    frame, (cos, sin) = system[0], (np.cos(np.radians(degrees)), np.sin(np.radians(degrees)))
    middle = frame.box.sum(axis=0) / 2
    xyz = (frame[system.everything()] - middle) @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]] + middle
    with pytest.warns(SelanaWarning, match="turned by a fit"):
        selana.run(selana.load(system.topology, xyz[None], boxes=frame.box), Density(sel="all"))


def test_slices_of_turned_frames(water):
    selana.run(selana.load("topol.tpr", "traj.xtc"), Trjconv(treat="fit resindex 1", o="fitted.xtc"))
    with pytest.warns(SelanaWarning, match="turned by a fit"):
        selana.run(selana.load("topol.tpr", "fitted.xtc"), Density(sel="all"))


@pytest.mark.parametrize("treat", ["whole", "auto", "nojump", "translate 1 2 3", "fit translation mol 1"])
@pytest.mark.parametrize("name", ["peptide", "water", "bilayer"])
def test_no_false_alarm(request, name, treat):
    request.getfixturevalue(name)
    selana.run(selana.load("topol.tpr", "traj.xtc"), Trjconv(treat=treat, o="moved.xtc"))
    tool = Rdf(ref="resindex 1 to 100", sel="all", rmax=0.3)
    assert selana.run(selana.load("topol.tpr", "moved.xtc"), tool, treat="fit mol 1").o.y.any()


def test_no_false_alarm_on_a_large_compact_system():
    assert selana.run(selana.load(public_file("adk_oplsaa.tpr"), public_file("adk_oplsaa.xtc")), SHELLS).o.y.any()


def runs(*parts):
    """Each part is (the first time, the number of frames, the part to branch from or None, the seed of its steps)."""
    paths, made = [], []
    for number, (start, count, parent, seed) in enumerate(parts):
        steps = [
            np.random.default_rng([seed, time]).normal(size=(40, 3)) * 0.02 for time in range(start, start + count)
        ]
        origin = made[parent][start - 1] if parent is not None else np.random.default_rng(seed).uniform(0, 10, (40, 3))
        made.append(dict(enumerate(origin + np.cumsum(steps, axis=0), start)))
        paths.append(write_trr(f"{number}.trr", list(made[-1].values()), times=list(made[-1])))
    return len(selana.load(None, paths, timestep=1))


@pytest.mark.parametrize(
    ("parts", "frames"),
    [
        ([(0, 10, None, 1), (6, 10, 0, 1)], 16),  # a restart that repeats its frames
        ([(0, 10, None, 1), (6, 10, 0, 2)], 16),  # one that goes its own way from the checkpoint
        ([(0, 10, None, 1), (6, 3, 0, 1), (6, 10, 0, 1)], 16),  # two from one checkpoint
        ([(0, 10, None, 1), (6, 10, None, 2)], 20),  # another run
        ([(0, 5, None, 1), (5, 10, 0, 2), (5, 10, 0, 3), (5, 10, 0, 4)], 35),  # replicas of one equilibration
        ([(0, 20, None, 1), (5, 10, 0, 2)], 30),  # a side branch
    ],
)
def test_files_are_restarts_only_if_their_frames_say_so(parts, frames):
    assert runs(*parts) == frames


@pytest.mark.parametrize("suffix", [".xtc", ".dcd", ".nc"])
def test_a_change_of_folder_changes_no_file(example, monkeypatch, suffix):
    monkeypatch.setattr("selana.formats.source.MOST_OPEN", 1)
    for folder, shift in (("one", 0), ("two", 1)):
        Path(folder).mkdir()
        selana.run(example, Trjconv(sel="mol 1", trans=shift, o=f"{folder}/run{suffix}"))
    os.chdir("one")
    system = selana.load(None, f"run{suffix}", timestep=1)
    os.chdir("../two")
    other = selana.load(None, f"run{suffix}", timestep=1)
    for frame in (-1, 0):
        assert system[frame][system.select("all")] + 1 == pytest.approx(other[frame][other.select("all")], abs=2e-3)


def test_a_file_that_was_replaced_is_not_read_in_silence(water, monkeypatch):
    monkeypatch.setattr("selana.formats.source.MOST_OPEN", 1)
    system = selana.load(None, "traj.xtc")
    Path(shutil.copy("traj.xtc", "new.xtc")).replace("traj.xtc")
    selana.load(None, "traj.trr")
    with pytest.raises(SelanaError, match="has been replaced since it was loaded"):
        system[0]


def test_thousands_of_files(water):
    paths = [write_trr(f"{number}.trr", np.full((1, 2, 3), number), times=[number]) for number in range(2000)]
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (512, limits[1]))
    try:
        system = selana.load(None, paths)
        assert [frame[system.select("all")][0, 0] for frame in system] == list(range(2000))
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize(
    ("name", "pack"), [("a.xtc.bz2", bz2.compress), ("a.xtc.xz", lzma.compress), ("a.trr", bytes), ("a", bytes)]
)
def test_packed_and_misnamed_files(name, pack):
    Path(name).write_bytes(pack((DATA / "water/traj.xtc").read_bytes()))
    assert np.array_equal(selana.read_frames(name).positions, selana.read_frames(DATA / "water/traj.xtc").positions)


def test_frames_without_the_structures_box():
    structure = write_gro("conf.gro", [(1, "AR", "AR")], [[1, 1, 1]])
    with pytest.warns(SelanaWarning, match="have no box, although conf.gro has one"):
        selana.load(structure, write_trr("open.trr", np.ones((2, 1, 3)), (0, 0, 0)))
