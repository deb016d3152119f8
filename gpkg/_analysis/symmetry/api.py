"""`symmetry` and `equivalent`."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpkg import _checks
from gpkg._analysis.deadline import Deadline
from gpkg._analysis.structure import structure
from gpkg._analysis.symmetry.backtrack import Backtrack, Match
from gpkg._analysis.symmetry.configuration import Configuration, classes
from gpkg._analysis.symmetry.results import Equivalence, Symmetry
from gpkg._packing.checked import checked_packing
from gpkg._packing.packing import Packing
from gpkg._types import Array

# Contacts are found from quick distances, which are no better than this.
_LEAST_CONTACT_TOLERANCE = 1e-7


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

    Examples:
        >>> octahedron = gpkg.Packing(gpkg.Sphere(3), np.r_[np.eye(3), -np.eye(3)][..., None])
        >>> gpkg.symmetry(octahedron)
        <Symmetry of order 48 with 1 orbit, to 1e-06>
    """
    deadline, tolerance = Deadline("the search for symmetries", time_limit), _checked(tolerance)
    members = _configuration(checked_packing(packing), rattlers, tolerance)
    search = Backtrack(members, members, tolerance, deadline)
    group, N, d = search.automorphisms(), packing.N, packing.space.d
    maps = [_lifted(match, search, N) for match in group.generators]
    generators = [np.where(each.permutation < 0, np.arange(N), each.permutation) for each in maps]
    shuffles = list(_shuffles(members, N))
    matrices = [each.matrix for each in maps] + [np.eye(d)] * len(shuffles)
    orbits = [np.concatenate([members.copies[m] for m in each]) for each in classes(group.orbits)]
    return Symmetry(
        order=group.order * math.prod(math.factorial(len(each)) for each in members.copies),
        generators=np.array(generators + shuffles, np.intp).reshape(-1, N),
        matrices=np.array(matrices, packing.space.dtype).reshape(-1, d, d),
        orbits=tuple(tuple(sorted(o.tolist())) for o in sorted(orbits, key=len, reverse=True)),
        antiunitary=_antiunitary(search, N) if packing.space.is_complex else None,
        left_out=tuple(np.setdiff1d(np.arange(N), np.concatenate(members.copies)).tolist()),
        tolerance=tolerance,
        error=max((each.error for each in maps), default=0.0),
    )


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
    first, second = checked_packing(first), checked_packing(second)
    return equivalence(first, second, antiunitary, rattlers, tolerance, deadline)


def equivalence(
    first: Packing,
    second: Packing,
    antiunitary: bool,
    rattlers: bool,
    tolerance: float,
    deadline: Deadline,
) -> Equivalence | None:
    """`equivalent`, as a part of a longer task."""
    if first.space != second.space or first.N != second.N:
        return None
    source, target = (_configuration(each, rattlers, tolerance) for each in (first, second))
    search = Backtrack(source, target, tolerance, deadline)
    if match := search.isomorphism():
        return _lifted(match, search, first.N)
    return _antiunitary(search, first.N) if antiunitary and first.space.is_complex else None


def _checked(tolerance: object) -> float:
    return _checks.number_between("the tolerance", tolerance, 1e-10, 0.1)


def _configuration(packing: Packing, rattlers: bool, tolerance: float) -> Configuration:
    members = np.arange(packing.N)
    if not rattlers:
        loose = structure(packing, max(tolerance, _LEAST_CONTACT_TOLERANCE)).free
        members = np.setdiff1d(members, loose)
    if not len(members):
        raise ValueError(
            f"a rigid rest must have members, but all {packing.N} are rattlers. "
            "Polish the packing with gpkg.polish, or keep the rattlers."
        )
    return Configuration.of(packing, members, tolerance)


def _antiunitary(search: Backtrack, N: int) -> Equivalence | None:
    match = replace(search, source=search.source.conjugate()).isomorphism()
    return None if match is None else replace(_lifted(match, search, N), antiunitary=True)


def _lifted(match: Match, search: Backtrack, N: int) -> Equivalence:
    """A map of distinct members as one of the packing's own."""
    permutation = np.full(N, -1)
    images = [search.target.copies[image] for image in match.permutation]
    permutation[np.concatenate(search.source.copies)] = np.concatenate(images)
    return Equivalence(permutation, match.matrix, False, match.error)


def _shuffles(members: Configuration, N: int) -> Iterator[Array]:
    """A swap and a cycle of each member's copies, which together give all their orders."""
    for copies in members.copies:
        for length in sorted({2, len(copies)}) if len(copies) > 1 else ():
            permutation = np.arange(N)
            permutation[copies[:length]] = np.roll(copies[:length], 1)
            yield permutation
