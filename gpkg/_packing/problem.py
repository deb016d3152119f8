"""What is asked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from numpy.typing import ArrayLike

from gpkg import _checks
from gpkg._constraints.alphabet import Alphabet
from gpkg._constraints.constant_modulus import ConstantModulus, ConstantModulusSubspaces
from gpkg._constraints.letters import alphabet_name
from gpkg._constraints.members import MemberSet
from gpkg._energies.base import Energy
from gpkg._energies.names import resolve_energy
from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._metrics.names import resolve_metric
from gpkg._packing.shells import EVEN_WEIGHT, checked_shells, checked_weight


@dataclass(frozen=True, init=False)
class Problem:
    """Place N members of a space as far apart as possible, or at the least energy.

    A problem is checked when it is made, and cannot be changed. Each `Packing` carries the one
    that it answers.

    Attributes:
        space: The Grassmannian or sphere.
        N: The number of members.
        metric: The metric whose minimum distance is to be largest.
        fixed: The indices of the members that a solver keeps from its start, counted from 0.
        constant_modulus: Whether all entries must have the magnitude 1/√d.
        alphabet: None, or the letters to which entries are kept, as in "qpsk" or "-1,0,1".
        energy: None, or the `Energy` to minimise. The metric then only measures the result.
        shells: The sizes of consecutive groups of members, which are to be spread each alone and
            all together; or none.
        shell_weight: The weight of the mean of the shells' diameters, from 0 to 1. The diameter
            of the whole has the rest.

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
    alphabet: str | None = None
    energy: Energy | None = None
    shells: tuple[int, ...] = ()
    shell_weight: float = EVEN_WEIGHT

    def __init__(
        self,
        space: Space,
        N: int,
        metric: Metric | str | None = None,
        *,
        fixed: Iterable[int] | None = None,
        constant_modulus: bool = False,
        alphabet: str | ArrayLike | None = None,
        energy: Energy | str | None = None,
        shells: Iterable[int] | None = None,
        shell_weight: float = EVEN_WEIGHT,
    ) -> None:
        vars(self).update(
            space=space,
            metric=resolve_metric(space, metric),
            N=_checks.whole_number("N", N, 2),
            fixed=_checked_fixed(() if fixed is None else fixed, N),
            constant_modulus=bool(constant_modulus),
            alphabet=None if alphabet is None else alphabet_name(alphabet),
            energy=None if energy is None else resolve_energy(energy),
            shells=(sizes := checked_shells(() if shells is None else shells, N)),
            shell_weight=checked_weight(shell_weight, sizes),
        )
        if len(asked := [name for name in _EXCLUSIVE if getattr(self, name)]) > 1:
            raise ValueError(
                f"a problem takes at most one of {', '.join(_EXCLUSIVE)}; got "
                f"{' and '.join(asked)}. Choose one. A result can be the start for another."
            )
        if self.energy is not None:
            self.energy.check_space(space)
        member_set(self).check(self.N)


_CONDITIONS = fields(Problem)[3:]
_EXCLUSIVE = ("energy", "shells", "alphabet")
# The conditions that label an archive's cell.
OBJECTIVE = (*_EXCLUSIVE, "shell_weight")


def member_set(problem: Problem) -> MemberSet:
    """The set in which each member must lie."""
    space = problem.space
    if problem.alphabet is not None:
        return Alphabet(space, problem.alphabet, problem.constant_modulus)
    if problem.constant_modulus:
        return ConstantModulus(space) if space.K == 1 else ConstantModulusSubspaces(space)
    return MemberSet(space)


def fixed_places(problem: Problem) -> list[int]:
    """A fixed member keeps its index, unless the packing has shrunk below that."""
    places = [n for n in problem.fixed if n < problem.N]
    spare = sorted(set(range(problem.N)) - set(places), reverse=True)
    return places + sorted(spare[: len(problem.fixed) - len(places)])


def conditions(problem: Problem) -> dict[str, Any]:
    """All but the space, N and the metric, as a result's settings record it."""
    recorded = {field.name: getattr(problem, field.name) for field in _CONDITIONS}
    return recorded | {"energy": problem.energy and problem.energy.label}


def objective_arguments(problem: Problem) -> dict[str, Any]:
    """The energy, shells or alphabet as keyword arguments; none for a problem without them."""
    given = (each.name for each in _CONDITIONS if getattr(problem, each.name) != each.default)
    return {name: getattr(problem, name) for name in given if name in OBJECTIVE}


def is_plain(problem: Problem) -> bool:
    """Whether the problem asks for the largest minimum distance and nothing else."""
    return all(getattr(problem, field.name) == field.default for field in _CONDITIONS)


def recorded_problem(
    space: Space,
    N: int,
    metric: Metric | str | None,
    settings: Mapping[str, Any],
    energy: Energy | None = None,
) -> Problem:
    """The problem of N members whose settings may hold `conditions`.

    A user may have carried the settings over to other members. Where they no longer make sense,
    the problem is the plain one. An energy of the user's own is known only if it is given.
    """
    plain = Problem(space, N, metric)
    recorded = {each.name: settings[each.name] for each in _CONDITIONS if each.name in settings}
    if energy is not None and energy.label == recorded.get("energy"):
        recorded["energy"] = energy
    try:
        recorded["fixed"] = [n for n in recorded.get("fixed", ()) if n < N]
        return replace(plain, **recorded)
    except (TypeError, ValueError):
        return plain


def with_objective(problem: Problem, **arguments: Any) -> Problem:
    """The problem with another energy or other shells, in place of its `objective_arguments`."""
    defaults = {each.name: each.default for each in _CONDITIONS if each.name in OBJECTIVE}
    changes: dict[str, Any] = defaults | arguments
    return replace(problem, **changes)


def _checked_fixed(fixed: Iterable[int], N: int) -> tuple[int, ...]:
    if not isinstance(fixed, Iterable):
        raise TypeError(
            f"fixed must list members' indices, got {fixed!r}. Write fixed=range(3) or [0, 2]."
        )
    members = sorted({_checks.whole_number("an index in fixed", n, 0) for n in fixed})
    if len(members) > N:
        raise ValueError(f"at most N = {N} members can be fixed, got {len(members)}. Raise N.")
    return tuple(members)
