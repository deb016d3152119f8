"""Upper bounds on the diameter, in the units of a metric."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from gpkg import _checks
from gpkg._bounds import inequalities
from gpkg._bounds.inequalities import Inequality
from gpkg._geometry.spaces import Space, Sphere
from gpkg._metrics.base import Metric
from gpkg._metrics.fubini_study import FubiniStudy
from gpkg._metrics.measuring import distances_at, farthest_within, is_builtin
from gpkg._metrics.names import resolve_metric
from gpkg._metrics.spectral import Spectral

# A packing is optimal when its diameter is this close to a bound.
OPTIMAL_GAP = 1e-10


class Bounds(Mapping[str, float]):
    """Upper bounds on the diameter by name, as distances and never squared."""

    def __init__(self, limits: Iterable[Inequality]) -> None:
        self._limits = {limit.name: limit for limit in limits}

    def __getitem__(self, name: str) -> float:
        return self._limits[name].value

    def __iter__(self) -> Iterator[str]:
        return iter(self._limits)

    def __len__(self) -> int:
        return len(self._limits)

    def __repr__(self) -> str:
        return f"Bounds({dict(self)})"

    @property
    def least(self) -> float:
        """The value of the tightest bound."""
        return min(self.values())

    @property
    def tightest(self) -> str:
        """The name of the tightest bound; of several that agree to rounding, the first."""
        return next(name for name, value in self.items() if value <= self.least + 1e-14)

    def attainable_up_to(self, name: str) -> int | None:
        """The N past which the named bound cannot be attained, or None if none is known."""
        return self._limits[name].attainable_up_to


def bounds(space: Space, N: int, metric: Metric | str | None = None) -> Bounds:
    """The upper bounds on the diameter of N members of the space that apply to the metric."""
    metric = resolve_metric(space, metric)
    N = _checks.whole_number("N", N, 2)
    limits = [Inequality("largest-distance", metric.largest(space))]
    if isinstance(space, Sphere):
        limits += [
            limit._replace(value=float(distances_at(metric, space, np.array([limit.value]))))
            for limit in inequalities.sphere_angle(space.d, N)
        ]
    elif is_builtin(metric):
        limits += _subspace_limits(space, N, metric)
    return Bounds(limits)


def _subspace_limits(space: Space, N: int, metric: Metric) -> Iterator[Inequality]:
    is_complex, d = space.is_complex, space.d
    # The smaller of a subspace and its complement has the same nonzero angles.
    K = min(space.K, d - space.K)
    for name, square, most in inequalities.squared_chordal(is_complex, K, d, N):
        if name == "rankin" and isinstance(metric, Spectral):  # Lemmens and Seidel
            size = inequalities.hermitian_dimension
            most = size(is_complex, d) - size(is_complex, K) + 1
        yield Inequality(name, farthest_within(metric, K, square), most)
    overlaps: Iterable[Inequality] = ()
    if K == 1:
        overlaps = inequalities.coherence(is_complex, d, N)
    elif isinstance(metric, FubiniStudy):
        overlaps = inequalities.pluecker_coherence(is_complex, K, d, N)
    for limit in overlaps:
        yield limit._replace(value=float(metric.from_angles(np.array([math.acos(limit.value)]))))
