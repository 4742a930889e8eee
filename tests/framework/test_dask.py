"""A real scheduler and worker processes, on loopback."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import selana
from selana import SelanaError, Series, TrajectoryAnalysisModule
from selana.framework import dask_backend
from selana.tools import Distance, Rdf, Rms, Select, Trjcat, Trjconv
from tests.support import DATA


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path_factory.mktemp("dask")}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as connected:
        yield connected


def test_results_equal_a_local_runs(client, water):
    system = selana.load("topol.tpr", "traj.xtc")  # a relative path, which the workers' folder lacks
    tools = [
        Distance(select="name OW HW1"),
        Select(select="within 0.5 of resnr 1"),
        Rms(sel="name OW"),
        Rdf(ref="name OW", sel="name OW"),
    ]
    for ours, theirs in zip(selana.run(system, *tools), selana.run(system, *tools, scheduler=client), strict=True):
        assert ours.summary == theirs.summary
        assert all(np.array_equal(ours[name].y, theirs[name].y) for name in ours)


def test_a_users_module_in_a_batch(client, command):
    command("template mine")
    for name, flags in {"local": "", "remote": f"-scheduler {client.scheduler.address}"}.items():
        Path("jobs.txt").write_text(f"run mine.py -sel 'resname NA' -oav {name}.csv")
        command(f"batch jobs.txt -example {flags}")
    assert Path("remote.csv").read_text() == Path("local.csv").read_text()


def test_a_killed_worker_loses_nothing(client, tmp_path):
    killed = tmp_path / "killed"

    class Fatal(TrajectoryAnalysisModule):
        o = Series("o.xvg")

        def analyze_frame(self, frame):
            if frame.index == 50 and not killed.exists():
                killed.touch()
                os.kill(os.getpid(), 9)
            return {"o": frame.index}

    system = selana.load(DATA / "water" / "topol.tpr", DATA / "water" / "traj.xtc")
    assert selana.run(system, Fatal(), scheduler=client).o[0].tolist() == list(range(101))
    assert killed.exists()


def test_a_file_that_workers_cannot_see(client, water):
    with open("traj.xtc", "rb") as file:  # noqa: PTH123
        Path("private.xtc").symlink_to(f"/dev/fd/{os.dup2(file.fileno(), 900)}")  # only this process has it
    with pytest.raises(SelanaError, match=r"cannot see .*private\.xtc"):
        selana.run(selana.load("topol.tpr", "private.xtc"), Distance(select="name OW HW1"), scheduler=client)
    os.close(900)


def test_another_version_on_a_worker(client, example, monkeypatch):
    monkeypatch.setattr(dask_backend, "VERSION", "99")
    with pytest.raises(SelanaError, match=f"has selana {selana.__version__}, and this is 99"):
        selana.run(example, Distance(select="name OA HO"), scheduler=client)


def test_an_unreachable_scheduler(command, monkeypatch):
    monkeypatch.setattr(dask_backend, "CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        line = f"distance -example -select 'name OA HO' -scheduler tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert "Cannot reach a Dask scheduler" in command(line, status=1).err


@pytest.mark.parametrize("treat", ["auto; fit mol 1", "center mol 1; nojump; fit progressive mol 1; wrap"])
def test_treated_and_written_frames_equal_a_local_runs(client, example, treat):
    for name, scheduler in {"local": None, "remote": client}.items():
        selana.run(example, Trjconv(o=f"{name}.trr"), Trjconv(o=f"{name}.xtc"), treat=treat, scheduler=scheduler)
    for suffix in (".trr", ".xtc"):
        assert Path(f"remote{suffix}").read_bytes() == Path(f"local{suffix}").read_bytes()


def test_tools_that_keep_a_system(client, peptide):
    system = selana.load("topol.tpr", "traj.xtc", treat="auto")
    tools = Rms(sel="name CA", f2="traj.xtc", m=True), Trjcat(sel="name CA")
    (matrix, joined), (local, _) = selana.run(system, *tools, scheduler=client), selana.run(system, *tools)
    assert np.array_equal(matrix.m.values, local.m.values)
    assert matrix.m.values.diagonal().max() < 1e-3
    assert joined.o.times.tolist() == system.times.tolist()


OWN_MODULE = """
import warnings
import selana
from beside import FACTOR, scaled

class Own(selana.TrajectoryAnalysisModule):
    o = selana.Series("o.xvg")

    def analyze_frame(self, frame):
        import late

        if frame.index == 7:
            selana.warn("seven is odd")
            warnings.warn("so it is", stacklevel=1)
        return {"o": scaled(FACTOR) + late.OFFSET}
"""


def test_workers_run_the_users_files_as_they_are_now(client, tmp_path):
    run = f"selana.run(selana.example(), own.Own(), scheduler={client.scheduler.address!r})"
    program = f"import selana, own; print({run}.o.y.max())"
    Path("own.py").write_text(OWN_MODULE)
    for factor, words in (
        (2, ["-c", program]),
        (30, ["-c", program]),
        (400, ["-m", "selana", "run", "own.py", "-example"]),
    ):
        Path("beside.py").write_text(f"FACTOR = {factor}\ndef scaled(x):\n    return x * FACTOR\n")
        Path("late.py").write_text(f"OFFSET = {factor + 1}\n")
        words += ["-scheduler", client.scheduler.address]
        done = subprocess.run([sys.executable, "-B", *words], capture_output=True, text=True)
        assert str(factor**2 + factor + 1)[:3] in done.stdout.replace(".", ""), done.stderr
        assert "seven is odd" in done.stderr
        assert "so it is" in done.stderr


def test_the_last_worker_dies(tmp_path, monkeypatch):
    class Fatal(TrajectoryAnalysisModule):
        o = Series("o.xvg")

        def analyze_frame(self, frame):
            if frame.index == 15:
                time.sleep(1)
                os._exit(1)
            return {"o": frame.index}

    monkeypatch.setattr(dask_backend, "DESERTED_SECONDS", 1)
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        words = [
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--no-nanny",
            "--nthreads",
            "1",
            "--no-dashboard",
        ]
        with (
            subprocess.Popen(
                [sys.executable, "-m", *words, "--host", "127.0.0.1"], stderr=subprocess.DEVNULL
            ) as worker,
            pytest.warns(selana.SelanaWarning, match="If none joins within 1 s"),
            pytest.raises(selana.PartialResults, match="The last worker is gone") as caught,
        ):
            try:
                selana.run(selana.example(), Fatal(), scheduler=cluster.scheduler_address)
            finally:
                worker.kill()
    assert caught.value.results.o[0].tolist() == list(range(15))
