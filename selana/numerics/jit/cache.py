"""Keeping compiled kernels on disk."""

import contextlib
import fcntl
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from selana.numerics.jit import TOOLCHAIN
from selana.numerics.jit.machine_code import processor
from selana.resources import cache_folder


class Entry:
    """The file of one function for one signature. It starts with a digest of its content and of what that came from."""

    def __init__(self, function: Callable[..., Any], signature: object, flags: object, kind: str = "kernel") -> None:
        self.source = Path(function.__code__.co_filename)
        settings = sorted(pair for pair in os.environ.items() if _changes_code(pair[0]))
        version = repr((self.source, signature, processor(), sys.implementation.cache_tag, sys.abiflags, settings))
        self.name = f"{self.source.stem}.{function.__name__}.{_digest(version.encode())[:16].decode()}.{kind}"
        self.sources = TOOLCHAIN + b"\n".join([_constant(flags), *_inputs(function, set())])

    def read(self) -> bytes | None:
        for folder in self._folders():
            with contextlib.suppress(OSError):
                digest, _, content = (folder / self.name).read_bytes().partition(b"\n")
                if digest == _digest(self.sources + content):  # neither stale nor damaged
                    return content
        return None

    def write(self, content: bytes) -> None:
        with contextlib.suppress(OSError):  # without a cache, runs only start later
            if folder := self.writable_folder():
                (folder / self.name).write_bytes(_digest(self.sources + content) + b"\n" + content)

    def writable_folder(self) -> Path | None:
        for folder in self._folders():
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                if os.access(folder / self.name if (folder / self.name).exists() else folder, os.W_OK):
                    return folder
        return None

    @contextlib.contextmanager
    def claimed(self, patient: bool = True) -> Iterator[bool]:
        """Keeps other processes from making the same entry. Yields False if one is at it, and we do not wait."""
        with contextlib.ExitStack() as stack:
            is_ours = True
            try:
                if folder := self.writable_folder():
                    file = stack.enter_context((folder / self.name).open("ab"))
                    fcntl.flock(file, fcntl.LOCK_EX | (0 if patient else fcntl.LOCK_NB))
            except BlockingIOError:
                is_ours = False
            except OSError:  # some network file systems have no locks, which only costs time
                pass
            yield is_ours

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
    """What is compiled into a kernel as it was imported, whatever its file says now: its code, and all it uses."""
    seen.add(function)
    yield _constant((function.__code__, function.__defaults__))
    names, spaces = _names(function.__code__), [function.__globals__]
    # A module's attribute is among the names too.
    spaces += [vars(each) for name in names if isinstance(each := function.__globals__.get(name), ModuleType)]
    uses = [(name, space[name]) for space in spaces for name in names if name in space]
    for name, used in [*uses, *enumerate(cell.cell_contents for cell in function.__closure__ or ())]:
        if hasattr(used, "_flags"):
            yield _constant(used._flags)
        used = getattr(used, "__wrapped__", used)
        if isinstance(used, FunctionType) and not used.__module__.startswith("numpy"):
            yield from () if used in seen else _inputs(used, seen)
        elif hasattr(used, "_fields") or isinstance(used, int | float | str | bytes | tuple | np.ndarray | np.generic):
            yield f"{name} = ".encode() + _constant(getattr(used, "_fields", None) if isinstance(used, type) else used)


def _names(code: CodeType) -> list[str]:
    return [*code.co_names, *(name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each))]


def _constant(value: Any) -> bytes:
    """The same bytes for the same value, in any process."""
    if isinstance(value, CodeType):
        return value.co_code + _constant((value.co_consts, value.co_names, value.co_varnames))
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}".encode() + value.tobytes()
    if isinstance(value, set | frozenset | dict):
        return b"{%b}" % b",".join(sorted(map(_constant, value.items() if isinstance(value, dict) else value)))
    return b"(%b)" % b",".join(map(_constant, value)) if isinstance(value, tuple) else repr(value).encode()


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
