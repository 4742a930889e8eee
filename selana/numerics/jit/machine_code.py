"""Loading a compiled kernel into the process, and calling it."""

import ctypes
import functools
import itertools
import pickle
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import binding as llvm

ENTRY = "selana_entry"  # (where to put the result, where to put a failure, each array and number of the arguments)
FEW_VALUES = 2048  # a kernel is through with them sooner than another thread hands the interpreter lock back
_names = map(str, itertools.count())


class Failure(ctypes.Structure):
    """How Numba's record of an exception starts."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


class MachineCode(NamedTuple):
    object_file: bytes
    result: str  # its format for `struct`

    def loaded(self, leaves: list[Any]) -> Callable[..., Any]:
        """A function of arrays and numbers that have the types of `leaves`."""
        builder = llvm.JITLibraryBuilder().add_object_img(self.object_file).add_current_process()
        library = builder.export_symbol(ENTRY).link(_linker(), next(_names))
        library.detach()  # LLVM would unload it with its last reference
        failure_type, result_type = ctypes.POINTER(Failure), ctypes.c_char * struct.calcsize(f"{self.result}q")
        c_types = [result_type, ctypes.POINTER(failure_type), *map(_c_type, leaves)]
        locked, unlocked = (kind(None, *c_types)(library[ENTRY]) for kind in (ctypes.PYFUNCTYPE, ctypes.CFUNCTYPE))
        arrays = [place for place, leaf in enumerate(leaves) if isinstance(leaf, np.ndarray)]
        unpack = struct.Struct(self.result).unpack_from

        def call(*values: Any) -> Any:
            result, failure = result_type(), failure_type()
            brief = sum([values[place].size for place in arrays]) < FEW_VALUES
            (locked if brief else unlocked)(result, failure, *values)
            if failure:
                kind, arguments, _ = pickle.loads(ctypes.string_at(failure.contents.pickled, failure.contents.size))
                raise kind(*arguments or ())
            numbers = unpack(result)
            return numbers[0] if len(numbers) == 1 else numbers or None

        return call


def _c_type(leaf: Any) -> Any:
    return ctypes.py_object if isinstance(leaf, np.ndarray) else np.ctypeslib.as_ctypes_type(np.dtype(type(leaf)))


@functools.cache
def _linker() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.create_lljit_compiler()


@functools.cache
def processor() -> str:
    """What machine code is made for. The nodes of a cluster may share a cache, and differ in this."""
    return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {llvm.get_host_cpu_features().flatten()}"
