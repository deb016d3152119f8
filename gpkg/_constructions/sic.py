"""SICs: d² equiangular lines in C^d, the orbit of one vector under clock and shift.

The fiducial vector is found numerically in the largest eigenspace of Zauner's unitary of order 3,
as by Scott and Grassl (2010). That one exists for every d is Zauner's conjecture.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from gpkg._constructions.equiangular import frame
from gpkg._constructions.recipe import Allowance, Recipe
from gpkg._geometry.linalg import gaussian
from gpkg._types import Array

# Beyond this dimension the search would take hours.
_LARGEST = 80
# A descent that ends this near the least potential is in a SIC's basin.
_NEAR = 1e-7
_NEWTON_STEPS = 40
_ROUNDING = 2e-15


def sics(most: int) -> Iterator[Recipe]:
    """A SIC in each dimension in which one can be found."""
    for d in range(2, min(most, _LARGEST) + 1):
        source, cost = "a Weyl–Heisenberg SIC (found numerically)", 0.02 * math.exp(d / 7)
        yield frame(source, False, d, d * d, partial(_orbit, d), search_cost=cost)


def _orbit(d: int, budget: Allowance) -> Array | None:
    from scipy.optimize import minimize

    rng, basis = np.random.default_rng(d), _zauner_space(d)
    shifts = (np.arange(d)[:, None] + np.arange(d)) % d
    while budget.left > 0:
        start = gaussian(rng, basis.shape[1:], True).view(np.float64)
        options = {"ftol": 1e-10, "gtol": 1e-8, "maxiter": 400}
        found = minimize(_excess, start, (basis, shifts), "L-BFGS-B", jac=True, options=options)
        budget.spend(found.nfev * (1e-4 + 5e-8 * d * d))
        if found.fun < _NEAR:
            fiducial = _sharpened(basis, shifts, found.x.view(np.complex128))
            if fiducial is not None:
                return np.asarray(fiducial[shifts][:, None] * np.fft.fft(np.eye(d)))
    return None


def _zauner_space(d: int) -> Array:
    j = np.arange(d)
    exponents = (d + 1) * (2 * np.outer(j, j) + j[:, None] ** 2) % (2 * d)
    zauner = np.exp(1j * np.pi * ((d - 1) / 12 + exponents / d)) / math.sqrt(d)
    return np.linalg.eigh(zauner + zauner.conj().T)[1][:, -(d // 3 + 1) :]


def _excess(x: Array, basis: Array, shifts: Array) -> tuple[float, Array]:
    """The sum of the overlaps' fourth powers over its least value, less 1, with its gradient."""
    d, norm = len(basis), x @ x
    vector = basis @ x.view(np.complex128)
    shifted = vector[shifts]
    overlaps = np.fft.fft(shifted * vector.conj())
    squares = overlaps.real**2 + overlaps.imag**2
    total, scale = np.vdot(squares, squares), (d + 1) / (2 * d * norm**4)
    pull = (np.fft.ifft(squares * overlaps).conj() * shifted).sum(axis=0)
    gradient = 8 * (d * (pull @ basis.conj()).view(np.float64) - total / norm * x)
    return float(scale * total - 1), scale * gradient


def _sharpened(basis: Array, shifts: Array, weights: Array) -> Array | None:
    """The fiducial vector to rounding, by the Gauss–Newton method; None if there is none near."""
    d = len(basis)
    vector = basis @ weights / np.linalg.norm(weights)
    moves = np.vstack([basis.T, 1j * basis.T])
    wanted = (1 + d * np.eye(1, d * d)[0]) / (d + 1)
    for _ in range(_NEWTON_STEPS):
        overlaps = np.fft.fft(vector[shifts] * vector.conj()).ravel()
        errors = abs(overlaps) ** 2 - wanted
        if abs(errors[1:]).max() < _ROUNDING:
            return np.asarray(vector)
        changes = moves[:, shifts] * vector.conj() + vector[shifts] * moves[:, None].conj()
        slopes = 2 * (np.fft.fft(changes).reshape(len(moves), -1) * overlaps.conj()).real
        vector = vector - np.linalg.lstsq(slopes.T, errors, rcond=1e-9)[0] @ moves
    return None
