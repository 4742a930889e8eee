import os
import subprocess
import sys
from pathlib import Path

import pexpect
import pytest

from selana.numerics.jit import Kernel, known
from selana.numerics.jit.known import call_of, common_lines, known_lines, line_of
from tests.support import public_file

GATHER = next(line for line in known_lines() if ":_gather " in line)
FIRST_CALL = f"from selana.numerics.jit.known import call_of; kernel, given = call_of({GATHER!r}); "


@pytest.fixture
def empty_cache(monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path("cache").absolute()))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))


def cached():
    return {path.name.split(".")[1] for path in Path("cache").rglob("*.kernel") if path.stat().st_size}


def test_each_known_line_fits_its_kernel():
    """If not, run `make kernels`."""
    for line in known_lines():
        kernel, arguments = call_of(line)
        assert line_of(kernel, arguments) == line
        assert len(arguments) == kernel.__wrapped__.__code__.co_argcount, line


def test_the_usual_script_needs_only_the_common_kernels(command, monkeypatch):
    """`make kernels` takes the common kernels from this test."""
    used, call = set(), Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", lambda one, *given: used.add(line_of(one, given)) or call(one, *given))
    Path("long.xtc").write_bytes(public_file("adk_oplsaa.xtc").read_bytes() * 4)  # blocks of several frames
    for tool, groups in {"rms": "4 1", "rmsf -res": "3", "gyrate": "1", "hbond": "1 1", "sasa": "1"}.items():
        command(f"{tool} -s {public_file('adk_oplsaa.tpr')} -f long.xtc -timestep 1", groups)
    assert used == set(common_lines())


def test_compile_fills_the_cache_so_that_a_run_needs_no_numba(command, empty_cache, monkeypatch):
    Path("few.txt").write_text(f"{GATHER}\n\n{next(line for line in known_lines() if ':_move ' in line)}\n")
    monkeypatch.setattr(known, "LIST", Path("few.txt"))
    assert "2 kernels are compiled" in command("compile -nt 2").err
    assert cached() == {"_gather", "_move"}
    code = FIRST_CALL + "import sys; kernel.machine_code(given); print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_compile_refuses_what_it_cannot_do(command, monkeypatch):
    assert "takes only -nt" in command("compile rms", status=1).err
    Path("file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", "file/cache")
    assert "No folder for the kernels can be written" in command("compile", status=1).err


def test_other_cores_compile_common_kernels_meanwhile_and_stop_with_the_job(empty_cache):
    code = f"""
import time, pathlib
from selana.numerics.threads import using_threads
with using_threads(2):
    {FIRST_CALL} kernel.machine_code(given)
while sum(path.stat().st_size > 0 for path in pathlib.Path('cache').rglob('*.kernel')) < 2:
    time.sleep(0.1)
"""
    job = subprocess.Popen([sys.executable, "-c", code], start_new_session=True)
    assert job.wait(120) == 0
    assert cached() > {"_gather"}
    with pytest.raises(ProcessLookupError):
        os.killpg(job.pid, 0)


def test_a_terminal_shows_what_is_being_compiled(empty_cache):
    code = FIRST_CALL + "import logging; logging.basicConfig(level='INFO'); kernel.machine_code(given)"
    shown = pexpect.spawn(sys.executable, ["-c", code], timeout=120).read().decode()
    assert "Kernel 1: centres:_gather ..." in shown
