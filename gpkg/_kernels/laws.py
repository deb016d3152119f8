"""A pair's energy as a function of its overlap.

Each law returns the energies (P) of overlaps (P), and turns each overlap into the derivative.
"""

import math

import numpy as np

from gpkg._kernels.compiler import kernel
from gpkg._types import Array

# A whole power below this is a few products, which vectorise; a call of pow does not.
_MOST_MULTIPLIED = 64
# Keeps the base of a power from 0, where members coincide or are orthogonal.
_LEAST_SQUARE = 1e-40
# So many pairs go through a recurrence together, which keeps them in the cache.
_BATCH = 256


def law_cost(power: float) -> float:
    """Rough nanoseconds for one overlap in `power_law`."""
    return 1.5 if 0 < abs(power) < _MOST_MULTIPLIED and power % 1 == 0 else 14.0


@kernel
def power_law(offset: float, factor: float, power: float, overlaps: Array) -> Array:
    """r^power, or −log r for power 0, where r² = offset + factor · overlap."""
    energies, bits, slope = np.empty(len(overlaps)), int(abs(power)), factor * power / 2
    if 0 < bits < _MOST_MULTIPLIED and bits == abs(power):
        for p in range(len(overlaps)):
            square = max(offset + factor * overlaps[p], _LEAST_SQUARE)
            inverse = 1 / square
            base = inverse if power < 0 else square
            energy = math.sqrt(base) if bits & 1 else 1.0
            for bit in (2, 4, 8, 16, 32):
                energy *= base if bits & bit else 1.0
                base *= base
            energies[p], overlaps[p] = energy, slope * energy * inverse
        return energies
    for p in range(len(overlaps)):
        square = max(offset + factor * overlaps[p], _LEAST_SQUARE)
        energies[p] = math.pow(square, power / 2) if power else -math.log(square) / 2
        overlaps[p] = (slope * energies[p] if power else -factor / 2) / square
    return energies


@kernel
def series_law(
    offset: float, factor: float, recurrence: Array, coefficients: Array, overlaps: Array
) -> Array:
    """Σ coefficients[k] · p_(k+1)(offset + factor · overlap), for orthonormal polynomials p.

    Row k of `recurrence` is the diagonal entry of their Jacobi matrix, and the next to its right.
    """
    energies = np.zeros(len(overlaps))
    x, now, before = np.empty(_BATCH), np.empty(_BATCH), np.empty(_BATCH)
    slope, slope_before = np.empty(_BATCH), np.empty(_BATCH)
    for first in range(0, len(overlaps), _BATCH):
        sums, slopes = energies[first : first + _BATCH], overlaps[first : first + _BATCH]
        for p in range(len(sums)):
            x[p], now[p] = offset + factor * slopes[p], 1.0
            before[p] = slope[p] = slope_before[p] = slopes[p] = 0.0
        back = 0.0
        for k in range(len(coefficients)):
            diagonal, scale, share = recurrence[k, 0], 1 / recurrence[k, 1], coefficients[k]
            for p in range(len(sums)):
                value = ((x[p] - diagonal) * now[p] - back * before[p]) * scale
                rate = ((x[p] - diagonal) * slope[p] + now[p] - back * slope_before[p]) * scale
                before[p], now[p], slope_before[p], slope[p] = now[p], value, slope[p], rate
                sums[p] += share * value
                slopes[p] += factor * share * rate
            back = recurrence[k, 1]
    return energies
