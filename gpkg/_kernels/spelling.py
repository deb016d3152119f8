"""Simulated annealing of the letters of points or lines, which may be orbits under a group."""

import math
from typing import NamedTuple

import numpy as np

from gpkg._kernels.compiler import helper, kernel
from gpkg._types import Array


class Penalty(NamedTuple):
    """A pair costs ((overlap − threshold)₊ · steepness)⁴. A signed overlap is the cosine."""

    threshold: np.float32
    steepness: np.float32
    is_signed: bool


@helper
def _overlap(real: float, imaginary: float, is_signed: bool) -> float:
    return real if is_signed else real * real + imaginary * imaginary


@helper
def _cost(real: float, imaginary: float, penalty: Penalty) -> float:
    excess = _overlap(real, imaginary, penalty.is_signed) - penalty.threshold
    excess = max(excess, np.float32(0)) * penalty.steepness
    return (excess * excess) * (excess * excess)  # type: ignore[return-value]


@kernel
def _cost_after(
    products: Array, row: Array, step: complex, scales: Array, norm: float, penalty: Penalty
) -> float:
    """What a word's pairs cost if its inner products (2, N) gain `step` times a row (2, N)."""
    u, v, shrink = np.float32(step.real), np.float32(step.imag), np.float32(1 / math.sqrt(norm))
    total = np.float32(0)
    for n in range(len(scales)):
        real = products[0, n] + u * row[0, n] - v * row[1, n]
        imaginary = products[1, n] + u * row[1, n] + v * row[0, n]
        scale = scales[n] * shrink
        total += _cost(real * scale, imaginary * scale, penalty) * np.float32(scale > 0)
    return float(total)


@kernel
def _add(products: Array, row: Array, step: complex) -> None:
    u, v = np.float32(step.real), np.float32(step.imag)
    for n in range(products.shape[1]):
        products[0, n] += u * row[0, n] - v * row[1, n]
        products[1, n] += u * row[1, n] + v * row[0, n]


@kernel
def anneal(
    spelling: Array,
    letters: Array,
    near: Array,
    group: tuple[Array, Array, Array],
    rows: Array,
    scales: Array,
    penalty: Penalty,
    picks: Array,
    slack: Array,
    best: Array,
    record: Array,
) -> int:
    """Sweep over the letters, and change each if the cost rises by less than its slack.

    `spelling` (R, d) indexes the letters of R representatives. The group is the sources, factors
    and inverse sources (g, d) of its elements, the identity first. `rows` (d, 2, N) hold the parts
    of the entries of the R·g images and then of any fixed members, and `scales` (N) their inverse
    lengths. `picks` (sweeps, R, d) choose among the `near` letters. A sweep that ends below the
    `record` (largest overlap, cost) replaces that and `best`. Return the number of changes.
    """
    sources, factors, inverses = group
    (R, d), g, N = spelling.shape, len(sources), len(scales)
    products, word = np.empty((2, N), np.float32), np.empty(d, np.complex128)
    own, trial, changes = np.empty(g, np.complex128), np.empty(g, np.complex128), 0
    for sweep in range(len(picks)):
        largest, total = -2.0, 0.0
        for r in range(R):
            products[:], own[:], scales[r * g : r * g + g], norm = 0, 0, 0, 0.0
            for a in range(d):
                word[a] = letters[spelling[r, a]]
                norm += word[a].real ** 2 + word[a].imag ** 2
                _add(products, rows[a], word[a].conjugate())
            cost = _cost_after(products, rows[0], 0j, scales, norm, penalty)
            for h in range(1, g):
                for a in range(d):
                    own[h] += word[a].conjugate() * factors[h, a] * word[sources[h, a]]
                cost += _cost(own[h].real / norm, own[h].imag / norm, penalty) / 2
            for a in range(d):
                index = near[spelling[r, a], picks[sweep, r, a]]
                new, old = letters[index], word[a]
                grown = norm + new.real**2 + new.imag**2 - old.real**2 - old.imag**2
                if grown < 1e-9:
                    continue
                step = (new - old).conjugate()
                after = _cost_after(products, rows[a], step, scales, grown, penalty)
                for h in range(1, g):
                    b = inverses[h, a]
                    left = new if b == a else word[b]
                    trial[h] = own[h] + step * factors[h, a] * word[sources[h, a]]
                    trial[h] += left.conjugate() * factors[h, b] * (new - old)
                    after += _cost(trial[h].real / grown, trial[h].imag / grown, penalty) / 2
                if after - cost < slack[sweep, r, a]:
                    _add(products, rows[a], step)
                    spelling[r, a], word[a], norm, cost = index, new, grown, after
                    own, trial, changes = trial, own, changes + 1
            shrink = 1 / math.sqrt(norm)
            for h in range(g):
                scales[r * g + h] = shrink
                for a in range(d):
                    entry = factors[h, a] * word[sources[h, a]]
                    rows[a, 0, r * g + h], rows[a, 1, r * g + h] = entry.real, entry.imag
                if h:
                    overlap = _overlap(own[h].real / norm, own[h].imag / norm, penalty.is_signed)
                    largest = max(largest, overlap)
            # Pairs with later representatives may change yet, and are measured then.
            for n in range(N):
                if n < r * g or n >= R * g:
                    scale = scales[n] * shrink
                    real, imaginary = products[0, n] * scale, products[1, n] * scale
                    largest = max(largest, _overlap(real, imaginary, penalty.is_signed))
            total += cost
        if largest < record[0] - 1e-6 or (largest < record[0] + 1e-6 and total < record[1]):
            record[0], record[1] = largest, total
            for r in range(R):
                for a in range(d):
                    best[r, a] = spelling[r, a]
    return changes
