"""What is asked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from gpkg import _checks
from gpkg._constraints.constant_modulus import ConstantModulus
from gpkg._constraints.members import MemberSet
from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._metrics.names import resolve_metric


@dataclass(frozen=True, init=False)
class Problem:
    """Place N members of a space as far apart as possible, under some constraints.

    A problem is checked when it is made, and cannot be changed. Each `Packing` carries the one
    that it answers.

    Attributes:
        space: The Grassmannian or sphere.
        N: The number of members.
        metric: The metric whose minimum distance is to be largest.
        fixed: The indices of the members that a solver keeps from its start, counted from 0.
        constant_modulus: Whether all entries must have the magnitude 1/√d.

    Examples:
        >>> problem = gpkg.Problem(gpkg.Grassmannian("complex", 1, 4), 13, constant_modulus=True)
        >>> problem.metric
        Chordal()
    """

    space: Space
    N: int
    metric: Metric
    # Every field from here on is a condition, which files record under the same name.
    fixed: tuple[int, ...] = ()
    constant_modulus: bool = False

    def __init__(
        self,
        space: Space,
        N: int,
        metric: Metric | str | None = None,
        *,
        fixed: Iterable[int] | None = None,
        constant_modulus: bool = False,
    ) -> None:
        vars(self).update(
            space=space,
            metric=resolve_metric(space, metric),
            N=_checks.whole_number("N", N, 2),
            fixed=_checked_fixed(() if fixed is None else fixed, N),
            constant_modulus=bool(constant_modulus),
        )
        member_set(self).check_space()


_CONDITIONS = fields(Problem)[3:]


def member_set(problem: Problem) -> MemberSet:
    """The set in which each member must lie."""
    return (ConstantModulus if problem.constant_modulus else MemberSet)(problem.space)


def conditions(problem: Problem) -> dict[str, Any]:
    """All but the space, N and the metric, as a result's settings record it."""
    return {field.name: getattr(problem, field.name) for field in _CONDITIONS}


def is_plain(problem: Problem) -> bool:
    """Whether the problem asks for the largest minimum distance and nothing else."""
    return all(getattr(problem, field.name) == field.default for field in _CONDITIONS)


def recorded_problem(
    space: Space, N: int, metric: Metric | str | None, settings: Mapping[str, Any]
) -> Problem:
    """The problem of N members whose settings may hold `conditions`.

    A user may have carried the settings over to other members. Where they no longer make sense,
    the problem is the plain one.
    """
    plain = Problem(space, N, metric)
    recorded = {each.name: settings[each.name] for each in _CONDITIONS if each.name in settings}
    try:
        recorded["fixed"] = [n for n in recorded.get("fixed", ()) if n < N]
        return replace(plain, **recorded)
    except (TypeError, ValueError):
        return plain


def _checked_fixed(fixed: Iterable[int], N: int) -> tuple[int, ...]:
    if not isinstance(fixed, Iterable):
        raise TypeError(
            f"fixed must list members' indices, got {fixed!r}. Write fixed=range(3) or [0, 2]."
        )
    members = sorted({_checks.whole_number("an index in fixed", n, 0) for n in fixed})
    if len(members) > N:
        raise ValueError(f"at most N = {N} members can be fixed, got {len(members)}. Raise N.")
    return tuple(members)
