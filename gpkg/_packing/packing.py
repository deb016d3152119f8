"""The result of every solver."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from gpkg._bounds.bounds import Bounds, bounds_of_members
from gpkg._bounds.meeting import angles_confirm
from gpkg._display import html_table
from gpkg._energies.base import Energy
from gpkg._energies.design import Design
from gpkg._geometry.bases import checked_bases
from gpkg._geometry.spaces import Space, Sphere
from gpkg._metrics.base import Metric
from gpkg._metrics.names import resolve_metric
from gpkg._packing.figures import objective_rows
from gpkg._packing.frozen import FrozenMapping, read_only
from gpkg._packing.objective import merit, objective_bound, objective_label
from gpkg._packing.problem import Problem, conditions, recorded_problem, with_objective
from gpkg._packing.provenance import Provenance, Status
from gpkg._packing.shells import EVEN_WEIGHT, for_each_shell, group_weights
from gpkg._types import Array

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Packing:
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
        text = f"{self.metric.name} diameter {self.diameter:.12g}, {self._verdict()}"
        if rows := objective_rows(self):
            name, value = rows[0 if self.residual is None else -1]
            text = f"{objective_label(self.problem)} {name} {value}; {text}"
        return f"<Packing of {self.N} in {self.space}: {text}>"

    def _repr_html_(self) -> str:
        figures = {"diameter": self.diameter, "angle": self.angle, "coherence": self.coherence}
        rows = objective_rows(self)
        rows += [(name, f"{value:.12g}") for name, value in figures.items() if value is not None]
        rows += [
            ("bound", f"{self.bounds.least:.12g} ({self.bounds.tightest})"),
            ("verdict", self._verdict()),
            ("solver", self.provenance.solver),
            ("status", self.status.value),
            *(("note", note) for note in self.provenance.notes),
        ]
        return html_table(f"Packing of {self.N} in {self.space}, {self.metric.name} metric", rows)

    def _verdict(self) -> str:
        if self.exceeds_bound:
            return f"error: {-self.gap:.2g} past the {self.bounds.tightest} bound"
        return "optimal" if self.optimal else f"gap {self.gap:.2g}"

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.bases, dtype, copy=copy)

    def __reduce__(self) -> tuple[Any, ...]:
        make = partial(Packing, energy=self.problem.energy)
        return make, (self.space, self.bases, self.metric, self.provenance, dict(self.history))

    @property
    def N(self) -> int:
        """The number of members."""
        return len(self.bases)

    @cached_property
    def diameter(self) -> float:
        """The least distance between two members, computed from the bases on first use.

        Examples:
            >>> axes = gpkg.Packing(gpkg.Grassmannian("real", 1, 3), np.eye(3)[..., None])
            >>> axes.diameter
            1.0
        """
        return self.metric.diameter(self.space, self.bases)

    @property
    def min_distance(self) -> float:
        """The minimum distance, which is coding theory's name for the paper's `diameter`."""
        return self.diameter

    @cached_property
    def bounds(self) -> Bounds:
        """The upper bounds on the diameter that apply, by name.

        They include "delsarte" if the members meet that bound and no simpler one. Its proof is
        made afresh from the bases, and never read from a file.

        Examples:
            >>> gpkg.Packing(gpkg.Sphere(3), np.eye(3)[..., None]).bounds.tightest
            'rankin'
        """
        return bounds_of_members(self.space, self.metric, self.bases)

    @property
    def gap(self) -> float:
        """The tightest bound less the diameter. Rounding can make it slightly negative.

        Examples:
            >>> round(gpkg.Packing(gpkg.Sphere(2), np.eye(2)[..., None]).gap / np.pi, 12)
            0.5
        """
        return self.bounds.least - self.diameter

    @property
    def exceeds_bound(self) -> bool:
        """Whether the diameter is past a bound by more than rounding, which is an error.

        The usual cause is a metric of one's own that falls when an angle grows.

        Examples:
            >>> gpkg.Packing(gpkg.Sphere(2), np.eye(2)[..., None]).exceeds_bound
            False
        """
        return self.gap < -self.bounds.tolerance

    @cached_property
    def optimal(self) -> bool:
        """Whether the diameter meets a bound. False means only that we have no proof.

        It must lie within `bounds.tolerance`, which stands for 1e-10 radians in each angle.

        Warns:
            RuntimeWarning: If the diameter exceeds a bound. The answer is then False.

        Examples:
            >>> axes = gpkg.Packing(gpkg.Grassmannian("real", 1, 3), np.eye(3)[..., None])
            >>> axes.optimal
            True
        """
        if self.exceeds_bound:
            message = f"{self!r}. No packing can pass a bound, so check the metric's from_angles."
            warnings.warn(message, RuntimeWarning, stacklevel=3)
            return False
        if self.gap > self.bounds.tolerance or self.diameter == 0:
            return False
        is_largest = self.bounds.tightest == "largest-distance"
        return not is_largest or angles_confirm(self.metric, self.space, self.bases)

    @property
    def status(self) -> Status:
        """Why the solver stopped."""
        return self.provenance.status

    @cached_property
    def angle(self) -> float | None:
        """The least angle between two lines or points, in radians; None for K > 1.

        Examples:
            >>> round(gpkg.Packing(gpkg.Sphere(2), np.eye(2)[..., None]).angle, 4)
            1.5708
        """
        if self.space.K > 1:
            return None
        return resolve_metric(self.space, "geodesic").diameter(self.space, self.bases)

    @property
    def coherence(self) -> float | None:
        """The largest |⟨x, y⟩| between two lines; None for K > 1 and on a sphere.

        Examples:
            >>> axes = gpkg.Packing(gpkg.Grassmannian("real", 1, 3), np.eye(3)[..., None])
            >>> axes.coherence
            0.0
        """
        angle = None if isinstance(self.space, Sphere) else self.angle
        return None if angle is None else math.sin(math.pi / 2 - angle)

    @cached_property
    def energy(self) -> float | None:
        """The value of `problem.energy`, computed from the bases; None if there is no energy.

        Examples:
            >>> axes = np.eye(3)[..., None]
            >>> round(gpkg.Packing(gpkg.Sphere(3), axes, energy=gpkg.Riesz(2)).energy, 12)
            1.5
        """
        return self.problem.energy and self.problem.energy.total(self.space, self.bases)

    @property
    def energy_bound(self) -> float | None:
        """A proven lower bound on the energy; None if there is no energy, or none is known.

        Examples:
            >>> pair = gpkg.Packing(gpkg.Sphere(2), np.eye(2)[..., None], energy=gpkg.Riesz(1))
            >>> round(pair.energy_bound, 12)
            0.5
        """
        return self.problem.energy and objective_bound(self.problem)

    @property
    def residual(self) -> float | None:
        """For a `Design`, the root of the energy: below 1e-10 it is reached. Otherwise None.

        Examples:
            >>> pair = gpkg.Packing(gpkg.Sphere(2), np.eye(2)[..., None], energy=gpkg.Design(1))
            >>> round(pair.residual, 12)
            1.0
        """
        return math.sqrt(self.objective) if isinstance(self.problem.energy, Design) else None

    @cached_property
    def shell_diameters(self) -> tuple[float, ...]:
        """The diameter of each of `problem.shells`.

        Examples:
            >>> cross = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])[..., None]
            >>> gpkg.Packing(gpkg.Sphere(2), cross, "chordal", shells=[2, 2]).shell_diameters
            (2.0, 2.0)
        """
        shells, diameter = self.problem.shells, partial(self.metric.diameter, self.space)
        return for_each_shell(shells, self.bases, diameter) if shells else ()

    @property
    def objective(self) -> float:
        """What the problem optimises: the energy, the shells' weighted mean, or the diameter.

        Examples:
            >>> cross = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])[..., None]
            >>> round(gpkg.Packing(gpkg.Sphere(2), cross, shells=[2, 2]).objective / np.pi, 12)
            0.75
        """
        if self.problem.shells:
            weights = group_weights(self.problem.shells, self.problem.shell_weight)
            return float(weights @ (*self.shell_diameters, self.diameter))
        return self.diameter if self.energy is None else self.energy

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
