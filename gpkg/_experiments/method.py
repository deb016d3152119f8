"""How each cell of a sweep is solved."""

import inspect
import json
from collections.abc import Mapping
from typing import Any

from gpkg import _checks
from gpkg._archive.entries import Cell
from gpkg._packing.packing import Packing, with_provenance
from gpkg._packing.problem import OBJECTIVE, Problem, objective_arguments
from gpkg._solvers.base import Solver
from gpkg._solvers.registry import find_solver


class Method:
    """A solver with its options, seed and time limit. It is sent to workers with each cell."""

    def __init__(
        self,
        solver: str | type[Solver],
        options: Mapping[str, Any] | None,
        seed: int | None,
        time_limit: float | None,
    ) -> None:
        self.solver = find_solver(solver) if isinstance(solver, str) else solver
        if not (isinstance(self.solver, type) and issubclass(self.solver, Solver)):
            raise TypeError(
                f"solver must be a name or a subclass of Solver, got {solver!r}. "
                "Pass the class, and its constructor's arguments as options."
            )
        self.name = getattr(self.solver, "name", self.solver.__name__)
        self.options = dict(options or {})
        if misplaced := sorted(self.options.keys() & OBJECTIVE):
            raise TypeError(
                f"options are the solver's own, but {misplaced[0]} is part of the problem. "
                f"Give it to the sweep itself, as {misplaced[0]}=."
            )
        try:
            inspect.signature(self.solver).bind("space", "metric", **self.options)
        except TypeError as error:
            raise TypeError(
                f"options must suit the solver, but {self.name} {error}. Leave that one out."
            ) from None
        self.seed = _checks.seed(seed)
        self.time_limit = _checks.time_limit(time_limit)

    def run_name(self, from_neighbour: bool = False) -> str:
        """The text by which an archive remembers that this method has finished a cell."""
        options = json.dumps(self.options, sort_keys=True, default=repr)
        name = f"{self.name} seed={self.seed} time_limit={self.time_limit} options={options}"
        return f"{name} from a neighbour" if from_neighbour else name

    def check_serves_any(self, problems: Mapping[Cell, Problem]) -> None:
        """Raise the solver's own refusal if it refuses every cell."""
        refusal = None
        for problem in problems.values():
            try:
                self._solver_for(problem)
            except ValueError as error:
                refusal = refusal or error
            else:
                return
        if refusal is not None:
            raise refusal

    def solve(self, problem: Problem, start: Packing | None) -> Packing:
        """Run the solver, and make sure that its answer belongs to the cell."""
        solver = self._solver_for(problem)
        packing = solver.solve(problem.N, seed=self.seed, time_limit=self.time_limit, start=start)
        if not isinstance(packing, Packing) or Cell.of(problem) != Cell.of(packing.problem):
            raise ValueError(
                f"a solver must return a packing of the cell it is given, but {self.name} "
                f"returned {packing!r}. Mend its solve method."
            )
        return with_provenance(packing, packing.provenance, {})  # archives keep no history

    def _solver_for(self, problem: Problem) -> Solver:
        objective = objective_arguments(problem)
        try:
            inspect.signature(self.solver).bind_partial(**objective)
        except TypeError:
            raise ValueError(
                f"the solver must serve the problem, but {self.name} takes no "
                f"{' or '.join(objective)}. Use the solver pack."
            ) from None
        return self.solver(problem.space, problem.metric, **objective, **self.options)
