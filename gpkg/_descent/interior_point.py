"""A primal-dual interior-point method for: least t such that every contact's overlap is ≤ t.

Unlike an active-set method it need not guess which pairs touch, and it does not mind rattlers, or
the many redundant contacts of a symmetric packing.
"""

import numpy as np

from gpkg._descent import cone
from gpkg._descent.contacts import Contacts
from gpkg._descent.newton_system import Iterate, NewtonSystem, Step
from gpkg._solvers.budget import Budget
from gpkg._types import Array

_MOST_STEPS = 60
# The method aims for the first error, and counts as converged at the second.
_PRECISION, _CONVERGED = 1e-14, 1e-11
# So many steps without gain, once converged, end it.
_MOST_STALLS = 3
# No member moves farther in one step, for the model of the overlaps is only quadratic.
_LONGEST_STEP = 0.1
# The share of the way to the cone's edge that a step may go, and the least share of the gap that
# it aims to keep. Matrices lose their way near the edge, so they keep farther from it.
_FOR_NUMBERS, _FOR_MATRICES = (0.99, 0.02), (0.9, 0.1)
_MOST_CENTRING = 0.8
# A corrected step is taken unless it is shorter than this share of the plain one.
_SHORTEST_CORRECTION = 0.5
# The damping rises by this factor after a step whose residual passes this multiple of the gap,
# and else falls by it.
_DAMPING_FACTOR, _STRAYED = 4, 10
# Damping above this, over the number of members, while the gap is in this range, lets the gap close
# short of the optimum.
_HEAVY_DAMPING, _LATE_GAPS = 0.01, (1e-10, 1e-8)


def interior_point(
    contacts: Contacts, bases: Array, excess: float, budget: Budget, step_cost: float
) -> tuple[Array, float, bool]:
    """Go on from bases whose largest overlap is about `excess` above a local optimum.

    Returns the best bases met, their largest overlap, and whether the method converged.
    """
    at = _first_iterate(contacts, bases, excess)
    best, least = bases, cone.largest_eigenvalue(contacts, at.values)
    damping, stalls, held_back = excess / contacts.free, 0, False
    for _ in range(_MOST_STEPS):
        gap = at.gap
        if budget.left < step_cost or gap + at.infeasibility < _PRECISION or stalls > _MOST_STALLS:
            break
        budget.spend(step_cost)
        try:
            system = NewtonSystem(at, damping)
        except np.linalg.LinAlgError:
            break
        is_late = _LATE_GAPS[0] < gap < _LATE_GAPS[1]
        held_back |= is_late and system.damping > _HEAVY_DAMPING / contacts.free
        before, at = at, _predictor_corrector(at, system)
        largest = cone.largest_eigenvalue(contacts, at.values)
        stalls = stalls + 1 if gap < _CONVERGED and largest > least - _PRECISION else 0
        if largest < least:
            best, least = at.bases, largest
        strayed = at.infeasibility > max(_STRAYED * gap, before.infeasibility)
        damping = system.damping * (_DAMPING_FACTOR if strayed else 1 / _DAMPING_FACTOR)
    return best, least, gap + abs(least - at.t) < _CONVERGED and not held_back


def _predictor_corrector(at: Iterate, system: NewtonSystem) -> Iterate:
    """One step of Mehrotra's method, with a second-order correction."""
    contacts, size = at.contacts, at.contacts.basis.shape[1]
    reach, least_centring = _FOR_NUMBERS if size == 1 else _FOR_MATRICES

    # The predictor aims at no gap at all, and so shows how far the gap can fall.
    guess = system.solve(np.zeros_like(at.slack), at.residual)
    primal, dual = _lengths(at, guess, 1.0)
    left = ((at.multipliers + dual * guess.multipliers) * (at.slack + primal * guess.slack)).sum()
    share = min(max((left / at.gap) ** 2, least_centring), _MOST_CENTRING)
    centre = at.gap * share / (len(at.values) * size)

    # The corrector aims at that point of the central path.
    second = contacts.to_matrices(guess.multipliers) @ contacts.to_matrices(guess.slack)
    pull = centre * np.eye(size) - primal * dual * second
    aim = contacts.to_coordinates(pull @ at.slack_inverse)
    step = system.solve(aim, at.residual)
    primal, dual = _lengths(at, step, reach)

    # The overlaps curve along the step, near an optimum by more than the slack. Make up for that.
    linear = at.values + primal * (step.t * contacts.identity - step.slack - at.residual)
    curved = contacts.values(contacts.moved(at.bases, system.tangents, primal * step.members))
    corrected = system.solve(aim, at.residual + (curved - linear) / primal)
    if (lengths := _lengths(at, corrected, reach))[0] > _SHORTEST_CORRECTION * primal:
        step, (primal, dual) = corrected, lengths

    bases = contacts.moved(at.bases, system.tangents, primal * step.members)
    slack, multipliers = at.slack + primal * step.slack, at.multipliers + dual * step.multipliers
    t = at.t + primal * step.t
    return Iterate(contacts, bases, contacts.values(bases), t, slack, multipliers)


def _first_iterate(contacts: Contacts, bases: Array, excess: float) -> Iterate:
    """A point of the central path, with multipliers whose traces sum to 1."""
    values = contacts.values(bases)
    t = cone.largest_eigenvalue(contacts, values) + excess
    slack = t * contacts.identity - values
    multipliers = contacts.to_coordinates(cone.inverse(contacts.to_matrices(slack)))
    multipliers /= (multipliers @ contacts.identity).sum()
    return Iterate(contacts, bases, values, t, slack, multipliers)


def _lengths(at: Iterate, step: Step, share: float) -> tuple[float, float]:
    """How much of a step the slack and the multipliers can take, and stay positive."""
    trusted = _LONGEST_STEP / max(float(abs(step.members).max()), _LONGEST_STEP)
    primal = min(cone.step_inside(at.contacts, at.slack, step.slack, share), trusted)
    return primal, cone.step_inside(at.contacts, at.multipliers, step.multipliers, share)
