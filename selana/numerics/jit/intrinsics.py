"""The vector code that replaces the functions of `simd` in a kernel."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import float32, float64, int64, types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

from selana.numerics import simd

Code = Callable[[Any, Any, Any, Any], Any]
DOUBLES, FLOATS = ir.VectorType(ir.DoubleType(), 4), ir.VectorType(ir.FloatType(), 4)
ROW = types.Array(float32, 1, "C")


class PointType(types.Type):  # type: ignore[misc]
    pass


POINT = PointType("point")
register_model(PointType)(lambda manager, kind: models.PrimitiveModel(manager, kind, DOUBLES))


def _replaces(function: Callable[..., Any], signature: Any) -> Callable[[Code], Code]:
    template = templates.make_concrete_template(function.__name__, function, [signature])
    templates.infer_global(function, types.Function(template))
    return lower_builtin(function, *signature.args)  # type: ignore[no-any-return]


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(cgutils.int32_t, len(lanes))(lanes))


def _vector(builder: Any, kind: Any, values: Any) -> Any:
    vector = kind(None)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, cgutils.int32_t(lane))
    return vector


def _repeated(builder: Any, kind: Any, value: Any) -> Any:
    return _shuffled(builder, _vector(builder, kind, [value]), [0] * kind.count)


def _address(context: Any, builder: Any, kind: Any, row: Any, first: Any) -> Any:
    array = context.make_array(ROW)(context, builder, row)
    if context.enable_boundscheck:
        for index in (first, builder.add(first, first.type(kind.count - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.bitcast(builder.gep(array.data, [first]), kind.as_pointer())


@_replaces(simd.close_bits, int64(ROW, ROW, ROW, int64, float32, float32, float32, float32))
def _close_bits(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    lanes, square = ir.VectorType(ir.FloatType(), simd.LANES), None
    for axis in range(3):
        values = builder.load(_address(context, builder, lanes, arguments[axis], arguments[3]), align=4)
        gap = builder.fsub(values, _repeated(builder, lanes, arguments[4 + axis]))
        square = builder.fmul(gap, gap) if square is None else builder.fadd(square, builder.fmul(gap, gap))
    close = builder.fcmp_ordered("<=", square, _repeated(builder, lanes, arguments[7]))
    return builder.zext(builder.bitcast(close, ir.IntType(simd.LANES)), ir.IntType(64))


@_replaces(simd.lowest_bit, int64(int64))
def _lowest_bit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], cgutils.true_bit)


@_replaces(simd.point, POINT(float64, float64, float64))
def _point(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return _vector(builder, DOUBLES, arguments)


@_replaces(simd.plus, POINT(POINT, POINT))
def _plus(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return builder.fadd(*arguments)


@_replaces(simd.digits, POINT(int64, POINT, POINT))
def _digits(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    number, sizes, inverses = arguments
    floor = cgutils.get_or_insert_function(builder.module, ir.FunctionType(DOUBLES, [DOUBLES]), "llvm.floor.v4f64")
    middle = builder.fadd(builder.sitofp(number, DOUBLES.element), DOUBLES.element(0.5))
    quotients = builder.call(floor, [builder.fmul(_repeated(builder, DOUBLES, middle), inverses)])
    carried = builder.fmul(_shuffled(builder, quotients, [0, 0, 1, 1]), sizes, flags=["contract"])
    return builder.fsub(quotients, carried, flags=["contract"])


@_replaces(simd.store_scaled, types.none(ROW, int64, POINT, float32))
def _store_scaled(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    values, first, position, scale = arguments
    scaled = builder.fmul(builder.fptrunc(position, FLOATS), _repeated(builder, FLOATS, scale))
    builder.store(scaled, _address(context, builder, FLOATS, values, first), align=4)
    return context.get_dummy_value()
