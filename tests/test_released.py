"""What a release offered keeps working, and what it stored keeps opening."""

import importlib

import numpy as np

import selana
from selana import tools
from selana.moved import MOVED
from tests.released import offered, released
from tests.support import DATA

STORED = DATA / "released"


def test_no_released_name_is_gone():
    now = offered()
    assert {owner: gone for owner, names in released().items() if (gone := names - now.get(owner, set()))} == {}


def test_the_first_batch_file_and_module_give_their_stored_results(command, tmp_path):
    (tmp_path / "module.py").write_text((STORED / "module.py").read_text())
    command(f"batch {STORED / 'jobs.txt'} -example")
    for name in ("distance.npz", "rms.xvg", "nearest.csv", "sets.npz"):
        for then, now in zip(selana.read_tables(STORED / name), selana.read_tables(name), strict=True):
            np.testing.assert_allclose(np.c_[then.x, then.y], np.c_[now.x, now.y], atol=1e-6)
    then, now = np.load(STORED / "map.npz"), np.load("map.npz")
    assert set(then) <= set(now)
    np.testing.assert_allclose(then["values"], now["values"], atol=1e-6)


def test_results_keep_their_released_keys():
    for name in tools.__all__:
        tool, before = getattr(tools, name), released().get(f"tools.{name}", set())
        for keyword in before & tool()._keywords():
            assert keyword not in tool.outputs or tool.outputs[keyword].key == keyword, (name, keyword)


def test_moved_modules_import_under_their_old_paths():
    for old, new in MOVED.items():
        assert importlib.import_module(old) is importlib.import_module(new)
    assert selana.numerics.cell.Cell is selana.numerics.periodic.cell.Cell
