"""Products with a tile: the 8 × 8 numbers that belong to the pairs of two panels.

All operands are vectors of lanes. A tile is given by an array and the place of its first row; the
lanes of a row run along the second panel. The loops are written in LLVM's language, so that a
whole tile stays in registers.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from gpkg._kernels.compiler import intrinsic
from gpkg._kernels.lanes import WIDTH, as_vector

# Sums that run side by side, in single precision: enough to hide the latency of an addition, and
# few enough for sixteen registers. Doubles take twice the registers.
_SUMS = 8
_FUSED = ["contract"]
_INDEX = ir.IntType(64)


class _Vector:
    """Builds the loads and stores of a vector of lanes, from some place on."""

    def __init__(self, context: Any, builder: Any, kind: Any, value: Any, first: Any = None):
        array = context.make_array(kind)(context, builder, value)
        self._builder, self.length = builder, builder.extract_value(array.shape, 0)
        self._data = array.data if first is None else builder.gep(array.data, [first])
        self.vector = kind.dtype.vector

    def load(self, index: Any) -> Any:
        return self._builder.load(self._builder.gep(self._data, [index]), align=1)

    def store(self, index: Any, lanes: Any) -> None:
        self._builder.store(lanes, self._builder.gep(self._data, [index]), align=1)

    def lane(self, index: Any, lane: int) -> Any:
        """One lane of an entry, in every lane."""
        builder = self._builder
        numbers = builder.bitcast(
            builder.gep(self._data, [index]), self.vector.element.as_pointer()
        )
        return as_vector(builder, builder.load(builder.gep(numbers, [_INDEX(lane)])), self.vector)


def _fused(builder: Any, total: Any, left: Any, right: Any) -> Any:
    product = builder.fmul(left, right, flags=_FUSED)
    return product if total is None else builder.fadd(total, product, flags=_FUSED)


def _row_groups(kind: Any) -> list[range]:
    size = _SUMS * 32 // kind.dtype.number.bitwidth
    return [range(first, first + size) for first in range(0, WIDTH, size)]


@intrinsic
def set_inner_products(left: Any, right: Any, tiles: Any, first: Any) -> Any:
    """Set row r of the tile to Σₐ left[a][r] · right[a]."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> None:
        rows, columns = (_Vector(context, builder, left, value) for value in values[:2])
        tile = _Vector(context, builder, tiles, *values[2:])
        for group in _row_groups(tiles):
            sums = {r: cgutils.alloca_once_value(builder, tile.vector(None)) for r in group}
            with cgutils.for_range(builder, rows.length) as loop:
                column = columns.load(loop.index)
                for r, total in sums.items():
                    row = rows.lane(loop.index, r)
                    builder.store(_fused(builder, builder.load(total), row, column), total)
            for r, total in sums.items():
                tile.store(_INDEX(r), builder.load(total))

    return types.none(left, right, tiles, types.intp), build


def _adding(left: Any, tiles: Any, out: Any, transposed: bool) -> Any:
    def build(context: Any, builder: Any, _: Any, values: Any) -> None:
        given = _Vector(context, builder, left, values[0])
        tile = _Vector(context, builder, tiles, *values[1:3])
        sums = _Vector(context, builder, out, values[3])
        rows = [tile.load(_INDEX(r)) for r in range(WIDTH)]
        rows = _transposed(builder, rows) if transposed else rows
        for group in _row_groups(tiles):
            with cgutils.for_range(builder, given.length) as loop:
                total = sums.load(loop.index)
                for r in group:
                    total = _fused(builder, total, given.lane(loop.index, r), rows[r])
                sums.store(loop.index, total)

    return types.none(left, tiles, types.intp, out), build


@intrinsic
def add_product(left: Any, tiles: Any, first: Any, out: Any) -> Any:
    """Add Σᵣ left[a][r] · (row r of the tile) to each out[a]."""
    return _adding(left, tiles, out, transposed=False)


@intrinsic
def add_transposed_product(left: Any, tiles: Any, first: Any, out: Any) -> Any:
    """Add Σᵣ left[a][r] · (column r of the tile) to each out[a]."""
    return _adding(left, tiles, out, transposed=True)


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Round by round, rows that are `gap` apart swap runs of `gap` lanes."""
    rows, gap, order = list(rows), 1, ir.VectorType(ir.IntType(32), WIDTH)
    while gap < WIDTH:
        upper = order([n + WIDTH - gap if n & gap else n for n in range(WIDTH)])
        lower = order([n + WIDTH if n & gap else n + gap for n in range(WIDTH)])
        for r in (r for r in range(WIDTH) if not r & gap):
            pair = rows[r], rows[r + gap]
            rows[r], rows[r + gap] = (builder.shuffle_vector(*pair, o) for o in (upper, lower))
        gap *= 2
    return rows
