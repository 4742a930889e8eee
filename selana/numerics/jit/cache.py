"""Keeping compiled kernels on disk."""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from selana.numerics.jit.machine_code import MachineCode, processor
from selana.resources import cache_folder

COMPILER = [str(path) for path in Path(__file__).parent.glob("*.py")]


class Entry:
    """The file of one kernel for one signature. It starts with a digest of the code and of its sources."""

    def __init__(self, function: Callable[..., Any], signature: object) -> None:
        self.source = Path(function.__code__.co_filename)
        settings = sorted(pair for pair in os.environ.items() if _changes_code(pair[0]))
        version = repr((self.source, signature, processor(), sys.implementation.cache_tag, sys.abiflags, settings))
        self.name = f"{self.source.stem}.{function.__name__}.{_digest(version.encode())[:16].decode()}.kernel"
        self.sources = b"".join(sorted({*map(_file_digest, COMPILER), *_inputs(function, set())}))

    def read(self) -> MachineCode | None:
        for folder in self._folders():
            with contextlib.suppress(OSError):
                digest, _, content = (folder / self.name).read_bytes().partition(b"\n")
                if digest == _digest(self.sources + content):  # neither stale nor damaged
                    result, _, object_file = content.partition(b"\n")
                    return MachineCode(object_file, result.decode())
        return None

    def write(self, code: MachineCode) -> None:
        content = code.result.encode() + b"\n" + code.object_file
        for folder in self._folders():
            with contextlib.suppress(OSError):  # without a cache, runs only start later
                folder.mkdir(parents=True, exist_ok=True)
                (folder / self.name).write_bytes(_digest(self.sources + content) + b"\n" + content)
                return

    def _folders(self) -> Iterator[Path]:
        if not self.source.is_file():  # it was typed at a prompt
            return
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            yield Path(chosen) / "selana"
            return
        yield self.source.parent / "__pycache__"
        if own := cache_folder():
            yield own / "kernels"


def _changes_code(variable: str) -> bool:
    return variable.startswith("NUMBA_") and variable not in ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")


def _inputs(function: Any, seen: set[Any]) -> Iterator[bytes]:
    """Digests of what is compiled into a kernel: its file, its constants, and the same for all that it calls."""
    seen.add(function)
    yield _file_digest(function.__code__.co_filename)
    for name in function.__code__.co_names:
        used = function.__globals__.get(name)
        used = getattr(used, "__wrapped__", used)
        if isinstance(used, int | float):
            yield _digest(f"{name} = {used}".encode())
        elif hasattr(used, "_fields"):
            yield _digest(f"{name} = {used._fields}".encode())
        elif hasattr(used, "__code__") and used not in seen:
            yield from _inputs(used, seen)


@functools.cache
def _file_digest(name: str) -> bytes:
    return _digest(Path(name).read_bytes() if Path(name).is_file() else b"")


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
