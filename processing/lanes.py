"""Eight pixels at a time, for a kernel that is too long for the compiler to make vector code of.

Within a compiled function, `Lanes` take + − * / and comparisons, with each other and with numbers.
Comparisons give lanes of truth values, which take & | ~. All of it is LLVM's portable vector code.
No index is checked.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

from processing.compiled import inlined

LANES = 8
Lanes = Any
_ALIGNMENT = 64
_INDEX = ir.IntType(32)
_Typed = tuple[Any, Callable[..., Any]]


def _instruction(define: Callable[..., _Typed]) -> Callable[..., Any]:
    """`define` takes the arguments' types, and gives the signature and what builds the code."""
    return intrinsic(define)


def aligned(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An empty array that `stream` can fill."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.empty(size + _ALIGNMENT, np.uint8)
    start = -room.ctypes.data % _ALIGNMENT
    return room[start : start + size].view(dtype).reshape(shape)


class _Lanes(types.Type):
    def __init__(self, dtype: Any, element: Any) -> None:
        self.dtype, self.vector = dtype, ir.VectorType(element, LANES)
        super().__init__(f"lanes({dtype})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)  # type: ignore[no-untyped-call]


_SINGLE = _Lanes(types.float32, ir.FloatType())
_WORD = _Lanes(types.uint16, ir.IntType(16))
_TRUTH = _Lanes(types.boolean, ir.IntType(1))
_BY_DTYPE = {each.dtype: each for each in (_SINGLE, _WORD)}


def _numbers(values: Any) -> Any:
    return ir.Constant(ir.VectorType(_INDEX, LANES), list(values))


def _spread(context: Any, builder: Any, value: Any, given: Any, wanted: _Lanes) -> Any:
    """Lanes stay as they are, and a number fills them all."""
    if given == wanted:
        return value
    number = context.cast(builder, value, given, wanted.dtype)
    first = builder.insert_element(wanted.vector(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, _numbers([0] * LANES))


def _operator(function: Any, build: Callable[..., Any], gives: _Lanes | None = None) -> None:
    @type_callable(function)
    def _(context: Any) -> Any:
        def result(one: Any, other: Any) -> Any:
            lanes = {each for each in (one, other) if isinstance(each, _Lanes)}
            return (gives or lanes.pop()) if len(lanes) == 1 else None

        return result

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = next(each for each in signature.args if isinstance(each, _Lanes))
        pairs = zip(values, signature.args, strict=True)
        return build(builder, *(_spread(context, builder, *pair, lanes) for pair in pairs))

    for other in (_Lanes, types.Number, types.Boolean):
        lower_builtin(function, _Lanes, other)(lower)
        if other is not _Lanes:
            lower_builtin(function, other, _Lanes)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*values, flags=["contract"])


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, *values: builder.fcmp_ordered(sign, *values)


_operator(operator.add, _arithmetic("fadd"))
_operator(operator.sub, _arithmetic("fsub"))
_operator(operator.mul, _arithmetic("fmul"))
_operator(operator.truediv, _arithmetic("fdiv"))
_operator(operator.and_, ir.IRBuilder.and_)
_operator(operator.or_, ir.IRBuilder.or_)
_operator(operator.lt, _comparison("<"), _TRUTH)
_operator(operator.le, _comparison("<="), _TRUTH)
_operator(operator.gt, _comparison(">"), _TRUTH)
_operator(operator.ge, _comparison(">="), _TRUTH)
type_callable(operator.invert)(lambda context: lambda truth: truth if truth == _TRUTH else None)
lower_builtin(operator.invert, _Lanes)(lambda context, builder, _, values: builder.not_(*values))


def _address(context: Any, builder: Any, array: Any, place: Any, vector: Any) -> Any:
    value, index = place
    data = context.make_array(array)(context, builder, value).data
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


@_instruction
def load(typing: Any, array: Any, index: Any) -> _Typed:
    """From a contiguous array of float32 or uint16, taken as flat."""
    lanes = _BY_DTYPE[array.dtype]

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values, lanes.vector), align=1)

    return lanes(array, types.intp), build


