"""Bit labels under which near members differ in few bits."""

import numpy as np

from gpkg import _checks
from gpkg._geometry.tiles import pair_tiles
from gpkg._kernels.labelling import swap_labels
from gpkg._metrics.measuring import rough_distances
from gpkg._packing.checked import checked_packing
from gpkg._packing.packing import Packing
from gpkg._types import Array

# A pair is mistaken about as often as its distance to the power −2K for each receiving antenna.
# Labels that suit two antennas do nearly as well for one or four.
_RECEIVERS = 2
# Pairs that all but coincide count as this share of the usual distance to a nearest neighbour.
_LEAST_DISTANCE = 0.1
# The annealing cools through this range, in units of the length of a member's row of weights.
_TEMPERATURES = np.geomspace(0.8, 0.05, 100)
# The swaps to try at each temperature, for each member.
_SWAPS = 200
# Small codebooks are annealed several times, until so many members have been labelled in all.
_MEMBERS_IN_ALL = 256


def bit_labels(packing: Packing, *, seed: int | None = 0) -> Array:
    """Label 2ᴮ members with B bits each, so that near members differ in few bits.

    Simulated annealing lowers the Hamming distance between labels, summed over all pairs with the
    weight distance^(−4K), in the packing's metric. On a circle that gives a Gray code.

    Args:
        packing: The codebook. Its size N must be a power of two.
        seed: The same seed gives the same labels. None draws a seed.

    Returns:
        Each member's label, as a permutation (N) of 0 to N − 1. The first member has the label 0,
        and `packing.bases[np.argsort(labels)]` is the codebook in the order of its labels.

    Examples:
        >>> turns = np.arange(8) * np.pi / 4
        >>> circle = gpkg.Packing(gpkg.Sphere(2), np.c_[np.cos(turns), np.sin(turns)][:, :, None])
        >>> labels = gpkg.bit_labels(circle)
        >>> np.bitwise_count(labels ^ np.roll(labels, 1)).tolist()
        [1, 1, 1, 1, 1, 1, 1, 1]
    """
    N = checked_packing(packing).N
    rng, B = np.random.default_rng(_checks.seed(seed)), bits_for(N)
    _checks.fits_in_memory(f"labelling N = {N} members", 2 * 8 * N * N)
    weights = _weights(packing)
    tries = [_annealed(weights, B, rng) for _ in range(max(1, _MEMBERS_IN_ALL // N))]
    signs = max(tries, key=lambda each: np.vdot(each @ weights, each))
    return np.asarray((1 << np.arange(B)) @ (signs != signs[:, :1]))


def bits_for(N: int) -> int:
    """The number of bits that label N members."""
    B = N.bit_length() - 1
    if N != 1 << B:
        raise ValueError(
            f"bit labels need N to be a power of two, got N = {N}. "
            f"Pack {1 << B} or {2 << B} members."
        )
    return B


def _weights(packing: Packing) -> Array:
    """How much each pair (N, N) counts."""
    distances = np.empty((packing.N, packing.N))
    for m, n, blocks in pair_tiles(packing.bases):
        tile = rough_distances(packing.metric, packing.space, blocks)
        rows, columns = slice(m, m + tile.shape[0]), slice(n, n + tile.shape[1])
        distances[rows, columns], distances[columns, rows] = tile, tile.T
    np.fill_diagonal(distances, np.inf)
    distances /= distances.min(axis=1).mean() or 1.0
    np.maximum(distances, _LEAST_DISTANCE, out=distances)
    return np.power(distances, -2 * packing.space.K * _RECEIVERS, out=distances)


def _annealed(weights: Array, B: int, rng: np.random.Generator) -> Array:
    """Labels as signs (B, N)."""
    N = len(weights)
    signs = 1.0 - 2 * (rng.permutation(N) >> np.arange(B)[:, None] & 1)
    pulls = signs @ weights
    # Weight that all pairs share costs the same under any labels.
    scale = np.median([np.delete(row, n).std() for n, row in enumerate(weights)]) * np.sqrt(N)
    for temperature in (*_TEMPERATURES, 0.0):
        pairs = rng.integers(N, size=(_SWAPS * N, 2))
        slack = scale * temperature * rng.standard_exponential(len(pairs))
        swap_labels(signs, pulls, weights, pairs, slack)
    return np.asarray(signs)
