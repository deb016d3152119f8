"""Start from a harmonic frame: d well-chosen characters of an abelian group."""

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._groups.matrices import divisors, pick, roots_of_unity
from gpkg._search.operators.base import Job, Start
from gpkg._search.operators.symmetric import release
from gpkg._types import Array

_SWAPS = 60
_CHARACTERS_TRIED = 128


class Harmonic(Start):
    """Swaps one character at a time, which finds the small difference sets."""

    name = "harmonic"
    prior = 0.15

    def serves(self, problem: Landscape) -> bool:
        space = problem.space
        return space.is_complex and space.K == 1 and problem.size == problem.N > space.d > 2

    def run(self, job: Job) -> Candidate | None:
        problem, rng, d = job.problem, job.rng, job.problem.space.d
        # The axes are equally far from every line of a harmonic frame, so they may join it.
        with_axes = d * d < problem.N and not problem.constant_modulus and rng.random() < 0.5
        order = problem.N - d * with_axes + int(job.log_uniform(1, 1.3 + 0.2 * problem.N)) - 1
        second = pick(rng, [k for k in divisors(order) if order % k**2 == 0])
        high, low = np.divmod(np.arange(order), second)
        phases = roots_of_unity(np.arange(order), order)

        def characters(which: Array) -> Array:
            turns = np.outer(high[which], high) * second + np.outer(low[which], low) * (
                order // second
            )
            return np.asarray(phases[turns % order])

        frame = characters(rng.permutation(order)[:d])
        options = characters(rng.permutation(order)[:_CHARACTERS_TRIED])
        best, least = frame, np.inf
        for row in rng.integers(d, size=_SWAPS):
            sums = (frame.sum(axis=0) - frame[row] + options)[:, 1:]
            overlaps = sums.real**2 + sums.imag**2
            squares = overlaps * overlaps
            chosen = np.argmin((squares * squares).sum(axis=1) * rng.uniform(1, 1.3, len(options)))
            frame[row] = options[chosen]
            if (top := overlaps[chosen].max() / d**2) < least:
                best, least = frame.copy(), top
            job.budget.spend(2e-5 + 4e-9 * options.size)
            if job.budget.left <= 0:
                break
        lines = np.concatenate([best.T, np.eye(d)]) if with_axes else best.T
        return release(
            job, problem.normalised(problem.to_points(lines[..., None])), least, self.name
        )
