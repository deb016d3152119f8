"""Tiles: the 8 × 8 numbers that belong to the pairs of two panels, held as 64 lanes.

A row belongs to a member of the first panel, and runs along the second. The loops are written in
LLVM's language, so that a whole tile stays in registers. The functions here work only in kernels.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from gpkg._kernels.compiler import intrinsic
from gpkg._kernels.lanes import WIDTH, LanesType, as_vector, picked
from gpkg._kernels.layout import layout_of
from gpkg._kernels.views import TILE

# Sums that run side by side, in single precision: enough to hide the latency of an addition, and
# few enough for sixteen registers. Doubles take twice the registers.
_SUMS = 8
_FUSED = ["contract"]
_INDEX = ir.IntType(64)


class _Vector:
    """Builds the loads and stores of a vector of lanes."""

    def __init__(self, context: Any, builder: Any, kind: Any, value: Any) -> None:
        self._data, (self.length,), _ = layout_of(context, builder, kind, value)
        self._builder, self.vector = builder, kind.dtype.vector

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
    return builder.fadd(total, builder.fmul(left, right, flags=_FUSED), flags=_FUSED)


def _row_groups(number: Any) -> list[range]:
    size = _SUMS * 32 // number.bitwidth
    return [range(first, first + size) for first in range(0, WIDTH, size)]


def _rows(builder: Any, tile: Any) -> list[Any]:
    return [picked(builder, tile, tile, [*range(n, n + WIDTH)]) for n in range(0, TILE, WIDTH)]


def _tile(builder: Any, rows: list[Any]) -> Any:
    while len(rows) > 1:
        order = [*range(2 * rows[0].type.count)]
        rows = [picked(builder, rows[r], rows[r + 1], order) for r in range(0, len(rows), 2)]
    return rows[0]


@intrinsic
def inner_products(left: Any, right: Any) -> Any:
    """The tile whose row r is Σₐ left[a][r] · right[a], for two vectors of lanes."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        rows, columns = (_Vector(context, builder, left, value) for value in values)
        sums = [cgutils.alloca_once_value(builder, rows.vector(None)) for _ in range(WIDTH)]
        for group in _row_groups(left.dtype.number):
            with cgutils.for_range(builder, rows.length) as loop:
                column = columns.load(loop.index)
                for r in group:
                    row = rows.lane(loop.index, r)
                    builder.store(_fused(builder, builder.load(sums[r]), row, column), sums[r])
        return _tile(builder, [builder.load(total) for total in sums])

    return LanesType(left.dtype.number, TILE)(left, right), build


def _adding(left: Any, tile: Any, out: Any, transposed: bool) -> Any:
    def build(context: Any, builder: Any, _: Any, values: Any) -> None:
        given = _Vector(context, builder, left, values[0])
        sums, rows = _Vector(context, builder, out, values[2]), _rows(builder, values[1])
        rows = _transposed(builder, rows) if transposed else rows
        for group in _row_groups(tile.number):
            with cgutils.for_range(builder, given.length) as loop:
                total = sums.load(loop.index)
                for r in group:
                    total = _fused(builder, total, given.lane(loop.index, r), rows[r])
                sums.store(loop.index, total)

    return types.none(left, tile, out), build


@intrinsic
def add_product(left: Any, tile: Any, out: Any) -> Any:
    """Add Σᵣ left[a][r] · (row r of the tile) to each out[a]."""
    return _adding(left, tile, out, transposed=False)


@intrinsic
def add_transposed_product(left: Any, tile: Any, out: Any) -> Any:
    """Add Σᵣ left[a][r] · (column r of the tile) to each out[a]."""
    return _adding(left, tile, out, transposed=True)


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Round by round, rows that are `gap` apart swap runs of `gap` lanes."""
    rows, gap = list(rows), 1
    while gap < WIDTH:
        upper = [n + WIDTH - gap if n & gap else n for n in range(WIDTH)]
        lower = [n + WIDTH if n & gap else n + gap for n in range(WIDTH)]
        for r in (r for r in range(WIDTH) if not r & gap):
            pair = rows[r], rows[r + gap]
            rows[r], rows[r + gap] = (picked(builder, *pair, order) for order in (upper, lower))
        gap *= 2
    return rows


@intrinsic
def row_sum(tile: Any) -> Any:
    """The sum of a tile's rows."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        rows = _rows(builder, values[0])
        while len(rows) > 1:
            rows = [*rows[2:], builder.fadd(*rows[:2], flags=_FUSED)]
        return rows[0]

    return LanesType(tile.number)(tile), build


@intrinsic
def as_rows(lanes: Any) -> Any:
    """The tile with these lanes in every row."""
    order = [n % WIDTH for n in range(TILE)]
    return LanesType(lanes.number, TILE)(lanes), lambda _, builder, __, values: picked(
        builder, values[0], values[0], order
    )


@intrinsic
def row_numbers(tile: Any) -> Any:
    """A tile like this one, with r all along row r."""
    return tile(tile), lambda *_: tile.vector([float(n // WIDTH) for n in range(TILE)])


@intrinsic
def off_diagonal(tile: Any) -> Any:
    """A tile like this one, with 0 on the diagonal and 1 elsewhere."""
    return tile(tile), lambda *_: tile.vector([float(n % (WIDTH + 1) > 0) for n in range(TILE)])
