"""A potential's sum over the pairs, a strip of matrix products at a time."""

from functools import lru_cache

import numpy as np

from gpkg._descent.objectives.planes import pulled_back
from gpkg._energies.potential import Potential
from gpkg._kernels import models
from gpkg._types import Array

# The numbers in a strip's planes: few enough for the cache. But BLAS is slow on fewer vectors.
_STRIP, _FEWEST_VECTORS = 40_000, 16
# A model whose overlap is the block's one entry.
_ENTRY = models.Flat(False, 1.0)


def pair_sum(
    potential: Potential, members: Array, free: int, weights: Array, parts: int
) -> tuple[float, Array]:
    """The energy of the pairs that hold one of the first `free` members (K, N, D), and their forces.

    A pair counts with the mean of its two `weights` (N). The forces (K, free, D) are the gradient of
    the plain sum.
    """
    K, N, _ = members.shape
    energy, forces, first, last = 0.0, np.zeros(members.shape), 0, min(free, N - 1)
    while first < last:
        count = max(_STRIP // (parts * K * K * (N - first)), _FEWEST_VECTORS // (parts * K), 1)
        count = min(count, last - first)
        rows, columns = members[:, first : first + count], members[:, first + 1 :]
        planes = models.pair_planes(rows, columns, parts)
        # The strip holds some pairs twice, and members with themselves. A true pair stands in.
        repeats = _repeats(count, N - first - 1)
        planes[:, repeats] = planes[:, :1]
        slopes = planes[0] if potential.model == _ENTRY else models.measure(potential.model, planes)
        energies = potential.law(slopes)
        energies[repeats] = slopes[repeats] = 0.0
        if potential.model != _ENTRY:
            planes *= slopes
        energies = energies.reshape(count, -1)
        energy += weights[first : first + count] @ (energies @ np.ones(N - first - 1))
        energy += (energies @ weights[first + 1 :]).sum()
        by_rows, by_columns = pulled_back(planes, rows, columns, parts)
        forces[:, first : first + count] += by_rows
        forces[:, first + 1 :] += by_columns
        first += count
    return float(energy) / 2, forces[:, :free]


@lru_cache(maxsize=256)
def _repeats(rows: int, columns: int) -> Array:
    row, column = np.tril_indices(rows, -1)
    return np.asarray(row * columns + column)
