"""Minimising the energy at one level and power."""

from gpkg._descent.landscape import Landscape
from gpkg._descent.neighbours import NeighbourList
from gpkg._kernels.energy import Layout
from gpkg._kernels.lbfgs import fresh_memory
from gpkg._solvers.budget import Budget
from gpkg._types import Array

# The kernel returns this often, in nominal seconds, to let Ctrl-C and time limits in.
_SLICE = 0.02
_CALL_COST = 2e-5


class Stages:
    """Points that move in place, and what their stages hand on: curvature and a neighbour list.

    A stage ends when a few steps lower its energy by less than the share `tolerance`.
    """

    def __init__(self, problem: Landscape, layout: Layout, points: Array, most_steps: int) -> None:
        self._problem, self._layout, self._points = problem, layout, points
        self._most_steps = most_steps
        self._members = int(layout.sizes.sum()) + layout.anchors.shape[1]
        self._neighbours = NeighbourList(problem, layout)
        self._memory = fresh_memory(points)

    def run(
        self, level: float, power: int, tolerance: float, budget: Budget, reserve: float
    ) -> float:
        """Run one stage, leaving `reserve` unspent. Return the mean excess under its forces."""
        problem, points, neighbours = self._problem, self._points, self._neighbours
        steps_left, listed, converged = self._most_steps, None, False
        trusted, began, energy = 0, 0.0, 0.0
        while True:
            renewed, had_list = trusted <= 0 or converged, listed is not None
            if renewed:
                listed = neighbours.renew(points, level, budget)
                trusted = 50 if listed is None else neighbours.lifetime
            pairs = None if listed is None else len(listed.pairs)
            cost = problem.step_cost(points.shape[1], self._members, pairs)
            steps = int(min(max(_SLICE / cost, 4), (budget.left - reserve) / cost, steps_left))
            steps = max(steps if listed is None else min(steps, trusted), 1)
            had_converged, before = converged, energy
            first, energy, total, used, converged = problem.minimise(
                listed or self._layout,
                problem.model,
                self._memory,
                points,
                level,
                power,
                steps + 1,
                tolerance,
            )
            budget.spend(_CALL_COST + used * cost)
            steps_left, trusted = steps_left - used, trusted - used
            if renewed and had_list:
                neighbours.review(began - before, first - before)
            if renewed:
                began = first
            # On a list, convergence counts only once a fresh list confirms it.
            done = converged and (listed is None or (had_converged and energy > 0.99 * first))
            if done or first == 0 or steps_left <= 0 or budget.left <= reserve:
                break
        if power != 2:  # only squared excesses curve alike at every level
            self._memory.state[:] = 0
        return energy / total if total > 0 else 0.0
