"""From a kernel to an object file that needs only the C library. It uses the internals of the `TESTED` Numbas."""

import contextlib
import ctypes
import gc
import os
from collections.abc import Iterator
from typing import Any

import numba
from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.np.numpy_support import as_dtype

from selana.numerics.jit.drafts import drafting
from selana.numerics.jit.machine_code import MachineCode

POINTER, WORD = cgutils.voidptr_t, cgutils.intp_t
# NumPy's C interface: after Python's header, an array has its data, number of axes, shape and strides.
NDARRAY = ir.LiteralStructType(
    [ir.ArrayType(cgutils.int8_t, object.__basicsize__), POINTER, cgutils.int32_t, WORD.as_pointer(), WORD.as_pointer()]
)
# Stands in for Numba's allocator. A block starts with a count of references, and has its data's address at byte 24.
ALLOCATOR = """
declare i8* @malloc(i64)
declare void @free(i8*)

define i8* @NRT_MemInfo_alloc_aligned(i64 %size, i32 %alignment) {
  %padded = add i64 %size, 128
  %block = call i8* @malloc(i64 %padded)
  %failed = icmp eq i8* %block, null
  br i1 %failed, label %done, label %fill
fill:
  %words = bitcast i8* %block to i64*
  store i64 1, i64* %words
  %address = ptrtoint i8* %block to i64
  %inside = add i64 %address, 128
  %data = and i64 %inside, -64
  %field = getelementptr i64, i64* %words, i64 3
  store i64 %data, i64* %field
  br label %done
done:
  ret i8* %block
}

define void @NRT_MemInfo_call_dtor(i8* %block) {
  call void @free(i8* %block)
  ret void
}
"""


def compiled(dispatcher: Any, arguments: tuple[Any, ...]) -> MachineCode:
    given, codegen = tuple(map(numba.typeof, arguments)), cpu_target.target_context.codegen()
    with global_compiler_lock, _without_collecting():
        cpu_target.target_context.refresh()  # Numba's own runtime must not be a draft
        with drafting(codegen):
            dispatcher.compile(given)
        kernel = dispatcher.overloads[given]
        returned = [] if kernel.signature.return_type == types.none else list(_leaves(kernel.signature.return_type))
        if not all(isinstance(each, types.Boolean | types.Integer | types.Float) for each in returned):
            raise TypeError(f"the kernel {dispatcher.__name__} can return only numbers to Python")
        entry = f"selana_{os.urandom(8).hex()}"
        module = _optimised(kernel, codegen, entry)
        object_file = codegen._tm.emit_object(module) if _stands_alone(module) else b""
    return MachineCode(object_file, "".join(as_dtype(each).char for each in returned), entry)


@contextlib.contextmanager
def _without_collecting() -> Iterator[None]:
    """Numba makes many objects that last, and the garbage collector would go through them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _optimised(kernel: Any, codegen: Any, entry: str) -> Any:
    library = JITCodeLibrary(codegen, entry)
    library._final_module.link_in(kernel.library._final_module, preserve=True)
    library._final_module.link_in(llvm.parse_assembly(str(_entry(kernel, entry))))
    _hide(library._final_module, entry, "NRT_")  # the counting of references stays visible until Numba has pruned it
    _into_registers(library._final_module, codegen)
    library._optimize_final_module()
    library._final_module.link_in(llvm.parse_assembly(ALLOCATOR))
    _hide(library._final_module, entry)
    return library._final_module


def _into_registers(module: Any, codegen: Any) -> None:
    """Unless their counters leave the stack first, one round of optimisation fails to vectorise nested loops."""
    if hasattr(codegen, "_pass_builder"):  # since Numba 0.62
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.run(module, codegen._pass_builder())


def _hide(module: Any, *public: str) -> None:
    """Make all symbols internal but those whose names start so."""
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration and not each.name.startswith((*public, "llvm.")):
            each.linkage = "internal"


def _stands_alone(module: Any) -> bool:
    """LLVM would end the process over a symbol that it cannot find."""
    needed = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
    return all(name.startswith("llvm.") or hasattr(ctypes.CDLL(None), name) for name in needed)


def _leaves(kind: Any) -> Iterator[Any]:
    if isinstance(kind, types.BaseTuple):
        for item in kind:
            yield from _leaves(item)
    else:
        yield kind


def _entry(kernel: Any, name: str) -> Any:
    """The function that `MachineCode.loaded` calls: it puts the arguments together again, in Numba's form."""
    context, kinds, returns = kernel.target_context, kernel.signature.args, kernel.signature.return_type
    module = context.create_module(name)
    callee = context.declare_function(module, kernel.fndesc)
    c_types = [
        NDARRAY.as_pointer() if isinstance(leaf, types.Array) else context.get_data_type(leaf)
        for kind in kinds
        for leaf in _leaves(kind)
    ]
    outputs = [output.type for output in callee.args[:2]]
    entry = ir.Function(module, ir.FunctionType(ir.VoidType(), [*outputs, *c_types]), name)
    builder, (result, failure, *leaves) = ir.IRBuilder(entry.append_basic_block()), entry.args

    def assemble(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, [assemble(item) for item in kind])
        if isinstance(kind, types.Array):
            return _array(context, builder, kind, leaves.pop(0))
        return context.data_model_manager[kind].from_data(builder, leaves.pop(0))

    status, value = context.call_conv.call_function(builder, callee, returns, kinds, [assemble(kind) for kind in kinds])
    with builder.if_else(status.is_error) as (failed, succeeded):
        with failed:
            builder.store(status.excinfoptr, failure)
        with succeeded:
            context.pack_value(
                builder, returns, value, builder.bitcast(result, context.get_data_type(returns).as_pointer())
            )
    builder.ret_void()
    return module


def _array(context: Any, builder: Any, kind: Any, ndarray: Any) -> Any:
    """Python's caller keeps the array alive, so it gets no count of references."""
    data, shape, strides = (builder.load(cgutils.gep(builder, ndarray, 0, field)) for field in (1, 3, 4))
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=builder.bitcast(data, array.data.type),
        shape=[builder.load(cgutils.gep(builder, shape, axis)) for axis in range(kind.ndim)],
        strides=[builder.load(cgutils.gep(builder, strides, axis)) for axis in range(kind.ndim)],
        itemsize=as_dtype(kind.dtype).itemsize,
        meminfo=None,
    )
    return array._getvalue()
