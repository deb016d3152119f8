"""Making and viewing arrays in kernels. Numba's `np.zeros` and `reshape` are slow to compile."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils

from gpkg._kernels.compiler import built_by
from gpkg._types import Array

# Lanes that start on a line of the cache never straddle two.
_ALIGNMENT = 64
# For `zeros` to be like.
SINGLES, DOUBLES, INDICES = (np.zeros(1, kind) for kind in (np.float32, np.float64, np.int64))


def zeros(shape: tuple[int, ...], like: Array) -> Array:
    """Zeros of this shape, in the precision of another array."""
    return np.zeros(shape, like.dtype)


def shaped(array: Array, shape: tuple[int, ...]) -> Array:
    """The first entries of a C-ordered array, viewed in this shape."""
    return array.reshape(-1)[: math.prod(shape)].reshape(shape)


def aligned_zeros(size: int, dtype: type) -> Array:
    """For Python, a vector that is aligned as those of kernels are."""
    whole: Array = np.zeros(size + _ALIGNMENT, dtype)
    first = -whole.__array_interface__["data"][0] % _ALIGNMENT // whole.itemsize
    return whole[first : first + size]


@built_by(zeros)
def _zeros(shape: Any, like: Any) -> Any:
    kind = types.Array(like.dtype, len(shape), "C")

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        lengths, strides, size = _layout(context, builder, kind, shape, values[0])
        meminfo = context.nrt.meminfo_alloc_aligned(builder, size, _ALIGNMENT)
        data = context.nrt.meminfo_data(builder, meminfo)
        cgutils.memset(builder, data, size, 0)
        return _array(context, builder, kind, data, lengths, strides, meminfo)

    return kind(shape, like), build


@built_by(shaped)
def _shaped(array: Any, shape: Any) -> Any:
    assert array.layout == "C"
    kind = types.Array(array.dtype, len(shape), "C")

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        given = context.make_array(array)(context, builder, values[0])
        lengths, strides, _ = _layout(context, builder, kind, shape, values[1])
        view = _array(context, builder, kind, given.data, lengths, strides, given.meminfo)
        if context.enable_nrt:
            context.nrt.incref(builder, kind, view)
        return view

    return kind(array, shape), build


def _layout(context: Any, builder: Any, kind: Any, shape: Any, value: Any) -> tuple[Any, Any, Any]:
    """The lengths, the strides and the size in bytes."""
    given = zip(cgutils.unpack_tuple(builder, value), shape, strict=True)
    lengths = [context.cast(builder, length, each, types.intp) for length, each in given]
    strides = [context.get_constant(types.intp, kind.dtype.bitwidth // 8)]
    for length in reversed(lengths):
        strides.insert(0, builder.mul(strides[0], length))
    return lengths, strides[1:], strides[0]


def _array(
    context: Any, builder: Any, kind: Any, data: Any, lengths: Any, strides: Any, meminfo: Any
) -> Any:
    array = context.make_array(kind)(context, builder)
    data = builder.bitcast(data, array.data.type)
    context.populate_array(
        array, data=data, shape=lengths, strides=strides, itemsize=strides[-1], meminfo=meminfo
    )
    return array._getvalue()
