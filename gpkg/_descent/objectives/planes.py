"""The chain rule, from the planes of pairs back to their points."""

import numpy as np

from gpkg._types import Array


def pulled_back(planes: Array, rows: Array, columns: Array, parts: int) -> tuple[Array, Array]:
    """The gradients by the `rows` and `columns` of `pair_planes`, from the gradient by its planes."""
    K, M, D = rows.shape
    forces = planes.reshape(K, parts * K * M, -1)
    by_rows = (forces @ columns).sum(axis=0).reshape(parts * K, M, D)
    if parts == 2:
        rows = np.concatenate([rows, _times_i(rows)])
        by_rows = by_rows[:K] - _times_i(by_rows[K:])
    return by_rows, forces.swapaxes(1, 2) @ rows.reshape(-1, D)


def _times_i(points: Array) -> Array:
    return np.asarray(1j * np.ascontiguousarray(points).view(np.complex128)).view(np.float64)
