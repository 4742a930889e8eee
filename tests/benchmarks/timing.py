"""Timing whole processes."""

import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.inputs import SPACING
from tests.support import WITH_SELANA


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0.0
    extrapolated: bool = False

    def __str__(self):
        return "~" * self.extrapolated + f"{self.seconds:,.{0 if self.seconds >= 100 else 1 + (self.seconds < 10)}f}"


class Job(NamedTuple):
    frames: int
    line: str
    answers: str = ""


def run(line, answers="", **environment):
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        streams = {"stdin": subprocess.PIPE, "stdout": log, "stderr": log}
        with subprocess.Popen(shlex.split(line), cwd=folder, env=WITH_SELANA | environment, **streams) as process:
            process.stdin.write(answers.encode())
            process.stdin.close()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(f"{line}\nfailed:\n{log.read()[-1000:].decode(errors='replace')}")
        seconds = time.perf_counter() - start
        return Cost(seconds, usage.ru_maxrss / 1024)


def median(line, answers="", runs=3):
    costs = [run(line, answers) for _ in range(runs)]
    return Cost(*(statistics.median(cost[field] for cost in costs) for field in range(2)))


def command(program, job, folder):
    """The command line and the answers with which `gmx` or `selana` does a job."""
    structure = "topol.tpr" if (folder / "topol.tpr").exists() else "conf.gro"
    files = f"-s {folder}/{structure} -f {folder}/traj.xtc -e {(job.frames - 1) * SPACING}"
    return f"{program} {job.line} {files}", job.answers + "\n"


def of_script(library, name, job, folder, patience):
    """Another library's cost, or None if its script lacks the job.

    The number of frames grows until they take `patience` seconds. A straight line then stands in for the rest.
    """
    script = Path(__file__).with_name(f"with_{library.lower()}.py")
    if f"def job_{name.replace('-', '_')}(" not in script.read_text():
        return None

    def seconds(frames):
        return run(shlex.join([sys.executable, str(script), name, str(folder), str(frames)])).seconds

    start, frames = seconds(2), max(3, job.frames // 100)
    while (spent := seconds(frames) - start) < patience and frames < job.frames:
        frames = min(job.frames, int(frames * min(10, 1.5 * patience / max(spent, 0.01))))
    return Cost(start + spent * (job.frames - 2) / (frames - 2), extrapolated=frames < job.frames)
