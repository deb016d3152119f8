"""What a family of groups is asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from gpkg._groups.matrices import pick, realified
from gpkg._types import Array


@dataclass(frozen=True)
class Request:
    """A group on R^d or C^d, some of whose orbits might add up to N members."""

    is_complex: bool
    d: int
    N: int
    # Smaller groups would leave too large a problem to be worth a trial.
    least_order: int = 2

    def order(self, rng: np.random.Generator) -> int:
        """An order that divides N, or does so after a few members are set aside.

        Or else a small one, which short orbits can make up to any N.
        """
        if rng.random() < 0.35:
            return self.least_order + pick(rng, (0, 0, 1, 1, 2, 4))
        for _ in range(20):
            rest = self.N - pick(rng, (0, 0, 0, 1, 1, 2, 3, self.d, int(rng.random() * self.d)))
            orders = [k for k in range(self.least_order, rest + 1) if rest % k == 0]
            if orders:
                return pick(rng, orders)
        return self.N

    def real_form(self, matrices: list[Array]) -> list[Array]:
        """Matrices over the field as the real matrices that act on points."""
        return [realified(matrix) if self.is_complex else matrix.real for matrix in matrices]


# A family returns real orthogonal generators (D, D), or none if this draw has failed.
Family: TypeAlias = Callable[[Request, np.random.Generator], list[Array]]
