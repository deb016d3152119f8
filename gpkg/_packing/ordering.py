"""Ordering members so that every prefix is well spread."""

from dataclasses import replace

import numpy as np

from gpkg._geometry.linalg import adjoint, side_by_side
from gpkg._metrics.measuring import rough_distances
from gpkg._packing.checked import checked_packing
from gpkg._packing.packing import Packing
from gpkg._types import Array


def spread_order(packing: Packing) -> Array:
    """Indices (N) such that each prefix of `packing.bases[indices]` is well spread.

    Each member in turn is the one farthest from all before it. In a metric that obeys the triangle
    inequality, every prefix then has at least half the diameter of the best subset of its size.
    """
    space, bases = checked_packing(packing).space, packing.bases
    rows = np.ascontiguousarray(adjoint(side_by_side(bases)))

    def distances_from(member: int) -> Array:
        blocks = (rows @ bases[member]).reshape(-1, space.K, space.K)
        return rough_distances(packing.metric, space, blocks)

    # The member farthest from any other lies on the rim, which spreads the first few.
    order = [int(distances_from(0).argmax())]
    room = np.full(packing.N, np.inf)
    while len(order) < packing.N:
        room = np.minimum(room, distances_from(order[-1]))
        room[order[-1]] = -np.inf
        order.append(int(room.argmax()))
    return np.array(order)


def reordered(packing: Packing, order: Array) -> Packing:
    """The packing with the bases `packing.bases[order]`. Its fixed members stay the same ones."""
    provenance = packing.provenance
    if fixed := packing.problem.fixed:
        places = np.flatnonzero(np.isin(order, fixed))
        provenance = replace(provenance, settings={**provenance.settings, "fixed": places})
    return Packing(packing.space, packing.bases[order], packing.metric, provenance, packing.history)
