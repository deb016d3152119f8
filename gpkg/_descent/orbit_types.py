"""The kinds of orbit that a group has in a space, and unions of them."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._geometry.linalg import adjoint, gaussian
from gpkg._geometry.spaces import Sphere
from gpkg._groups.eigenspaces import fixed_spaces
from gpkg._groups.matrices import random_word, realified
from gpkg._kernels.energy import Layout
from gpkg._kernels.orbits import confine, trace_orbit
from gpkg._solvers.budget import Budget
from gpkg._types import Array

# How many orbits of each kind to take.
Union: TypeAlias = tuple[int, ...]

_WORDS = 4
_LONGEST_CONFINED = 128
_ATTEMPTS = 96
# Numbers in the table of matrices, which every step of descent reads.
MOST_TABLE_ENTRIES = 2**22


@dataclass(frozen=True)
class OrbitKind:
    """Orbits of `size` members, whose seed has `freedom` real parameters.

    A short orbit's seed is fixed by some element of the group: it stays in the range of the
    projector that `confined_to` names.
    """

    size: int
    freedom: int
    offset: int
    confined_to: int


class Catalogue:
    """Kinds of orbit with at most `limit` members, found without listing the group."""

    def __init__(
        self,
        problem: Landscape,
        generators: list[Array],
        limit: int,
        rng: np.random.Generator,
        budget: Budget,
    ) -> None:
        self.kinds: list[OrbitKind] = []
        space, D = problem.space, problem.D
        stack, signed = np.array(generators), isinstance(space, Sphere)
        probe = gaussian(rng, (space.d, space.d), space.is_complex)
        probe = realified(probe + adjoint(probe)) if space.is_complex else probe

        choices: list[tuple[int, Array | None]] = [(problem.freedom, None)]
        words = 0 if space.K * D > _LONGEST_CONFINED else 1 if len(stack) == 1 else _WORDS
        for index in range(words):
            word = stack[-1] if index == 0 else random_word(stack, rng)
            choices += fixed_spaces(space, word, limit, rng)
            budget.spend(2e-4 + 3e-9 * D**3)
        tables, projectors, seen = [np.zeros((1, D, D))], [], set()
        offset, full = 1, 0
        for freedom, confining in choices:
            seed = rng.standard_normal(space.K * D)
            seed = seed if confining is None else confining @ seed
            seed = problem.normalised(seed.reshape(space.K, 1, D))[:, 0]
            room = min(limit, MOST_TABLE_ENTRIES // D**2 - offset)
            if room < 1 or budget.left <= 0:
                break
            matrices, label = trace_orbit(stack, seed, probe, signed, room)
            size = len(matrices)
            budget.spend(4e-5 + (size or room) * len(stack) * (3e-7 + 5e-10 * space.K * D * D))
            key = (size, freedom, round(label, 7) if freedom == 0 else len(self.kinds))
            if size in (0, full) or key in seen:
                continue
            seen.add(key)
            if confining is None:
                full = size
            else:
                projectors.append(confining)
            self.kinds.append(OrbitKind(size, freedom, offset, len(projectors) - 1))
            tables.append(matrices[1:])
            offset += size - 1
        self._table = np.concatenate(tables).transpose(1, 0, 2).reshape(D, -1)
        self._projectors = np.array(projectors, ndmin=3)

    def unions(
        self, problem: Landscape, low: int, high: int, rng: np.random.Generator
    ) -> list[Union]:
        """Some unions with low to high members."""
        sizes = np.array([kind.size for kind in self.kinds])
        freedom = np.array([kind.freedom for kind in self.kinds])
        # A small part of the space has room for only a few of the members.
        share = (freedom + problem.parts) / (problem.freedom + problem.parts)
        room = np.where(freedom > 0, np.maximum(high * share / sizes, 1.5), 1)
        shape = (_ATTEMPTS, len(sizes))
        counts = np.ceil(rng.random(shape) ** 2 * room).astype(int)
        counts *= rng.random(shape) < rng.uniform(0, min(1, 5 / len(sizes)), (_ATTEMPTS, 1))
        # One kind, mostly a large and free one, makes up the rest.
        filler = (sizes * (share + 0.1) * rng.random(shape) ** 2).argmax(axis=1)
        counts[range(_ATTEMPTS), filler] = 0
        rest = np.maximum(-((counts @ sizes - low) // sizes[filler]), 0)
        counts[range(_ATTEMPTS), filler] = rest
        fits = (counts @ sizes <= high) & (rest <= np.ceil(room[filler]))
        return list(map(tuple, counts[fits].tolist()))

    def freedom(self, union: Union) -> int:
        """The number of real parameters of a union."""
        return sum(count * kind.freedom for count, kind in zip(union, self.kinds, strict=True))

    def arrange(
        self, problem: Landscape, union: Union, rng: np.random.Generator
    ) -> tuple[Layout, Array]:
        """The layout of a union of orbits, and random seeds for it."""
        kinds = [kind for count, kind in zip(union, self.kinds, strict=True) for _ in range(count)]
        layout = problem.layout(len(kinds))._replace(
            sizes=np.array([kind.size for kind in kinds]),
            offsets=np.array([kind.offset for kind in kinds]),
            table=self._table,
            projectors=self._projectors,
            confined_to=np.array([kind.confined_to for kind in kinds]),
        )
        seeds = rng.standard_normal((problem.space.K, problem.D, len(kinds)))
        confine(seeds, layout.projectors, layout.confined_to)
        return layout, problem.normalised(seeds.swapaxes(1, 2))
