"""The vector code that replaces the functions of `simd` in a kernel."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from selana.numerics import simd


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


def register() -> None:
    overload(simd.lowest_bit, strict=False)(lambda bits: lambda bits: _lowest_bit(bits))
    overload(simd.close_bits, strict=False, jit_options={"forceinline": True, "_nrt": False})(
        lambda *_: (
            simd.close_bits  # the plain loop has bounds checks
            if numba.config.BOUNDSCHECK
            else lambda xs, ys, zs, first, x, y, z, limit: _close_bits(xs, ys, zs, first, x, y, z, limit)
        )
    )
