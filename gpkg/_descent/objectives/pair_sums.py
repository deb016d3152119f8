"""Functions of the overlaps of all pairs, with their gradients by the members."""

import numpy as np

from gpkg._energies.potential import Potential
from gpkg._kernels import models, triangle
from gpkg._kernels.lanes import WIDTH
from gpkg._types import Array

# The numbers in a strip's planes: few enough for the cache.
_STRIP = 24_000
# The model whose overlap is the block's one entry.
_ENTRY = models.Flat(False, 1.0)


class Strip:
    """The `overlaps` of the pairs m < n with first ≤ m < last, row after row.

    `axes` (K, D, N) are the members.
    """

    def __init__(self, model: object, axes: Array, parts: int, first: int, last: int) -> None:
        K, _, N = axes.shape
        self._axes, self._rows = axes, (first, last)
        self._count = count = (last - first) * (2 * N - 1 - first - last) // 2
        # Compiled models take whole lanes, and Python must not see the blocks of that padding.
        spare = 0 if isinstance(model, models.Interpreted) else -count % WIDTH
        self._planes = np.zeros((parts * K * K, count + spare))
        triangle.fill_planes(axes, first, last, self._planes)
        self._is_entry = model == _ENTRY
        if isinstance(model, models.Interpreted):  # its values may lie below any threshold
            overlaps, gradients = model.function(models.to_blocks(self._planes, K))
            overlaps, self._planes = overlaps.copy(), models.to_planes(gradients)
        else:
            overlaps = self._planes[0] if self._is_entry else models.measure(model, self._planes)
        self.overlaps = overlaps[:count]

    def add_gradient(self, gradient: Array) -> None:
        """Add that by the axes, once each of `overlaps` has become the derivative by itself."""
        if not self._is_entry:
            self._planes[:, : self._count] *= self.overlaps
        triangle.pull_back(self._planes, *self._rows, self._axes, gradient)


def to_axes(points: Array) -> Array:
    """Points (K, N, D) as axes (K, D, N)."""
    return np.array(points.swapaxes(1, 2), order="C")


def pair_sum(
    potential: Potential, members: Array, free: int, weights: Array, parts: int
) -> tuple[float, Array]:
    """The energy of the pairs that hold one of the first `free` members (K, N, D), and its forces.

    A pair counts with the mean of its two `weights` (N). The forces (K, free, D) are the gradient
    of the plain sum.
    """
    K, N, _ = members.shape
    axes, rows = to_axes(members), min(free, N - 1)
    energy, forces, first = 0.0, np.zeros(axes.shape), 0
    while first < rows:
        last = min(first + max(_STRIP // (parts * K * K * (N - first)), 1), rows)
        strip = Strip(potential.model, axes, parts, first, last)
        energy += triangle.weighted_sum(potential.law(strip.overlaps), first, last, weights)
        strip.add_gradient(forces)
        first = last
    return energy, forces[..., :free].swapaxes(1, 2)
