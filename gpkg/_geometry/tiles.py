"""Visiting all pairs of members in memory that does not grow as N²."""

from collections.abc import Iterator

from gpkg._geometry.linalg import overlap_blocks
from gpkg._types import Array

_TILE_SIDE = 256


def tile_members(K: int) -> int:
    """How many members lie along one side of a tile."""
    return max(1, _TILE_SIDE // K)


def pair_tiles(bases: Array) -> Iterator[tuple[int, int, Array]]:
    """Yield (m, n, blocks) with m ≤ n, where blocks[i, j] is X_{m+i}* X_{n+j}.

    A tile with m == n holds its pairs twice, and each member with itself.
    """
    side = tile_members(bases.shape[2])
    for m in range(0, len(bases), side):
        for n in range(m, len(bases), side):
            yield m, n, overlap_blocks(bases[m : m + side], bases[n : n + side])
