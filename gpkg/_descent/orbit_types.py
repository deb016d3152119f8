"""The types of orbit that a group has in a space, and unions of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._geometry.linalg import adjoint, gaussian
from gpkg._geometry.spaces import Space, Sphere
from gpkg._groups.eigenspaces import fixed_spaces
from gpkg._groups.matrices import random_word, realified
from gpkg._kernels.energy import Arrangement
from gpkg._kernels.lanes import WIDTH
from gpkg._kernels.orbits import trace_orbit
from gpkg._solvers.budget import Budget
from gpkg._types import Array

# How many orbits of each type to take.
Union: TypeAlias = tuple[int, ...]

# The eigenspaces of so many random elements give the short orbits.
_WORDS = 4
# For members with more real entries, the projectors on eigenspaces would cost too much.
LONGEST_CONFINED = 128
# Unions are drawn at random, so many at once, each with up to about so many types.
_ATTEMPTS, _TYPES_IN_UNION = 96, 5
# A type that holds a fixed member has this share of its room left for another.
_CROWDING = 0.3
# Numbers in the table of matrices, which every step of descent reads.
MOST_TABLE_ENTRIES = 2**22


@dataclass(frozen=True)
class OrbitType:
    """Orbits of `size` members, whose representative has `dimension` real parameters.

    A short orbit's representative is fixed by some element of the group: it stays in the range
    of the projector that `confined_to` names.
    """

    size: int
    dimension: int
    offset: int
    confined_to: int
    # On a sphere an axis has two poles, whose orbits may differ. This is the type's own.
    pole: Array | None = None


class OrbitTypes:
    """Types of orbit with at most `limit` members, found without listing the group."""

    def __init__(
        self,
        landscape: Landscape,
        generators: list[Array],
        limit: int,
        rng: np.random.Generator,
        budget: Budget,
    ) -> None:
        self.types: list[OrbitType] = []
        space, D = landscape.space, landscape.D
        stack, signed = np.array(generators), isinstance(space, Sphere)
        probe = _probe(space, rng)

        choices: list[tuple[int, Array | None]] = [(landscape.dimension, None)]
        words = 0 if space.K * D > LONGEST_CONFINED else 1 if len(stack) == 1 else _WORDS
        for index in range(words):
            word = stack[-1] if index == 0 else random_word(stack, rng)
            choices += fixed_spaces(space, word, limit, rng)
            budget.spend(landscape.costs.eigenspaces)
        tables, projectors, seen = [np.zeros((1, D, D))], [], set()
        offset, full = 1, 0
        for dimension, confining, representative in _represented(landscape, choices, rng):
            room = min(limit, MOST_TABLE_ENTRIES // D**2 - offset)
            if room < 1 or budget.left <= 0:
                break
            matrices, label = trace_orbit(stack, representative, probe, signed, room)
            size = len(matrices)
            budget.spend(landscape.costs.tracing_orbit(size or room, len(stack)))
            key = (size, dimension, round(label, 7) if dimension == 0 else len(self.types))
            if size in (0, full) or key in seen:
                continue
            seen.add(key)
            if confining is None:
                full = size
            else:
                projectors.append(confining)
            pole = representative if signed and dimension == 0 else None
            self.types.append(OrbitType(size, dimension, offset, len(projectors) - 1, pole))
            tables.append(matrices[1:])
            offset += size - 1
        tables.append(np.zeros((-(-WIDTH // D), D, D)))  # `expand` reads whole lanes
        self._table = np.concatenate(tables).transpose(1, 0, 2).reshape(D, -1)
        self._projectors = np.array(projectors, ndmin=3)

    def unions(
        self, landscape: Landscape, low: int, high: int, rng: np.random.Generator
    ) -> list[Union]:
        """Some unions with low to high members."""
        sizes = np.array([each.size for each in self.types])
        dimension = np.array([each.dimension for each in self.types])
        # A small part of the space has room for only a few of the members.
        share = (dimension + landscape.parts) / (landscape.dimension + landscape.parts)
        room = np.where(dimension > 0, np.maximum(high * share / sizes, 1.5), 1)
        shape = (_ATTEMPTS, len(sizes))
        counts = np.ceil(rng.random(shape) ** 2 * room).astype(int)
        counts *= rng.random(shape) < rng.uniform(
            0, min(1, _TYPES_IN_UNION / len(sizes)), (_ATTEMPTS, 1)
        )
        # One type, mostly a large and free one, makes up the rest.
        filler = (sizes * (share + 0.1) * rng.random(shape) ** 2).argmax(axis=1)
        counts[range(_ATTEMPTS), filler] = 0
        rest = np.maximum(-((counts @ sizes - low) // sizes[filler]), 0)
        counts[range(_ATTEMPTS), filler] = rest
        fits = (counts @ sizes <= high) & (rest <= np.ceil(room[filler]))
        return list(map(tuple, counts[fits].tolist()))

    def freest_union(self, N: int, rng: np.random.Generator) -> Union | None:
        """N members in as many full orbits as can be, and the rest fixed by the whole group."""
        if not self.types or self.types[0].confined_to >= 0:
            return None
        counts = np.zeros(len(self.types), int)
        counts[0], rest = divmod(N, self.types[0].size)
        room = np.array([(each.size == 1) * (each.dimension + 0.5) ** 2 for each in self.types])
        for _ in range(rest):
            if not room.any():
                return None
            counts[chosen := rng.choice(len(room), p=room / room.sum())] += 1
            room[chosen] *= _CROWDING * (self.types[chosen].dimension > 0)
        return tuple(counts.tolist())

    def dimension(self, union: Union) -> int:
        """The number of real parameters of a union."""
        return sum(count * each.dimension for count, each in zip(union, self.types, strict=True))

    def arrange(
        self, landscape: Landscape, union: Union, rng: np.random.Generator
    ) -> tuple[Arrangement, Array]:
        """The arrangement of a union of orbits, and random representatives for it."""
        types = [each for count, each in zip(union, self.types, strict=True) for _ in range(count)]
        arrangement = landscape.arrangement(len(types))._replace(
            sizes=np.array([each.size for each in types]),
            offsets=np.array([each.offset for each in types]),
            table=self._table,
            projectors=self._projectors,
            confined_to=np.array([each.confined_to for each in types]),
        )
        representatives = rng.standard_normal((landscape.space.K, len(types), landscape.D))
        for r, each in enumerate(types):
            if each.pole is not None:
                representatives[:, r] = each.pole
            elif each.confined_to >= 0:
                confined = self._projectors[each.confined_to] @ representatives[:, r].ravel()
                representatives[:, r] = confined.reshape(landscape.space.K, -1)
        return arrangement, landscape.retracted(representatives)


def elements(
    landscape: Landscape,
    generators: list[Array],
    limit: int,
    rng: np.random.Generator,
    budget: Budget,
) -> Array:
    """The group's matrices (h, D, D), the identity first; none if there are more than `limit`.

    Of matrices that move all members alike, only one is listed.
    """
    member, space = landscape.random_points(1, rng)[:, 0], landscape.space
    signed = isinstance(space, Sphere)
    matrices, _ = trace_orbit(np.array(generators), member, _probe(space, rng), signed, limit)
    budget.spend(landscape.costs.tracing_orbit(len(matrices) or limit, len(generators)))
    return np.asarray(matrices)


def _probe(space: Space, rng: np.random.Generator) -> Array:
    """A random matrix (D, D) by which `trace_orbit` tells members apart."""
    probe = gaussian(rng, (space.d, space.d), space.is_complex)
    return realified(probe + adjoint(probe)) if space.is_complex else probe


def _represented(
    landscape: Landscape, choices: list[tuple[int, Array | None]], rng: np.random.Generator
) -> Iterator[tuple[int, Array | None, Array]]:
    """Each choice with a random member (K, D) that it allows; an axis with both of its poles."""
    K, D = landscape.space.K, landscape.D
    for dimension, confining in choices:
        member = rng.standard_normal(K * D)
        member = member if confining is None else confining @ member
        member = landscape.retracted(member.reshape(K, 1, D))[:, 0]
        yield dimension, confining, member
        if dimension == 0 and isinstance(landscape.space, Sphere):
            yield dimension, confining, -member
