"""A group that is small enough to list, and the orbit of any member under it.

`OrbitTypes` must guess which short orbits there are. Here a member that lies near some of its own
images merges with them, which finds every kind.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpkg._descent.costs import FINDING_ORBIT
from gpkg._descent.landscape import Landscape
from gpkg._geometry.linalg import adjoint
from gpkg._geometry.spaces import Sphere
from gpkg._kernels.energy import Arrangement
from gpkg._kernels.lanes import WIDTH
from gpkg._kernels.merging import NEARLY_ITSELF, merge
from gpkg._solvers.budget import Budget
from gpkg._types import Array

# Images whose fingerprints are this close are the same member.
_SAME_PRINT = 1e-6


class Orbit(NamedTuple):
    """Its size, where its matrices begin in the table, and what keeps a short one short."""

    size: int
    offset: int
    projector: Array | None


class SymmetricPoints(NamedTuple):
    """The matrices (h, D, D) of a group, and one member (K, R, D) of each orbit."""

    matrices: Array
    representatives: Array


class SmallGroup:
    """Matrices (h, D, D) that act on points from the right, the identity first."""

    def __init__(self, landscape: Landscape, matrices: Array, rng: np.random.Generator) -> None:
        self.matrices, self.order = matrices, len(matrices)
        self._landscape = landscape
        self._side_by_side = np.ascontiguousarray(matrices.swapaxes(0, 1)).reshape(landscape.D, -1)
        self._probe = landscape.random_points(1, rng)
        self._unsymmetric = landscape.arrangement(1)
        # Orbits with one stabiliser share their matrices. `expand` reads whole lanes past the end.
        self._offsets: dict[bytes, int] = {}
        self._table = np.zeros((landscape.D, landscape.D + WIDTH))

    def images(self, point: Array) -> Array:
        """The images (K, h, D) of a point (K, D)."""
        return np.asarray(point @ self._side_by_side).reshape(len(point), self.order, -1)

    def merged(self, points: Array, near: float, budget: Budget) -> tuple[Array, Array]:
        """The points (K, n, D), each moved to be one with its images of an overlap above `near`.

        Also the overlaps (n, h) of each with all of its images.
        """
        landscape, (_, n, D) = self._landscape, points.shape
        frames = np.array(points.swapaxes(0, 1), order="C")
        if landscape.space.is_complex:
            frames = np.dstack([frames, (1j * frames.view(complex)).view(float)]).reshape(n, -1, D)
        overlaps = np.empty((n, self.order))
        budget.spend(landscape.costs.merging(overlaps.size))
        merge(frames, self._side_by_side, isinstance(landscape.space, Sphere), near, overlaps)
        bases = self._adapted(frames[:, :: landscape.parts], overlaps > NEARLY_ITSELF)
        return np.ascontiguousarray(bases.swapaxes(0, 1)), overlaps

    def orbit(self, point: Array, overlaps: Array, budget: Budget) -> Orbit | None:
        """That of a merged point (K, D). None if it has not quite met its near images."""
        budget.spend(FINDING_ORBIT)
        fixing = overlaps > NEARLY_ITSELF
        if (key := fixing.tobytes()) not in self._offsets:
            if (cosets := self._cosets(point, int(fixing.sum()))) is None:
                return None
            used, spare = self._table[:, :-WIDTH], self._table[:, -WIDTH:]
            self._offsets[key] = used.shape[1] // len(used)
            others = self.matrices[cosets[1:]].swapaxes(0, 1).reshape(len(used), -1)
            self._table = np.hstack([used, others, spare])
        stabiliser = self.matrices[fixing]
        projector = self._projector(point, stabiliser) if len(stabiliser) > 1 else None
        return Orbit(self.order // len(stabiliser), self._offsets[key], projector)

    def orbits(self, points: Array, budget: Budget) -> list[Orbit] | None:
        """Those of points (K, n, D) as they lie. None if one is only nearly fixed by an element."""
        _, overlaps = self.merged(points, NEARLY_ITSELF, budget)
        found = (self.orbit(points[:, n], own, budget) for n, own in enumerate(overlaps))
        orbits = [each for each in found if each is not None]
        return orbits if len(orbits) == len(overlaps) else None

    def arrangement(self, orbits: Sequence[Orbit]) -> Arrangement:
        """How representatives of these orbits make up a configuration."""
        sizes, offsets, projectors = zip(*orbits, strict=True)
        is_short = np.array([each is not None for each in projectors])
        return self._unsymmetric._replace(
            sizes=np.array(sizes),
            offsets=np.array(offsets),
            table=self._table,
            projectors=np.array([each for each in projectors if each is not None], ndmin=3),
            confined_to=is_short * is_short.cumsum() - 1,
        )

    def _adapted(self, bases: Array, fixing: Array) -> Array:
        """Bases (n, K, D) of the same members, in blocks that each stabiliser keeps apart.

        Only in such a basis does Gram–Schmidt keep a member within its projector's range. The axes
        of any form that the stabiliser keeps will do.
        """
        (_, K, D), dtype = bases.shape, self._landscape.space.dtype
        if K == 1:
            return bases
        vectors = bases.view(dtype)
        probes = self.images(self._probe[:, 0]).reshape(-1, D).view(dtype)
        blocks = vectors @ adjoint(probes) * np.tile(fixing, K)[:, None]
        axes = np.linalg.eigh(blocks @ adjoint(blocks))[1]
        return np.asarray((adjoint(axes) @ vectors).view(float))

    def _projector(self, point: Array, stabiliser: Array) -> Array:
        """The mean (KD, KD) over the stabiliser of: take the image, and turn its basis back."""
        (K, D), dtype = point.shape, self._landscape.space.dtype
        images = (point @ stabiliser).view(dtype)
        turns = (images.conj() @ point.view(dtype).T).reshape(len(stabiliser), -1)
        mean = turns.T @ stabiliser.view(dtype).reshape(len(stabiliser), -1) / len(stabiliser)
        return np.asarray(mean.view(float).reshape(K, K, D, D).swapaxes(1, 2).reshape(K * D, -1))

    def _cosets(self, point: Array, repeats: int) -> Array | None:
        """One element for each image of the point, if every image occurs so many times."""
        if repeats == 1:
            return np.arange(self.order)
        if self.order % repeats:
            return None
        prints = self._landscape.overlaps(self._probe, self.images(point))[0]
        classes = np.argsort(prints).reshape(-1, repeats)
        is_even = np.ptp(prints[classes], axis=1).max() < _SAME_PRINT
        return np.sort(classes.min(axis=1)) if is_even else None
