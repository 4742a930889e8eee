import os
import re
import shlex
import subprocess
import sys
import threading
from typing import NamedTuple

import numba
import numpy as np
import psutil
import pytest

from selana.numerics import jit
from selana.numerics.geometry import vectors
from selana.numerics.jit import compiler, inlined, kernel


class Scaled(NamedTuple):
    values: np.ndarray
    factors: tuple[float, int]


@inlined
def _weighted(value, place):
    return value * (place + 1)


@kernel
def _summary(scaled, negate):
    total = 0.0
    for i in range(scaled.values.shape[0]):
        for j in range(scaled.values.shape[1]):
            total += _weighted(scaled.values[i, j], 10 * i + j)
    return (-total if negate else total) * scaled.factors[0], scaled.factors[1] + 1, negate, np.float32(0.5)


@kernel
def _scratch(count):
    return np.zeros(count, np.uint8)[count - 1] + 1


@kernel
def _wait_for(flags):
    flags[0] = 1
    for _ in range(10**9):
        np.empty(1)  # a call, so that the flag is read again
        if flags[1]:
            return True
    return False


def test_each_layout_and_type_of_array_gets_its_own_code():
    table = np.arange(24.0).reshape(4, 6)
    kinds = [table, table.T, table[::-1, ::2], table.astype(np.int32), np.broadcast_to(table[0], (3, 6)), table[:0]]
    for values in kinds:
        i, j = np.indices(values.shape)
        total = (values * (10 * i + j + 1)).sum()
        assert _summary(Scaled(values, (2.0, 1 << 40)), True) == (-2 * total, (1 << 40) + 1, True, 0.5)
    assert _summary(Scaled(table[:1, :2], (np.float32(0.25), np.int32(-3))), np.False_) == (0.5, -2, False, 0.5)


def test_exceptions_reach_python():
    assert _scratch(5) == 1
    with pytest.raises(ValueError, match="negative dimensions"):
        _scratch(-1)
    with pytest.raises(MemoryError):
        _scratch(1 << 60)


def test_scratch_arrays_are_freed():
    def resident():
        return psutil.Process().memory_info().rss

    _scratch(1)
    before = resident()
    for _ in range(100):
        _scratch(1 << 22)
    assert resident() - before < 100 << 20


def test_python_runs_while_a_kernel_does():
    flags, seen = np.zeros(10_000, np.uint8), []
    waiting = threading.Thread(target=lambda: seen.append(_wait_for(flags)))
    waiting.start()
    while waiting.is_alive() and not flags[0]:
        waiting.join(0.01)
    flags[1] = 1
    waiting.join()
    assert seen == [True]


def test_an_array_cannot_be_returned():
    with pytest.raises(TypeError, match="only numbers"):
        kernel(lambda values: values)(np.zeros(1))


def test_the_cache_spares_numba_until_it_is_stale_or_damaged(tmp_path):
    head = "from selana.numerics.jit import inlined, kernel\n"
    (tmp_path / "outer.py").write_text(
        f"{head}from inner import twice\nfrom sizes import N\n@kernel\ndef f(x):\n    return twice(x) + N\n"
    )

    def run(factor, constant):
        (tmp_path / "inner.py").write_text(f"{head}@inlined\ndef twice(x):\n    return {factor} * x\n")
        (tmp_path / "sizes.py").write_text(f"N = {constant}")
        code = "import sys, outer; print(outer.f(10), 'numba' in sys.modules)"
        env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-Bc", code], cwd=tmp_path, env=env, text=True).strip()

    assert [run(2, 1), run(2, 1), run(3, 1), run(3, 2)] == ["21 True", "21 False", "31 True", "32 True"]
    (entry,) = (tmp_path / "cache").rglob("*.kernel")
    entry.write_bytes(entry.read_bytes()[:-1])
    assert [run(3, 2), run(3, 2)] == ["32 True", "32 False"]


def test_an_upgrade_under_a_running_program_does_not_store_old_code_as_new(tmp_path):
    text = "from selana.numerics.jit import kernel\n@kernel\ndef f(x):\n    return 2 * x\n"
    (tmp_path / "outer.py").write_text(text)
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    upgrade = f"open('outer.py', 'w').write({text.replace('2 *', '3 *')!r})"
    programs = f"import outer; {upgrade}; print(outer.f(10))", "import outer; print(outer.f(10))"
    found = [subprocess.check_output([sys.executable, "-Bc", each], cwd=tmp_path, env=env) for each in programs]
    assert list(map(int, found)) == [20, 30]


