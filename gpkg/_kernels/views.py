"""Arrays viewed as arrays of lanes. The functions here work only in kernels.

A view takes no negative index and no slice. Its entries then need a third of the code that Numba
would write, and kernels hold little else.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model

from gpkg._kernels.compiler import intrinsic
from gpkg._kernels.lanes import WIDTH, LanesType

# A sum over one long vector needs this many lanes to keep the processor busy.
LONG_WIDTH = 32
# The pairs of two panels.
TILE = WIDTH * WIDTH


class _View(types.Array):  # type: ignore[misc]
    def __init__(self, lanes: LanesType, ndim: int) -> None:
        super().__init__(lanes, ndim, "C", name=f"View({lanes}, {ndim})", aligned=False)

    def copy(self, ndim: int | None = None, **_: Any) -> "_View":
        return _View(self.dtype, ndim or self.ndim)


register_model(_View)(models.ArrayModel)


@intrinsic
def in_lanes(array: Any) -> Any:
    """A C-ordered array (..., WIDTH · n) of floats, viewed as (..., n) lanes."""
    return _viewing(array, WIDTH)


@intrinsic
def in_long_lanes(array: Any) -> Any:
    """Like `in_lanes`, with LONG_WIDTH for WIDTH."""
    return _viewing(array, LONG_WIDTH)


@intrinsic
def in_tiles(array: Any) -> Any:
    """Like `in_lanes`, with TILE for WIDTH."""
    return _viewing(array, TILE)


def _viewing(array: Any, width: int) -> Any:
    assert array.layout == "C"
    kind = _View(LanesType(array.dtype, width), array.ndim)

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        # Setting up unrolled loops would take longer than running ours.
        builder.function.attributes.add("optsize")
        builder.function.attributes.add("noinline")
        data, shape, owner = _fields(context, builder, array, values[0])
        shape[-1] = builder.udiv(shape[-1], shape[-1].type(width))
        data = builder.bitcast(data, kind.dtype.vector.as_pointer())
        return _view(context, builder, kind, data, shape, owner)

    return kind(array), build


def _fields(context: Any, builder: Any, kind: Any, array: Any) -> tuple[Any, list[Any], Any]:
    """An array's data, shape and owner."""
    place = context.data_model_manager[kind].get_field_position
    data, shape, owner = (
        builder.extract_value(array, place(name)) for name in ("data", "shape", "meminfo")
    )
    return data, cgutils.unpack_tuple(builder, shape), owner


def _view(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any], owner: Any) -> Any:
    model = context.data_model_manager[kind]
    view, lengths = model.get_value_type()(None), cgutils.pack_array(builder, shape)
    for name, field in (("data", data), ("shape", lengths), ("meminfo", owner)):
        view = builder.insert_value(view, field, model.get_field_position(name))
    if context.enable_nrt:
        context.nrt.incref(builder, kind, view)
    return view


def _located(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, list[Any], Any]:
    """The data and the shape that an index leaves of a view, and the view's owner."""
    data, shape, owner = _fields(context, builder, signature.args[0], values[0])
    kinds, indices = signature.args[1], values[1]
    if isinstance(kinds, types.BaseTuple):
        indices = cgutils.unpack_tuple(builder, indices)
    else:
        kinds, indices = [kinds], [indices]
    offset, *others = (
        context.cast(builder, index, kind, types.intp)
        for index, kind in zip(indices, kinds, strict=True)
    )
    for axis, length in enumerate(shape[1:]):
        offset = builder.mul(offset, length)
        if axis < len(others):
            offset = builder.add(offset, others[axis])
    return builder.gep(data, [offset]), shape[len(indices) :], owner


def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data, shape, owner = _located(context, builder, signature, values)
    if shape:
        return _view(context, builder, signature.return_type, data, shape, owner)
    return builder.load(data, align=1)


def _set(context: Any, builder: Any, signature: Any, values: Any) -> None:
    data, shape, _ = _located(context, builder, signature, values)
    assert not shape
    lanes = context.cast(builder, values[2], signature.args[2], signature.args[0].dtype)
    builder.store(lanes, data, align=1)


for _index in (types.Integer, types.BaseTuple):
    lower_builtin(operator.getitem, _View, _index)(_get)
    lower_builtin(operator.setitem, _View, _index, types.Any)(_set)
