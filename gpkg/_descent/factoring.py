"""Factoring a symmetric matrix that has a block for each member and each pair in contact."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.csgraph
import scipy.sparse.linalg

from gpkg._descent.contacts import Contacts
from gpkg._descent.costs import band_share, has_sparse_factors
from gpkg._types import Array


def factor(
    contacts: Contacts, own: Array, mixed: Array, damping: float
) -> Callable[[Array], Array] | None:
    """A solver for the matrix plus damping·I, or None if that is not positive definite.

    `own` (free, q, q) are the diagonal blocks, and `mixed` (P, q, q) those of the pairs.
    """
    free, q, _ = own.shape
    both_free = contacts.second < free
    rows = np.concatenate([np.arange(free), contacts.first[both_free]])
    columns = np.concatenate([np.arange(free), contacts.second[both_free]])
    blocks = np.concatenate([own + damping * np.eye(q), mixed[both_free]])
    if has_sparse_factors(free, q):
        return _factor_sparse(rows, columns, blocks, free * q)
    if band_share(free, q) < 1:
        return _factor_banded(rows, columns, blocks, free)
    upper = np.zeros((free, q, free, q))
    upper[rows, :, columns] = blocks
    lower, failed = scipy.linalg.lapack.dpotrf(
        upper.reshape(free * q, -1).T, lower=True, overwrite_a=True, clean=False
    )
    return None if failed else partial(scipy.linalg.cho_solve, (lower, True), check_finite=False)


def _factor_banded(
    rows: Array, columns: Array, blocks: Array, free: int
) -> Callable[[Array], Array] | None:
    """In Cuthill and McKee's order members touch only those nearby, so the factor is a band."""
    q = blocks.shape[1]
    graph = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(free, free))
    order = scipy.sparse.csgraph.reverse_cuthill_mckee(graph)
    place = np.argsort(order)
    i = q * place[rows, None, None] + np.arange(q)[:, None]
    j = q * place[columns, None, None] + np.arange(q)
    band = np.zeros((free * q, abs(i - j).max() + 1))
    band[np.minimum(i, j), abs(i - j)] = blocks
    lower, failed = scipy.linalg.lapack.dpbtrf(band.T, lower=True, overwrite_ab=True)

    def solve(right: Array) -> Array:
        solution = scipy.linalg.lapack.dpbtrs(
            lower, right.reshape(-1, q)[order].ravel(), lower=True
        )
        return np.asarray(solution[0].reshape(-1, q)[place].ravel())

    return None if failed else solve


def _factor_sparse(
    rows: Array, columns: Array, blocks: Array, size: int
) -> Callable[[Array], Array] | None:
    q = blocks.shape[1]
    i, j = np.broadcast_arrays(
        q * rows[:, None, None] + np.arange(q)[:, None], q * columns[:, None, None] + np.arange(q)
    )
    upper = scipy.sparse.triu(
        scipy.sparse.coo_array((blocks.ravel(), (i.ravel(), j.ravel())), shape=(size, size))
    )
    matrix = (upper + scipy.sparse.triu(upper, 1).T).tocsc()
    try:  # with diagonal pivots only, the pivots' signs are those of the eigenvalues
        factors = scipy.sparse.linalg.splu(
            matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
    except RuntimeError:
        return None
    return factors.solve if (factors.U.diagonal() > 0).all() else None
