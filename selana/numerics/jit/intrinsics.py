"""The LLVM code that replaces the functions of `primitives` in a kernel."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import float32, float64, int64, types, uint8, uint32
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

from selana.numerics.jit import primitives

Code = Callable[[Any, Any, Any, Any], Any]
DOUBLES, FLOATS = ir.VectorType(ir.DoubleType(), 4), ir.VectorType(ir.FloatType(), 4)
ROW, INDICES, BYTES = float32[::1], uint32[::1], uint8[::1]
OCTET = ir.VectorType(cgutils.int32_t, 8)
# For each byte, the places of the bits that are set.
PLACES = ir.ArrayType(OCTET, 256)([OCTET(sorted(range(8), key=lambda bit: -(n >> bit & 1))) for n in range(256)])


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
    array = context.make_array(INDICES if kind == OCTET else ROW)(context, builder, row)
    if context.enable_boundscheck:
        for index in (first, builder.add(first, first.type(kind.count - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.bitcast(builder.gep(array.data, [first]), kind.as_pointer())


def _squares(context: Any, builder: Any, count: int, rows: Any, first: Any, position: Any) -> Any:
    lanes, square = ir.VectorType(ir.FloatType(), count), None
    for row, coordinate in zip(rows, position, strict=True):
        values = builder.load(_address(context, builder, lanes, row, first), align=4)
        gap = builder.fsub(values, _repeated(builder, lanes, coordinate))
        square = builder.fmul(gap, gap) if square is None else builder.fadd(square, builder.fmul(gap, gap))
    return square


@_replaces(primitives.least_square, float32(ROW, ROW, ROW, int64, float32, float32, float32))
def _least_square(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    squares = _squares(context, builder, primitives.LANES, arguments[:3], arguments[3], arguments[4:])
    kind = ir.FunctionType(ir.FloatType(), [squares.type])
    least = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fmin.v{primitives.LANES}f32")
    return builder.call(least, [squares], fastmath=["nnan", "nsz"])


@_replaces(primitives.append_close, int64(ROW, ROW, ROW, int64, int64, *[float32] * 4, INDICES, ROW, int64))
def _append_close(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    rows, (start, end, *position, limit, indices, listed, count) = arguments[:3], arguments[3:]
    table = cgutils.global_constant(builder.module, "places", PLACES)
    for offset in range(0, primitives.LANES, 8):
        first = builder.add(start, start.type(offset))
        squares = _squares(context, builder, 8, rows, first, position)
        firsts, ends = (_repeated(builder, OCTET, builder.trunc(each, OCTET.element)) for each in (first, end))
        before = builder.icmp_signed("<", builder.add(firsts, OCTET(list(range(8)))), ends)
        close = builder.fcmp_ordered("<=", squares, _repeated(builder, squares.type, limit))
        bits = builder.zext(builder.bitcast(builder.and_(before, close), cgutils.int8_t), count.type)
        places = builder.load(builder.gep(table, [count.type(0), bits]))
        picks = [builder.extract_element(places, cgutils.int32_t(lane)) for lane in range(8)]
        packed = _vector(builder, squares.type, [builder.extract_element(squares, pick) for pick in picks])
        builder.store(packed, _address(context, builder, squares.type, listed, count), align=4)
        builder.store(builder.add(firsts, places), _address(context, builder, OCTET, indices, count), align=4)
        count = builder.add(count, builder.ctpop(bits))
    return count


@_replaces(primitives.point, POINT(float64, float64, float64))
def _point(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return _vector(builder, DOUBLES, arguments)


@_replaces(primitives.plus, POINT(POINT, POINT))
def _plus(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return builder.fadd(*arguments)


@_replaces(primitives.digits, POINT(int64, POINT, POINT))
def _digits(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    number, sizes, inverses = arguments
    floor = cgutils.get_or_insert_function(builder.module, ir.FunctionType(DOUBLES, [DOUBLES]), "llvm.floor.v4f64")
    middle = builder.fadd(builder.sitofp(number, DOUBLES.element), DOUBLES.element(0.5))
    quotients = builder.call(floor, [builder.fmul(_repeated(builder, DOUBLES, middle), inverses)])
    carried = builder.fmul(_shuffled(builder, quotients, [0, 0, 1, 1]), sizes, flags=["contract"])
    return builder.fsub(quotients, carried, flags=["contract"])


@_replaces(primitives.store_scaled, types.none(ROW, int64, POINT, float32))
def _store_scaled(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    values, first, position, scale = arguments
    scaled = builder.fmul(builder.fptrunc(position, FLOATS), _repeated(builder, FLOATS, scale))
    builder.store(scaled, _address(context, builder, FLOATS, values, first), align=4)
    return context.get_dummy_value()


@_replaces(primitives.read_at, int64(types.int32, BYTES, int64))
def _read_at(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    buffer = context.make_array(BYTES)(context, builder, arguments[1])
    given = [arguments[0], buffer.data, buffer.nitems, arguments[2]]
    kind = ir.FunctionType(cgutils.intp_t, [each.type for each in given])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, "pread"), given)