@kernel
def _with_a_list(count):
    return len([number for number in range(count) if number % 2]) + np.arange(6).reshape(2, 3)[1, 2]


def test_a_kernel_that_needs_numba_at_run_time_is_left_to_numba():
    assert _with_a_list(10) == 10


def test_a_users_own_njit_stays_callable_after_a_kernel_has_compiled_it():
    twice = numba.njit(lambda count: 2 * np.zeros(count).size)
    assert kernel(lambda count: twice(count) + 1)(4) == 9
    assert twice(4) == 8
    assert numba.njit(lambda count: _scratch(count) + np.zeros(count).size)(3) == 4


@pytest.mark.parametrize(
    "mishap",
    [
        "jit.NUMBA_IS_TESTED = False",
        "from selana.numerics.jit import machine_code; machine_code.MachineCode.entry = 'elsewhere'",
    ],
    ids=["untested Numba", "loading fails"],
)
def test_plain_njit_takes_over_with_a_cache_of_its_own(mishap, command, tmp_path):
    line = ["distance", "-example", "-select", "com of resname TYR plus com of resname TRP", "-quiet", "-oall"]
    command(shlex.join([*line, "usual.csv"]))
    prelude = "from selana.numerics import jit; from selana.numerics.jit import ahead, compiler; ahead.MOST_HELPERS = 0"
    code = f"{prelude}; {mishap}; from selana.cli.main import main; raise SystemExit(main({[*line, 'plain.csv']}))"
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    subprocess.run([sys.executable, "-c", code], env=env, check=True)
    assert (tmp_path / "plain.csv").read_text() == (tmp_path / "usual.csv").read_text()
    assert any(path.name.startswith("xtc_codec.unpack_frames") for path in tmp_path.rglob("*.nbc"))


@pytest.mark.parametrize(
    ("version", "tested"), [("0.61.0", True), ("0.68.1", True), ("0.99.0", False), ("1.61.0", False)]
)
def test_which_versions_of_numba_count_as_tested(version, tested):
    assert jit._is_tested(f'"version": "{version}"'.encode()) is tested


def test_a_part_that_is_cached_follows_the_order_of_a_tuples_fields(tmp_path):
    """The names of the types are the same for both orders."""
    code = """
import collections, sys
from selana.numerics.jit import inlined, kernel
from selana.numerics.periodic.images import wrapped
Brick = collections.namedtuple("Brick", sys.argv[1] + " cy cz inverse")
@kernel
def f(brick):
    return wrapped(brick, 7.0, 0.0, 0.0)[0]
print(f(Brick(ax=5.0, bx=0.0, by=3.0, cx=0.0, cy=0.0, cz=3.0, inverse=(0.2, 0.0, 0.0))))
"""
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for order in ("ax bx by cx", "ax bx by cx", "by bx ax cx"):
        assert subprocess.check_output([sys.executable, "-c", code, order], env=env) == b"2.0\n"
    assert len(list(tmp_path.rglob("images.wrapped.*.part"))) == 2


def test_an_inner_loop_vectorises(monkeypatch):
    modules, optimised = [], compiler._optimised
    monkeypatch.setattr(compiler, "_optimised", lambda *given: modules.append(optimised(*given)) or modules[0])
    compiler.compiled(vectors._angles._as_part, (*np.ones((2, 1, 1, 3), np.float32), np.ones((1, 1), np.float32)))
    assert re.search(r"fdiv <\d+ x float>", str(modules[0]))


def test_a_processor_without_wide_registers_finds_the_same_neighbours(command, tmp_path):
    """With AVX-512, the lists of neighbours are made by other code."""
    line = ["rdf", "-example", "-ref", "protein", "-sel", "name OW", "-rmax", "1.2", "-quiet", "-o"]
    command(shlex.join([*line, "usual.csv"]))
    code = "from selana.numerics.jit import ahead; ahead.MOST_HELPERS = 0; from selana.cli.main import start; start()"
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    subprocess.run([sys.executable, "-c", code, *line, "plain.csv"], env=env, check=True)
    assert (tmp_path / "plain.csv").read_text() == (tmp_path / "usual.csv").read_text()
