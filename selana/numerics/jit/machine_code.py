"""Loading a compiled kernel into the process, and calling it."""

import ctypes
import functools
import pickle
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import binding as llvm

FEW_VALUES = 2048  # a kernel is through with them sooner than another thread hands the interpreter lock back


class Failure(ctypes.Structure):
    """How Numba's record of an exception starts."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


class MachineCode(NamedTuple):
    object_file: bytes  # empty for a kernel that needs Numba at run time
    result: str  # its format for `struct`
    entry: str  # a function of where to put the result, where to put a failure, and each array and number

    def __bytes__(self) -> bytes:
        return f"{self.result}\n{self.entry}\n".encode() + self.object_file

    @classmethod
    def from_bytes(cls, content: bytes) -> "MachineCode":
        result, entry, object_file = content.split(b"\n", 2)
        return cls(object_file, result.decode(), entry.decode())

    def loaded(self, leaves: list[Any]) -> Callable[..., Any]:
        """A function of arrays and numbers that have the types of `leaves`."""
        address = _load(self.object_file, self.entry)
        failure_type, result_type = ctypes.POINTER(Failure), ctypes.c_char * struct.calcsize(f"{self.result}q")
        c_types = [result_type, ctypes.POINTER(failure_type), *map(_c_type, leaves)]
        locked, unlocked = (kind(None, *c_types)(address) for kind in (ctypes.PYFUNCTYPE, ctypes.CFUNCTYPE))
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
def _engine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(empty := llvm.parse_assembly(""), machine)
    engine.remove_module(empty)  # or LLVM would set up its whole code generator for it
    return engine


def _load(object_file: bytes, entry: str) -> int:
    """The address of its entry. That is its only public symbol, so kernels cannot clash."""
    _engine().add_object_file(llvm.ObjectFileRef.from_data(object_file))
    _engine().finalize_object()
    if not (address := _engine().get_function_address(entry)):
        raise RuntimeError("the machine code has no entry")
    return int(address)


@functools.cache
def processor() -> str:
    """What machine code is made for. The nodes of a cluster may share a cache, and differ in this."""
    return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {llvm.get_host_cpu_features().flatten()}"
