"""Eight floats that kernels treat as one number.

Our loops are a few steps long, which is too short for the compiler to vectorise. So kernels take
eight members at a time: `in_lanes` views an array as such numbers, which have +, −, * and /.
LLVM maps them to whatever vector registers the processor has. The functions here work only in
kernels.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _as_vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INDICES(None))


def _llvm_function(name: str) -> Callable[..., Any]:
    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, values)

    return build


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    operands = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

    def result_type(left: Any, right: Any) -> Any:
        return _LANES if (left, right) in operands else None

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        vectors = (_as_vector(builder, value) for value in values)
        return getattr(builder, instruction)(*vectors, flags=["contract"])

    for each in operators:
        type_callable(each)(lambda _: result_type)
        for pair in operands:
            lower_builtin(each, *pair)(build)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)


@intrinsic  # type: ignore[untyped-decorator]
def in_lanes(_: Any, array: Any) -> Any:
    """A C-ordered array (..., WIDTH · n) of floats, viewed as (..., n) lanes.

    The kernel that calls this is compiled with no loops unrolled, for setting those up would take
    longer than running ours.
    """
    if array.layout != "C" or array.dtype != types.float64:
        return None
    viewed = types.Array(_LANES, array.ndim, "C", aligned=False)

    def build(context: Any, builder: Any, __: Any, values: Any) -> Any:
        builder.function.attributes.add("optsize")
        builder.function.attributes.add("noinline")
        given = context.make_array(array)(context, builder, values[0])
        view = context.make_array(viewed)(context, builder)
        *shape, last = cgutils.unpack_tuple(builder, given.shape)
        *strides, size = cgutils.unpack_tuple(builder, given.strides)
        context.populate_array(
            view,
            data=builder.bitcast(given.data, view.data.type),
            shape=[*shape, builder.udiv(last, last.type(WIDTH))],
            strides=[*strides, size.type(8 * WIDTH)],
            itemsize=8 * WIDTH,
            meminfo=given.meminfo,
        )
        context.nrt.incref(builder, viewed, view._getvalue())
        return view._getvalue()

    return viewed(array), build


@intrinsic  # type: ignore[untyped-decorator]
def broadcast(_: Any, number: Any) -> Any:
    """The number in every lane."""
    return _LANES(types.float64), lambda _, builder, __, values: _as_vector(builder, values[0])


@intrinsic  # type: ignore[untyped-decorator]
def lane_sum(_: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        total, half = values[0], WIDTH
        while half := half // 2:
            upper = _INDICES([(lane + half) % WIDTH for lane in range(WIDTH)])
            total = builder.fadd(total, builder.shuffle_vector(total, total, upper))
        return builder.extract_element(total, ir.IntType(32)(0))

    return types.float64(_LANES), build


@intrinsic  # type: ignore[untyped-decorator]
def root(_: Any, lanes: Any) -> Any:
    """The square root of each lane."""
    return _LANES(_LANES), _llvm_function("sqrt")


@intrinsic  # type: ignore[untyped-decorator]
def raised(_: Any, base: Any, exponent: Any) -> Any:
    """Each lane to a power."""
    return _LANES(_LANES, _LANES), _llvm_function("pow")


@intrinsic  # type: ignore[untyped-decorator]
def if_positive(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` where `test` is positive, and `otherwise` elsewhere."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        tested, *choices = (_as_vector(builder, value) for value in values)
        return builder.select(builder.fcmp_ordered(">", tested, _VECTOR(None)), *choices)

    return _LANES(_LANES, then, otherwise), build
