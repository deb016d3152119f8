"""How each cell of a sweep is solved."""

import inspect
import json
from collections.abc import Mapping
from typing import Any

from gpkg import _checks
from gpkg._metrics.base import Metric
from gpkg._result.packing import Packing
from gpkg._solvers.base import Solver
from gpkg._solvers.registry import find_solver
from gpkg._sweep.records import Cell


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

    def check_serves_any(self, problems: Mapping[Cell, Metric]) -> None:
        """Raise the solver's own refusal if it refuses every cell."""
        refusal = None
        for cell, metric in problems.items():
            try:
                self.solver(cell.space, metric, **self.options)
            except ValueError as error:
                refusal = refusal or error
            else:
                return
        if refusal is not None:
            raise refusal

    def solve(self, cell: Cell, metric: Metric, start: Packing | None) -> Packing:
        """Run the solver, and make sure that its answer belongs to the cell."""
        solver = self.solver(cell.space, metric, **self.options)
        packing = solver.solve(cell.N, seed=self.seed, time_limit=self.time_limit, start=start)
        if not isinstance(packing, Packing) or cell != Cell.of(
            packing.space, packing.N, packing.metric
        ):
            raise ValueError(
                f"a solver must return a packing of the cell it is given, but {self.name} "
                f"returned {packing!r}. Mend its solve method."
            )
        return packing._with(packing.provenance, {})  # archives keep no history
