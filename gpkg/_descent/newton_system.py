"""The Newton system of the interior-point method, reduced to the members' steps."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpkg._descent import cone
from gpkg._descent.contacts import Contacts
from gpkg._descent.factoring import factor
from gpkg._types import Array

# The damping is never lost in the rounding of the largest entry.
_LEAST_DAMPING = 2e-15
# Until the system is positive definite the damping grows by this factor, at most so many times.
_DAMPING_GROWTH, _MOST_TRIES = 8, 20


@dataclass(frozen=True)
class Iterate:
    """A point of the problem: least t such that values(bases) + slack = t·I with slack ⪰ 0."""

    contacts: Contacts
    bases: Array
    values: Array
    # The epigraph variable.
    t: float
    slack: Array
    multipliers: Array

    @cached_property
    def gap(self) -> float:
        """The duality gap."""
        return float((self.multipliers * self.slack).sum())

    @cached_property
    def residual(self) -> Array:
        return np.asarray(self.values + self.slack - self.t * self.contacts.identity)

    @cached_property
    def infeasibility(self) -> float:
        return float(abs(self.residual).max())

    @cached_property
    def slack_inverse(self) -> Array:
        return cone.inverse(self.contacts.to_matrices(self.slack))


class Step(NamedTuple):
    """A change of each part of an iterate; that of the members is along their tangents."""

    members: Array
    t: float
    slack: Array
    multipliers: Array


class NewtonSystem:
    """The factored system at an iterate, with as much `damping` as makes it positive definite.

    Raises `LinAlgError` if no damping does.
    """

    def __init__(self, at: Iterate, damping: float) -> None:
        self._at, contacts = at, at.contacts
        self.tangents = contacts.tangents(at.bases)
        q, identity = self.tangents.shape[1], contacts.identity
        jacobian, hessian, curvature = contacts.derivatives(at.bases, self.tangents, at.multipliers)
        scaling = contacts.to_coordinates(
            contacts.to_matrices(at.multipliers)[:, None]
            @ contacts.basis
            @ at.slack_inverse[:, None]
        )
        self._jacobian, self._scaling = jacobian, scaling
        scaled = jacobian @ scaling
        hessian += scaled @ jacobian.swapaxes(1, 2)
        ends = np.stack([hessian[:, :q, :q], hessian[:, q:, q:]], 1)
        # The epigraph variable borders the members' block with one row and column.
        self._border = -contacts.per_member((scaled @ identity).reshape(-1, 2, q)).ravel()
        corner = float((scaling @ identity @ identity).sum())
        self._factor(curvature + contacts.per_member(ends), hessian[:, :q, q:], corner, damping)

    def solve(self, aim: Array, residual: Array) -> Step:
        """The step towards these multipliers that takes away this residual."""
        at, contacts, q = self._at, self._at.contacts, self.tangents.shape[1]
        jacobian, scaling, identity = self._jacobian, self._scaling, contacts.identity
        forces = aim + (scaling @ residual[..., None])[..., 0]
        pushes = contacts.per_member((jacobian @ forces[..., None]).reshape(-1, 2, q))
        at_same_t = self._inverse(-pushes.ravel())
        rise = float((forces @ identity).sum() - 1 - self._border @ at_same_t) / self._pivot
        members = (at_same_t - rise * self._along).reshape(-1, q)
        padded = np.concatenate([members, np.zeros((len(at.bases) - len(members), q))])
        ends = np.concatenate([padded[contacts.first], padded[contacts.second]], axis=1)
        opening = rise * identity - (ends[:, None] @ jacobian)[:, 0] - residual
        change = aim - at.multipliers - (scaling @ opening[..., None])[..., 0]
        return Step(members, rise, opening, change)

    def _factor(self, own: Array, mixed: Array, corner: float, damping: float) -> None:
        self.damping = max(damping, _LEAST_DAMPING * float(own.max()))
        for _ in range(_MOST_TRIES if np.isfinite(own).all() else 0):
            if (inverse := factor(self._at.contacts, own, mixed, self.damping)) is not None:
                self._inverse, self._along = inverse, inverse(self._border)
                self._pivot = corner - self._border @ self._along
                if self._pivot > 0:
                    return
            self.damping *= _DAMPING_GROWTH
        raise np.linalg.LinAlgError("the Newton system is not positive definite")
