"""Spherical and projective designs."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gpkg import _checks
from gpkg._bounds.jacobi import Jacobi
from gpkg._energies.builtin import BuiltinEnergy, is_unchanged
from gpkg._energies.harmonics import Harmonics, has_harmonics
from gpkg._energies.moments import mean_zonals
from gpkg._energies.potential import Potential, cosine_model
from gpkg._geometry.bases import checked_bases
from gpkg._geometry.spaces import Space, Sphere
from gpkg._kernels.laws import series_law
from gpkg._types import Array

# A design is reached if its residual is below this, which bounds the error on each harmonic.
REACHED = 1e-10
# The sum over pairs keeps ten digits while it is above this share of the harmonics' number over N.
_CANCELLATION = 1e-4
# A design of this strength has half a million points, and the recurrences stay in range.
_HIGHEST_DEGREE = 1000


class Design(BuiltinEnergy):
    """The squared length of the members' mean of the orthonormal harmonics of degrees 1 to t.

    It is 0 for a t-design, whose mean of any polynomial of degree t is that of the whole space.
    The harmonics have mean square 1. For lines, degree k means degree k in x and in its conjugate,
    so a tight frame is a 1-design and a SIC is a 2-design.

    Args:
        t: The strength, from 1 to 1,000.

    Examples:
        >>> gpkg.pack(gpkg.Sphere(3), 12, energy=gpkg.Design(5)).residual < 1e-10
        True
    """

    def __init__(self, t: int) -> None:
        self.t = _checks.whole_number("t", t, 1)
        _checks.number_between("t", t, 1, _HIGHEST_DEGREE)

    def of_pairs(self, space: Space, angles: Array) -> Array:
        """Σ Y(x) Y(y)* over the harmonics Y. The energy is its mean over all N² ordered pairs."""
        closeness = np.cos(angles[..., 0] / (2 if isinstance(space, Sphere) else 1)) ** 2
        return np.asarray(Jacobi.of(space).values(self.t, closeness) @ self._dimensions(space))

    def total(self, space: Space, bases: ArrayLike) -> float:
        self.check_space(space)
        members = checked_bases(bases, space.d, space.K, space.is_complex)[0]
        if has_harmonics(space) and is_unchanged(self):
            means = Harmonics(space, self.t).means(members[..., 0])
            return float(means @ means)
        N, dimensions = len(members), self._dimensions(space)
        own = float(self.of_pairs(space, np.zeros(1))) / N
        energy = own + 2 * super().total(space, members) / N**2
        if energy > _CANCELLATION * own or not is_unchanged(self):
            return energy
        return max(float(mean_zonals(space, self.t, members[..., 0]) @ dimensions), 0.0)

    def _check_space(self, space: Space) -> None:
        if space.K > 1:
            raise ValueError(
                f"Design serves points and lines, got {space}. Set K to 1, or use "
                f"FramePotential({2 * self.t}), which designs of subspaces minimise."
            )

    def _bound(self, space: Space, N: int) -> float:
        return 0.0

    def _compiled(self, space: Space) -> Potential:
        family = Jacobi.of(space)
        recurrence = np.array([family.recurrence(k) for k in range(self.t)])
        offset, factor = (0.5, 0.5) if isinstance(space, Sphere) else (0.0, 1.0)
        law = partial(series_law, offset, factor, recurrence, np.sqrt(self._dimensions(space)))
        return Potential(cosine_model(space), law, 1 + 0.6 * self.t)

    def _dimensions(self, space: Space) -> Array:
        """The number of harmonics of each degree from 1 to t."""
        return np.cumprod([Jacobi.of(space).growth(k) for k in range(self.t)])
