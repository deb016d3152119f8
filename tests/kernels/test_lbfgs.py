"""The quasi-Newton step against the BFGS formula with whole matrices."""

import numpy as np
import pytest

from gpkg._kernels.lbfgs import _direction, fresh_memory


@pytest.mark.parametrize("stored", [0, 1, 3, 4, 11])
def test_the_direction_is_that_of_bfgs_on_the_last_steps(stored):
    rng = np.random.default_rng(stored)
    memory = fresh_memory(np.empty((1, 8, 3)))
    kept, size = memory.steps.shape
    stiffness, inverse = rng.uniform(1, 5, size), 0.3 * np.eye(size)
    memory.state[:] = stored, 0.3
    for age in range(max(stored - kept, 0), stored):
        step = rng.standard_normal(size)
        change = stiffness * step
        memory.steps[age % kept], memory.changes[age % kept] = step, change
        memory.curvatures[age % kept] = curvature = step @ change
        across = np.eye(size) - np.outer(step, change) / curvature
        inverse = across @ inverse @ across.T + np.outer(step, step) / curvature

    memory.gradient[:] = rng.standard_normal(size)
    expected = -inverse @ memory.gradient
    for longest in (1e3, 0.1):
        slope, share = _direction(memory, 1.0, longest)
        assert memory.direction == pytest.approx(expected, abs=1e-6)  # in single precision
        assert share == pytest.approx(min(longest / np.linalg.norm(expected), 1))
        assert slope == pytest.approx(memory.gradient @ expected)
