"""The LLVM code that replaces the functions of `primitives` in a kernel."""

import functools
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from llvmlite import ir
from numba import float32, float64, int64, types, uint8, uint32, uint64
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

from selana.numerics.jit import primitives

Code = Callable[[Any, Any, Any, Any], Any]
DOUBLES, FLOATS = ir.VectorType(ir.DoubleType(), 4), ir.VectorType(ir.FloatType(), 4)
ROW, INDICES, BYTES = float32[::1], uint32[::1], uint8[::1]
ARRAY_OF = {"float": ROW, "i32": INDICES, "i8": BYTES}
OCTET = ir.VectorType(cgutils.int32_t, 8)
# For each byte, the places of the bits that are set.
PLACES = ir.ArrayType(OCTET, 256)([OCTET(sorted(range(8), key=lambda bit: -(n >> bit & 1))) for n in range(256)])


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, lanes: Any) -> None:
        self.lanes = lanes
        super().__init__(f"vector({lanes.count} x {lanes.element})")


POINT, SINGLES = VectorType(DOUBLES), VectorType(ir.VectorType(ir.FloatType(), primitives.LANES))
REALS, WORDS = (VectorType(ir.VectorType(each, primitives.SIDE_BY_SIDE)) for each in (ir.DoubleType(), ir.IntType(64)))
register_model(VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.lanes))


def _replaces(function: Callable[..., Any], signature: Any) -> Callable[[Code], Code]:
    template = templates.make_concrete_template(function.__name__, function, [signature])
    templates.infer_global(function, types.Function(template))
    return lower_builtin(function, *signature.args)  # type: ignore[no-any-return]


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, _lanes(lanes))


def _lanes(lanes: Sequence[int]) -> Any:
    return ir.VectorType(cgutils.int32_t, len(lanes))(list(lanes))


def _vector(builder: Any, kind: Any, values: Any) -> Any:
    vector = kind(None)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, cgutils.int32_t(lane))
    return vector


def _repeated(builder: Any, kind: Any, value: Any) -> Any:
    return _shuffled(builder, _vector(builder, kind, [value]), [0] * kind.count)


