"""Upper bounds on the diameter, in the units of a metric."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from gpkg import _checks
from gpkg._bounds import angles
from gpkg._bounds.angles import AngleLimit
from gpkg._bounds.meeting import tolerance_at
from gpkg._bounds.sharp import closeness_to_first, sharp_closeness
from gpkg._display import html_table
from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._metrics.measuring import distances_at
from gpkg._metrics.names import resolve_metric
from gpkg._types import Array

# Bounds that differ by a smaller share than this agree to rounding.
_TIE = 1e-14


class Bound(NamedTuple):
    """One bound as a distance, and how far a diameter may be from it and still meet it."""

    name: str
    value: float
    attainable_up_to: int | None
    tolerance: float


class Bounds(Mapping[str, float]):
    """Upper bounds on the diameter by name, as distances and never squared.

    Examples:
        >>> sorted(gpkg.bounds(gpkg.Grassmannian("real", 2, 4), 18))
        ['largest-distance', 'orthoplex', 'rankin']
    """

    def __init__(self, limits: Iterable[Bound]) -> None:
        self._limits = {limit.name: limit for limit in limits}

    def __getitem__(self, name: str) -> float:
        return self._limits[name].value

    def __iter__(self) -> Iterator[str]:
        return iter(self._limits)

    def __len__(self) -> int:
        return len(self._limits)

    def __repr__(self) -> str:
        return f"Bounds({dict(self)})"

    def _repr_html_(self) -> str:
        rows = [
            (name, f"{value:.12g}{' (tightest)' if name == self.tightest else ''}")
            for name, value in self.items()
        ]
        return html_table("Upper bounds on the diameter", rows)

    @property
    def least(self) -> float:
        """The value of the tightest bound.

        Examples:
            >>> round(float(np.degrees(gpkg.bounds(gpkg.Sphere(8), 240).least)), 9)
            60.0
        """
        return min(self.values())

    @property
    def tightest(self) -> str:
        """The name of the tightest bound; of several that agree to rounding, the first.

        Examples:
            >>> gpkg.bounds(gpkg.Sphere(8), 240).tightest
            'levenshtein'
        """
        tied = self.least * (1 + _TIE)
        return next(name for name, value in self.items() if value <= tied)

    @property
    def tolerance(self) -> float:
        """How far a diameter may be from `least` and still meet it, as a distance.

        It is what 1e-10 radians in each principal angle make in the metric at that bound.

        Examples:
            >>> f"{gpkg.bounds(gpkg.Sphere(8), 240).tolerance:.0e}"
            '1e-10'
        """
        return self._limits[self.tightest].tolerance

    def attainable_up_to(self, name: str) -> int | None:
        """The N past which a bound cannot be attained in this metric.

        Args:
            name: The name of one of these bounds.

        Returns:
            That N, or None if none is known.

        Examples:
            >>> gpkg.bounds(gpkg.Grassmannian("complex", 1, 4), 10).attainable_up_to("rankin")
            16
        """
        return self._limits[name].attainable_up_to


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
        known = max(angles.closeness_at(space, limit) for limit in limits)
        if (closeness := sharp_closeness(smaller, others, known)) is not None:
            limits.append(angles.of_program(smaller, metric, closeness))
    return Bounds(_measured(space, metric, limit) for limit in limits)


def _measured(space: Space, metric: Metric, limit: AngleLimit) -> Bound:
    value = float(distances_at(metric, space, limit.angles))
    tolerance = tolerance_at(metric, space, limit.angles, value)
    return Bound(limit.name, value, limit.attainable_up_to, tolerance)
