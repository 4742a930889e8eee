"""The `kernel` decorator: Numba, imported on first use, with a cache that processes can share."""

import fcntl
import functools
import threading
from collections.abc import Callable
from typing import IO, Any, TypeVar, cast

from selana.errors import note
from selana.resources import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
_setup = threading.RLock()


class Kernel:
    """Stands for a compiled function, so that importing its module does not load Numba."""

    def __init__(self, function: Callable[..., Any], **flags: Any) -> None:
        self.__wrapped__, self.__module__, self.__doc__ = function, function.__module__, function.__doc__
        self._flags = {"nogil": True, "error_model": "numpy", **flags}
        self._compiled: Any = None

    @property
    def compiled(self) -> Any:
        with _setup:
            if self._compiled is None:
                try:
                    self._compiled = _numba().njit(cache=True, **self._flags)(self.__wrapped__)
                except RuntimeError:  # neither the install nor the home folder is writable
                    self._compiled = _numba().njit(**self._flags)(self.__wrapped__)
        return self._compiled

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.compiled._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.compiled)(*arguments)

    def __reduce__(self) -> str:
        return self.__wrapped__.__qualname__


def kernel(function: Function) -> Function:
    """Compile a function of arrays and numbers. It runs without the interpreter lock."""
    return cast(Function, Kernel(function))


def inlined(function: Function) -> Function:
    """A small kernel for use inside the loops of others."""
    return cast(Function, Kernel(function, forceinline=True))


def vectorised(function: Function) -> Function:
    """A kernel whose sums and minima may be reordered. It must never be given NaN."""
    return cast(Function, Kernel(function, forceinline=True, fastmath={"nnan", "nsz", "reassoc", "contract"}))


@functools.cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _announce()

        def on_end(self, _: object) -> None:
            pass

    class CacheLock(event.Listener):  # type: ignore[misc]
        """Numba numbers its cache files without a lock, so two first runs could mix up their signatures."""

        depth = 0
        file: IO[str] | None = None

        def on_start(self, _: object) -> None:
            with counting:
                self.depth += 1
                if self.depth == 1:
                    self.file = _locked_file()

        def on_end(self, _: object) -> None:
            with counting:
                self.depth -= 1
                if self.depth == 0 and self.file:
                    self.file.close()

    counting = threading.Lock()
    event.register("numba:compile", Announcer())
    event.register("numba:compiler_lock", CacheLock())
    return numba


def _locked_file() -> IO[str] | None:
    folder = cache_folder()
    try:
        file = (folder / "kernels.lock").open("w") if folder else None
        if file:
            fcntl.flock(file, fcntl.LOCK_EX)
    except OSError:  # some network file systems have no locks
        return None
    return file


@functools.cache
def _announce() -> None:
    note("Compiling the numerical kernels for this job. They are cached, so the next run starts at once.")
