"""The `kernel` decorators. Numba compiles a kernel once; later runs load its machine code without importing Numba."""

import contextlib
import os
import re
import threading
from collections.abc import Callable
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

if TYPE_CHECKING:
    from selana.numerics.jit.machine_code import MachineCode

Function = TypeVar("Function", bound=Callable[..., Any])
INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"  # for a debugger
TESTED_NUMBAS = range(61, 69)  # the versions 0.N whose internals `compiler` and `drafts` are known to work with
PLAIN_TYPES: dict[type, type] = {np.int64: int, np.float64: float}  # Numba does not tell these apart
_loading = threading.RLock()


def _version_file(package: str) -> bytes:
    """Reading it is much quicker than importing the package."""
    spec = find_spec(package)
    path = Path(spec.origin).with_name("_version.py") if spec and spec.origin else None
    return path.read_bytes() if path and path.is_file() else b""


def _is_tested(numba_version_file: bytes) -> bool:
    found = re.search(rb'"version": "0\.(\d+)\.', numba_version_file)
    return found is not None and int(found[1]) in TESTED_NUMBAS


NUMBA_IS_TESTED = _is_tested(_version_file("numba"))
# What compiles the kernels, as it is now, since an upgrade may come before the first call.
TOOLCHAIN = b"".join(
    [np.__version__.encode(), _version_file("numba"), _version_file("llvmlite")]
    + [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
)


class Kernel:
    """Stands for a compiled function, with a version for each set of argument types."""

    def __init__(self, function: Callable[..., Any], **flags: Any) -> None:
        self.__wrapped__, self.__module__, self.__doc__ = function, function.__module__, function.__doc__
        self._flags = flags
        self._versions: dict[object, Callable[..., Any] | None] = {}

    def __call__(self, *arguments: Any) -> Any:
        if INTERPRETED:
            return self.__wrapped__(*arguments)
        leaves: list[Any] = []
        signature = type_of(arguments, leaves)
        if signature not in self._versions:
            with _loading:
                if signature not in self._versions:
                    self._versions[signature] = self._loaded(arguments, leaves)
        version = self._versions[signature]
        return version(*leaves) if version else self._by_numba(*arguments)

    def _loaded(self, arguments: tuple[Any, ...], leaves: list[Any]) -> Callable[..., Any] | None:
        """None where Numba has to run the kernel itself."""
        try:
            code = self.machine_code(arguments) if NUMBA_IS_TESTED else None
            return code.loaded(leaves) if code and code.object_file else None
        except (ImportError, OSError, RuntimeError):
            return None

    def machine_code(self, arguments: tuple[Any, ...], ahead: bool = False) -> "MachineCode | None":
        """From the cache, or compiled now. Work that is done `ahead` is silent, and leaves what another has begun."""
        from selana.numerics.jit.cache import Entry
        from selana.numerics.jit.machine_code import MachineCode

        entry = Entry(self.__wrapped__, type_of(arguments, []), self._flags)
        if (content := entry.read()) is None:
            from selana.numerics.jit.ahead import first_use

            with contextlib.nullcontext() if ahead else first_use(self, entry), entry.claimed(not ahead) as is_ours:
                if is_ours and (content := entry.read()) is None:
                    from selana.numerics.jit.compiler import compiled

                    entry.write(content := bytes(compiled(self._as_part, arguments)))
        return MachineCode.from_bytes(content) if content else None

    def compile_ahead(self, arguments: tuple[Any, ...]) -> None:
        """Fill the cache for the types of these arguments."""
        if NUMBA_IS_TESTED:
            self.machine_code(arguments, ahead=True)
        else:
            self._by_numba.compile(tuple(map(self._by_numba.typeof_pyval, arguments)))

    @property
    def name(self) -> str:
        return f"{self.__module__}:{self.__wrapped__.__qualname__}"

    @cached_property
    def _as_part(self) -> Any:
        if not NUMBA_IS_TESTED:
            return self._by_numba
        from selana.numerics.jit import drafts, intrinsics  # noqa: F401 (importing registers them)

        return drafts.Part(self.__wrapped__, self._flags)

    @cached_property
    def _by_numba(self) -> Any:
        """Plain `njit`, with Numba's cache. It gives the same results, but each run has to import Numba."""
        import numba

        from selana.numerics.jit import intrinsics  # noqa: F401

        dispatcher = numba.njit(error_model="numpy", nogil=True, **self._flags)(self.__wrapped__)
        with contextlib.suppress(RuntimeError):  # it was typed at a prompt, or no folder can be written
            dispatcher.enable_caching()
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self._as_part._numba_type_

    def __reduce__(self) -> str:
        return self.__wrapped__.__qualname__


def type_of(values: tuple[Any, ...], leaves: list[Any]) -> object:
    """All that Numba's type for a tuple depends on. The arrays and numbers in it are added to `leaves`."""
    kinds: list[object] = [type(values), getattr(values, "_fields", ())]
    for value in values:
        if isinstance(value, tuple):
            kinds.append(type_of(value, leaves))
            continue
        leaves.append(value)
        if isinstance(value, np.ndarray):
            flags = value.flags
            kinds.append((value.dtype, value.ndim, flags.c_contiguous, flags.fnc, flags.writeable, flags.aligned))
        else:
            kinds.append(PLAIN_TYPES.get(type(value), type(value)))
    return tuple(kinds)


def kernel(function: Function) -> Function:
    """Compile a function of arrays, numbers and tuples of these. On all but tiny arrays, other threads run meanwhile.

    To Python it can return only numbers, so arrays are filled in place. If it uses what needs Numba at run time,
    such as lists or `reshape`, each run has to import Numba and starts more slowly.
    """
    return cast(Function, Kernel(function))


def inlined(function: Function) -> Function:
    """A small function that only kernels call, inside their loops. It must not allocate or return arrays."""
    return cast(Function, Kernel(function, forceinline=True, _nrt=False))


def vectorised(function: Function) -> Function:
    """A kernel whose sums and minima may be reordered, which lets them use SIMD. It must never be given NaN."""
    return cast(Function, Kernel(function, forceinline=True, fastmath={"nnan", "nsz", "reassoc", "contract"}))
