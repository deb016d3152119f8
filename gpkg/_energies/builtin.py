"""What the energies of gpkg itself share."""

from abc import abstractmethod

from gpkg import _checks
from gpkg._energies.base import Energy
from gpkg._energies.potential import Potential
from gpkg._geometry.spaces import Space, checked_space


class BuiltinEnergy(Energy):
    """An energy with a compiled potential and a bound. A subclass that changes it has neither."""

    def lower_bound(self, space: Space, N: int) -> float | None:
        self.check_space(space)
        N = _checks.whole_number("N", N, 2)
        return self._bound(space, N) if is_unchanged(self) else None

    def check_space(self, space: Space) -> None:
        self._check_space(checked_space(space))
        if not is_unchanged(self):
            super().check_space(space)

    def _potential(self, space: Space) -> Potential:
        return self._compiled(space) if is_unchanged(self) else super()._potential(space)

    def _check_space(self, space: Space) -> None:
        pass

    @abstractmethod
    def _bound(self, space: Space, N: int) -> float: ...

    @abstractmethod
    def _compiled(self, space: Space) -> Potential: ...


def is_unchanged(energy: Energy) -> bool:
    """Whether the energy's `of_pairs` is that of the class which has its potential and bound."""
    owner = next(kind for kind in type(energy).__mro__ if "of_pairs" in vars(kind))
    return "_compiled" in vars(owner)
