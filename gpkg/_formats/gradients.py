"""Gradient tables of diffusion MRI, from unit vectors (N, 3) and b-values (N) in s/mm²."""

import numpy as np
from numpy.typing import ArrayLike

from gpkg._formats.text.writing import rows_text
from gpkg._geometry.spaces import Space
from gpkg._types import Array


def has_directions(space: Space) -> bool:
    """Whether the members are lines or points in R^3."""
    return (space.K, space.d, space.is_complex) == (1, 3, False)


def checked_b_values(b_values: ArrayLike, N: int) -> Array:
    """One b-value for each of N vectors, from as many or from one for all."""
    given = np.asarray(b_values)
    is_numbers = given.dtype.kind in "iuf" and given.shape in ((), (1,), (N,))
    if not (is_numbers and np.isfinite(given).all() and (given >= 0).all()):
        raise ValueError(
            f"b-values must be finite and at least 0, one for all or one for each of the {N} "
            f"directions; got {b_values!r}. Give them in s/mm², as in 1000."
        )
    return np.broadcast_to(given.astype(float), N)


def fsl_table(vectors: Array, b_values: ArrayLike) -> tuple[bytes, bytes]:
    """The contents of FSL's .bvec file (three rows) and .bval file (one row)."""
    weights = " ".join(map(_short, checked_b_values(b_values, len(vectors))))
    return rows_text(vectors.T).encode(), f"{weights}\n".encode()


def mrtrix_table(vectors: Array, b_values: ArrayLike) -> bytes:
    """The content of MRtrix's .b file: a line "x y z b" for each vector."""
    rows = zip(
        rows_text(vectors).splitlines(), checked_b_values(b_values, len(vectors)), strict=True
    )
    return "".join(["# x y z b\n", *(f"{row} {_short(b)}\n" for row, b in rows)]).encode()


def _short(value: float) -> str:
    return np.format_float_positional(value, trim="-")
