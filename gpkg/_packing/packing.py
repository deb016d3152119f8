"""The result of every solver."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from gpkg._energies.base import Energy
from gpkg._geometry.bases import checked_bases
from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._metrics.names import resolve_metric
from gpkg._packing.frozen import FrozenMapping, read_only
from gpkg._packing.measured import Measured
from gpkg._packing.objective import merit
from gpkg._packing.problem import Problem, conditions, recorded_problem, with_objective
from gpkg._packing.provenance import Provenance, Status
from gpkg._packing.shells import EVEN_WEIGHT
from gpkg._packing.showing import as_html, as_line
from gpkg._types import Array

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Packing(Measured):
    """N members of a space, with their diameter, its bounds, and how they were found.

    `np.asarray(packing)` gives the bases, and `len(packing)` their number.

    Args:
        space: The Grassmannian or sphere.
        bases: An array (N, d, K) whose columns span the members.
        metric: A metric or its name. The default is chordal, and geodesic on a sphere.
        provenance: How the members were found.
        history: Named series of equal length.
        energy: An `Energy` to measure the members by, in place of what the provenance records.
        shells: Likewise, the sizes of shells.
        shell_weight: The weight of the mean of those shells' diameters.

    Attributes:
        problem: What was asked, with any constraints. `polish` keeps to it.
        space: The Grassmannian or sphere.
        bases: Read-only array (N, d, K) with orthonormal columns. Given bases that are not
            orthonormal are made so, and `provenance.notes` says so; others are kept to the bit.
        metric: The metric of the diameter and the bounds.
        provenance: The solver, its settings and seed, and why it stopped.
        history: Named series of equal length that the solver recorded as it ran.

    Examples:
        >>> gpkg.Packing(gpkg.Grassmannian("real", 1, 3), np.eye(3)[..., None])
        <Packing of 3 in G(1, R^3): chordal diameter 1, optimal>
    """

    problem: Problem
    space: Space
    bases: Array
    metric: Metric
    provenance: Provenance
    history: Mapping[str, Array]

    def __init__(
        self,
        space: Space,
        bases: ArrayLike,
        metric: Metric | str | None = None,
        provenance: Provenance | None = None,
        history: Mapping[str, ArrayLike] | None = None,
        *,
        energy: Energy | str | None = None,
        shells: Iterable[int] | None = None,
        shell_weight: float = EVEN_WEIGHT,
    ) -> None:
        metric = resolve_metric(space, metric)
        members, normalised = checked_bases(bases, space.d, space.K, space.is_complex)
        provenance = provenance or Provenance()
        if normalised:
            fault = "unit vectors" if space.K == 1 else "orthonormal"
            note = f"{normalised} of {len(members)} members were not {fault}, and were normalised."
            provenance = replace(provenance, notes=(*provenance.notes, note))
        problem = recorded_problem(space, len(members), metric, provenance.settings)
        if energy is not None or shells is not None or shell_weight != EVEN_WEIGHT:
            problem = with_objective(
                problem, energy=energy, shells=shells, shell_weight=shell_weight
            )
            provenance = replace(
                provenance, settings={**provenance.settings, **conditions(problem)}
            )
        vars(self).update(
            problem=problem,
            space=space,
            bases=read_only(members),
            metric=metric,
            provenance=provenance,
            history=_frozen_history(history or {}),
        )

    @classmethod
    def from_gram(
        cls, space: Space, gram: ArrayLike, metric: Metric | str | None = None
    ) -> "Packing":
        """The packing with this Gram matrix (KN, KN), up to a rotation.

        Args:
            space: The Grassmannian or sphere.
            gram: A positive semidefinite matrix of rank at most d, whose block (m, n) is X_m* X_n.
            metric: A metric or its name.

        Examples:
            >>> gpkg.Packing.from_gram(gpkg.Sphere(2), 1.5 * np.eye(3) - 0.5).optimal
            True
        """
        return cls(space, space.from_gram(gram), metric)

    def __len__(self) -> int:
        return len(self.bases)

    def __repr__(self) -> str:
        return as_line(self)

    def _repr_html_(self) -> str:
        return as_html(self, self.provenance)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.bases, dtype, copy=copy)

    def __reduce__(self) -> tuple[Any, ...]:
        make = partial(Packing, energy=self.problem.energy)
        return make, (self.space, self.bases, self.metric, self.provenance, dict(self.history))

    @property
    def N(self) -> int:
        """The number of members."""
        return len(self.bases)

    @property
    def status(self) -> Status:
        """Why the solver stopped."""
        return self.provenance.status

    def nearest(self, queries: ArrayLike) -> Array:
        """The index (M) of the nearest member to each vector (M, d) or subspace (M, d, L).

        Args:
            queries: The vectors or bases, which need not be orthonormal.

        Examples:
            >>> axes = gpkg.Packing(gpkg.Grassmannian("real", 1, 3), np.eye(3)[..., None])
            >>> axes.nearest([[0.1, -2, 0.3]]).tolist()
            [1]
        """
        from gpkg._metrics.nearest import nearest_members

        return nearest_members(self.space, self.metric, self.bases, queries)

    def to_dataset(self) -> "xarray.Dataset":
        """The bases, diameter, bounds and provenance as a labelled dataset.

        Examples:
            >>> axes = gpkg.Packing(gpkg.Grassmannian("real", 1, 3), np.eye(3)[..., None])
            >>> axes.to_dataset()["bases"].dims
            ('member', 'row', 'column', 'part')
        """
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
        table: one for all members, one for each shell, or one for each member. A table of shells
        is written in the order of `spread_order`.
        """
        from gpkg._packing.saving import save

        save(self, path, format, layout, b_values)


def answer(problem: Problem, bases: ArrayLike, provenance: Provenance | None = None) -> Packing:
    """The bases as a packing of this problem, whose conditions join the provenance's settings."""
    provenance = provenance or Provenance()
    provenance = replace(provenance, settings={**provenance.settings, **conditions(problem)})
    return Packing(problem.space, bases, problem.metric, provenance, energy=problem.energy)


def remeasured(packing: Packing, metric: Metric | str | None = None, **objective: Any) -> Packing:
    """The same members, under another metric or with another energy or shells if any is given."""
    objective = objective or {"energy": packing.problem.energy}
    metric = packing.metric if metric is None else metric
    return Packing(
        packing.space, packing.bases, metric, packing.provenance, packing.history, **objective
    )


def merit_of(packing: Packing) -> float:
    """What ranks the packings of one problem: more is better."""
    return merit(packing.problem, packing.objective)


def with_provenance(
    packing: Packing, provenance: Provenance, history: Mapping[str, ArrayLike] | None = None
) -> Packing:
    """The same members with another account of their making, without measuring them again."""
    twin = object.__new__(Packing)
    settings, energy = provenance.settings, packing.problem.energy
    problem = recorded_problem(packing.space, packing.N, packing.metric, settings, energy)
    vars(twin).update(vars(packing), problem=problem, provenance=provenance)
    if (problem.energy, problem.shells) != (energy, packing.problem.shells):
        for figure in ("energy", "shell_diameters"):
            vars(twin).pop(figure, None)
    if history is not None:
        vars(twin).update(history=_frozen_history(history))
    return twin


def _frozen_history(history: Mapping[str, ArrayLike]) -> Mapping[str, Array]:
    return FrozenMapping(
        {name: read_only(np.array(values, np.float64)) for name, values in history.items()}
    )
