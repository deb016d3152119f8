"""The loop of the paper's Algorithm 1."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from gpkg._constraints.gram import GramSet
from gpkg._constraints.structural import StructuralSet
from gpkg._geometry.linalg import adjoint, orthonormalise, side_by_side
from gpkg._result.provenance import Status
from gpkg._solvers.clock import Clock
from gpkg._types import Array

# Called with the iteration's number and ‖G − H‖; it stops the run by returning True.
IterationCallback: TypeAlias = Callable[[int, float], bool | None]


def alternate(
    structural: StructuralSet,
    start: Array,
    max_iterations: int,
    tolerance: float,
    clock: Clock,
    callback: IterationCallback | None = None,
) -> tuple[Array, list[float], Status]:
    """Return the final bases (N, d, K), ‖G − H‖ at each iteration, and why the loop ended."""
    space = structural.space
    gram_set = GramSet(space, structural.N)
    clipping, tracking = structural._workspace(), gram_set._workspace()
    columns = side_by_side(start)
    G = adjoint(columns) @ columns
    if len(G) > space.d:
        rows = np.linalg.svd(columns, full_matrices=False)[2]
        tracking.vectors = np.array([rows, rows], order="C")

    residuals: list[float] = []
    status = Status.ITERATION_LIMIT
    for iteration in range(1, max_iterations + 1):
        H = structural.project(G, clipping)
        if clipping.largest <= structural.mu + tolerance:
            status = Status.FEASIBLE
            break
        G = gram_set.project(H, tracking)
        residuals.append(clipping.distance)
        if callback is not None and callback(iteration, clipping.distance) is True:
            clock.stopped = Status.CALLBACK
        if clock.expired:
            status = clock.stopped or Status.TIME_LIMIT
            break

    if not residuals or tracking.vectors is None:
        return start, residuals, status
    # G = X* X in the eigenspace, and D^(-1/2) G D^(-1/2) makes each member of X orthonormal.
    rows = tracking.vectors[0]
    values, vectors = np.linalg.eigh(rows @ G @ adjoint(rows))
    factor = np.zeros_like(columns)
    factor[: len(rows)] = adjoint(vectors * np.sqrt(np.maximum(values, 0))) @ rows
    bases = factor.reshape(space.d, structural.N, space.K).transpose(1, 0, 2)
    return orthonormalise(bases), residuals, status
