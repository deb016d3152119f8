"""Smoothed largest overlaps: of all pairs, and of the pairs within each shell."""

import math

import numpy as np

from gpkg._kernels.compiler import kernel
from gpkg._types import Array

# A pair so many smoothings below the largest adds nothing, and is spared its exponential.
_REACH = 25.0


@kernel
def soft_maxima(
    overlaps: Array, shells: Array, weights: Array, smoothings: Array, forces: Array
) -> Array:
    """For each shell, and last for all pairs, smoothing · log Σ exp(overlap / smoothing).

    That is the first row of the result. The second has the mean overlaps under the same
    exponentials, and the third the largest. `overlaps` (N, N) is read above its diagonal, and
    `forces` gets the derivatives of the first row's sum under the `weights`.
    """
    N, whole = len(shells), len(weights) - 1
    largest = np.full(whole + 1, -np.inf)
    for m in range(N):
        row, labels, shell = overlaps[m, m + 1 :], shells[m + 1 :], shells[m]
        of_all, of_shell = largest[whole], largest[shell]
        for n in range(len(row)):
            if row[n] > of_all:
                of_all = row[n]
            if row[n] > of_shell and labels[n] == shell:
                of_shell = row[n]
        largest[whole], largest[shell] = of_all, of_shell
    # The pairs that count: their places in the matrix, their groups, and their exponentials.
    places, groups, terms = np.empty(N * N, np.int64), np.empty(N * N, np.int64), np.empty(N * N)
    count = 0
    for m in range(N):
        row, labels, shell = overlaps[m, m + 1 :], shells[m + 1 :], shells[m]
        for_all = largest[whole] - _REACH * smoothings[whole]
        for_shell = largest[shell] - _REACH * smoothings[shell]
        for n in range(len(row)):
            places[count], groups[count] = m * N + m + 1 + n, whole
            count += row[n] >= for_all
            places[count], groups[count] = m * N + m + 1 + n, shell
            count += (row[n] >= for_shell) & (labels[n] == shell)
    values, pushes = overlaps.reshape(N * N), forces.reshape(N * N)
    totals, result = np.zeros(whole + 1), np.zeros((3, whole + 1))
    for p in range(count):
        group, value = groups[p], values[places[p]]
        terms[p] = math.exp((value - largest[group]) / smoothings[group])
        totals[group] += terms[p]
        result[1, group] += terms[p] * value
    for p in range(N * N):
        pushes[p] = 0.0
    for p in range(count):
        pushes[places[p]] += weights[groups[p]] * terms[p] / totals[groups[p]]
    for group in range(whole + 1):
        result[0, group] = largest[group] + smoothings[group] * math.log(totals[group])
        result[1, group] /= totals[group]
        result[2, group] = largest[group]
    return result
