"""The paper's Algorithm 2: a random start whose members are not too alike."""

import numpy as np

from gpkg._constraints.structural import StructuralSet
from gpkg._geometry.linalg import overlap_blocks
from gpkg._types import Array

_BATCH = 64


def initial_configuration(
    structural: StructuralSet, tau: float, max_draws: int, rng: np.random.Generator
) -> tuple[Array, float]:
    """Draw members, keeping those whose similarity to all kept so far is at most τ.

    Where the paper gives up after `max_draws`, we move τ halfway to its largest value and go on.
    Returns the bases (N, d, K) and the τ that they meet.
    """
    space, N = structural.space, structural.N
    loosest = structural._range()[1]
    bases = space.random(N, rng)
    kept, draws = 1, 1
    while kept < N and tau < loosest:
        if draws >= max_draws:
            tau, draws = (tau + loosest) / 2 if loosest - tau > 1e-3 else loosest, 0
        batch = space.random(max(1, min(_BATCH, max_draws - draws)), rng)
        fits = structural._similarity(overlap_blocks(bases[:kept], batch)).max(axis=0) <= tau
        draws += len(batch)
        while fits.any() and kept < N:
            first = fits.argmax()
            bases[kept], fits[first] = batch[first], False
            fits &= structural._similarity(overlap_blocks(bases[kept, None], batch))[0] <= tau
            kept += 1
    return bases, tau
