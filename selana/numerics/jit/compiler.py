"""From a kernel to an object file that needs only the C library. It uses Numba's internals, so Numba is pinned."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numba
from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.numpy_support import as_dtype

from selana.errors import note
from selana.numerics.jit import intrinsics  # noqa: F401 (importing registers them)
from selana.numerics.jit.machine_code import ENTRY, MachineCode

POINTER, WORD = cgutils.voidptr_t, cgutils.intp_t
# NumPy's C interface: after Python's header, an array has its data, number of axes, shape and strides.
NDARRAY = ir.LiteralStructType(
    [ir.ArrayType(cgutils.int8_t, object.__basicsize__), POINTER, cgutils.int32_t, WORD.as_pointer(), WORD.as_pointer()]
)
# Stands in for Numba's allocator. A block starts with a count of references, and has its data's address at byte 24.
ALLOCATOR = """
declare ptr @malloc(i64)
declare void @free(ptr)

define ptr @NRT_MemInfo_alloc_aligned(i64 %size, i32 %alignment) {
  %padded = add i64 %size, 128
  %block = call ptr @malloc(i64 %padded)
  %failed = icmp eq ptr %block, null
  br i1 %failed, label %done, label %fill
fill:
  store i64 1, ptr %block
  %address = ptrtoint ptr %block to i64
  %inside = add i64 %address, 128
  %data = and i64 %inside, -64
  %field = getelementptr i8, ptr %block, i64 24
  store i64 %data, ptr %field
  br label %done
done:
  ret ptr %block
}

define void @NRT_MemInfo_call_dtor(ptr %block) {
  call void @free(ptr %block)
  ret void
}
"""


def dispatcher_for(function: Callable[..., Any], flags: dict[str, Any]) -> Any:
    return numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, **flags)(function)


def compiled(dispatcher: Any, arguments: tuple[Any, ...]) -> MachineCode:
    _announce()
    given = tuple(map(numba.typeof, arguments))
    dispatcher.compile(given)
    kernel = dispatcher.overloads[given]
    returned = [] if kernel.signature.return_type == types.none else list(_leaves(kernel.signature.return_type))
    if not all(isinstance(each, types.Boolean | types.Integer | types.Float) for each in returned):
        raise TypeError(f"the kernel {dispatcher.__name__} can return only numbers to Python")
    module = llvm.parse_assembly(kernel.library.get_llvm_str())
    for part in (str(_entry(kernel)), ALLOCATOR):
        module.link_in(llvm.parse_assembly(part))
    object_file = kernel.target_context.codegen()._tm.emit_object(module)
    return MachineCode(object_file, "".join(as_dtype(each).char for each in returned))


@functools.cache
def _announce() -> None:
    note("Compiling the numerical kernels for this job. They are cached, so the next run starts at once.")


def _leaves(kind: Any) -> Iterator[Any]:
    if isinstance(kind, types.BaseTuple):
        for item in kind:
            yield from _leaves(item)
    else:
        yield kind


def _entry(kernel: Any) -> Any:
    """The function that `MachineCode.loaded` calls: it puts the arguments together again, in Numba's form."""
    context, kinds, returns = kernel.target_context, kernel.signature.args, kernel.signature.return_type
    module = context.create_module(ENTRY)
    callee = context.declare_function(module, kernel.fndesc)
    c_types = [
        NDARRAY.as_pointer() if isinstance(leaf, types.Array) else context.get_data_type(leaf)
        for kind in kinds
        for leaf in _leaves(kind)
    ]
    outputs = [output.type for output in callee.args[:2]]
    entry = ir.Function(module, ir.FunctionType(ir.VoidType(), [*outputs, *c_types]), ENTRY)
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
