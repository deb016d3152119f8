"""Overlaps of many pairs at once, and the energy Σ weight · (overlap − level)₊^power.

The blocks B = S*T of P pairs are held as planes: an array (entries, P), in which entry (k, j) of
B has row (j · parts + part) · K + k, where `parts` is 1 or 2 for a real or complex field. Loops
then run along the pairs, and vectorise.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpkg._kernels.compiler import by_first_type, helper, kernel
from gpkg._kernels.determinant import invert_block
from gpkg._kernels.svd import jacobi_svd, rescaled_entry
from gpkg._types import Array

# Functions of the squared cosines c: max c, ∏c, 1 − mean (2θ/π)², and 1 − (∏(1 − c))^(1/K).
LARGEST, PRODUCT, ARC, SINES = range(4)


class Flat(NamedTuple):
    """`scale` times the block's squared Frobenius norm, or else times its one entry."""

    squared: bool
    scale: float


class Angular(NamedTuple):
    """A function of the block's singular values."""

    formula: int
    K: int


class Interpreted(NamedTuple):
    """A Python function from blocks (P, K, K) to their overlaps (P) and gradients (P, K, K)."""

    function: Callable[[Array], tuple[Array, Array]]
    K: int


def to_blocks(planes: Array, K: int) -> Array:
    """Planes as blocks (P, K, K)."""
    parts = planes.reshape(K, -1, K, planes.shape[1]).transpose(1, 3, 2, 0)
    return np.asarray(parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1])


def to_planes(blocks: Array) -> Array:
    """Blocks (P, K, K) as planes."""
    parts = np.array([blocks.real, blocks.imag] if np.iscomplexobj(blocks) else [blocks])
    return np.ascontiguousarray(parts.transpose(3, 0, 2, 1).reshape(-1, len(blocks)))


def penalise(
    model: Any, planes: Array, weights: Array, level: float, power: int, overlaps: Array
) -> tuple[float, float]:
    """Return Σ weight · excess^power, and the same sum for power − 1.

    The planes become the gradient of the first sum, over `power`, and the weights are lost.
    `overlaps` gets each pair's overlap, or for a pair below `level` some number below it too.
    This body serves `Interpreted` models; kernels use the versions below.
    """
    overlaps[:], gradients = model.function(to_blocks(planes, model.K))
    excess = np.maximum(overlaps - level, 0)
    forces = weights * (excess > 0) * excess ** (power - 1)
    planes[:] = to_planes(gradients) * forces
    return float(forces @ excess), float(forces.sum())


@helper
def _force(excess: float, power: int) -> float:
    """excess₊^(power − 1) for a power up to 16, with no loop, so that callers vectorise."""
    bits, square = power - 1, excess * excess
    fourth = square * square
    low = (excess if bits & 1 else 1.0) * (square if bits & 2 else 1.0)
    high = (fourth if bits & 4 else 1.0) * (fourth * fourth if bits & 8 else 1.0)
    return low * high if excess > 0 else 0.0


def _penalise_flat(
    model: Any, planes: Array, weights: Array, level: float, power: int, overlaps: Array
) -> tuple[float, float]:
    entries, pairs = planes.shape
    scale, energy, total = model.scale, 0.0, 0.0
    if not model.squared:
        for p in range(pairs):
            overlaps[p] = scale * planes[0, p]
            force = weights[p] * _force(overlaps[p] - level, power)
            energy += force * (overlaps[p] - level)
            total += force
            planes[0, p] = scale * force
        return energy, total
    for p in range(pairs):
        overlaps[p] = scale * planes[0, p] * planes[0, p]
    for entry in range(1, entries):
        for p in range(pairs):
            overlaps[p] += scale * planes[entry, p] * planes[entry, p]
    for p in range(pairs):
        force = weights[p] * _force(overlaps[p] - level, power)
        energy += force * (overlaps[p] - level)
        total += force
        weights[p] = 2 * scale * force
    for entry in range(entries):
        for p in range(pairs):
            planes[entry, p] *= weights[p]
    return energy, total


