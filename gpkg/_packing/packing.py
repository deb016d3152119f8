"""The result of every solver."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from gpkg._bounds.bounds import OPTIMAL_GAP, Bounds, bounds
from gpkg._geometry.bases import checked_bases
from gpkg._geometry.spaces import Space, Sphere
from gpkg._metrics.base import Metric
from gpkg._metrics.names import resolve_metric
from gpkg._packing.problem import Problem, recorded_problem
from gpkg._packing.provenance import Provenance, Status
from gpkg._types import Array

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Packing:
    """N members of a space, with their diameter, its bounds, and how they were found.

    Attributes:
        problem: What was asked, with any constraints. `polish` keeps to it.
        space: The Grassmannian or sphere.
        bases: Read-only array (N, d, K) with orthonormal columns. Given bases that are not
            orthonormal are made so, and `provenance.notes` says so; others are kept to the bit.
        metric: The metric of the diameter and the bounds.
        bounds: The upper bounds on the diameter that apply, by name.
        provenance: The solver, its settings and seed, and why it stopped.
        history: Named series of equal length that the solver recorded as it ran.
    """

    problem: Problem
    space: Space
    bases: Array
    metric: Metric
    bounds: Bounds
    provenance: Provenance
    history: Mapping[str, Array]

    def __init__(
        self,
        space: Space,
        bases: ArrayLike,
        metric: Metric | str | None = None,
        provenance: Provenance | None = None,
        history: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        metric = resolve_metric(space, metric)
        members, normalised = checked_bases(bases, space.d, space.K, space.is_complex)
        provenance = provenance or Provenance()
        if normalised:
            fault = "unit vectors" if space.K == 1 else "orthonormal"
            note = f"{normalised} of {len(members)} members were not {fault}, and were normalised."
            provenance = replace(provenance, notes=(*provenance.notes, note))
        vars(self).update(
            problem=recorded_problem(space, len(members), metric, provenance.settings),
            space=space,
            bases=_read_only(members),
            metric=metric,
            bounds=bounds(space, len(members), metric),
            provenance=provenance,
            history=_frozen_history(history or {}),
        )

    @classmethod
    def from_gram(
        cls, space: Space, gram: ArrayLike, metric: Metric | str | None = None
    ) -> "Packing":
        """The packing with this Gram matrix (KN, KN), up to a rotation."""
        return cls(space, space.from_gram(gram), metric)

    def __len__(self) -> int:
        return len(self.bases)

    def __repr__(self) -> str:
        return (
            f"<Packing of {self.N} in {self.space}: {self.metric.name} diameter "
            f"{self.diameter:.12g}, {'optimal' if self.optimal else f'gap {self.gap:.2g}'}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Packing, (self.space, self.bases, self.metric, self.provenance, dict(self.history))

    @property
    def N(self) -> int:
        """The number of members."""
        return len(self.bases)

    @cached_property
    def diameter(self) -> float:
        """The least distance between two members, computed from the bases on first use."""
        return self.metric.diameter(self.space, self.bases)

    @property
    def min_distance(self) -> float:
        """The minimum distance, which is coding theory's name for the paper's `diameter`."""
        return self.diameter

    @property
    def gap(self) -> float:
        """The tightest bound less the diameter."""
        return self.bounds.least - self.diameter

    @property
    def optimal(self) -> bool:
        """Whether the diameter meets a bound to 1e-10. False means only that we have no proof."""
        return self.gap <= OPTIMAL_GAP

    @property
    def status(self) -> Status:
        """Why the solver stopped."""
        return self.provenance.status

    @cached_property
    def angle(self) -> float | None:
        """The least angle between two lines or points, in radians; None for K > 1."""
        if self.space.K > 1:
            return None
        return resolve_metric(self.space, "geodesic").diameter(self.space, self.bases)

    @property
    def coherence(self) -> float | None:
        """The largest |⟨x, y⟩| between two lines; None for K > 1 and on a sphere."""
        angle = None if isinstance(self.space, Sphere) else self.angle
        return None if angle is None else math.sin(math.pi / 2 - angle)

    def nearest(self, queries: ArrayLike) -> Array:
        """The index (M) of the nearest member to each vector (M, d) or subspace (M, d, L)."""
        from gpkg._metrics.nearest import nearest_members

        return nearest_members(self.space, self.metric, self.bases, queries)

    def to_dataset(self) -> "xarray.Dataset":
        """The bases, diameter, bounds and provenance as a labelled dataset."""
        from gpkg._packing.dataset import to_dataset

        return to_dataset(self)

    def save(
        self,
        path: str | os.PathLike[str],
        format: str | None = None,
        *,
        layout: str | None = None,
        b_values: ArrayLike | None = None,
    ) -> None:
        """Write a file, in the format that its name implies unless one is named.

        NetCDF (`.nc`) keeps everything, to the bit. A failed save leaves an old file whole.
        `layout` takes the names that `load` does. `b_values`, in s/mm², are for a gradient
        table: one for all members, or one for each.
        """
        from gpkg._formats.write import write_packing

        write_packing(path, self.space, self.bases, self.to_dataset, format, layout, b_values)


def with_provenance(
    packing: Packing, provenance: Provenance, history: Mapping[str, ArrayLike] | None = None
) -> Packing:
    """The same members with another account of their making, without measuring them again."""
    twin = object.__new__(Packing)
    problem = recorded_problem(packing.space, packing.N, packing.metric, provenance.settings)
    vars(twin).update(vars(packing), problem=problem, provenance=provenance)
    if history is not None:
        vars(twin).update(history=_frozen_history(history))
    return twin


def _frozen_history(history: Mapping[str, ArrayLike]) -> Mapping[str, Array]:
    return MappingProxyType(
        {name: _read_only(np.array(values, np.float64)) for name, values in history.items()}
    )


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array.view()  # unlike its owner, a view cannot be made writeable again
