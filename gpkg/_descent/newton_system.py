"""Factoring a symmetric matrix that has a block for each member and each pair in contact."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

from gpkg._descent.contacts import Contacts
from gpkg._types import Array

_MOST_DENSE = 5000
_MOST_PAIR_ENTRIES = 2 * 10**7


def _is_sparse(movers: int, q: int) -> bool:
    """Only on a curve or a surface do the contacts leave the factors sparse."""
    return q <= 2 and movers > 200


def factor_cost(movers: int, q: int, pairs: int) -> float:
    """The nominal seconds of one Newton step; infinite if it would take too much memory."""
    n, entries = movers * q, pairs * 4 * q * q
    if entries > _MOST_PAIR_ENTRIES or (n > _MOST_DENSE and not _is_sparse(movers, q)):
        return np.inf
    factoring = 8e-8 * n**1.5 if _is_sparse(movers, q) else 1.2e-11 * n**3 + 3e-9 * n * n
    return float(6e-4 + 6e-9 * entries + 1.5e-6 * pairs + factoring)


def factor(
    contacts: Contacts, own: Array, mixed: Array, damping: float
) -> Callable[[Array], Array] | None:
    """A solver for the matrix plus damping·I, or None if that is not positive definite.

    `own` (movers, q, q) are the diagonal blocks, and `mixed` (P, q, q) those of the pairs.
    """
    movers, q, _ = own.shape
    free = contacts.second < movers
    rows = np.concatenate([np.arange(movers), contacts.first[free]])
    columns = np.concatenate([np.arange(movers), contacts.second[free]])
    blocks = np.concatenate([own + damping * np.eye(q), mixed[free]])
    if _is_sparse(movers, q):
        return _factor_sparse(rows, columns, blocks, movers * q)
    upper = np.zeros((movers, q, movers, q))
    upper[rows, :, columns] = blocks
    lower, failed = scipy.linalg.lapack.dpotrf(
        upper.reshape(movers * q, -1).T, lower=True, overwrite_a=True, clean=False
    )
    return None if failed else partial(scipy.linalg.cho_solve, (lower, True), check_finite=False)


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
