"""Small subgroups of the symmetry group of an exact spherical code.

One point after another is singled out and sent to a random point that looks the same, until all
are told apart (McKay and Piperno, 2014). `gpkg.symmetry` does that to a tolerance, and finds the
whole group. A search needs only a few random elements, and needs them in a millisecond.
"""

import numpy as np

from gpkg._groups.matrices import divisors, pick
from gpkg._types import Array

# Inner products are compared in these units. The shift keeps exact values off a rounding edge.
_UNITS, _SHIFT = 1e6, 0.123
_EXACT = 1e-9
# A search gives up after so many images of pivots, and an element of a higher order is not used.
_MOST_STEPS, _MOST_ORDER = 100, 120
# With this chance the subgroup is cyclic. Otherwise it keeps so many orbits of a cyclic one.
_CYCLIC, _KEPT_ORBITS = 0.25, (1, 1, 2)
_FURTHER_GENERATORS = (1, 1, 2)


class Code:
    """Unit vectors (n, d) whose symmetries are exact. Those are given as permutations (n)."""

    def __init__(self, points: Array) -> None:
        self.points = points
        self._inverse = np.linalg.pinv(points)
        self._colours = _hashed(points @ points.T).sum(axis=0)

    def matrix(self, permutation: Array) -> Array:
        """The orthogonal matrix that takes each point to its image, and fixes all beside them."""
        change = self._inverse @ (self.points[permutation] - self.points)
        return np.asarray(np.eye(len(change)) + change)

    def subgroup(self, rng: np.random.Generator) -> list[Array]:
        """Generators of a random subgroup; none if this draw has failed.

        Two random elements would nearly always generate the whole group. So the later ones must
        keep an orbit of the first.
        """
        first = self.automorphism(self._colours, rng)
        if first is None or len(powers := _powers(first)) == 1:
            return []
        step = pick(rng, [1, 1, *divisors(len(powers))[:-1]])
        if rng.random() < _CYCLIC:
            return [powers[step]]
        colours = self._colours
        for point in rng.integers(len(first), size=pick(rng, _KEPT_ORBITS)):
            orbit = self.points[powers[::step, point]]
            colours = _mixed(colours) + _hashed(orbit @ self.points.T).sum(axis=0)
        further = (self.automorphism(colours, rng) for _ in range(pick(rng, _FURTHER_GENERATORS)))
        return [powers[step], *(each for each in further if each is not None)]

    def automorphism(self, colours: Array, rng: np.random.Generator) -> Array | None:
        """A random symmetry that keeps the colours (n), or None if the search gives up."""
        # For each pivot, its colour and the checksum of the colouring that it leads to.
        chain, distinct = [], colours
        while len((found := np.unique(distinct, True, False, True))[0]) < len(colours):
            pivot = found[1][found[2].argmax()]
            colour, distinct = distinct[pivot], self._singled_out(distinct, pivot)
            chain.append((colour, distinct @ distinct))
        if not chain:
            return None
        branches = [(colours, list(rng.permutation(np.flatnonzero(colours == chain[0][0]))))]
        for _ in range(_MOST_STEPS):
            while not branches[-1][1]:  # the identity is always left, so some branch is
                branches.pop()
            depth, (parent, images) = len(branches), branches[-1]
            child = self._singled_out(parent, images.pop())
            if child @ child != chain[depth - 1][1]:
                continue
            if depth < len(chain):
                images = list(rng.permutation(np.flatnonzero(child == chain[depth][0])))
                branches.append((child, images))
                continue
            permutation = np.argsort(child)[np.argsort(np.argsort(distinct))]
            miss = self.points @ self.matrix(permutation) - self.points[permutation]
            if abs(miss).max() < _EXACT:
                return permutation
        return None

    def _singled_out(self, colours: Array, pivot: int) -> Array:
        """The colours, split by the angle to the pivot and then by how the colours lie around."""
        points = self.points
        colours = _mixed(colours + _hashed(points @ points[pivot]))
        weights = colours / 2.0**64
        field = points @ (points.T * weights @ points) + weights @ points
        return np.asarray(colours + _hashed(np.einsum("nd,nd->n", field, points)))


def orbit_leaders(generators: list[Array]) -> Array:
    """The first point of each orbit."""
    labels = np.arange(len(generators[0]))
    while not np.array_equal(lower := np.min([labels, *labels[generators]], axis=0), labels):
        labels = lower[lower]
    return np.unique(labels)


def _powers(permutation: Array) -> Array:
    """All powers (order, n), the identity first; only that if the order is too high."""
    powers = [np.arange(len(permutation))]
    while not np.array_equal(following := permutation[powers[-1]], powers[0]):
        if len(powers) == _MOST_ORDER:
            return np.array(powers[:1])
        powers.append(following)
    return np.array(powers)


def _hashed(products: Array) -> Array:
    return _mixed(np.rint(_UNITS * products + _SHIFT).astype(np.int64).view(np.uint64))


def _mixed(words: Array) -> Array:
    """Scrambled bits, so that sums of different words differ."""
    words = (words ^ (words >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray(words ^ (words >> np.uint64(32)))
