import logging
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

import selana
from selana.numerics import machine
from selana.numerics.threads import thread_count
from selana.resources import NOT_ON_WINDOWS
from tests.support import WITH_SELANA

GB = 1 << 30


@pytest.fixture
def pretend(monkeypatch, tmp_path):
    """A machine of 64 cores, with the given files."""
    monkeypatch.setattr(machine, "ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)

    def with_files(cgroup=None, available=None, **groups):
        files = {f"sys/fs/cgroup/{name}": text for name, text in groups.items()}
        files |= {"proc/self/cgroup": cgroup} if cgroup else {}
        files |= {"proc/meminfo": f"MemFree: 1 kB\nMemAvailable:   {available >> 10} kB\n"} if available else {}
        for name, text in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(f"{text}\n")

    return with_files


@pytest.mark.parametrize(
    ("cgroup", "files", "cores"),
    [
        (None, {}, 64),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/job/step", {"job/cpu.max": "400000 100000", "job/step/cpu.max": "max 100000"}, 4),
        ("3:cpuset:/\n2:cpu,cpuacct:/hidden", {"cpu/cpu.cfs_quota_us": 100000, "cpu/cpu.cfs_period_us": 50000}, 2),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 64),
    ],
)
def test_a_quota_limits_the_cores(pretend, cgroup, files, cores):
    pretend(cgroup, **files)
    assert thread_count() == cores


@pytest.mark.parametrize(
    ("cgroup", "available", "files", "free"),
    [
        (None, None, {}, math.inf),
        ("0::/", 8 * GB, {"memory.max": "max"}, 8 * GB),
        ("0::/a", 8 * GB, {"a/memory.max": 4 * GB, "a/memory.stat": f"anon {GB}\nfile {3 * GB}\nanon_thp 7"}, 3 * GB),
        ("4:memory:/", 8 * GB, {"memory/memory.limit_in_bytes": 2 * GB, "memory/memory.stat": f"total_rss {GB}"}, GB),
    ],
)
def test_free_memory(pretend, cgroup, available, files, free):
    pretend(cgroup, available, **files)
    assert machine.free_memory() == free


@pytest.mark.parametrize(
    ("available", "asked", "used"), [(GB, None, 4), (GB >> 4, None, 1), (GB, 7, 7), (99 * GB, 0, 64)]
)
def test_a_run_takes_the_threads_that_fit_unless_told(pretend, example, caplog, available, asked, used):
    class Counting(selana.TrajectoryAnalysisModule):
        in_order = True

        def analyze_frame(self, frame):
            seen.add(thread_count())

    seen = set()
    pretend(available=available)
    with caplog.at_level(logging.INFO, "selana"):
        selana.run(example, Counting(), nt=asked)
    assert seen == {used}
    assert ("free memory" in caplog.text) == (used < 7)


def python(code):
    return subprocess.run([sys.executable, "-c", code], env=WITH_SELANA, capture_output=True, text=True)


def test_on_windows_the_message_is_to_use_wsl():
    pretending = "import sys, selana.cli.main as cli; sys.platform = 'win32'; "
    done = python(pretending + "sys.argv[1:] = ['-h']; cli.start()")
    assert (done.returncode, done.stderr) == (1, NOT_ON_WINDOWS + "\n")
    assert "WSL" in python(pretending + "import selana.numerics").stderr


def test_a_run_without_what_macos_lacks(command):
    line = "trjconv -example -sel Protein -pbc whole -quiet -o"
    command(f"{line} usual.xtc")
    lacking = "import os; [vars(os).pop(name, None) for name in ('preadv', 'sched_getaffinity', 'posix_fadvise')]"
    done = python(f"{lacking}; from selana.cli.main import main; main('{line} other.xtc'.split())")
    assert Path("other.xtc").read_bytes() == Path("usual.xtc").read_bytes(), done.stderr
