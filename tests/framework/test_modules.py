"""What the framework promises to the author of a module."""

from pathlib import Path
from typing import Literal

import numpy as np
import pytest

import selana
from selana import (
    Averages,
    Histogram,
    Lifetimes,
    Lists,
    Maximum,
    Moments,
    Samples,
    SelanaError,
    Selection,
    Series,
    Sum,
    TrajectoryAnalysisModule,
    option,
)
from selana.framework import spool
from selana.tools import Distance, Gangle, Pairdist, Select, Trajectory
from tests.support import DATA, made_up


class Heights(TrajectoryAnalysisModule):
    sel: Selection = option("Atoms", masked=True)
    axis: Literal["x", "z"] = option("Axis", "z")
    binw: float = option("Bin width", 0.5, above=0)

    series = Series("series.xvg")
    averages = Averages("averages.xvg")
    moments = Moments("moments.xvg")
    total = Sum("total.xvg")
    highest = Maximum("highest.xvg")
    histogram = Histogram("histogram.xvg", width=binw)
    stays = Lifetimes("stays.xvg")
    high = Lists("high.dat")
    samples = Samples()

    def analyze_frame(self, frame):
        z = frame[self.sel][:, "xyz".index(self.axis)]
        names = ["series", "averages", "moments", "total", "highest", "histogram", "samples"]
        return dict.fromkeys(names, z) | {"stays": z > 1, "high": np.flatnonzero(z > 1)}

    def finish(self):
        return {"summary": str(np.hstack([part for _, part in self.samples.columns(values=50)]).tolist())}


@pytest.fixture
def water_system():
    return selana.load(DATA / "water" / "topol.tpr", DATA / "water" / "traj.xtc")


@pytest.mark.parametrize("in_memory", [1 << 30, 100])
def test_collectors_give_what_numpy_gives(water_system, monkeypatch, in_memory):
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", in_memory)
    results, atoms = (
        selana.run(water_system, Heights(sel="name OW and resnr < 9")),
        water_system.select("name OW and resnr < 9"),
    )
    z = np.array([frame[atoms][:, 2] for frame in water_system])
    assert np.array_equal(results.series.y, z)
    assert np.allclose(results.series.x, 0.2 * np.arange(101), rtol=1e-15)
    assert np.allclose(results.averages[0], z.mean(axis=1))
    assert np.allclose(results.moments.y.T, [z.mean(axis=0), z.std(axis=0, ddof=1)])
    assert np.allclose(results.total[0], z.mean(axis=0))
    assert np.array_equal(results.highest[0], z.max(axis=0))
    edges = np.append(results.histogram.x - 0.25, results.histogram.x[-1] + 0.25)
    assert np.allclose(results.histogram[0], np.histogram(z, edges, density=True)[0])
    assert [each.tolist() for (each,) in results.high] == [np.flatnonzero(row > 1).tolist() for row in z]
    assert results.summary == str(z.tolist())


def test_lifetimes_count_unbroken_stretches(tmp_path):
    system = made_up(tmp_path, [(1, "A", "C")], [[(0, 0, z)] for z in (2, 2, 0, 2, 0, 2, 2, 2)])
    assert np.allclose(selana.run(system, Heights(sel="all")).stays[0], [1 / 8, 1 / 7, 1 / 6])


TOOLS = [
    Heights(sel="name OW and x < 1"),
    Distance(select="name OW HW1 and res_com x < 1", len=0.1),
    Gangle(g1="plane", g2="t0", group1="all"),
    Pairdist(ref="resnr 1 to 9", sel="resnr > 100", refgrouping="res"),
    Select(select="res_com of within 0.5 of resnr 1"),
    Trajectory(select="com of x < 1", rmpbc=False),
]


def test_any_number_of_threads_and_a_shared_pass_give_the_same_bits(water_system):
    alone = [selana.run(water_system, tool, nt=1) for tool in TOOLS]
    for threads in (1, 2, 7):
        for expected, found in zip(alone, selana.run(water_system, *TOOLS, nt=threads), strict=True):
            assert found.summary == expected.summary
            assert all(np.array_equal(found[name].y, expected[name].y) for name in expected if name != "high")


def test_only_the_atoms_in_use_are_decoded(example, monkeypatch):
    counts, read = [], type(example.trajectory).read
    monkeypatch.setattr(
        type(example.trajectory), "read", lambda self, *given: counts.append(given[1]) or read(self, *given)
    )
    selana.run(example, Distance(select="name CA and resindex 1 2"))
    assert set(counts) == {15}


