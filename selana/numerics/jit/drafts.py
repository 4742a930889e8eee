"""The parts of a kernel as LLVM code that is not yet optimised, which is what makes a first run quick.

Numba would optimise and assemble each function, and then again inside each of its callers. `compiler` does it once.
"""

import contextlib
import pickle
from collections.abc import Callable, Iterator
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps

from selana.numerics.jit.cache import Entry

WRAPPERS = ("_ZN7cpython", "cfunc.")  # how the names of functions start that Python or C can call


class Draft(JITCodeLibrary):  # type: ignore[misc]
    """A function that can be called from outside, such as a user's own `njit`, is still finished as usual."""

    is_callable = False

    def add_llvm_module(self, module: Any) -> None:
        self.is_callable |= any(function.name.startswith(WRAPPERS) for function in module.functions)
        module.data_layout = self._codegen._data_layout
        self._final_module.link_in(module)

    def _optimize_final_module(self) -> None:
        if self.is_callable:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if self.is_callable:
            super()._finalize_final_module()
        self._finalized = True

    def serialize_using_object_code(self) -> Any:
        return self.serialize_using_bitcode()


@contextlib.contextmanager
def drafting(codegen: Any) -> Iterator[None]:
    """Whatever Numba compiles meanwhile is a draft. The caller holds Numba's lock."""

    def set_env(name: str, environment: Any) -> None:
        if codegen._engine.is_symbol_defined(name):
            type(codegen).set_env(codegen, name, environment)

    codegen._library_class, codegen.set_env = Draft, set_env
    try:
        yield
    finally:
        del codegen._library_class, codegen.set_env


class Part(CPUDispatcher):  # type: ignore[misc]
    """A function of which only other machine code calls the result."""

    def __init__(self, function: Callable[..., Any], flags: dict[str, Any]) -> None:
        bare = {"nopython": True, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=bare | flags)
        self.flags = flags

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba asks this for each call in a kernel, and would compile anew for each constant among the arguments."""
        if self.py_func.__module__.startswith("selana."):  # a user's closures could share the name of a symbol
            self._cache = DraftCache(self.py_func, self.flags)
        return super().get_call_template([types.unliteral(each) for each in args], kws)


class DraftCache:
    """Lets the kernels of later runs reuse a part that they share, such as the cell list. Numba calls these methods."""

    def __init__(self, function: Callable[..., Any], flags: dict[str, Any]) -> None:
        self.function, self.flags = function, flags

    def load_overload(self, signature: Any, context: Any) -> Any:
        if context.codegen()._library_class is Draft and (content := self._entry(signature).read()):
            result = CompileResult._rebuild(context, *pickle.loads(content))
            if result.signature.args == tuple(signature):  # a class from a script comes back as another class
                return result
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if isinstance(result.library, Draft):
            self._entry(signature).write(dumps(result._reduce()))

    def _entry(self, signature: Any) -> Entry:
        return Entry(self.function, [_spelled(each) for each in signature], self.flags, "part")


def _spelled(kind: Any) -> object:
    """Numba's names for types leave out the order of a named tuple's fields."""
    is_tuple = isinstance(kind, types.BaseTuple)
    return (str(kind), getattr(kind, "fields", ()), [_spelled(each) for each in kind]) if is_tuple else str(kind)
