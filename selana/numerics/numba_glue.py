"""All that relies on Numba's internals: its cache, and the machine code of `simd`. pyproject.toml pins the version."""

import contextlib
import fcntl
import functools
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba.core import caching, cgutils, runtime, types
from numba.extending import intrinsic, overload

from selana.errors import note
from selana.numerics import simd


def dispatcher_for(function: Callable[..., Any], flags: dict[str, Any]) -> Any:
    dispatcher = numba.njit(**flags)(function)
    if not numba.config.DISABLE_JIT:
        with contextlib.suppress(RuntimeError):  # neither the install nor the home folder is writable
            dispatcher._cache = KernelCache(function)
    return dispatcher


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache, but quicker to load from, safe to share, and aware of the kernels that a kernel calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamps = [(os.stat(name).st_mtime, os.stat(name).st_size) for name in sorted(_sources(function, set()))]  # noqa: PTH116
        self._cache_file._source_stamp = tuple(stamps)

    def load_overload(self, signature: Any, context: Any) -> Any:
        runtime.rtsys.initialize(context)  # Numba would import all of its compiler here, which takes 0.3 s
        with contextlib.suppress(Exception), self._locked():  # a broken entry is compiled anew
            if (found := self._load_overload(signature, context)) is not None:
                return found
        _announce()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError), self._locked():  # a full disk only costs time
            try:
                self._save_overload(signature, compiled)
            except Exception:  # the index is unreadable
                self.flush()

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), bool(numba.config.BOUNDSCHECK)

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        """Numba numbers its files without a lock, so two first runs could mix up their signatures."""
        folder = os.open(Path(self.cache_path), os.O_RDONLY)
        try:
            with contextlib.suppress(OSError):  # some network file systems have no locks
                fcntl.flock(folder, fcntl.LOCK_EX)
            yield
        finally:
            os.close(folder)


def _sources(function: Any, seen: set[Any]) -> set[str]:
    """The files of a kernel and of all that it calls."""
    seen.add(function)
    files = {function.__code__.co_filename}
    for name in function.__code__.co_names:
        called = function.__globals__.get(name)
        called = getattr(called, "__wrapped__", called)
        if hasattr(called, "__code__") and called.__module__.startswith("selana.") and called not in seen:
            files |= _sources(called, seen)
    return files


@functools.cache
def _announce() -> None:
    note("Compiling the numerical kernels for this job. They are cached, so the next run starts at once.")


def _close_bits_code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    lanes = ir.VectorType(ir.FloatType(), simd.LANES)

    def repeated(value: Any) -> Any:
        first = builder.insert_element(lanes(ir.Undefined), value, cgutils.int32_t(0))
        return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, simd.LANES)(None))

    square = None
    for axis in range(3):
        data = context.make_array(signature.args[axis])(context, builder, arguments[axis]).data
        values = builder.load(builder.bitcast(builder.gep(data, [arguments[3]]), lanes.as_pointer()), align=4)
        gap = builder.fsub(values, repeated(arguments[4 + axis]))
        square = builder.fmul(gap, gap) if square is None else builder.fadd(square, builder.fmul(gap, gap))
    close = builder.fcmp_ordered("<=", square, repeated(arguments[7]))
    return builder.zext(builder.bitcast(close, ir.IntType(simd.LANES)), ir.IntType(64))


@intrinsic  # type: ignore[untyped-decorator]
def _close_bits(_: Any, xs: Any, ys: Any, zs: Any, first: Any, x: Any, y: Any, z: Any, limit: Any) -> Any:
    if all(array.dtype == types.float32 and array.layout == "C" for array in (xs, ys, zs)):
        return types.int64(xs, ys, zs, types.int64, *[types.float32] * 4), _close_bits_code
    return None


@intrinsic  # type: ignore[untyped-decorator]
def _lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, given: builder.cttz(given[0], cgutils.true_bit)


overload(simd.lowest_bit, strict=False)(lambda bits: lambda bits: _lowest_bit(bits))
overload(simd.close_bits, strict=False, jit_options={"forceinline": True, "_nrt": False})(
    lambda *_: (
        simd.close_bits  # the plain loop has bounds checks
        if numba.config.BOUNDSCHECK
        else lambda xs, ys, zs, first, x, y, z, limit: _close_bits(xs, ys, zs, first, x, y, z, limit)
    )
)
