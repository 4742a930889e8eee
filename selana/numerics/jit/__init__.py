"""The `kernel` decorators. Numba compiles a kernel once; later runs load its machine code without importing Numba."""

import os
import threading
from collections.abc import Callable
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"  # for a debugger
_loading = threading.RLock()


def _toolchain() -> bytes:
    """What compiles the kernels: the files here, and the versions of NumPy, Numba and llvmlite."""
    packages = [spec.origin for name in ("numba", "llvmlite") if (spec := find_spec(name)) and spec.origin]
    files = [*sorted(Path(__file__).parent.glob("*.py")), *(Path(each).with_name("_version.py") for each in packages)]
    return np.__version__.encode() + b"".join(path.read_bytes() for path in files if path.is_file())


TOOLCHAIN = _toolchain()  # as it is now, since an upgrade may come before the first call


class Kernel:
    """Stands for a compiled function, with a version for each set of argument types."""

    def __init__(self, function: Callable[..., Any], **flags: Any) -> None:
        self.__wrapped__, self.__module__, self.__doc__ = function, function.__module__, function.__doc__
        self._flags = flags
        self._versions: dict[object, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        if INTERPRETED:
            return self.__wrapped__(*arguments)
        leaves: list[Any] = []
        signature = _type_of(arguments, leaves)
        return (self._versions.get(signature) or self._load(signature, arguments, leaves))(*leaves)

    def _load(self, signature: object, arguments: tuple[Any, ...], leaves: list[Any]) -> Callable[..., Any]:
        with _loading:
            if signature not in self._versions:
                from selana.numerics.jit.cache import Entry

                entry = Entry(self.__wrapped__, signature, self._flags)
                if (code := entry.read()) is None:
                    from selana.numerics.jit.compiler import compiled

                    entry.write(code := compiled(self._dispatcher, arguments))
                self._versions[signature] = code.loaded(leaves)
        return self._versions[signature]

    @cached_property
    def _dispatcher(self) -> Any:
        from selana.numerics.jit.compiler import dispatcher_for

        return dispatcher_for(self.__wrapped__, self._flags)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self._dispatcher._numba_type_

    def __reduce__(self) -> str:
        return self.__wrapped__.__qualname__


def _type_of(values: tuple[Any, ...], leaves: list[Any]) -> object:
    """All that Numba's type for a tuple depends on. The arrays and numbers in it are added to `leaves`."""
    kinds: list[object] = [type(values)]
    for value in values:
        if isinstance(value, tuple):
            kinds.append(_type_of(value, leaves))
            continue
        leaves.append(value)
        if isinstance(value, np.ndarray):
            flags = value.flags
            kinds.append((value.dtype, value.ndim, flags.c_contiguous, flags.fnc, flags.writeable, flags.aligned))
        else:
            kinds.append(type(value))
    return tuple(kinds)


def kernel(function: Function) -> Function:
    """Compile a function of arrays, numbers and tuples of these. On all but tiny arrays, other threads run meanwhile.

    To Python it can return only numbers, so arrays are filled in place. It cannot use what needs Numba at run time,
    such as lists or `reshape`.
    """
    return cast(Function, Kernel(function))


def inlined(function: Function) -> Function:
    """A small function that only kernels call, inside their loops. It must not allocate or return arrays."""
    return cast(Function, Kernel(function, forceinline=True, _nrt=False))


def vectorised(function: Function) -> Function:
    """A kernel whose sums and minima may be reordered, which lets them use SIMD. It must never be given NaN."""
    return cast(Function, Kernel(function, forceinline=True, fastmath={"nnan", "nsz", "reassoc", "contract"}))
