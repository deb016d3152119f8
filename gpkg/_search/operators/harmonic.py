"""Start from a harmonic frame: d well-chosen characters of an abelian group."""

from dataclasses import dataclass

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._groups.matrices import divisors, pick, roots_of_unity
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start
from gpkg._search.operators.release import release
from gpkg._types import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Harmonic(Start):
    """Swaps one character at a time, which finds the small difference sets."""

    name: str = "harmonic"
    prior: float = 0.15
    swaps: int = 60
    characters_tried: int = 128
    # The group may be larger than needed by up to this share of N; the surplus is dropped.
    most_surplus: float = 0.2
    # Noise of up to this factor in judging a swap keeps the search from cycling.
    noise: float = 1.3

    def supports(self, landscape: Landscape) -> bool:
        space = landscape.space
        return space.is_complex and space.K == 1 and landscape.size == landscape.N > space.d > 2

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape, N, d = attempt.landscape, attempt.landscape.N, attempt.landscape.space.d
        # The axes are equally far from every line of a harmonic frame, so they may join it.
        with_axes = d * d < N and landscape.is_rotation_invariant and attempt.rng.random() < 0.5
        surplus = int(attempt.log_uniform(1, 1.3 + self.most_surplus * N)) - 1
        frame, largest = self._swapped(attempt, N - d * with_axes + surplus)
        lines = np.concatenate([frame.T, np.eye(d)]) if with_axes else frame.T
        points = landscape.retracted(landscape.to_points(lines[..., None]))
        return release(attempt, points, largest, self.name)

    def _swapped(self, attempt: Attempt, order: int) -> tuple[Array, float]:
        """The best frame (d, order) met, and its largest overlap."""
        rng, d = attempt.rng, attempt.landscape.space.d
        # The group is a product of two cyclic ones.
        second = pick(rng, [k for k in divisors(order) if order % k**2 == 0])
        high, low = np.divmod(np.arange(order), second)
        phases = roots_of_unity(np.arange(order), order)

        def characters(which: Array) -> Array:
            turns = np.outer(high[which], high) * second
            turns += np.outer(low[which], low) * (order // second)
            return np.asarray(phases[turns % order])

        frame = characters(rng.permutation(order)[:d])
        options = characters(rng.permutation(order)[: self.characters_tried])
        best, least = frame, np.inf
        for row in rng.integers(d, size=self.swaps):
            sums = (frame.sum(axis=0) - frame[row] + options)[:, 1:]
            overlaps = sums.real**2 + sums.imag**2
            squares = overlaps * overlaps
            energies = (squares * squares).sum(axis=1) * rng.uniform(1, self.noise, len(options))
            chosen = np.argmin(energies)
            frame[row] = options[chosen]
            if (largest := overlaps[chosen].max() / d**2) < least:
                best, least = frame.copy(), largest
            attempt.budget.spend(attempt.landscape.costs.swapping_character(options.size))
            if attempt.budget.left <= 0:
                break
        return best, least
