"""A SIMD vector for kernels, with ordinary arithmetic operators. Each of its elements is a lane.

GARCH recursions defeat the compiler's own vectorizer. With this type a kernel reads like scalar code and works on
8 doubles or singles, or 16 integers, at once. LLVM splits the vector on narrower processors. It fuses a product with a
sum where the processor can, but reorders nothing.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_FRACTION_BITS, _BIAS = 52, 1023  # of a double


class Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.count = dtype, LANES if isinstance(dtype, types.Float) else 2 * LANES
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count))


def _vector(context: Any, builder: Any, kind: Lanes, values: list[Any]) -> Any:
    vector = ir.Constant(context.get_value_type(kind), ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors: a scalar is repeated in every lane."""
    kind = signature.return_type
    return [
        value
        if given == kind
        else _vector(context, builder, kind, [context.cast(builder, value, given, kind.dtype)] * kind.count)
        for value, given in zip(values, signature.args, strict=True)
    ]


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    @type_callable(function)
    def result_type(context: Any) -> Callable[..., Any]:
        return lambda left, right: next((kind for kind in (left, right) if isinstance(kind, Lanes)), None)

    @lower_builtin(function, Lanes, Lanes)
    @lower_builtin(function, Lanes, types.Number)
    @lower_builtin(function, types.Number, Lanes)
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_operands(context, builder, signature, values), flags=["contract"])


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _instruction)
    _define_operator(getattr(operator, "i" + _name), _instruction)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [offset])


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    """The values of a C-contiguous array from a flat `offset` on. Bounds are not checked."""
    kind = Lanes(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = builder.bitcast(_address(context, builder, array, *values), context.get_value_type(kind).as_pointer())
        return builder.load(pointer, align=4)

    return (kind(array, types.intp), emit) if array.layout == "C" else None


@intrinsic
def store(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointer = _address(context, builder, array, *values[:2])
        builder.store(values[2], builder.bitcast(pointer, values[2].type.as_pointer()), align=4)

    return (types.none(array, types.intp, lanes), emit) if array.layout == "C" and array.dtype == lanes.dtype else None


@intrinsic
def gather(typing: Any, table: Any, positions: Any, offset: Any) -> Any:
    """`table[positions.flat[offset + lane]]` in each lane, for unsigned positions."""
    kind = Lanes(table.dtype)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, index = _address(context, builder, positions, *values[1:]), values[2].type
        places = [builder.zext(builder.load(builder.gep(first, [index(lane)])), index) for lane in range(kind.count)]
        found = [builder.load(_address(context, builder, table, values[0], place)) for place in places]
        return _vector(context, builder, kind, found)

    return (kind(table, positions, types.intp), emit) if table.layout == positions.layout == "C" else None


@intrinsic
def repeat(typing: Any, value: Any) -> Any:
    return Lanes(value)(value), lambda *arguments: _operands(*arguments)[0]


@intrinsic
def widened(typing: Any, lanes: Any) -> Any:
    """Singles or doubles, as doubles."""
    kind = Lanes(types.float64)
    return kind(lanes), lambda context, builder, signature, values: builder.fpext(*values, context.get_value_type(kind))


@intrinsic
def lane(typing: Any, lanes: Any, position: Any) -> Any:
    return lanes.dtype(lanes, types.intp), lambda context, builder, signature, values: builder.extract_element(*values)


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result, *rest = (builder.extract_element(values[0], ir.IntType(32)(lane)) for lane in range(lanes.count))
        for value in rest:
            result = builder.fadd(result, value)
        return result

    return lanes.dtype(lanes), emit


@intrinsic
def sqrt(typing: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name, vector = f"llvm.sqrt.v{lanes.count}f{lanes.dtype.bitwidth}", values[0].type
        function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector, [vector]), name)
        return builder.call(function, values)

    return lanes(lanes), emit


@intrinsic
def frexp(typing: Any, lanes: Any) -> Any:
    """Doubles as a factor from 1 to 2 and a power of 2. The power is NaN unless a value is positive and finite."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        doubles, longs = values[0].type, ir.VectorType(ir.IntType(64), lanes.count)
        bits, shift, bias = builder.bitcast(values[0], longs), longs(_FRACTION_BITS), longs(_BIAS)
        # The sign bit is kept, which puts a negative value's exponent out of range too.
        exponent = builder.lshr(bits, shift)
        is_normal = builder.icmp_unsigned("<", builder.sub(exponent, longs(1)), longs(2 * _BIAS))
        power = builder.sub(exponent, bias)
        factor = builder.bitcast(builder.sub(bits, builder.shl(power, shift)), doubles)
        as_double = builder.sitofp(builder.trunc(power, ir.VectorType(ir.IntType(32), lanes.count)), doubles)
        parts = [factor, builder.select(is_normal, as_double, doubles(math.nan))]
        return context.make_tuple(builder, signature.return_type, parts)

    return (types.UniTuple(lanes, 2)(lanes), emit) if lanes.dtype == types.float64 else None


@intrinsic
def if_below(typing: Any, lanes: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """`then if lanes < limit else otherwise`, lane by lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right, *choices = _operands(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered("<", left, right), *choices)

    return lanes(lanes, limit, then, otherwise), emit


@intrinsic
def count_at_most(typing: Any, lanes: Any, limit: Any) -> Any:
    """How many lanes of unsigned integers are `limit` or less."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.icmp_unsigned("<=", values[0], _vector(context, builder, lanes, [values[1]] * lanes.count))
        return builder.zext(builder.ctpop(builder.bitcast(flags, ir.IntType(lanes.count))), ir.IntType(64))

    return types.uint64(lanes, lanes.dtype), emit
