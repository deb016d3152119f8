"""Simulated annealing of words, by small changes to one at a time."""

from typing import NamedTuple

import numpy as np

from gpkg._groups.word_groups import WordGroup, trivial_group
from gpkg._kernels.spelling import Penalty
from gpkg._search.discrete.chains import LetterChain, WordChain
from gpkg._search.operators.attempt import Attempt
from gpkg._types import Array

# The temperature is steered in so many stages, each time by this factor at most.
_STAGES, _STEERING = 24, 3.0
# In units of the cost of a pair at the level to beat. The first stages soon correct it.
_FIRST_TEMPERATURE = 0.3
# With no best to beat, the level is that which a random member passes with so many others.
_FIRST_NEIGHBOURS = 2
# One call of a chain takes at most these nominal seconds, to let Ctrl-C and time limits in.
_SLICE = 0.02


class Cooling(NamedTuple):
    """Ranges to draw from. The best choice varies from problem to problem, so we do too."""

    # The share of changes that are accepted at first, which falls to `frozen`.
    acceptance: tuple[float, float] = (0.03, 0.25)
    frozen: float = 0.002
    # The sweeps over all letters.
    sweeps: tuple[float, float] = (100, 5000)
    # Pairs cost something from this share of the way down from the level to a usual overlap.
    softness: tuple[float, float] = (0.3, 1.5)


def annealed(
    attempt: Attempt, words: Array, cooling: Cooling, group: WordGroup | None = None
) -> Array:
    """The best words met. With a group, which needs K = 1, they stand for their orbits."""
    landscape, budget = attempt.landscape, attempt.budget
    penalty = _penalty(attempt, attempt.log_uniform(*cooling.softness))
    chain: LetterChain | WordChain
    if landscape.space.K == 1:
        chain = LetterChain(landscape, words, group or trivial_group(landscape.space.d), penalty)
    else:
        chain = WordChain(landscape, words, penalty)
    wanted = min(attempt.log_uniform(*cooling.sweeps), 0.9 * budget.left / chain.sweep_cost)
    stages, temperature = int(np.clip(wanted, 1, _STAGES)), _FIRST_TEMPERATURE
    for share in np.geomspace(attempt.log_uniform(*cooling.acceptance), cooling.frozen, stages):
        left, accepted = max(int(wanted / stages), 1), share
        while left and budget.left > 0:
            sweeps = min(left, int(_SLICE / chain.sweep_cost) + 1)
            accepted = chain.run(sweeps, temperature, attempt.rng, budget)
            left -= sweeps
        temperature *= np.clip(share / (accepted + share / 100), 1 / _STEERING, _STEERING) ** 0.5
    return chain.best


def _penalty(attempt: Attempt, softness: float) -> Penalty:
    landscape, space = attempt.landscape, attempt.landscape.space
    others = landscape.N - 1
    level = min(attempt.best, landscape.threshold_with(min(_FIRST_NEIGHBOURS, others / 8)))
    width = softness * max(level - landscape.threshold_with(others / 2), 1 / (space.d * space.K))
    return Penalty(np.float32(level - width), np.float32(1 / width), landscape.overlap.floor < 0)
