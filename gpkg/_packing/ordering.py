"""Ordering members so that every prefix is well spread."""

from dataclasses import replace

import numpy as np

from gpkg._geometry.linalg import adjoint, side_by_side
from gpkg._metrics.measuring import rough_distances
from gpkg._packing.checked import checked_packing
from gpkg._packing.packing import Packing
from gpkg._packing.problem import conditions, with_objective
from gpkg._packing.shells import group_weights, shell_of_each
from gpkg._types import Array


def spread_order(packing: Packing) -> Array:
    """Indices (N) such that each prefix of `packing.bases[indices]` is well spread.

    Each member in turn is the one farthest from all before it. In a metric that obeys the triangle
    inequality, every prefix then has at least half the diameter of the best subset of its size.

    With shells, each prefix takes from them in proportion to their sizes. Within the shell whose
    turn it is, the next member is the best by the shells' objective: its distances from the shell's
    earlier members and from all earlier ones, under the shell weight.

    Args:
        packing: Any packing. Its own metric and shells decide the order.

    Examples:
        >>> cross = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])[..., None]
        >>> gpkg.spread_order(gpkg.Packing(gpkg.Sphere(2), cross)).tolist()
        [2, 0, 1, 3]
    """
    space, bases = checked_packing(packing).space, packing.bases
    rows = np.ascontiguousarray(adjoint(side_by_side(bases)))

    def distances_from(member: int) -> Array:
        blocks = (rows @ bases[member]).reshape(-1, space.K, space.K)
        return rough_distances(packing.metric, space, blocks)

    sizes = packing.problem.shells or (packing.N,)
    *_, of_shell, of_whole = group_weights(sizes, packing.problem.shell_weight)
    shells, is_left = shell_of_each(sizes), np.ones(packing.N, bool)
    room, room_in_shell = np.full((2, packing.N), packing.metric.largest(space))
    # The member farthest from any other lies on the rim, which spreads the first few.
    order, worth = [], distances_from(0)
    for shell in _turns(sizes):
        is_in_shell = shells == shell
        order.append(member := int(np.where(is_left & is_in_shell, worth, -np.inf).argmax()))
        is_left[member], distances = False, distances_from(member)
        np.minimum(room, distances, out=room)
        np.minimum(room_in_shell, distances, out=room_in_shell, where=is_in_shell)
        worth = of_shell * room_in_shell + of_whole * room
    return np.array(order)


def _turns(sizes: tuple[int, ...]) -> Array:
    """The shell of each place in the order, by Sainte-Laguë's rule for sharing seats."""
    due = np.concatenate([(np.arange(size) + 0.5) / size for size in sizes])
    return np.asarray(shell_of_each(sizes)[due.argsort(kind="stable")])


def reordered(packing: Packing, order: Array) -> Packing:
    """The packing with the bases `packing.bases[order]`. Its fixed members stay the same ones.

    Shells are runs of members, so they do not survive.
    """
    provenance = packing.provenance
    if packing.problem.shells:
        plain = conditions(with_objective(packing.problem))
        provenance = replace(provenance, settings={**provenance.settings, **plain})
    if fixed := packing.problem.fixed:
        places = np.flatnonzero(np.isin(order, fixed))
        provenance = replace(provenance, settings={**provenance.settings, "fixed": places})
    space, metric, energy = packing.space, packing.metric, packing.problem.energy
    return Packing(space, packing.bases[order], metric, provenance, packing.history, energy=energy)
