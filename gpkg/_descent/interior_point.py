"""A primal-dual interior-point method for: least t such that every contact's overlap is ≤ t.

Unlike an active-set method it need not guess which pairs touch, and it does not mind members that
are free to move, or the many redundant contacts of a symmetric packing.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpkg._descent.contacts import Contacts
from gpkg._descent.newton_system import factor
from gpkg._geometry.linalg import adjoint
from gpkg._solvers.budget import Budget
from gpkg._types import Array

_MOST_STEPS = 60
_PRECISION = 1e-14
_LONGEST_STEP = 0.1


class _Step(NamedTuple):
    members: Array
    ceiling: float
    slack: Array
    multipliers: Array


def newton(
    contacts: Contacts, bases: Array, width: float, budget: Budget, step_cost: float
) -> tuple[Array, float, bool]:
    """Go on from bases whose largest overlap is about `width` above a local optimum.

    Returns the best bases met, their largest overlap, and whether the method converged.
    """
    identity = contacts.to_coordinates(np.eye(contacts.basis.shape[1]))
    values = contacts.values(bases)
    best, least = bases, _largest(contacts, values)
    ceiling = least + width
    slack = ceiling * identity - values
    multipliers = contacts.to_coordinates(_inverse(contacts.to_matrices(slack)))
    multipliers /= (multipliers @ identity).sum()
    degree = len(values) * contacts.basis.shape[1]
    damping = width / contacts.movers
    # Matrices lose their way near the edge of their cone, so they keep farther from it.
    reach, least_centring = (0.99, 0.02) if degree == len(values) else (0.9, 0.1)
    stalls, held_back = 0, False
    for _ in range(_MOST_STEPS):
        gap = float((multipliers * slack).sum())
        residual = values + slack - ceiling * identity
        if budget.left < step_cost or gap + abs(residual).max() < _PRECISION or stalls > 3:
            break
        tangents = contacts.tangents(bases)
        solve, damping = _linearise(contacts, bases, tangents, slack, multipliers, damping)
        budget.spend(step_cost)
        if solve is None:
            break
        # Heavy damping this late lets the gap close short of the optimum.
        held_back |= 1e-10 < gap < 1e-8 and damping > 0.01 / contacts.movers

        # Mehrotra's predictor says how far the gap can fall. The corrector also makes up for how
        # the overlaps curve along that step, which near an optimum exceeds the slack.
        guess = solve(np.zeros_like(slack), residual)
        primal, dual = _lengths(contacts, slack, multipliers, guess, 1.0)
        left = ((multipliers + dual * guess.multipliers) * (slack + primal * guess.slack)).sum()
        centring = gap * min(max((left / gap) ** 2, least_centring), 0.8) / degree
        Z_inverse = _inverse(contacts.to_matrices(slack))
        second = contacts.to_matrices(guess.multipliers) @ contacts.to_matrices(guess.slack)
        pull = centring * np.eye(len(Z_inverse[0])) - primal * dual * second
        aim = contacts.to_coordinates(pull @ Z_inverse)
        step = solve(aim, residual)
        primal, dual = _lengths(contacts, slack, multipliers, step, reach)
        linear = values + primal * (step.ceiling * identity - step.slack - residual)
        bend = contacts.values(contacts.moved(bases, tangents, primal * step.members)) - linear
        corrected = solve(aim, residual + bend / primal)
        lengths = _lengths(contacts, slack, multipliers, corrected, reach)
        if lengths[0] > 0.5 * primal:
            step, (primal, dual) = corrected, lengths

        bases = contacts.moved(bases, tangents, primal * step.members)
        values = contacts.values(bases)
        ceiling += primal * step.ceiling
        slack = slack + primal * step.slack
        multipliers = multipliers + dual * step.multipliers
        largest = _largest(contacts, values)
        stalls = stalls + 1 if gap < 1e-11 and largest > least - _PRECISION else 0
        if largest < least:
            best, least = bases, largest
        strayed = abs(values + slack - ceiling * identity).max() > max(
            10 * gap, abs(residual).max()
        )
        damping *= 4 if strayed else 0.25
    return best, least, gap + abs(least - ceiling) < 1e-11 and not held_back


def _linearise(
    contacts: Contacts,
    bases: Array,
    tangents: Array,
    slack: Array,
    multipliers: Array,
    damping: float,
) -> tuple[Callable[[Array, Array], _Step] | None, float]:
    """Factor the Newton system, with as much damping as makes it positive definite.

    Returns the damping, and a function from aimed-at multipliers and residuals to a step.
    """
    q, basis = tangents.shape[1], contacts.basis
    identity = contacts.to_coordinates(np.eye(basis.shape[1]))
    jacobian, hessian, curvature = contacts.derivatives(bases, tangents, multipliers)
    Z_inverse = _inverse(contacts.to_matrices(slack))[:, None]
    scaling = contacts.to_coordinates(
        contacts.to_matrices(multipliers)[:, None] @ basis @ Z_inverse
    )
    scaled = jacobian @ scaling
    hessian += scaled @ jacobian.swapaxes(1, 2)
    own = curvature + contacts.per_member(np.stack([hessian[:, :q, :q], hessian[:, q:, q:]], 1))
    border = -contacts.per_member((scaled @ identity).reshape(-1, 2, q)).ravel()
    corner = float((scaling @ identity @ identity).sum())
    if not np.isfinite(own).all():
        return None, damping

    damping = max(damping, 2e-15 * float(own.max()))
    for _ in range(20):
        inverse = factor(contacts, own, hessian[:, :q, q:], damping)
        if inverse is not None:
            along = inverse(border)
            pivot = corner - border @ along
            if pivot > 0:
                break
        damping *= 8
    else:
        return None, damping

    def solve(aim: Array, residual: Array) -> _Step:
        forces = aim + (scaling @ residual[..., None])[..., 0]
        free = inverse(
            -contacts.per_member((jacobian @ forces[..., None]).reshape(-1, 2, q)).ravel()
        )
        rise = float((forces @ identity).sum() - 1 - border @ free) / pivot
        members = (free - rise * along).reshape(-1, q)
        padded = np.concatenate([members, np.zeros((len(bases) - len(members), q))])
        ends = np.concatenate([padded[contacts.first], padded[contacts.second]], axis=1)
        opening = rise * identity - (ends[:, None] @ jacobian)[:, 0] - residual
        change = aim - multipliers - (scaling @ opening[..., None])[..., 0]
        return _Step(members, rise, opening, change)

    return solve, damping


def _lengths(
    contacts: Contacts, slack: Array, multipliers: Array, step: _Step, share: float
) -> tuple[float, float]:
    """How much of a step the slack and the multipliers can take, and stay positive."""

    def length(coordinates: Array, change: Array) -> float:
        if coordinates.shape[1] == 1:
            fall = -(change / coordinates).min()
        else:
            values, vectors = np.linalg.eigh(contacts.to_matrices(coordinates))
            root = vectors / np.sqrt(np.maximum(values, 1e-30))[:, None]
            fall = -np.linalg.eigvalsh(adjoint(root) @ contacts.to_matrices(change) @ root).min()
        return share / max(float(fall), share)

    trusted = _LONGEST_STEP / max(float(abs(step.members).max()), _LONGEST_STEP)
    return min(length(slack, step.slack), trusted), length(multipliers, step.multipliers)


def _inverse(matrices: Array) -> Array:
    if matrices.shape[-1] == 1:
        return 1 / matrices
    values, vectors = np.linalg.eigh(matrices)
    floor = 1e-16 * values[..., -1:]
    return np.asarray(vectors / np.maximum(values, floor)[:, None] @ adjoint(vectors))


def _largest(contacts: Contacts, values: Array) -> float:
    if values.shape[1] == 1:
        return float(values.max())
    return float(np.linalg.eigvalsh(contacts.to_matrices(values)).max())
