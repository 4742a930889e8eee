"""Compiling the known kernels before they are called, in other processes: Numba itself can use only one core."""

import atexit
import contextlib
import functools
import itertools
import logging
import multiprocessing
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from selana.errors import log, note
from selana.numerics.jit import Kernel
from selana.numerics.jit.cache import Entry
from selana.numerics.jit.known import call_of, common_lines, known_lines
from selana.numerics.threads import thread_count
from selana.resources import PACKAGE

MOST_HELPERS = 4
_numbers = itertools.count(1)


def compile_known(processes: int) -> Iterator[None]:
    """Yields once for each of the known kernels, when it is in the cache."""
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(_compile, known_lines())


def _compile(line: str) -> None:
    kernel, arguments = call_of(line)
    kernel.compile_ahead(arguments)


@contextlib.contextmanager
def first_use(kernel: Kernel, entry: Entry) -> Iterator[None]:
    """While a job waits for a kernel, say so, and let idle cores compile those that it is likely to need next."""
    if (number := next(_numbers)) == 1:
        note("Compiling the numerical kernels for this job. They are cached, so the next run starts at once.")
    if any(line.startswith(f"{kernel.name} ") for line in common_lines()) and entry.writable_folder():
        _start_helpers()
    _show(f"Kernel {number}: {kernel.name.rpartition('.')[2]} ...")
    try:
        yield
    finally:
        _show("")


def _show(text: str) -> None:
    if log.isEnabledFor(logging.INFO) and sys.stderr and sys.stderr.isatty():
        print(f"\r{text}\033[K", end="", file=sys.stderr, flush=True)


@functools.cache
def _start_helpers() -> None:
    """They end with this process."""
    paths = os.pathsep.join([str(PACKAGE.parent), *filter(None, sys.path)])
    command, nothing = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    with contextlib.suppress(OSError):
        for _ in range(min(thread_count() - 1, MOST_HELPERS)):
            helper = subprocess.Popen(
                command, stdin=nothing, stdout=nothing, stderr=nothing, env=os.environ | {"PYTHONPATH": paths}
            )
            atexit.register(helper.wait)
            atexit.register(helper.kill)


if __name__ == "__main__":
    for common in common_lines():
        _compile(common)
