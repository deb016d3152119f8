"""The cone of positive definite overlap matrices, in which slacks and multipliers must stay."""

import numpy as np

from gpkg._descent.contacts import Contacts
from gpkg._geometry.linalg import adjoint
from gpkg._types import Array


def inverse(matrices: Array) -> Array:
    """The inverses of positive definite matrices (P, k, k), however nearly singular."""
    if matrices.shape[-1] == 1:
        return 1 / matrices
    values, vectors = np.linalg.eigh(matrices)
    floor = 1e-16 * values[..., -1:]
    return np.asarray(vectors / np.maximum(values, floor)[:, None] @ adjoint(vectors))


def largest_eigenvalue(contacts: Contacts, coordinates: Array) -> float:
    """The largest eigenvalue of any of the matrices with these coordinates (P, m)."""
    if coordinates.shape[1] == 1:
        return float(coordinates.max())
    return float(np.linalg.eigvalsh(contacts.to_matrices(coordinates)).max())


def step_inside(contacts: Contacts, coordinates: Array, change: Array, share: float) -> float:
    """How much of the change, at most all, goes only this share of the way to the cone's edge."""
    if coordinates.shape[1] == 1:
        fall = -(change / coordinates).min()
    else:
        values, vectors = np.linalg.eigh(contacts.to_matrices(coordinates))
        root = vectors / np.sqrt(np.maximum(values, 1e-30))[:, None]
        fall = -np.linalg.eigvalsh(adjoint(root) @ contacts.to_matrices(change) @ root).min()
    return share / max(float(fall), share)
