"""One packing problem, in the form that the kernels take."""

import math
from functools import cached_property

import numpy as np

from gpkg._bounds.bounds import bounds
from gpkg._geometry.linalg import gaussian
from gpkg._geometry.nearby import nearest_pairs, tree_pays
from gpkg._geometry.spaces import Space
from gpkg._kernels import models
from gpkg._kernels.energy import Layout
from gpkg._kernels.lbfgs import minimiser
from gpkg._kernels.lifting import lift
from gpkg._kernels.members import normalise, to_columns, to_points
from gpkg._kernels.tiled import tile_planes, tile_rows, tile_scratch
from gpkg._metrics.base import Metric
from gpkg._metrics.measuring import overlap_of
from gpkg._types import Array


class Landscape:
    """Place `size` members that move among some anchors that do not.

    Members are "points", real arrays (K, n, D) as in `gpkg._kernels.members`. Costs are nominal
    seconds, from a model fitted on one machine: unlike a clock, they are the same in every run.
    """

    def __init__(
        self, space: Space, metric: Metric, N: int, anchors: Array, constant_modulus: bool
    ) -> None:
        self.space, self.metric, self.N = space, metric, N
        self.size = N - len(anchors)
        self.constant_modulus = constant_modulus
        self.parts = 1 + space.is_complex
        self.D = self.parts * space.d
        # Real parameters of one member.
        self.freedom = space.d - 1 if constant_modulus else space.dimension
        self.overlap = overlap_of(metric, space)
        self.anchors = self.to_points(anchors)
        self.bound = bounds(space, N, metric).least
        self.target = self.overlap.from_distance(self.bound)
        self.interpreted = isinstance(self.overlap.model, models.Interpreted)
        self.minimise = minimiser(self.interpreted)

        self.lifted = self.overlap.is_frobenius and self._lifting_pays()
        self.model = models.Flat(False, 1 / space.K) if self.lifted else self.overlap.model
        self._has_tree = tree_pays(space, N) and not len(anchors) and self.freedom <= 4
        self._anchor_columns = self._columns(self.anchors)
        self.anchors_top = self.overlap.floor
        if len(anchors) > 1:
            self.anchors_top = self.overlap.from_distance(metric.diameter(space, anchors))
        self._sample = self._random_overlaps()
        # The level of a soft start. Widths of later stages are shares of the way down to it.
        self.base_level = self.level_with(4 * self.freedom)

    @property
    def is_plain(self) -> bool:
        """Whether any rotation of a solution is a solution."""
        return self.size == self.N and not self.constant_modulus

    def to_points(self, bases: Array) -> Array:
        """Bases (n, d, K) as points."""
        return np.array(bases.transpose(2, 0, 1), self.space.dtype, order="C").view(np.float64)

    def to_bases(self, points: Array) -> Array:
        """Points as bases (n, d, K)."""
        return np.ascontiguousarray(points).view(self.space.dtype).transpose(1, 2, 0)

    def normalised(self, points: Array) -> Array:
        """A copy that lies in the space."""
        columns = to_columns(np.ascontiguousarray(points))
        normalise(columns, self.parts, self.constant_modulus)
        return to_points(columns, points.shape[1])

    def random_points(self, count: int, rng: np.random.Generator) -> Array:
        return self.normalised(gaussian(rng, (self.space.K, count, self.D), False))

    def shaken(self, points: Array, distance: float, rng: np.random.Generator) -> Array:
        """The points, each moved at random by about `distance`."""
        spread = distance / math.sqrt(self.space.K * self.D)
        return self.normalised(points + spread * rng.standard_normal(points.shape))

    def with_anchors(self, points: Array) -> Array:
        return np.concatenate([points, self.anchors], axis=1) if self.anchors.size else points

    def layout(self, count: int, probing_among: Array | None = None) -> Layout:
        """The layout of `count` free points; or of probes, which feel only the given points."""
        anchors = self._anchor_columns if probing_among is None else self._columns(probing_among)
        K, length, _ = anchors.shape
        return Layout(
            self.parts,
            self.lifted,
            self.constant_modulus,
            anchors,
            (self.anchors if probing_among is None else probing_among).shape[1],
            probing_among is not None,
            sizes=np.ones(count, np.int64),
            offsets=np.zeros(0, np.int64),
            table=np.zeros((0, 0)),
            projectors=np.zeros((0, 0, 0)),
            confined_to=np.zeros(0, np.int64),
            scratch=tile_scratch(1 if self.lifted else self.parts * K * K, length, count),
        )

    def overlaps(self, rows: Array, columns: Array) -> Array:
        """The overlaps (m, n) of m points with n points."""
        planes = tile_planes(rows, columns, self.parts)
        return models.measure(self.overlap.model, planes).reshape(rows.shape[1], -1)

    def close_pairs(self, points: Array, level: float, most: int) -> tuple[Array, Array]:
        """The pairs (P, 2) whose overlap exceeds `level`, and their overlaps (P).

        Anchors are numbered after the points. Of more than `most` pairs, the closest are kept.
        """
        if self._has_tree:
            return self._close_pairs_by_tree(points, level, most)
        members = self.with_anchors(points)
        if self.lifted:
            members = to_points(self._columns(members), members.shape[1])
        K, N, _ = members.shape
        parts, movers = 1 if self.lifted else self.parts, points.shape[1]
        step = tile_rows(K, parts, N)
        keys, values, count = [], [], 0
        for first in range(0, movers, step):
            rows = members[:, first : min(first + step, movers)]
            tile = models.measure(self.model, tile_planes(rows, members[:, first:], parts), level)
            found = np.flatnonzero(tile > level)
            row, column = np.divmod(found, N - first)
            above = row < column
            keys.append((row[above] + first) * N + column[above] + first)
            values.append(tile[found[above]])
            count += len(values[-1])
            if count > (most if first + step >= movers else 2 * most):
                joined = np.concatenate(values)
                kept = np.sort(np.argpartition(joined, -most)[-most:])
                keys, values, count = [np.concatenate(keys)[kept]], [joined[kept]], most
                level = float(values[0].min())
        pairs = np.stack(np.divmod(np.concatenate(keys), N), axis=1)
        return pairs.astype(np.uint32), np.concatenate(values)

    def top(self, points: Array, at_least: float = -2.0) -> float:
        """The largest overlap of a pair that can move. A true lower bound makes it quicker."""
        values = self.close_pairs(points, at_least - 1e-9, 1)[1]
        return float(values[0]) if len(values) else self.top(points)

    def level_with(self, neighbours: float) -> float:
        """The overlap that a member of a random configuration exceeds with so many others."""
        share = neighbours / (self.N - 1)
        if share >= 1:
            return self.overlap.floor
        return float(self._sample[int((1 - share) * (len(self._sample) - 1))])

    @cached_property
    def pair_costs(self) -> tuple[float, float]:
        """The cost of one pair in a tile, and of one on a list."""
        K, d = self.space.K, self.space.d
        entries, length = (1, d * d) if self.lifted else (self.parts * K * K, self.D)
        in_tile = entries * (0.5 + 0.09 * length) + self.overlap.cost
        on_list = entries * (5 + 0.35 * length) + self.overlap.cost
        return 1e-9 * in_tile, 1e-9 * on_list

    def step_cost(self, movers: int, members: int, listed: int | None = None) -> float:
        """The cost of one step of descent: over all pairs, or over so many listed ones."""
        K, d = self.space.K, self.space.d
        in_tile, on_list = self.pair_costs
        pairs = movers * members * in_tile if listed is None else listed * on_list
        each_mover = K * self.D * (5 + 1.5 * K) + 25 * K * K
        lifting = (members + movers) * K * d * d * self.lifted
        imaging = (members - movers) * K * self.D**2 * 0.1 * (self.size == self.N)
        return pairs + 1e-9 * (1200 + movers * each_mover + lifting + imaging)

    def scan_cost(self) -> float:
        """The cost of `close_pairs`."""
        if self._has_tree:
            return 2e-6 * self.N * self.freedom**2
        return 5e-5 + self.size * self.N * (0.4 * self.pair_costs[0] + 3e-10)

    def usual_step_cost(self) -> float:
        """The cost of a step over tiles or over a list, whichever is cheaper."""
        listed = self.step_cost(self.size, self.N, 3 * self.freedom * self.size)
        return min(self.step_cost(self.size, self.N), listed + self.scan_cost() / 10)

    @cached_property
    def descent_cost(self) -> float:
        """Roughly, the cost of one unhurried descent."""
        return self.usual_step_cost() * (200 + 40 * math.sqrt(self.size * self.freedom))

    def _close_pairs_by_tree(self, points: Array, level: float, most: int) -> tuple[Array, Array]:
        bases = self.to_bases(points)
        pairs = nearest_pairs(self.space, bases, most // len(bases) + 2)
        blocks = (bases[pairs[:, 0]].conj() * bases[pairs[:, 1]]).sum(axis=1, keepdims=True)
        overlaps = models.measure(self.overlap.model, models.to_planes(blocks))
        kept = np.flatnonzero(overlaps > level)
        if len(kept) > most:
            kept = np.sort(np.argpartition(overlaps, -most)[-most:])
        return pairs[kept].astype(np.uint32), overlaps[kept]

    def _lifting_pays(self) -> bool:
        K, d = self.space.K, self.space.d
        direct = self.parts * K * K * (0.5 + 0.09 * self.D)
        return 0.5 + 0.09 * d * d + 2 * K * d * d / self.N < direct

    def _columns(self, points: Array) -> Array:
        columns = to_columns(np.ascontiguousarray(points))
        return lift(columns, self.parts) if self.lifted else columns

    def _random_overlaps(self) -> Array:
        rng = np.random.default_rng(0)
        columns = self.random_points(max(self.N, 64), rng)
        return np.sort(self.overlaps(self.random_points(16, rng), columns), axis=None)
