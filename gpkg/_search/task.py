"""A search's jobs, as the workers see them."""

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._kernels.lbfgs import fresh_memory
from gpkg._packing.provenance import Status
from gpkg._parallel.task import Task
from gpkg._search.job import Job, Outcome
from gpkg._solvers.budget import Budget


class SearchTask(Task[Job, Outcome]):
    """Runs jobs on one landscape, within one budget."""

    def __init__(self, landscape: Landscape, budget: Budget) -> None:
        self._landscape, self._budget, self._clock = landscape, budget, budget.clock

    def run(self, job: Job) -> Outcome:
        return job.run(self._landscape, self._budget)

    def prepare(self) -> None:
        """Two steps load the main kernel here, for all workers to inherit."""
        landscape = self._landscape
        points = landscape.random_points(2, np.random.default_rng(0))
        arrangement, memory = landscape.arrangement(2), fresh_memory(points)
        landscape.minimise(arrangement, landscape.model, memory, points, 0.0, 2, 2, 0.0)

    @property
    def is_stopped(self) -> bool:
        return self._clock.stopped is not None

    def stop(self) -> None:
        self._clock.stopped = self._clock.stopped or Status.WORK_LIMIT

    def news(self) -> float:
        return self._clock.origin

    def hear(self, news: float) -> None:
        self._clock.allow_for(news)
