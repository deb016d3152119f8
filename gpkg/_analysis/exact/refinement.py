"""Solving the contact equations to any number of digits.

The residual is exact, in fixed-point integers, and each correction is solved for in floating
point, which gains about ten digits a step. Least-norm corrections pass over the directions that
rotations, continuous families and redundant contacts leave open.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import minres

from gpkg._analysis.deadline import Deadline
from gpkg._analysis.exact.equations import ContactEquations
from gpkg._types import Array

# Bits that are carried beyond those already right, and beyond those asked for.
_WORKING_BITS, _GUARD_BITS = 128, 48
# A step that gains fewer bits calls for a new Jacobian, and so many of those mean a singularity.
_LEAST_GAIN, _MOST_SLOW_STEPS = 6, 6
# Past this many unknowns an eigendecomposition takes over a second, and MINRES is used.
_MOST_DENSE = 1800
_MANTISSA = 60


class Refinement:
    """Newton's method on the equations, which takes eigenvalues below `cutoff` for zero."""

    def __init__(
        self, equations: ContactEquations, stress: Array, cutoff: float, deadline: Deadline
    ) -> None:
        self._equations, self._cutoff, self._deadline = equations, cutoff, deadline
        self._bits, self._right_bits, self._slow_steps = _WORKING_BITS, 0, 0
        self._unknowns = _integers(equations.start(stress), self._bits)
        self._solve: Callable[[Array], Array] | None = None

    @property
    def overlap(self) -> Fraction:
        """The contacts' common overlap t."""
        return Fraction(self._equations.split(self._unknowns)[1][0], 1 << self._bits)

    @property
    def stress(self) -> Array:
        """The contacts' stresses (C)."""
        return self._equations.split(self._rounded())[2]

    def reach(self, digits: int) -> bool:
        """Go on until the equations hold to so many decimals; False if they will not."""
        while self._right_bits < digits * math.log2(10) + _GUARD_BITS:
            self._deadline.check()
            if self._slow_steps > _MOST_SLOW_STEPS:
                return False
            self._step()
        return True

    def _step(self) -> None:
        residual = self._equations.residual(self._unknowns, self._bits)
        length = int(abs(residual).max()).bit_length()
        right_bits = self._bits - length
        if right_bits < 0:  # diverged
            self._slow_steps = _MOST_SLOW_STEPS + 1
            return
        if self._solve is None or right_bits < self._right_bits + _LEAST_GAIN:
            self._solve = self._solver(self._equations.jacobian(self._rounded()))
            self._slow_steps += 1
        correction = self._solve(_floats(residual, length))
        more = max(right_bits + _WORKING_BITS - self._bits, 0)
        self._unknowns = (self._unknowns - _integers(correction, length)) << more
        self._bits, self._right_bits = self._bits + more, right_bits

    def _rounded(self) -> Array:
        return _floats(self._unknowns, self._bits)

    def _solver(self, jacobian: sparse.csr_array) -> Callable[[Array], Array]:
        if jacobian.shape[0] > _MOST_DENSE:
            check = self._deadline.check
            return lambda residual: minres(jacobian, residual, rtol=1e-11, callback=check)[0]
        values, vectors = np.linalg.eigh(jacobian.toarray())
        kept = abs(values) > self._cutoff
        values, vectors = values[kept], vectors[:, kept]
        return lambda residual: vectors @ (residual @ vectors / values)


def _integers(values: Array, bits: int) -> Array:
    """The values times 2^bits."""
    mantissas = np.array([int(value) for value in np.ldexp(values, _MANTISSA).tolist()], object)
    return np.asarray((mantissas << bits) >> _MANTISSA)


def _floats(integers: Array, bits: int) -> Array:
    """The integers over 2^bits."""
    return np.ldexp(((integers << _MANTISSA) >> bits).astype(float), -_MANTISSA)
