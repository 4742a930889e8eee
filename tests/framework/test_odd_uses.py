"""Slices, handovers and outputs that are used in unusual ways."""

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
