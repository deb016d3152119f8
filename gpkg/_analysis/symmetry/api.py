"""`symmetry` and `equivalent`."""

from functools import partial

from gpkg import _checks
from gpkg._analysis.deadline import Deadline
from gpkg._analysis.symmetry.doubt import look_again
from gpkg._analysis.symmetry.finding import equivalence, group_of
from gpkg._analysis.symmetry.results import Equivalence, Symmetry
from gpkg._packing.checked import checked_packing
from gpkg._packing.packing import Packing


def symmetry(
    packing: Packing,
    *,
    rattlers: bool = True,
    tolerance: float = 1e-6,
    time_limit: float | None = 60,
) -> Symmetry:
    """The group of the permutations of the members that an orthogonal or unitary map makes.

    Args:
        packing: Points on a sphere, lines or subspaces. Members may repeat.
        rattlers: Whether the rattlers count. They lie anywhere in their cages and so hide a
            symmetry; False gives the group of the rigid rest.
        tolerance: The chordal distance by which a map may miss a member.
        time_limit: Seconds, or None for no limit.

    Returns:
        The `order`, the `generators` with their `matrices`, the `orbits`, and any `antiunitary`
        symmetry. `to_gap()` writes the generators for GAP.

    Raises:
        ValueError: The tolerance cannot separate the distances: a map misses, or two members
            differ, by more than the tolerance but by less than ten times it.
        TimeoutError: The time ran out.

    Warns:
        UserWarning: A hundred times the tolerance gives a larger group, as for rounded numbers.

    Examples:
        >>> octahedron = gpkg.Packing(gpkg.Sphere(3), np.r_[np.eye(3), -np.eye(3)][..., None])
        >>> gpkg.symmetry(octahedron)
        <Symmetry of order 48 with 1 orbit, to 1e-06>
    """
    deadline, tolerance = Deadline("the search for symmetries", time_limit), _checked(tolerance)
    packing, rattlers = checked_packing(packing), _checks.flag("rattlers", rattlers)
    group = group_of(packing, rattlers, tolerance, deadline)

    def is_larger(coarser: float, brief: Deadline) -> bool:
        return group_of(packing, rattlers, coarser, brief).order > group.order

    look_again(is_larger, tolerance, deadline)
    return group


def equivalent(
    first: Packing,
    second: Packing,
    *,
    antiunitary: bool = False,
    rattlers: bool = True,
    tolerance: float = 1e-6,
    time_limit: float | None = 60,
) -> Equivalence | None:
    """Whether two packings differ only by an orthogonal or unitary map and by their order.

    Args:
        first: A packing.
        second: Another. One of another space or size is not equivalent; the metric plays no part.
        antiunitary: Whether to allow a conjugate-linear map too, where no linear one will do.
        rattlers: Whether the rattlers count. False compares the rigid rests.
        tolerance: The chordal distance by which the map may miss a member.
        time_limit: Seconds, or None for no limit.

    Returns:
        None if they are not equivalent. Otherwise the evidence: `matrix @ first.bases[n]` spans
        `second.bases[permutation[n]]`.

    Raises:
        ValueError: The tolerance cannot separate the distances, as in `symmetry`.
        TimeoutError: The time ran out.

    Warns:
        UserWarning: The answer is no, but at a hundred times the tolerance it would not be.

    Examples:
        >>> lines = gpkg.Grassmannian("real", 1, 3)
        >>> acute, obtuse = (
        ...     gpkg.Packing.from_gram(lines, c + (1 - c) * np.eye(3)) for c in (0.3, -0.3)
        ... )
        >>> print(gpkg.equivalent(acute, obtuse))
        None
        >>> gpkg.equivalent(acute, gpkg.Packing(lines, -acute.bases[:, ::-1])).matrix.shape
        (3, 3)
    """
    deadline, tolerance = Deadline("the test of equivalence", time_limit), _checked(tolerance)
    flags = _checks.flag("antiunitary", antiunitary), _checks.flag("rattlers", rattlers)
    find = partial(equivalence, checked_packing(first), checked_packing(second), *flags)
    if (found := find(tolerance, deadline)) is None:
        look_again(find, tolerance, deadline)
    return found


def _checked(tolerance: object) -> float:
    return _checks.number_between("the tolerance", tolerance, 1e-10, 0.1)