def test_frames_are_read_only(example):
    for text in ("name CA", "name CA and x < 1", "res_com of protein"):
        with pytest.raises(ValueError, match="read-only"):
            example[0][example.select(text)][:] = 0


def module_returning(measure, **contract):
    class Made(TrajectoryAnalysisModule):
        sel: Selection = option("Atoms", **contract)
        o = Series("o.xvg")

        def prepare(self, system):
            self.hidden = lambda selection=system.select("name OW"): selection  # noqa: B008

        def analyze_frame(self, frame):
            return measure(self, frame)

    return Made


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (lambda self, frame: {"oo": 1}, "no collector"),
        (lambda self, frame: 1.0, "must return a dictionary"),
        (lambda self, frame: {"o": "text"}, "must be a number"),
        (lambda self, frame: {}, "measured nothing"),
        (lambda self, frame: {"o": frame[self.sel][:, 0]}, "changed its size"),
        (lambda self, frame: {"o": frame[self.hidden()].sum()}, "were not read"),
    ],
)
def test_mistakes_in_a_module_are_named(example, measure, message):
    with pytest.raises(SelanaError, match=message):
        selana.run(example, module_returning(measure)(sel="name CA and x < 0.5"))


@pytest.mark.parametrize(
    ("contract", "text", "message"),
    [
        ({"multiple_of": 3}, "name CA", "cannot be split into triplets"),
        ({"static": True}, "x < 1", "changes from frame to frame"),
        ({"atoms": True}, "res_com of protein", "only for atoms"),
        ({"single": True}, "name CA", "exactly one"),
        ({}, "none", "matches no atoms"),
        ({}, "name CA; name CB", "takes one selection"),
        ({}, None, "needs 1 selection"),
    ],
)
def test_contracts_are_checked(example, contract, text, message):
    with pytest.raises(SelanaError, match=message):
        selana.run(example, module_returning(None, **contract)(sel=text))


def test_half_a_pair_is_refused(example):
    with pytest.raises(SelanaError, match="only part of a set of 2"):
        selana.run(example, Distance(select="name OW HW1 and x < 2"))


def test_options_are_checked_in_python_too():
    for options, message in [({"binw": 0}, "greater than 0"), ({"axis": "y"}, "one of x, z"), ({"binwd": 1}, "'binw'")]:
        with pytest.raises(SelanaError, match=message):
            Heights(**options)


def test_only_what_is_asked_for_is_made_and_a_name_saves_it(example):
    tool = Distance(select=[example.select("name OA HO"), np.array([0, 1])], oav="mean.csv", oall=True)
    results = selana.run(example, tool)
    assert sorted(results) == ["oall", "oav"]
    assert [path.name for path in Path().iterdir()] == ["mean.csv"]
    with pytest.raises(AttributeError, match="oh=True"):
        _ = results.oh
    assert np.array_equal(selana.run(example, tool).oall.y, results.oall.y)


def test_mdtraj_goes_in_and_comes_out(example):
    protein = example.to_mdtraj("protein")
    assert (protein.n_frames, protein.n_atoms, protein.n_chains) == (21, 464, 2)
    assert protein.topology.n_bonds == (example.topology.bonds < 464).all(axis=1).sum()
    ours, theirs = (
        selana.run(each, Distance(select="cog of mol 1 plus cog of mol 2")).oav
        for each in (selana.load(protein), example)
    )
    assert np.allclose(ours.y, theirs.y, atol=1e-5)
    assert np.array_equal(ours.x, theirs.x)


class Related(selana.Tool):
    width: float = selana.option("Width", 1.0)
    fit: bool = selana.option("Fit", True)
    mode: Literal["a", "b"] = selana.option("Mode", "a")
    curve = selana.Output("curve.xvg", extra=True, flag="o")

    def check(self):
        self.require("mode", "curve")
        self.exclude("mode", "fit", "It fits by itself.")
        self.idle_without("width", "curve")


def test_flags_that_need_or_exclude_each_other():
    with pytest.raises(selana.SelanaError, match=r"^-mode b needs -o\.$"):
        selana.run(Related(mode="b"))
    with pytest.raises(selana.SelanaError, match=r"^-mode b does not go with -nofit\. It fits by itself\.$"):
        selana.run(Related(mode="b", fit=False, curve=True))
    with pytest.warns(selana.SelanaWarning, match="-width has no effect without -o"):
        selana.run(Related(width=2))
    assert not selana.run(Related(mode="a", width=1))  # defaults that are spelt out count for nothing
