"""Orbits of members under a group of real D×D matrices, which act on row vectors."""

import numpy as np

from gpkg._kernels.compiler import helper, kernel
from gpkg._types import Array


@helper
def _fingerprint(member: Array, probe: Array, signed: bool) -> float:
    """A number that tells members apart, and does not depend on a subspace's basis."""
    K, D = member.shape
    total = 0.0
    for k in range(K):
        for a in range(D):
            for b in range(D):
                total += member[k, a] * probe[a, b] * (1.0 if signed else member[k, b])
    return total


@kernel
def trace_orbit(
    generators: Array, representative: Array, probe: Array, signed: bool, limit: int
) -> tuple[Array, float]:
    """Matrices (size, D, D) that take the representative (K, D) to each member of its orbit.

    The first is the identity; there are none if the orbit has more than `limit` members. The
    second result is the same for all members of an orbit. `probe` is a random Hermitian matrix.
    """
    K, D = representative.shape
    members, prints = np.empty((limit + 1, K, D)), np.empty(limit + 1)
    steps = np.empty((limit + 1, 2), np.int64)
    for k in range(K):
        for a in range(D):
            members[0, k, a] = representative[k, a]
    prints[0] = least = _fingerprint(representative, probe, signed)
    size, parent = 1, 0
    while parent < size:
        for g in range(len(generators)):
            np.dot(members[parent], generators[g], members[size])
            prints[size] = _fingerprint(members[size], probe, signed)
            twins = 0
            for m in range(size):
                twins += abs(prints[m] - prints[size]) < 1e-10
            if twins == 0:
                if size == limit:
                    return np.empty((0, D, D)), 0.0
                steps[size, 0], steps[size, 1] = parent, g
                least = min(least, prints[size])
                size += 1
        parent += 1
    matrices = np.zeros((size, D, D))
    for a in range(D):
        matrices[0, a, a] = 1.0
    for m in range(1, size):
        np.dot(matrices[steps[m, 0]], generators[steps[m, 1]], matrices[m])
    return matrices, least


@kernel
def expand(representatives: Array, table: Array, offsets: Array, sizes: Array) -> Array:
    """All members (K, N, D): the representatives first, then the rest of each one's orbit.

    `table` holds matrices side by side; those of orbit r, less the identity, start at offsets[r].
    """
    K, R, D = representatives.shape
    N = 0
    for r in range(R):
        N += sizes[r]
    members = np.zeros((K, N * D))
    for k in range(K):
        place = R * D
        for r in range(R):
            length = (sizes[r] - 1) * D
            images = members[k, place : place + length]
            for a in range(D):
                members[k, r * D + a] = entry = representatives[k, r, a]
                row = table[a, offsets[r] * D :]
                for i in range(length):
                    images[i] += entry * row[i]
            place += length
    return members.reshape((K, N, D))


@kernel
def confine(vectors: Array, projectors: Array, confined_to: Array) -> None:
    """Project column r, as one vector of length KD, by projectors[confined_to[r]], if not −1."""
    K, D, _ = vectors.shape
    given = np.empty(K * D)
    for r in range(len(confined_to)):
        which = confined_to[r]
        if which >= 0:
            for k in range(K):
                for a in range(D):
                    given[k * D + a] = vectors[k, a, r]
            for k in range(K):
                for a in range(D):
                    row, total = np.uint64(k * D + a), 0.0
                    for b in range(K * D):
                        total += projectors[which, row, b] * given[b]
                    vectors[k, a, r] = total
