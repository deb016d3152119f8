"""Complex lines whose entries all have one magnitude, as a phased array needs."""

import math

import numpy as np

from gpkg._constraints.members import MemberSet
from gpkg._kernels.members import UNIMODULAR
from gpkg._types import Array


class ConstantModulus(MemberSet):
    """The torus of unit vectors whose entries have the magnitude 1/√d."""

    name = "constant modulus"
    kernel = UNIMODULAR

    def check(self, N: int) -> None:
        if not self.space.is_complex or self.space.K != 1:
            raise ValueError(
                f"constant modulus is for complex lines, got {self.space}. "
                'Use the field "complex" with K = 1, or leave the option out.'
            )

    @property
    def dimension(self) -> int:
        return self.space.d - 1

    def nearest(self, bases: Array) -> Array:
        return np.asarray(bases / (abs(bases) * np.sqrt(self.space.d)))

    def error(self, bases: Array) -> float:
        return float(abs(abs(bases) * math.sqrt(self.space.d) - 1).max(initial=0))

    def regular(self, bases: Array) -> Array:
        return bases + 1e-100  # a zero entry has no phase

    def tangents(self, bases: Array) -> Array:
        d = self.space.d  # the first phase can stay, as only the line matters
        return np.asarray(1j * np.sqrt(d) * np.eye(d)[1:, :, None] * bases[:, None])

    def shape_operator(self, bases: Array, tangents: Array, gradient: Array) -> Array:
        return np.asarray(tangents * (self.space.d * (bases.conj() * gradient).real)[:, None])

    def farthest_apart(self, N: int) -> Array | None:
        d = self.space.d
        if d < N:
            return None
        return np.asarray(np.exp(2j * np.pi / d * np.outer(range(N), range(d)))[..., None])