def _address(context: Any, builder: Any, kind: Any, row: Any, first: Any) -> Any:
    array = context.make_array(ARRAY_OF[str(kind.element)])(context, builder, row)
    if context.enable_boundscheck:
        for index in (first, builder.add(first, first.type(kind.count - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.bitcast(builder.gep(array.data, [first]), kind.as_pointer())


def _squares(context: Any, builder: Any, count: int, rows: Any, first: Any, position: Any) -> Any:
    lanes = ir.VectorType(ir.FloatType(), count)
    gaps = [
        builder.fsub(
            builder.load(_address(context, builder, lanes, row, first), align=4), _repeated(builder, lanes, each)
        )
        for row, each in zip(rows, position, strict=True)
    ]
    return functools.reduce(builder.fadd, map(builder.fmul, gaps, gaps))


@_replaces(primitives.squares_to, SINGLES(ROW, ROW, ROW, int64, float32, float32, float32))
def _squares_to(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return _squares(context, builder, primitives.LANES, arguments[:3], arguments[3], arguments[4:])


@_replaces(primitives.lesser, SINGLES(SINGLES, SINGLES))
def _lesser(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", *arguments), *arguments)


@_replaces(primitives.least_of, float32(SINGLES))
def _least_of(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return _builtin(builder, "vector.reduce.fmin", ir.FloatType(), arguments[0], fastmath=["nnan", "nsz"])


def _stretches(context: Any, builder: Any, start: Any) -> Iterator[tuple[Any, Any]]:
    """Where each stretch of the `LANES` places from `start` on begins, and its lanes' numbers."""
    width = primitives.LANES if "+avx512f" in context.codegen().magic_tuple()[2] else OCTET.count
    for offset in range(0, primitives.LANES, width):
        yield builder.add(start, start.type(offset)), _lanes(range(width))


def _plus(builder: Any, lanes: Any, number: Any) -> Any:
    return builder.add(lanes, _repeated(builder, lanes.type, builder.trunc(number, lanes.type.element)))


def _list_chosen(context: Any, builder: Any, chosen: Any, first: Any, indices: Any, count: Any) -> tuple[Any, Any]:
    """Append `first` plus the number of each chosen lane. Returns these numbers, and the new count."""
    lanes = _lanes(range(chosen.type.count))
    bits = builder.zext(builder.bitcast(chosen, ir.IntType(chosen.type.count)), count.type)
    if lanes.type == OCTET:
        table = cgutils.global_constant(builder.module, "places", PLACES)
        places = builder.load(builder.gep(table, [count.type(0), bits]))
    else:
        places = _builtin(builder, "x86.avx512.mask.compress", lanes.type, lanes, lanes, chosen)
    builder.store(_plus(builder, places, first), _address(context, builder, lanes.type, indices, count), align=4)
    return places, builder.add(count, builder.ctpop(bits))


@_replaces(primitives.append_marked, int64(BYTES, int64, INDICES, int64))
def _append_marked(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    marks, start, indices, count = arguments
    for first, lanes in _stretches(context, builder, start):
        kind = ir.VectorType(cgutils.int8_t, lanes.type.count)
        some = builder.load(_address(context, builder, kind, marks, first), align=1)
        _, count = _list_chosen(context, builder, builder.icmp_unsigned("!=", some, kind(0)), first, indices, count)
    return count


@_replaces(primitives.append_close, int64(ROW, ROW, ROW, int64, int64, *[float32] * 4, INDICES, ROW, int64))
def _append_close(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    rows, (start, end, *position, limit, indices, listed, count) = arguments[:3], arguments[3:]
    for first, lanes in _stretches(context, builder, start):
        squares = _squares(context, builder, lanes.type.count, rows, first, position)
        before = builder.icmp_signed("<", _plus(builder, lanes, first), _plus(builder, lanes.type(0), end))
        close = builder.fcmp_ordered("<=", squares, _repeated(builder, squares.type, limit))
        target = _address(context, builder, squares.type, listed, count)
        places, count = _list_chosen(context, builder, builder.and_(before, close), first, indices, count)
        picks = [builder.extract_element(places, cgutils.int32_t(lane)) for lane in range(lanes.type.count)]
        packed = _vector(builder, squares.type, [builder.extract_element(squares, pick) for pick in picks])
        builder.store(packed, target, align=4)
    return count


@_replaces(primitives.beyond_plane, int64(ROW, ROW, ROW, int64, *[float32] * 4))
def _beyond_plane(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    lanes = ir.VectorType(ir.FloatType(), primitives.LANES)
    rows = [builder.load(_address(context, builder, lanes, row, arguments[3]), align=4) for row in arguments[:3]]
    *vector, height = (_repeated(builder, lanes, each) for each in arguments[4:])
    beyond = builder.fcmp_ordered(">", functools.reduce(builder.fadd, map(builder.fmul, rows, vector)), height)
    return builder.zext(builder.bitcast(beyond, ir.IntType(primitives.LANES)), cgutils.intp_t)


@_replaces(primitives.point, POINT(float64, float64, float64))
def _point(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return _vector(builder, DOUBLES, arguments)


def _define_operator(function: Any, instruction: str, vector: VectorType, scalar: Any) -> None:
    """As in NumPy, a number on the right stands for itself in each lane."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = arguments
        right = right if signature.args[1] == vector else _repeated(builder, vector.lanes, right)
        return getattr(builder, instruction)(left, right)

    for other in (vector, scalar):
        _replaces(function, vector(vector, other))(code)


_define_operator(operator.add, "fadd", POINT, float64)
for _function, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _define_operator(_function, _instruction, REALS, float64)
for _function, _instruction in (
    (operator.lshift, "shl"), (operator.rshift, "lshr"), (operator.and_, "and_"), (operator.or_, "or_")
):  # fmt: skip
    _define_operator(_function, _instruction, WORDS, uint64)


def _builtin(builder: Any, name: str, returned: Any, value: Any, *more: Any, **flags: Any) -> Any:
    """One of LLVM's own functions of a vector."""
    element = {"double": "f64", "float": "f32"}.get(str(value.type.element), str(value.type.element))
    name, kind = (
        f"llvm.{name}.v{value.type.count}{element}",
        ir.FunctionType(returned, [each.type for each in (value, *more)]),
    )
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value, *more], **flags)


@_replaces(primitives.floored, REALS(REALS))
def _floored(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return _builtin(builder, "floor", REALS.lanes, arguments[0])


@_replaces(primitives.any_reaches, types.boolean(REALS, float64))
def _any_reaches(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    reaching = builder.fcmp_ordered(">=", arguments[0], _repeated(builder, REALS.lanes, arguments[1]))
    return _builtin(builder, "vector.reduce.or", cgutils.bool_t, reaching)


@_replaces(primitives.as_reals, REALS(WORDS))
def _as_reals(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    """Few processors convert such lanes. So each word becomes the fraction of 2**52, which is then taken away."""
    lifted = builder.bitcast(builder.or_(arguments[0], WORDS.lanes(0x433 << 52)), REALS.lanes)
    return builder.fsub(lifted, REALS.lanes(2.0**52))


@_replaces(primitives.words_at, WORDS(BYTES, int64, int64))
def _words_at(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    data, (bit, stride), word = context.make_array(BYTES)(context, builder, arguments[0]), arguments[1:], cgutils.intp_t
    bits = [builder.add(bit, builder.mul(stride, word(lane))) for lane in range(WORDS.lanes.count)]
    places = [builder.gep(data.data, [builder.lshr(each, word(3))]) for each in bits]
    words = _vector(
        builder, WORDS.lanes, [builder.load(builder.bitcast(at, word.as_pointer()), align=1) for at in places]
    )
    steps = builder.mul(_repeated(builder, WORDS.lanes, stride), WORDS.lanes(list(range(WORDS.lanes.count))))
    skipped = builder.and_(builder.add(_repeated(builder, WORDS.lanes, bit), steps), WORDS.lanes(7))
    return builder.shl(_builtin(builder, "bswap", WORDS.lanes, words), skipped)


@_replaces(primitives.store_points, types.none(ROW, int64, int64, types.UniTuple(REALS, 3), float32))
def _store_points(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    (values, first, stride, xyz, scale), count = arguments, REALS.lanes.count
    singles, triple = ir.VectorType(ir.FloatType(), count), ir.VectorType(ir.FloatType(), 3)
    factor = _repeated(builder, singles, scale)
    x, y, z = (builder.fmul(builder.fptrunc(each, singles), factor) for each in cgutils.unpack_tuple(builder, xyz))
    pairs = builder.shuffle_vector(x, y, _lanes([lane // 2 + lane % 2 * count for lane in range(2 * count)]))
    for lane in range(count):
        at = builder.add(first, builder.mul(stride, stride.type(lane)))
        place = _address(context, builder, triple, values, at)
        pair = _shuffled(builder, pairs, [2 * lane, 2 * lane + 1])
        builder.store(pair, builder.bitcast(place, pair.type.as_pointer()), align=4)
        last = builder.gep(builder.bitcast(place, ir.FloatType().as_pointer()), [stride.type(2)])
        builder.store(builder.extract_element(z, cgutils.int32_t(lane)), last)
    return context.get_dummy_value()


@_replaces(primitives.digits, POINT(int64, POINT, POINT))
def _digits(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    number, sizes, inverses = arguments
    middle = builder.fadd(builder.sitofp(number, DOUBLES.element), DOUBLES.element(0.5))
    quotients = _builtin(builder, "floor", DOUBLES, builder.fmul(_repeated(builder, DOUBLES, middle), inverses))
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
