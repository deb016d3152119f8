"""Checking what a user asks of `pack`, and stating it in its easiest form."""

import math
from collections.abc import Iterable

import numpy as np

from gpkg import _checks
from gpkg._descent.landscape import Landscape
from gpkg._geometry.linalg import complement, orthonormalise
from gpkg._geometry.spaces import Grassmannian, Space, Sphere
from gpkg._metrics.base import Metric
from gpkg._metrics.measuring import keeps_complements
from gpkg._solvers.base import GivenStart, start_bases
from gpkg._types import Array

# Copies of the members that a search holds at once: the memory of the descent, and the pool.
_COPIES = 40


class Statement:
    """N members of a space, some perhaps given, and some of those perhaps fixed in their places."""

    def __init__(
        self,
        space: Space,
        metric: Metric,
        N: int,
        start: GivenStart,
        fixed: Iterable[int] | None,
        constant_modulus: bool,
    ) -> None:
        self.space, self.metric, self.N = space, metric, _checks.whole_number("N", N, 2)
        self._constant_modulus = constant_modulus
        entries = self.N * space.d * space.K * (1 + space.is_complex)
        _checks.fits_in_memory(f"N = {N} in {space}", 8 * _COPIES * entries)
        self.start = None if start is None else start_bases(space, start)
        self.fixed = self._checked_fixed(() if fixed is None else fixed)
        if constant_modulus:
            self._check_constant_modulus()
        self._complemented = space.d < 2 * space.K and keeps_complements(metric)

    def problem(self) -> Landscape:
        """The problem to search: for 2K > d, that of the smaller complements if it is the same."""
        space = self.space
        if self._complemented:
            space = Grassmannian(space.field, space.d - space.K, space.d)
        anchors = self._turned(self._anchors())
        return Landscape(space, self.metric, self.N, anchors, self._constant_modulus)

    def movable_start(self) -> Array | None:
        """The members of the start that are not fixed, as the problem sees them."""
        if self.start is None:
            return None
        return self._turned(np.delete(self.start, self.fixed, axis=0))

    def assemble(self, found: Array) -> Array:
        """All bases (N, d, K), from those that the search has placed."""
        bases = np.empty((self.N, self.space.d, self.space.K), self.space.dtype)
        # A fixed member keeps its index, unless the packing has shrunk below that.
        places = [n for n in self.fixed if n < self.N]
        spare = np.delete(np.arange(self.N), places)[::-1]
        places += sorted(spare[: len(self.fixed) - len(places)])
        bases[places] = self._anchors()
        bases[np.delete(np.arange(self.N), places)] = orthonormalise(self._turned(found))
        return bases

    def trivial_answer(self) -> Array | None:
        """The members that are not fixed, as the problem sees them, if no search is needed."""
        N, d = self.N, self.space.d
        K = d - self.space.K if self._complemented else self.space.K
        if len(self.fixed) == N:
            return np.zeros((0, d, K))
        if self.fixed:
            return None
        if isinstance(self.space, Sphere):
            return _simplex(N, d) if d + 1 >= N else None
        if d < N * K:
            return None
        if self._constant_modulus:
            return np.exp(2j * np.pi / d * np.outer(range(N), range(d)))[..., None]
        return np.eye(N * K, d).reshape(N, K, d).swapaxes(1, 2)

    def start_is_an_answer(self) -> bool:
        """Whether the start could be returned as it is."""
        if self.start is None or len(self.start) != self.N:
            return False
        return not self._constant_modulus or _modulus_error(self.start) < 1e-12

    def _anchors(self) -> Array:
        if self.start is None:
            return np.zeros((0, self.space.d, self.space.K), self.space.dtype)
        return self.start[self.fixed]

    def _turned(self, bases: Array) -> Array:
        return complement(bases) if self._complemented else bases

    def _checked_fixed(self, fixed: Iterable[int]) -> list[int]:
        if not isinstance(fixed, Iterable):
            raise TypeError(
                f"fixed must list members' indices, got {fixed!r}. Write fixed=range(3) or [0, 2]."
            )
        members = sorted({_checks.whole_number("an index in fixed", n, 0) for n in fixed})
        if members and self.start is None:
            raise ValueError(
                f"fixed names {len(members)} members of a start, but there is none. Give a start."
            )
        if members and self.start is not None and members[-1] >= len(self.start):
            raise ValueError(
                f"fixed must name members of the start, 0 to {len(self.start) - 1}; got "
                f"{members[-1]}. Count from 0."
            )
        if len(members) > self.N:
            raise ValueError(
                f"at most N = {self.N} members can be fixed, got {len(members)}. Raise N."
            )
        return members

    def _check_constant_modulus(self) -> None:
        space = self.space
        if not space.is_complex or space.K != 1:
            raise ValueError(
                f"constant modulus is for complex lines, got {space}. "
                'Use the field "complex" with K = 1, or leave the option out.'
            )
        spread = _modulus_error(self._anchors())
        if spread > 1e-8:
            raise ValueError(
                f"fixed members must have constant modulus too, but their magnitudes are off by "
                f"up to {spread:.2g}. Fix other members, or leave the option out."
            )


def _modulus_error(lines: Array) -> float:
    return float(abs(abs(lines) * math.sqrt(lines.shape[1]) - 1).max(initial=0))


def _simplex(N: int, d: int) -> Array:
    vertices = np.zeros((N, d, 1))
    vertices[:, : N - 1, 0] = complement(np.ones((N, 1)))
    return vertices
