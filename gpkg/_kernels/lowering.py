"""Numba's step from its own form of a function to LLVM's, made to write far less code.

Kernels are little else than variables, ranges and entries of arrays. Numba passes each through
memory, and LLVM then spends most of its time on undoing that. The price is one rule: a computed
index into an array must not be negative.
"""

from collections import Counter
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import analysis, cgutils, lowering
from numba.core.ir import Arg, Assign

from gpkg._kernels.layout import Layout, field, integers, layout_of, view_of

_RANGE, _RANGE_ITERATOR = types.range_state64_type, types.range_iter64_type
_ARRAY_FIELDS = {"shape": "shape", "size": "nitems"}


class _Builder(ir.IRBuilder):  # type: ignore[misc]
    def extract_value(self, whole: Any, index: Any, name: str = "") -> Any:
        """The value that was put there, if that is known."""
        path, source = list(index) if isinstance(index, list | tuple) else [index], whole
        while isinstance(source, ir.InsertValue) and len(source.indices) == len(path) == 1:
            if list(source.indices) == path:
                return source.value
            source = source.aggregate
        return super().extract_value(whole, index, name)


class _Variables(lowering.Lower):  # type: ignore[misc]
    """A variable that is set once and counts no reference is an LLVM value, with no memory."""

    builder: Any

    def init(self) -> None:
        super().init()
        self._values: dict[str, Any] = {}
        self._uncounted = {
            name
            for name, value in _set_once(self.blocks).items()
            if isinstance(value, Arg) or not self._is_counted(name)  # a caller holds its arguments
        }

    def setup_function(self, *arguments: Any) -> None:
        super().setup_function(*arguments)
        self.builder = _Builder(self.builder.block)

    def lower_assign(self, kind: Any, statement: Any) -> Any:
        if isinstance(statement.value, Arg) and statement.target.name in self._uncounted:
            given = self.typeof(f"arg.{statement.value.name}")
            return self.context.cast(self.builder, self.fnargs[statement.value.index], given, kind)
        return super().lower_assign(kind, statement)

    def _alloca_var(self, name: str, kind: Any) -> None:
        if name not in self._uncounted:
            super()._alloca_var(name, kind)

    def loadvar(self, name: str) -> Any:
        return self._values[name] if name in self._uncounted else super().loadvar(name)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._uncounted:
            self._values[name] = value
        else:
            super().storevar(value, name, argidx)

    def delvar(self, name: str) -> None:
        if name not in self._uncounted and self._is_counted(name):
            super().delvar(name)

    def _is_counted(self, name: str) -> bool:
        model = self.context.data_model_manager[self.typeof(name)]
        return bool(self.context.enable_nrt and model.contains_nrt_meminfo())


def _set_once(blocks: Any) -> dict[str, Any]:
    """What is assigned to the variables that are set once, on every path before they are used."""
    places = [(label, s) for label, block in blocks.items() for s in block.find_insts(Assign)]
    counts = Counter(statement.target.name for _, statement in places)
    once = {s.target.name: (label, s.value) for label, s in places if counts[s.target.name] == 1}
    dominators = analysis.compute_cfg_from_blocks(blocks).dominators()
    for label, used in analysis.compute_use_defs(blocks).usemap.items():
        for name in used & once.keys():
            # Blocks are lowered in the order of their labels.
            if once[name][0] >= label or once[name][0] not in dominators.get(label, ()):
                del once[name]
    return {name: value for name, (_, value) in once.items()}


class Lower(_Variables):
    """With short code for ranges, and for the entries and lengths of C-ordered arrays."""

    def lower_expr(self, kind: Any, expression: Any) -> Any:
        context, builder, operation = self.context, self.builder, expression.op
        if operation == "getiter" and self.typeof(expression.value.name) == _RANGE:
            return self._iterator(self.loadvar(expression.value.name))
        if operation == "iternext" and self.typeof(expression.value.name) == _RANGE_ITERATOR:
            return self._next(self.loadvar(expression.value.name))
        if operation in ("pair_first", "pair_second") and isinstance(
            kind, types.Integer | types.Boolean
        ):
            pair = self.loadvar(expression.value.name)
            return builder.extract_value(pair, int(operation == "pair_second"))
        if operation == "getattr" and expression.attr in _ARRAY_FIELDS:
            given, array = self._typed(expression.value)
            if isinstance(given, types.Array):
                return field(context, builder, given, array, _ARRAY_FIELDS[expression.attr])
        return super().lower_expr(kind, expression)

    def lower_call(self, kind: Any, call: Any) -> Any:
        function = getattr(self.typeof(call.func.name), "typing_key", None)
        if function is range and kind == _RANGE:
            given = [integers(self.context, self.builder, *self._typed(a))[0] for a in call.args]
            zero, one = given[0].type(0), given[0].type(1)
            limits = [zero, *given, one] if len(given) == 1 else [*given, one][:3]
            return cgutils.pack_struct(self.builder, limits)
        if function is len and _is_ordered(self.typeof(call.args[0].name)):
            return layout_of(self.context, self.builder, *self._typed(call.args[0])).shape[0]
        return super().lower_call(kind, call)

    def lower_getitem(self, kind: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if (part := self._part(array, index)) is None:
            return super().lower_getitem(kind, expression, array, index, call)
        context, builder, found = self.context, self.builder, call.return_type
        if part.shape:
            return view_of(context, builder, found, part)
        entry = context.unpack_value(builder, found, part.data, align=1)
        return context.cast(builder, entry, found, kind)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> None:
        if (part := self._part(array, index)) is None or part.shape:
            super().lower_setitem(array, index, value, call)
            return
        (given, entry), wanted = self._typed(value), self.typeof(array.name).dtype
        entry = self.context.cast(self.builder, entry, given, wanted)
        self.context.pack_value(self.builder, wanted, entry, part.data, align=1)

    def _typed(self, variable: Any) -> tuple[Any, Any]:
        return self.typeof(variable.name), self.loadvar(variable.name)

    def _part(self, array: Any, index: Any) -> Layout | None:
        """Where whole numbers lead in a C-ordered array. None for any other indexing."""
        context, builder, kind = self.context, self.builder, self.typeof(index.name)
        kinds = kind if isinstance(kind, types.BaseTuple) else [kind]
        if not _is_ordered(self.typeof(array.name)):
            return None
        if not all(map(_counts_from_start, kinds)):
            return None
        whole = layout_of(context, builder, *self._typed(array))
        return whole.at(builder, integers(context, builder, *self._typed(index)))

    def _iterator(self, limits: Any) -> Any:
        """Numba's own has these fields too, but counts the steps in the last."""
        start, stop, step = (self.builder.extract_value(limits, n) for n in range(3))
        place = cgutils.alloca_once_value(self.builder, start)
        return cgutils.pack_struct(self.builder, [place, stop, step, place])

    def _next(self, iterator: Any) -> Any:
        builder = self.builder
        place, stop, step = (builder.extract_value(iterator, n) for n in range(3))
        number, rises = builder.load(place), builder.icmp_signed(">", step, step.type(0))
        below, above = (builder.icmp_signed(relation, number, stop) for relation in "<>")
        builder.store(builder.add(number, step, flags=["nsw"]), place)
        return cgutils.pack_struct(builder, [number, builder.select(rises, below, above)])


def _is_ordered(kind: Any) -> bool:
    return isinstance(kind, types.Array) and kind.layout == "C"


def _counts_from_start(index: Any) -> bool:
    return isinstance(index, types.Integer) and getattr(index, "literal_value", 0) >= 0
