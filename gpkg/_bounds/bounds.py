"""Upper bounds on the diameter, in the units of a metric."""

import warnings
from collections.abc import Mapping

import numpy as np

from gpkg import _checks
from gpkg._bounds import angles
from gpkg._bounds.angles import AngleLimit
from gpkg._bounds.meeting import tolerance_at
from gpkg._bounds.named import Bound
from gpkg._bounds.named import Bounds as Bounds
from gpkg._bounds.sharp import closeness_to_first, sharp_closeness
from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._metrics.measuring import distances_at
from gpkg._metrics.names import METRICS, resolve_metric
from gpkg._types import Array


def bounds(space: Space, N: int, metric: Metric | str | None = None, lp: bool = False) -> Bounds:
    """The upper bounds on the diameter of N members of the space that apply to the metric.

    Args:
        space: The Grassmannian or sphere.
        N: The number of members, at least 2.
        metric: A metric or its name. The default is chordal, and geodesic on a sphere.
        lp: Whether to add "delsarte", the linear-programming bound, which takes some seconds.
            It applies on a sphere, and where K or d − K is 1 or 2.

    Warns:
        RuntimeWarning: If the linear program could not be verified. It then gives no bound.

    Examples:
        >>> welch = gpkg.bounds(gpkg.Grassmannian("complex", 1, 3), 9)["rankin"]
        >>> round(welch**2, 12)
        0.75
    """
    metric = resolve_metric(space, metric)
    N = _checks.whole_number("N", N, 2)
    if not isinstance(lp, bool | np.bool_):
        raise TypeError(f"lp must be True or False, got {lp!r}. Give one of those.")
    limits = list(angles.closed_forms(space, N, metric))
    if lp and (smaller := angles.program_space(space, metric)) is not None:
        from gpkg._bounds.delsarte import proved_closeness  # slow to import

        closeness = proved_closeness(smaller, N, angles.known_closeness(smaller, N))
        if closeness is None:
            message = (
                f"the linear program for N = {N} in {space} could not be verified, so there is "
                'no "delsarte" bound. The other bounds hold.'
            )
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        else:
            limits.append(angles.of_program(smaller, metric, closeness))
    return Bounds(_measured(space, metric, limit) for limit in limits)


def bounds_of_members(space: Space, metric: Metric, bases: Array) -> Bounds:
    """The bounds for these members (N, d, K), with Delsarte's if they meet it and no other."""
    limits = list(angles.closed_forms(space, len(bases), metric))
    smaller = angles.program_space(space, metric)
    if smaller is not None and smaller.K == 1:
        others = closeness_to_first(space, bases)
        known = max(angles.closeness_at(smaller, limit) for limit in limits)
        if (closeness := sharp_closeness(smaller, others, known)) is not None:
            limits.append(angles.of_program(smaller, metric, closeness))
    return Bounds(_measured(space, metric, limit) for limit in limits)


def brought_up_to_date(
    stored: Mapping[str, float], space: Space, N: int, metric: str, lp: bool = False
) -> dict[str, float]:
    """Bounds from a file, with those that its writer did not know. A user's metric gains none."""
    current = dict(bounds(space, N, metric, lp)) if metric in METRICS else {}
    return current | {name: min(value, current.get(name, value)) for name, value in stored.items()}


def _measured(space: Space, metric: Metric, limit: AngleLimit) -> Bound:
    value = float(distances_at(metric, space, limit.angles))
    tolerance = tolerance_at(metric, space, limit.angles, value)
    return Bound(limit.name, value, limit.attainable_up_to, tolerance)
