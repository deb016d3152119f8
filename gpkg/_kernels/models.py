"""Overlaps of many pairs at once, and the energy Σ weight · (overlap − threshold)₊^power.

The blocks B = S*T of P pairs are held as planes: an array (entries, P), in which entry (k, j) of
B has row (j · parts + part) · K + k, where `parts` is 1 or 2 for a real or complex field. Lanes
run along the pairs, so kernels need P to be a multiple of their width.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpkg._kernels.arrays import zeros
from gpkg._kernels.compiler import by_first_type, kernel, leaf
from gpkg._kernels.formulas import PRODUCT, force, least_sum, penalise_squares
from gpkg._kernels.lanes import WIDTH, broadcast, if_positive, lane_sum, zero_for
from gpkg._kernels.svd import decompose, rescale, svd_workspace
from gpkg._kernels.views import in_lanes
from gpkg._types import Array


class Flat(NamedTuple):
    """`scale` times the block's squared Frobenius norm, or else times its one entry."""

    squared: bool
    scale: float


class Angular(NamedTuple):
    """One of `gpkg._kernels.formulas`."""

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
    model: Any, planes: Array, weights: Array, threshold: float, power: int, overlaps: Array
) -> tuple[float, float]:
    """Return Σ weight · excess^power, and the same sum for power − 1.

    The planes become the gradient of the first sum, over `power`, and the weights are lost.
    `overlaps` gets each pair's overlap, or for a pair below `threshold` some number up to that.
    This body is for callers in Python; kernels use the versions below.
    """
    if not isinstance(model, Interpreted):
        return _penalise_compiled(model, planes, weights, threshold, power, overlaps)
    counted = np.flatnonzero(weights)
    overlaps[counted], gradients = model.function(to_blocks(planes[:, counted], model.K))
    excess = np.maximum(overlaps[counted] - threshold, 0)
    forces = weights[counted] * (excess > 0) * excess ** (power - 1)
    planes[:] = 0
    planes[:, counted] = to_planes(gradients) * forces
    return float(forces @ excess), float(forces.sum())


@leaf
def _penalise_flat(
    model: Any, planes: Array, weights: Array, threshold: float, power: int, overlaps: Array
) -> tuple[float, float]:
    entries, shares, found = in_lanes(planes), in_lanes(weights), in_lanes(overlaps)
    energy = total = zero_for(entries)
    for p in range(len(found)):
        overlap = entries[0, p]
        if model.squared:
            overlap *= overlap
            for entry in range(1, len(entries)):
                overlap += entries[entry, p] * entries[entry, p]
        found[p] = overlap = model.scale * overlap
        push = shares[p] * force(overlap - threshold, power)
        energy += push * (overlap - threshold)
        total += push
        if model.squared:
            for entry in range(len(entries)):
                entries[entry, p] *= 2 * model.scale * push
        else:
            entries[0, p] = model.scale * push
    return lane_sum(energy), lane_sum(total)


def _penalise_angular(
    model: Any, planes: Array, weights: Array, threshold: float, power: int, overlaps: Array
) -> tuple[float, float]:
    K = model.K
    parts = len(planes) // (K * K)
    entries, shares, found = in_lanes(planes), in_lanes(weights), in_lanes(overlaps)
    work, result, squares = svd_workspace(K), svd_workspace(K), zeros((K * WIDTH,), planes)
    blocks, gradients = in_lanes(work), in_lanes(result)
    least = least_sum(model.formula, K, threshold)
    energy = total = broadcast(0.0)
    for p in range(len(found)):
        norm = broadcast(0.0)
        for entry in range(len(entries)):
            norm += entries[entry, p] * entries[entry, p]
        if lane_sum(if_positive(norm - least, shares[p], 0.0)) == 0:
            found[p] = broadcast(threshold)
            for entry in range(len(entries)):
                entries[entry, p] = broadcast(0.0)
            continue
        for j in range(K):
            for part in range(parts):
                for k in range(K):
                    blocks[k, j, part] = entries[(j * parts + part) * K + k, p]
        decompose(work, squares, model.formula == PRODUCT)
        found[p], added, pushes = penalise_squares(
            model.formula, squares, shares[p], threshold, power
        )
        energy, total = energy + added, total + pushes
        rescale(work, squares, result)
        for j in range(K):
            for part in range(parts):
                for k in range(K):
                    entries[(j * parts + part) * K + k, p] = gradients[k, j, part]
    return lane_sum(energy), lane_sum(total)


by_first_type(penalise, {Flat: _penalise_flat, Angular: _penalise_angular})


@kernel
def _penalise_compiled(
    model: Any, planes: Array, weights: Array, threshold: float, power: int, overlaps: Array
) -> tuple[float, float]:
    return penalise(model, planes, weights, threshold, power, overlaps)


def measure(model: Any, planes: Array, threshold: float = -2.0) -> Array:
    """The pairs' overlaps. Above the threshold they are exact, and `planes` gets gradients."""
    entries, pairs = planes.shape
    if isinstance(model, Interpreted):
        overlaps = np.empty(pairs)
        penalise(model, planes, np.ones(pairs), threshold, 1, overlaps)
        return overlaps
    whole = planes
    if pairs % WIDTH:
        whole = np.zeros((entries, pairs + -pairs % WIDTH))
        whole[:, :pairs] = planes
    overlaps = np.empty(whole.shape[1])
    _penalise_compiled(model, whole, np.ones(len(overlaps)), threshold, 1, overlaps)
    if whole is not planes:
        planes[:] = whole[:, :pairs]
    return overlaps[:pairs]


def pair_planes(rows: Array, columns: Array, parts: int) -> Array:
    """The planes of the blocks between M and N points, with the pairs row by row."""
    K, _, D = rows.shape
    if parts == 2:
        turned = 1j * np.ascontiguousarray(rows).view(np.complex128)
        rows = np.concatenate([rows, turned.view(np.float64)])
    return np.asarray(rows.reshape(-1, D) @ columns.swapaxes(1, 2)).reshape(parts * K * K, -1)
