"""What a packing's bases say of its problem's objective."""

import math
from functools import cached_property, partial

from gpkg._energies.design import Design
from gpkg._packing.distances import Distances
from gpkg._packing.objective import objective_bound
from gpkg._packing.problem import Problem
from gpkg._packing.shells import for_each_shell, group_weights


class Measured(Distances):
    """The part of `Packing` that measures an energy or shells too."""

    problem: Problem

    @cached_property
    def energy(self) -> float | None:
        """The value of `problem.energy`, computed from the bases; None if there is no energy.

        Examples:
            >>> axes = np.eye(3)[..., None]
            >>> round(gpkg.Packing(gpkg.Sphere(3), axes, energy=gpkg.Riesz(2)).energy, 12)
            1.5
        """
        energy = self.problem.energy
        return None if energy is None else energy.total(self.space, self.bases)

    @property
    def energy_bound(self) -> float | None:
        """A proven lower bound on the energy; None if there is no energy, or none is known.

        Examples:
            >>> pair = gpkg.Packing(gpkg.Sphere(2), np.eye(2)[..., None], energy=gpkg.Riesz(1))
            >>> round(pair.energy_bound, 12)
            0.5
        """
        return None if self.problem.energy is None else objective_bound(self.problem)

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
