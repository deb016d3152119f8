"""What a problem optimises: the diameter, an energy, or the shells' weighted diameters."""

from gpkg._bounds.bounds import bounds
from gpkg._energies.design import REACHED, Design
from gpkg._packing.problem import Problem
from gpkg._packing.shells import group_weights

# An objective within this share of its bound meets it. Sums over all pairs get no closer.
_MEETING = 1e-12


def is_diameter(problem: Problem) -> bool:
    """Whether the objective is the minimum distance."""
    return problem.energy is None and not problem.shells


def merit(problem: Problem, objective: float) -> float:
    """The objective, with the sign that makes more better."""
    return objective if problem.energy is None else -objective


def objective_bound(problem: Problem) -> float | None:
    """The best that the objective can be, if that is known."""
    space, metric, shells = problem.space, problem.metric, problem.shells
    if problem.energy is not None:
        return problem.energy.lower_bound(space, problem.N)
    least = [bounds(space, size, metric).least for size in (*shells, problem.N)]
    return float(group_weights(shells, problem.shell_weight) @ least) if shells else least[0]


def leeway(problem: Problem, bound: float) -> float:
    """How far an energy or the shells' objective may be from this bound, and still meet it."""
    if isinstance(problem.energy, Design):
        return REACHED**2
    # A bound of zero is met by members that are orthogonal to rounding.
    return _MEETING * abs(bound) or _MEETING**2


def meets_bound(problem: Problem, objective: float) -> bool:
    """Whether an energy or the shells' objective is proven to be the best possible."""
    bound = objective_bound(problem)
    return bound is not None and abs(objective - bound) <= leeway(problem, bound)


def shortfall_notes(problem: Problem, objective: float) -> tuple[str, ...]:
    """What the user must be told of a result: that its design was not reached."""
    if not isinstance(problem.energy, Design) or meets_bound(problem, objective):
        return ()
    return (
        f"The {problem.energy.t}-design was not reached: the residual is {objective**0.5:.3g}, "
        f"above {REACHED:g}. Raise N, lower t, or search for longer.",
    )


def objective_label(problem: Problem) -> str:
    """The text that sets an archive's cell apart from the plain one, whose own is empty."""
    if problem.energy is not None:
        return problem.energy.label
    if problem.shells:
        return f"shells({','.join(map(str, problem.shells))}; {problem.shell_weight!r})"
    return "" if problem.alphabet is None else f"alphabet({problem.alphabet})"