def _storing(past_the_cache: bool) -> Any:
    def put(typing: Any, array: Any, index: Any, lanes: Any) -> _Typed:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
            address = _address(context, builder, array, values[:2], lanes.vector)
            alignment = LANES * lanes.dtype.bitwidth // 8 if past_the_cache else 1
            stored = builder.store(values[2], address, align=alignment)
            if past_the_cache:
                stored.set_metadata("nontemporal", builder.module.add_metadata([_INDEX(1)]))

        return types.void(array, types.intp, _BY_DTYPE[array.dtype]), build

    return _instruction(put)


store = _storing(past_the_cache=False)
stream = _storing(past_the_cache=True)
"""For an `aligned` array that is larger than the cache. It spares reading what is overwritten."""


@_instruction
def prefetch(typing: Any, array: Any, index: Any) -> _Typed:
    """Start to fetch a place into the cache. It may lie beyond the array."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, array, values, ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(2), _INDEX(1)])

    return types.void(array, types.intp), build


@_instruction
def single(typing: Any, value: Any) -> _Typed:
    """Lanes of float32, from any lanes of numbers or from one number."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if value == _WORD:
            return builder.uitofp(values[0], _SINGLE.vector)
        return _spread(context, builder, values[0], value, _SINGLE)

    return _SINGLE(value), build


@_instruction
def where(typing: Any, truth: Any, one: Any, other: Any) -> _Typed:
    """Two whole numbers give lanes of uint16."""
    whole = all(each == _WORD or isinstance(each, types.Integer) for each in (one, other))
    lanes = _WORD if whole else _SINGLE

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], (one, other), strict=True)
        return builder.select(values[0], *(_spread(context, builder, *p, lanes) for p in pairs))

    return lanes(_TRUTH, one, other), build


@inlined
def higher(one: Lanes, other: Lanes) -> Lanes:
    """`other` where either is NaN."""
    return where(one > other, one, other)


@inlined
def is_known(lanes: Lanes) -> Lanes:
    return lanes <= np.inf


@_instruction
def root(typing: Any, lanes: Any) -> _Typed:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_SINGLE.vector, [_SINGLE.vector])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f32")
        return builder.call(function, values)

    return _SINGLE(_SINGLE), build


@_instruction
def every(typing: Any, truth: Any) -> _Typed:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(LANES)
        return builder.icmp_unsigned("==", builder.bitcast(values[0], bits), bits(-1))

    return types.boolean(_TRUTH), build


@_instruction
def total(typing: Any, lanes: Any) -> _Typed:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = values[0]
        for step in (4, 2, 1):
            partners = _numbers(lane ^ step for lane in range(LANES))
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.extract_element(sums, _INDEX(0))

    return types.float32(_SINGLE), build


@_instruction
def pairs_at(typing: Any, table: Any, keys: Any, index: Any, dropped_bits: Any) -> _Typed:
    """Both columns of a float32 table, in the rows that the keys' leading bits number."""
    pair_of_lanes = types.UniTuple(_SINGLE, 2)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pair = ir.IntType(64)
        rows = _address(context, builder, table, (values[0], _INDEX(0)), pair)
        bits = _address(context, builder, keys, values[1:3], _INDEX)
        found = ir.VectorType(pair, LANES)(ir.Undefined)
        # In this order, parting the columns moves nothing between the halves of a register.
        order = (0, 1, 4, 5, 2, 3, 6, 7)
        for lane, place in enumerate(order):
            key = builder.load(builder.gep(bits, [_INDEX(lane)]))
            row = builder.zext(builder.lshr(key, values[3]), pair)
            entry = builder.load(builder.gep(rows, [row]), align=4)
            found = builder.insert_element(found, entry, _INDEX(place))
        found = builder.bitcast(found, ir.VectorType(ir.FloatType(), 2 * LANES))
        columns = [_numbers(2 * place + column for place in order) for column in (0, 1)]
        picked = [builder.shuffle_vector(found, found, each) for each in columns]
        return context.make_tuple(builder, pair_of_lanes, picked)

    return pair_of_lanes(table, keys, types.intp, types.int32), build
