"""Interruptions, full disks, closed pipes, shared caches and damaged input, in real processes."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, WITH_SELANA

SELANA = [sys.executable, "-m", "selana"]
STUCK = """
import time
from selana import Series, TrajectoryAnalysisModule

class Stuck(TrajectoryAnalysisModule):
    o = Series("kept.xvg", always=True)

    def analyze_frame(self, frame):
        print("working", flush=True)
        time.sleep(3600)
"""


def names():
    return sorted(path.name for path in Path().iterdir())


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_signal_stops_all_threads_and_harms_nothing(sent, status):
    Path("stuck.py").write_text(STUCK)
    Path("kept.xvg").write_text("old")
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731 (a background job inherits SIG_IGN)
    with subprocess.Popen(
        [*SELANA, "run", "stuck.py", "-example", "-nt", "2"], preexec_fn=restore, **streams
    ) as process:
        assert process.stdout.readline().startswith("working")
        process.send_signal(sent)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert (process.returncode, names(), Path("kept.xvg").read_text()) == (status, ["kept.xvg", "stuck.py"], "old")


def test_a_full_disk_leaves_the_old_output():
    Path("coord.xvg").write_text("old")
    done = subprocess.run(
        [*SELANA, "trajectory", "-example", "-select", "all", "-ox"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20)),
        capture_output=True,
        text=True,
    )
    assert "Cannot write coord.xvg: File too large" in done.stderr
    assert (done.returncode, names(), Path("coord.xvg").read_text()) == (1, ["coord.xvg"], "old")


def test_an_output_never_replaces_an_input(peptide, command):
    Path("link.ndx").symlink_to("index.ndx")
    before = Path("index.ndx").read_text()
    for output in ("", "link.ndx"):
        assert "is an input" in command(f"select -s -n -select Helix -on {output}", status=1).err
    assert Path("index.ndx").read_text() == before


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [*SELANA, "select", "-example", "-quiet", "-select", "all", "-os"], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (done.returncode, done.stderr, names()) == (0, b"", ["size.xvg"])


def test_debug_shows_the_traceback():
    for flags, shown in (([], False), (["-debug"], True)):
        done = subprocess.run([*SELANA, "select", "-s", "missing.gro", *flags], capture_output=True, text=True)
        assert (done.returncode, "Traceback" in done.stderr) == (1, shown)


def test_two_first_runs_share_the_cache_of_a_read_only_install(tmp_path):
    shutil.copytree(ROOT / "selana", tmp_path / "site" / "selana", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "grammar", tmp_path / "site" / "selana" / "grammar")
    for folder in [path.parent for path in (tmp_path / "site").rglob("__init__.py")]:
        (folder / "__pycache__").touch()  # a file in the folder's place stops root too
    env = {key: value for key, value in WITH_SELANA.items() if key != "NUMBA_CACHE_DIR"}
    env |= {"PYTHONPATH": str(tmp_path / "site"), "XDG_CACHE_HOME": str(tmp_path / "cache")}

    def start():
        line = [
            *SELANA,
            "distance",
            "-s",
            str(ROOT / "tests/data/water/topol.tpr"),
            "-normpbc",
            "-select",
            "name OW HW1",
        ]
        return subprocess.Popen(line, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    (first, said), (second, also_said) = (process.communicate() for process in [start(), start()])
    third, later = start().communicate()
    assert "Average distance:   0.1000" in first
    assert first == second == third
    assert "Compiling" in said + also_said
    assert "Compiling" not in later
    assert list((tmp_path / "cache").rglob("*.kernel"))


def test_fuzzing_with_bounds_checks():
    env = WITH_SELANA | {"NUMBA_BOUNDSCHECK": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "tests.formats.fuzz", "40"], cwd=ROOT, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    accepted, tried = map(int, re.findall(r"\d+", done.stdout))
    assert 0 < accepted < tried
