"""Several cuts in one block must change nothing."""

from pathlib import Path

import numpy as np
import pytest

import selana
from selana import PartialResults, Table, tools
from selana.framework import blocks
from selana.framework.measuring import Work
from tests.support import ROOT

TOOLS = [
    tools.Angle(sel="mol 1 and resindex 2 to 5 and name N CA C"),
    tools.Cluster(sel="C-alpha", cutoff=0.15),
    tools.Covar(fitsel="Backbone", sel="C-alpha"),
    tools.Distance(select="res_com of resindex 1 to 8"),
    tools.Gangle(g1="plane", g2="t0", group1="resindex 2 to 5 and name N CA C"),
    tools.Density(sel="Protein", centersel="C-alpha"),
    tools.Gyrate(sel="Protein"),
    tools.Msd(sel="C-alpha"),
    tools.Rama(),
    tools.Rms(fitsel="Backbone", sel="Protein"),
    tools.Rmsf(sel="Protein"),
    tools.Select(select="name CA and within 0.7 of resindex 3"),
    tools.Traj(sel="C-alpha", com=True),
    tools.Trajectory(select="com of protein"),
]


@pytest.fixture
def lengths(monkeypatch):
    """Of the blocks that were measured. A cut has 3 frames, and long.xtc has 126."""
    Path("long.xtc").write_bytes((ROOT / "selana/example/traj.xtc").read_bytes() * 6)
    found, measure = [], Work.__call__
    monkeypatch.setattr(blocks, "ATOMS_PER_BLOCK", 18_000)
    monkeypatch.setattr(blocks, "SHARES", 10)
    monkeypatch.setattr(Work, "__call__", lambda self, task: found.append(len(task.frames)) or measure(self, task))
    return found


def long_run():
    return selana.load(ROOT / "selana/example/topol.tpr", "long.xtc", timestep=1)


def test_every_tool_with_long_blocks_is_tried():
    kinds = [getattr(tools, name) for name in tools.__all__]
    untried = [kind for kind in kinds if getattr(kind, "long_blocks", False) and kind not in map(type, TOOLS)]
    assert [kind.__name__ for kind in untried] == ["GyrateLegacy"]  # `Gyrate` measures with its code


@pytest.mark.parametrize("tool", TOOLS, ids=lambda tool: type(tool).__name__)
def test_a_pass_with_short_blocks_gives_the_same_bits(tool, lengths):
    alone = selana.run(long_run(), tool)
    assert max(lengths) == 12
    lengths.clear()
    shared, _ = selana.run(long_run(), tool, tools.Mindist(ref="name CA", sel="name N"))
    assert max(lengths) == 3
    tables = [name for name in alone if isinstance(alone[name], Table)]
    assert tables
    assert all(np.array_equal(alone[name].y, shared[name].y, equal_nan=True) for name in tables)
    assert alone.summary == shared.summary


def test_damage_inside_a_long_block_keeps_the_frames_before_it(lengths):
    distance = tools.Distance(select="res_com of resindex 1 2")
    whole, data = selana.run(long_run(), distance), bytearray(Path("long.xtc").read_bytes())
    offset = int(long_run().entries["offset"][100])
    data[offset + 56 : offset + 60] = bytes(4)  # the precision
    Path("long.xtc").write_bytes(data)
    with pytest.raises(PartialResults, match="frame 100") as damaged:
        selana.run(long_run(), distance)
    assert np.array_equal(damaged.value.results.oall.y, whole.oall.y[:100])


def test_trjconv_writes_the_same_bytes_in_long_blocks(lengths, monkeypatch):
    def converter(name):
        return tools.Trjconv(sel="Protein", fitsel="Backbone", center=True, centersel="Protein", pbc="mol", o=name)

    selana.run(long_run(), converter("alone.xtc"))
    assert max(lengths) == 12
    lengths.clear()
    monkeypatch.setattr(blocks, "MOST_CUTS_PER_BLOCK", 1)
    selana.run(long_run(), converter("short.xtc"))
    assert max(lengths) == 3
    assert Path("alone.xtc").read_bytes() == Path("short.xtc").read_bytes()
