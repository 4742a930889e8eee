"""Slices, handovers and outputs that are used in unusual ways."""

import re
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning, tools


def test_an_empty_slice_is_refused(example):
    for use in (lambda none: selana.run(none, tools.Gyrate(sel="protein")), lambda none: none.to_mdtraj()):
        with pytest.raises(SelanaError, match="no frames"):
            use(example[5:5])


def test_following_frames_backwards_is_warned_of(example):
    with pytest.warns(SelanaWarning, match="not in the order of their files"):
        list(example.treated(treat="nojump")[::-1])


def test_a_split_trajectory_is_not_handed_on_as_its_first_file(example):
    parts = selana.run(example, tools.Trjconv(sel="protein", o="part.xtc", split=40)).o
    with pytest.raises(SelanaError, match="a result of 3 files"):
        tools.Check(f=parts)


def test_frames_of_a_module_are_the_same_in_each_format(example):
    class Copy(selana.TrajectoryAnalysisModule):
        sel: selana.Selection = selana.option("Atoms", "all")
        o = selana.Frames("out.xtc", of=sel)

        def analyze_block(self, block):
            return {"o": block}

    selana.run(example[:1], tools.Trjconv(sel="all", o="conf.gro"))
    system = selana.load("conf.gro", example.files[1])
    selana.run(system, Copy(o="out.xtc"))
    selana.run(system, Copy(o="out.trr"))
    packed, plain = (selana.load(None, name).positions("all") for name in ("out.xtc", "out.trr"))
    np.testing.assert_allclose(packed, plain, atol=1e-3)


@pytest.mark.parametrize("line", ["batch jobs.txt -example -help", "template mine -help", "run -help"])
def test_every_spelling_of_help_only_shows_help(command, tmp_path, line):
    assert "Usage" in command(line).out
    assert not list(tmp_path.iterdir())


def test_an_output_that_finish_needs_can_be_left_out(example):
    found = selana.run(example, tools.Gyrate(sel="protein", o=False))
    assert "o" not in found
    assert found.summary == selana.run(example, tools.Gyrate(sel="protein")).summary


@pytest.mark.parametrize("unit", ["us", "µs", "μs"])
def test_a_table_in_microseconds_picks_the_same_frames(example, unit):
    rows = "".join(f"{time * 1e-6:.8f} {time}\n" for time in example.times)
    Path("drop.xvg").write_text(f'@ xaxis label "Time ({unit})"\n{rows}')
    kept = selana.run(example, tools.Trjconv(sel="protein", drop="drop.xvg", dropunder=39, o="kept.xtc"))
    assert selana.load(None, kept.o.paths[0]).times.tolist() == example.times[example.times > 39].tolist()


def test_flags_that_dump_overrules_are_named(example):
    with pytest.warns(SelanaWarning, match="-skip has no effect with -dump"):
        selana.run(example, tools.Trjconv(sel="protein", dump=40, skip=3, o="one.xtc"))


def test_late_times_keep_their_digits_in_a_listing():
    selana.Records({"time_ps": np.array([1000056.0]), "energy": np.array([1 / 3])}).save("late.dat")
    assert Path("late.dat").read_text().split()[-2:] == ["1000056", "0.333333"]


def test_each_column_of_a_csv_has_its_own_unit():
    selana.Table(np.arange(2), np.ones((2, 2)), legends=["T", "p"], unit="K, bar", units=["K", "bar"]).save("a.csv")
    assert "T (K),p (bar)" in Path("a.csv").read_text()


def test_each_map_of_a_csv_has_its_time(example):
    selana.run(example[:2], tools.Mdmat(sel="protein", frames="maps.csv"))
    assert re.findall("t=.*", Path("maps.csv").read_text()) == ["t=0 ps", "t=4 ps"]