@helper
def _ceiling(formula: int, K: int, total: float) -> float:
    """An upper bound on the overlap, from the sum of the squared cosines."""
    if formula == PRODUCT:
        return math.pow(total / K, K) if K > 2 else 0.25 * total * total
    if formula == ARC:
        return 1.0 - (2 / math.pi * math.acos(math.sqrt(min(total / K, 1.0)))) ** 2
    if formula == SINES and total < 1:
        return 1.0 - math.pow(1 - total, 1 / K)
    return total


@helper
def _smooth_overlap(formula: int, squares: Array, slopes: Array) -> float:
    """The overlap for these squared cosines; `slopes` gets its derivative by each."""
    K = len(squares)
    value = 1.0
    if formula == ARC:
        scale = 4 / (K * math.pi**2)
        for k in range(K):
            cosine = math.sqrt(min(max(squares[k], 1e-30), 1 - 1e-15))
            angle = math.acos(cosine)
            value -= scale * angle * angle
            slopes[k] = scale * angle / (cosine * math.sin(angle))
        return value
    for k in range(K):
        slopes[k] = max(1 - squares[k], 1e-15)
        value *= slopes[k]
    value = math.pow(value, 1 / K)
    for k in range(K):
        slopes[k] = value / (K * slopes[k])
    return 1 - value


def _penalise_angular(
    model: Any, planes: Array, weights: Array, level: float, power: int, overlaps: Array
) -> tuple[float, float]:
    entries, pairs = planes.shape
    K = model.K
    parts = entries // (K * K)
    work = np.empty((2 * K, K), np.complex128)
    squares, factors = np.zeros(K), np.zeros(K)
    energy, total = 0.0, 0.0
    for p in range(pairs):
        norm = 0.0
        for j in range(K):
            for k in range(K):
                real = planes[j * parts * K + k, p]
                imaginary = planes[(j * parts + 1) * K + k, p] if parts == 2 else 0.0
                work[k, j] = complex(real, imaginary)
                norm += real * real + imaginary * imaginary
        overlaps[p] = _ceiling(model.formula, K, norm)
        for entry in range(entries):
            planes[entry, p] = 0.0
        if weights[p] == 0 or overlaps[p] <= level:
            continue
        force = 0.0
        if model.formula == LARGEST:
            jacobi_svd(work, squares)
            # Every singular value is penalised, for they coincide in good packings.
            overlaps[p] = 0.0
            for k in range(K):
                overlaps[p] = max(overlaps[p], squares[k])
                force = weights[p] * _force(squares[k] - level, power)
                energy += force * (squares[k] - level)
                total += force
                factors[k] = 2 * force
        else:
            if model.formula == PRODUCT:
                overlaps[p] = invert_block(work)
            else:
                jacobi_svd(work, squares)
                overlaps[p] = _smooth_overlap(model.formula, squares, factors)
            force = weights[p] * _force(overlaps[p] - level, power)
            energy += force * (overlaps[p] - level)
            total += force
            for k in range(K):
                factors[k] *= 2 * force
        if overlaps[p] > level:
            for j in range(K):
                for k in range(K):
                    if model.formula == PRODUCT:
                        slope = work[K + j, k].conjugate() * (2 * force * overlaps[p])
                    else:
                        slope = rescaled_entry(work, factors, k, j)
                    planes[j * parts * K + k, p] = slope.real
                    if parts == 2:
                        planes[(j * parts + 1) * K + k, p] = slope.imag
    return energy, total


by_first_type(penalise, {Flat: _penalise_flat, Angular: _penalise_angular})


@kernel
def _penalise_unweighted(model: Any, planes: Array, level: float, overlaps: Array) -> None:
    weights = np.empty(len(overlaps))
    for p in range(len(weights)):
        weights[p] = 1.0
    penalise(model, planes, weights, level, 1, overlaps)


def measure(model: Any, planes: Array, level: float = -2.0) -> Array:
    """The pairs' overlaps. For those above `level` they are exact, and `planes` gets gradients."""
    overlaps = np.empty(planes.shape[1])
    if isinstance(model, Interpreted):
        penalise(model, planes, np.ones(len(overlaps)), level, 1, overlaps)
    else:
        _penalise_unweighted(model, planes, level, overlaps)
    return overlaps
