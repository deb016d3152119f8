"""The cost model: what each step of a search takes, in nominal seconds.

The figures were fitted on one machine. Unlike a clock they are the same in every run, which lets
a search with no time limit repeat to the bit.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from gpkg._geometry.spaces import Space
from gpkg._metrics.overlap import Overlap

# Entering a kernel from Python, and planning and collecting a job.
KERNEL_CALL = 2e-5
JOB = 1e-4
# Drawing unions of orbits, and arranging one of them.
DRAWING_UNIONS = 1e-4
ARRANGING_UNION = 6e-5
# The usual number of Newton steps in one polish.
NEWTON_STEPS = 20
# Beyond these sizes a Newton step would take too much memory.
_MOST_DENSE_UNKNOWNS = 5000
_MOST_PAIR_ENTRIES = 2 * 10**7


def has_sparse_factors(free: int, dimension: int) -> bool:
    """Only on a curve or a surface do the contacts leave the Newton system's factors sparse."""
    return dimension <= 2 and free > 200


@dataclass(frozen=True)
class Costs:
    """For N members, of which `free` move in a set of this real `dimension`."""

    space: Space
    overlap: Overlap
    N: int
    free: int
    dimension: int
    has_tree: bool

    @property
    def _parts(self) -> int:
        return 1 + self.space.is_complex

    @cached_property
    def _D(self) -> int:
        return self._parts * self.space.d

    @cached_property
    def lifting_is_faster(self) -> bool:
        """Whether to take overlaps as inner products of projectors."""
        K, d = self.space.K, self.space.d
        direct = self._parts * K * K * (0.5 + 0.09 * self._D)
        return self.overlap.is_frobenius and 0.5 + 0.09 * d * d + 2 * K * d * d / self.N < direct

    @cached_property
    def _pair_shape(self) -> tuple[int, int]:
        """How many inner products a pair needs, and their length."""
        K, d = self.space.K, self.space.d
        return (1, d * d) if self.lifting_is_faster else (self._parts * K * K, self._D)

    @cached_property
    def pair_in_tile(self) -> float:
        entries, length = self._pair_shape
        return 1e-9 * (entries * (0.5 + 0.09 * length) + self.overlap.cost)

    @cached_property
    def pair_on_list(self) -> float:
        entries, length = self._pair_shape
        return 1e-9 * (entries * (5 + 0.35 * length) + self.overlap.cost)

    def step(self, free: int, members: int, listed: int | None = None) -> float:
        """One step of descent: over all pairs, or over so many listed ones."""
        K, d, D = self.space.K, self.space.d, self._D
        pairs = free * members * self.pair_in_tile if listed is None else listed * self.pair_on_list
        each_free = K * D * (5 + 1.5 * K) + 25 * K * K
        lifting = (members + free) * K * d * d * self.lifting_is_faster
        imaging = (members - free) * K * D**2 * 0.1 * (self.free == self.N)
        return pairs + 1e-9 * (1200 + free * each_free + lifting + imaging)

    @cached_property
    def scan(self) -> float:
        """Finding the close pairs."""
        if self.has_tree:
            return 2e-6 * self.N * self.dimension**2
        return 5e-5 + self.free * self.N * (0.4 * self.pair_in_tile + 3e-10)

    @cached_property
    def usual_step(self) -> float:
        """A step over tiles or over a list, whichever is cheaper."""
        listed = self.step(self.free, self.N, 3 * self.dimension * self.free)
        return min(self.step(self.free, self.N), listed + self.scan / 10)

    def list_is_faster(self, free: int, members: int, listed: int) -> bool:
        """Whether steps over so many listed pairs, with a scan now and then, beat tiles."""
        return self.step(free, members, listed) + self.scan / 20 <= self.step(free, members)

    @cached_property
    def descent(self) -> float:
        """One unhurried descent."""
        return self.usual_step * (200 + 40 * math.sqrt(self.free * self.dimension))

    def newton_step(self, pairs: int) -> float:
        """One step on so many contacts; infinite if it would take too much memory."""
        q = self.dimension
        n, entries, is_sparse = self.free * q, pairs * 4 * q * q, has_sparse_factors(self.free, q)
        if entries > _MOST_PAIR_ENTRIES or (n > _MOST_DENSE_UNKNOWNS and not is_sparse):
            return math.inf
        factoring = 8e-8 * n**1.5 if is_sparse else 1.2e-11 * n**3 + 3e-9 * n * n
        return float(6e-4 + 6e-9 * entries + 1.5e-6 * pairs + factoring)

    @cached_property
    def polish(self) -> float:
        """Newton's method to the end; infinite where it is out of reach."""
        pairs = min(self.free * self.N // 2, 3 * self.free * self.dimension // 2)
        return NEWTON_STEPS * self.newton_step(pairs)

    def dropping(self, count: int) -> float:
        return self.scan + 2e-5 * count

    def probing(self, probes: int, members: int, steps: int) -> float:
        return 1e-4 + steps * self.step(probes, members)

    def alternating(self, iterations: int) -> float:
        pair = 3e-9 * self.space.K**2 * self._D + 1e-9 * self.overlap.cost
        return 3e-4 + iterations * (1e-5 + self.N**2 * pair)

    def swapping_character(self, entries: int) -> float:
        return 2e-5 + 4e-9 * entries

    @property
    def drawing_group(self) -> float:
        return 3e-4 + 2e-9 * self._D**3

    @property
    def eigenspaces(self) -> float:
        return 2e-4 + 3e-9 * self._D**3

    def tracing_orbit(self, size: int, generators: int) -> float:
        return 4e-5 + size * generators * (3e-7 + 5e-10 * self.space.K * self._D * self._D)
