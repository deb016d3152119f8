"""The pairs m < n of members, packed row after row, for objectives in which every pair counts.

Members are held as *axes* (K, D, N), so that the loops run along n. A strip is the rows m from
`first` up to `last`, and its planes are as in `gpkg._kernels.models`.
"""

from gpkg._kernels.compiler import leaf
from gpkg._types import Array


@leaf
def fill_planes(axes: Array, first: int, last: int, planes: Array) -> None:
    """Add the strip's blocks to planes of zeros."""
    K, D, N = axes.shape
    parts = len(planes) // (K * K)
    for entry in range(len(planes)):
        j, part, k, start = entry // (parts * K), entry // K % parts, entry % K, 0
        for m in range(first, last):
            plane = planes[entry, start : start + N - 1 - m]
            for a in range(D):
                # For an imaginary part, member m is multiplied by i.
                factor, others = axes[k, a ^ part, m] * (1 - 2 * (part & ~a)), axes[j, a, m + 1 :]
                for n in range(len(plane)):
                    plane[n] += factor * others[n]
            start += len(plane)


@leaf
def pull_back(planes: Array, first: int, last: int, axes: Array, gradient: Array) -> None:
    """From a gradient by the strip's planes, add that by the axes to `gradient`."""
    K, D, N = axes.shape
    parts = len(planes) // (K * K)
    for entry in range(len(planes)):
        j, part, k, start = entry // (parts * K), entry // K % parts, entry % K, 0
        for m in range(first, last):
            plane = planes[entry, start : start + N - 1 - m]
            for a in range(D):
                sign, others, out = (
                    1 - 2 * (part & ~a),
                    axes[j, a, m + 1 :],
                    gradient[j, a, m + 1 :],
                )
                factor, total = sign * axes[k, a ^ part, m], 0.0
                for n in range(len(plane)):
                    total += plane[n] * others[n]
                    out[n] += factor * plane[n]
                gradient[k, a ^ part, m] += sign * total
            start += len(plane)


@leaf
def weighted_sum(values: Array, first: int, last: int, weights: Array) -> float:
    """The sum over the strip's pairs of the value times the mean of the two members' weights."""
    total, start = 0.0, 0
    for m in range(first, last):
        others, own = weights[m + 1 :], weights[m]
        row = values[start : start + len(others)]
        for n in range(len(others)):
            total += (own + others[n]) * row[n]
        start += len(others)
    return total / 2
