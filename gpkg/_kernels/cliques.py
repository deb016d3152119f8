"""Tabu search for a heavy set of vertices of which no two conflict."""

import numpy as np

from gpkg._kernels.compiler import kernel
from gpkg._types import Array

# A vertex that is pushed out stays out for this many steps, and up to as many again.
_TENURE = 7
# One step in so many takes any vertex, which leads out of a plateau.
_KICK = 200


@kernel
def push_vertices(
    conflicts: Array, weights: Array, chosen: Array, enough: int, draws: Array
) -> tuple[int, int]:
    """At each step, add the vertex that gains most once those in its way are pushed out.

    `conflicts` (M, M) has a false diagonal. `chosen` (M) starts free of conflicts, and ends as the
    heaviest set met. Each step takes one of the random integers `draws`. The search ends when the
    weight is `enough`. Return that weight, and the steps taken.
    """
    M, weight = len(weights), 0
    inside, gains, free_at = chosen.copy(), weights.copy(), np.zeros(M, np.int32)
    for v in range(M):
        if inside[v]:
            weight += weights[v]
            free_at[v] = len(draws)
            for u in range(M):
                gains[u] -= weights[v] * conflicts[v, u]
    heaviest, lowest = weight, np.int32(-(2**30))
    for step in range(len(draws)):
        if heaviest >= enough:
            return heaviest, step
        most, v = lowest, draws[step] % M
        for u in range(M):
            most = max(most, gains[u] if free_at[u] <= step else lowest)
        if most > lowest and draws[step] // M % _KICK:
            while gains[v] != most or free_at[v] > step:
                v = v + 1 if v + 1 < M else 0
        if inside[v]:
            continue
        for w in range(M):
            if w == v or (conflicts[v, w] & inside[w]):
                inside[w] = w == v
                change = weights[w] if w == v else -weights[w]
                weight += change
                free_at[w] = len(draws) if w == v else step + _TENURE + draws[step] % _TENURE
                for u in range(M):
                    gains[u] -= change * conflicts[w, u]
        if weight > heaviest:
            heaviest = weight
            for u in range(M):
                chosen[u] = inside[u]
    return heaviest, len(draws)
