"""The `kernel` decorators: Numba, imported only when a kernel is first called."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
_setup = threading.RLock()


class Kernel:
    """Stands for a compiled function, so that importing its module does not load Numba."""

    def __init__(self, function: Callable[..., Any], **flags: Any) -> None:
        self.__wrapped__, self.__module__, self.__doc__ = function, function.__module__, function.__doc__
        self._flags = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **flags}
        self._compiled: Any = None

    @property
    def compiled(self) -> Any:
        with _setup:
            if self._compiled is None:
                from selana.numerics.numba_glue import dispatcher_for

                self._compiled = dispatcher_for(self.__wrapped__, self._flags)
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
    """A small function that only kernels call, inside their loops. It must not allocate or return arrays."""
    return cast(Function, Kernel(function, forceinline=True, no_cpython_wrapper=True, _nrt=False))


def vectorised(function: Function) -> Function:
    """A kernel whose sums and minima may be reordered, which lets them use SIMD. It must never be given NaN."""
    return cast(Function, Kernel(function, forceinline=True, fastmath={"nnan", "nsz", "reassoc", "contract"}))
