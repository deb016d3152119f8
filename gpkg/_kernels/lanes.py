"""Eight floats, of single or double precision, that kernels treat as one number.

Our loops are a few steps long, which is too short for the compiler to vectorise. So kernels take
eight members at a time: `views.in_lanes` shows an array as such numbers, which have +, −, * and /.
LLVM maps them to whatever vector registers the processor has. The functions here work only in
kernels.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from gpkg._kernels.compiler import intrinsic
from gpkg._kernels.layout import layout_of

WIDTH = 8
Lanes: TypeAlias = Any

_LANE = ir.IntType(32)


class LanesType(types.Type):  # type: ignore[misc]
    """Numba's type for so many lanes of one kind of number."""

    def __init__(self, number: Any, width: int = WIDTH) -> None:
        self.number, self.width, self.bitwidth = number, width, width * number.bitwidth
        super().__init__(f"Lanes({number}, {width})")

    @property
    def vector(self) -> Any:
        is_single = self.number == types.float32
        return ir.VectorType(ir.FloatType() if is_single else ir.DoubleType(), self.width)

    def can_convert_to(self, _: Any, other: Any) -> Any:
        is_alike = isinstance(other, LanesType) and other.width == self.width
        return Conversion.unsafe if is_alike else None


_DOUBLES = LanesType(types.float64)
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def as_vector(builder: Any, value: Any, vector: Any) -> Any:
    """LLVM code that gives a number, or each of some lanes, this vector type."""
    is_number = not isinstance(value.type, ir.VectorType)
    wanted = vector.element if is_number else vector
    if isinstance(value.type, ir.IntType):
        value = builder.sitofp(value, wanted)
    elif value.type != wanted:
        convert = builder.fptrunc if vector.element == ir.FloatType() else builder.fpext
        value = convert(value, wanted)
    if not is_number:
        return value
    first = builder.insert_element(vector(None), value, _LANE(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_LANE, vector.count)(None))


def picked(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    """LLVM code for these lanes, of the first vector's followed by the second's."""
    return builder.shuffle_vector(first, second, ir.VectorType(_LANE, len(order))(order))


lower_cast(LanesType, LanesType)(
    lambda _, builder, __, kind, value: as_vector(builder, value, kind.vector)
)


def _result_type(left: Any, right: Any) -> Any:
    """That of the lanes among the operands; of two precisions, the higher."""
    lanes = [kind for kind in (left, right) if isinstance(kind, LanesType)]
    if all(isinstance(kind, LanesType | types.Float | types.Integer) for kind in (left, right)):
        return max(lanes, key=lambda kind: kind.number.bitwidth, default=None)
    return None


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    def build(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = (as_vector(builder, value, signature.return_type.vector) for value in values)
        return getattr(builder, instruction)(*vectors, flags=["contract"])

    for each in operators:
        type_callable(each)(lambda _: _result_type)
        for pair in (
            (LanesType, LanesType),
            (LanesType, types.Number),
            (types.Number, LanesType),
        ):
            lower_builtin(each, *pair)(build)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)


@intrinsic
def lanes_at(vector: Any, first: Any) -> Any:
    """WIDTH numbers of a C-ordered vector, from any place on."""
    kind = LanesType(vector.dtype)

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        place = builder.gep(layout_of(context, builder, vector, values[0]).data, values[1:])
        return builder.load(builder.bitcast(place, kind.vector.as_pointer()), align=1)

    return kind(vector, types.intp), build


@intrinsic
def broadcast(number: Any) -> Any:
    """The number in every lane, in double precision."""
    vector = _DOUBLES.vector
    return _DOUBLES(types.float64), lambda _, builder, __, given: as_vector(
        builder, given[0], vector
    )


@intrinsic
def zero_for(lanes: Any) -> Any:
    """Zero in every lane, in the precision of some lanes or of an array of them."""
    kind = getattr(lanes, "dtype", lanes)
    return kind(lanes), lambda *_: kind.vector(None)


@intrinsic
def as_precise_as(lanes: Any, other: Any) -> Any:
    """The lanes in the precision of others."""
    return other(other, other), lambda _, __, ___, values: values[0]


@intrinsic
def lane_sum(lanes: Any) -> Any:
    """The sum of the lanes, as a double."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        total, width = values[0], lanes.width
        while width := width // 2:
            halves = (picked(builder, total, total, [*range(n, n + width)]) for n in (0, width))
            total = builder.fadd(*halves)
        number = builder.extract_element(total, _LANE(0))
        return context.cast(builder, number, lanes.number, types.float64)

    return types.float64(lanes), build


def _compared(lanes: Any, relation: str) -> Any:
    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        holds = builder.fcmp_ordered(relation, values[0], lanes.vector(None))
        return builder.zext(builder.bitcast(holds, ir.IntType(lanes.width)), ir.IntType(64))

    return types.int64(lanes), build


@intrinsic
def positive_lanes(lanes: Any) -> Any:
    """A whole number whose bit n says whether lane n is positive."""
    return _compared(lanes, ">")


@intrinsic
def nonzero_lanes(lanes: Any) -> Any:
    """A whole number whose bit n says whether lane n is not zero."""
    return _compared(lanes, "!=")


@intrinsic
def if_positive(test: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` where `test` is positive, and `otherwise` elsewhere."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        tested, *choices = (as_vector(builder, value, test.vector) for value in values)
        return builder.select(builder.fcmp_ordered(">", tested, test.vector(None)), *choices)

    return test(test, then, otherwise), build


def _llvm_function(name: str, *operands: Any) -> Any:
    lanes = operands[0]

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        kind = ir.FunctionType(lanes.vector, [lanes.vector] * len(values))
        symbol = f"llvm.{name}.v{lanes.width}f{lanes.number.bitwidth}"
        function = cgutils.get_or_insert_function(builder.module, kind, symbol)
        return builder.call(function, [as_vector(builder, value, lanes.vector) for value in values])

    return lanes(*operands), build


@intrinsic
def root(lanes: Any) -> Any:
    """The square root of each lane."""
    return _llvm_function("sqrt", lanes)


@intrinsic
def raised(base: Any, exponent: Any) -> Any:
    """Each lane to a power."""
    return _llvm_function("pow", base, exponent)
