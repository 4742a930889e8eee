"""Users' modules, and plugins."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support import numbers_in

PLUGIN = '''
from selana import Keyword
from selana.tools import Distance

class Gap(Distance):
    """A distance by another name."""

heavy = Keyword("heavy", "integer", "1 for all but hydrogen", of_atoms=lambda top: (top.elements != "H") * 1)
radius = Keyword("radius", "real", "From the z axis", of_vectors=lambda xyz: (xyz[..., :2] ** 2).sum(axis=-1) ** 0.5)
keywords = [heavy, radius]
'''
ENTRY_POINTS = """
[selana.tools]
gap = my_plugin:Gap
broken = my_plugin:Missing
[selana.keywords]
mine = my_plugin:keywords
bad = no_such_module:keyword
"""


def test_the_template_is_short_and_works(command):
    command("template near_me")
    assert len(Path("near_me.py").read_text().splitlines()) < 50
    assert "-sel SELECTION" in command("run near_me.py -h").out
    assert "Mean distance" in command("run near_me.py -example", "resname NA").out
    command("run near_me.py -example -sel 'resname NA' -oav -oh -nt 2 -dt 8")
    command("pairdist -example -ref Protein -sel 'resname NA' -selgrouping none -dt 8")
    assert np.allclose(numbers_in("nearest.xvg")[:, 1], numbers_in("dist.xvg")[:, 1:].mean(axis=1), atol=1e-3)
    assert "exists already" in command("template near_me", status=1).err


@pytest.mark.parametrize(
    ("right", "wrong", "error"),
    [
        ("frame[self.ref]", "frame[self.reff]", "AttributeError"),
        ("def analyze_frame(self,", "def analyze_frame(self,,", "SyntaxError"),
        ("frame[self.ref]", "frame['protein']", "indexed with a Selection"),
    ],
)
def test_a_mistake_shows_the_modules_line(command, right, wrong, error):
    command("template mine")
    text = Path("mine.py").read_text().replace(right, wrong)
    Path("mine.py").write_text(text)
    said = command("run mine.py -example -sel 'resname NA'", status=1).err
    assert error in said
    assert f"mine.py, line {text[: text.index(wrong)].count(chr(10)) + 1}:" in said
    assert wrong in said
    assert "Traceback" not in said


def test_an_installed_package_adds_tools_and_keywords(tmp_path):
    (tmp_path / "my_plugin.py").write_text(PLUGIN)
    (info := tmp_path / "my_plugin-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-plugin\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)

    def selana(*words):
        env = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run([sys.executable, "-m", "selana", *words], capture_output=True, text=True, env=env)

    listed = selana("-h")
    assert "A distance by another name" in listed.stdout
    assert "'broken' (my_plugin:Missing) is broken" in listed.stderr
    ran = selana(
        "gap",
        "-example",
        "-select",
        "resindex 2 3 and heavy 1 and not name CG and radius < 99 and not name O OD1 OD2 CD",
    )
    assert "samples:  84" in ran.stdout
    assert "'bad' (no_such_module:keyword) is broken" in ran.stderr
    assert selana("broken").returncode == 1
