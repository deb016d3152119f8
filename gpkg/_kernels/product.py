"""The nearest vector with a bounded product: the heart of the Fubini–Study projection.

At a nearest point, ξₖ(cₖ − ξₖ) is the same for all k, and every ξₖ but the smallest is the larger
root of that quadratic. So the smallest, x, fixes the others, and we solve x · P(x) = μ, where P is
their product. Above half its c this rises with x. Below, it may cross μ several times: there we
halve intervals until bounds on the value or the slope settle each, and keep the best crossing.
"""

import math

from gpkg._kernels.compiler import helper
from gpkg._types import Array


@helper
def _partner(c: float, least: float, x: float) -> float:
    return 0.5 * (c + math.sqrt((c - least) * (c + least) + (least - 2 * x) ** 2))


@helper
def _partners_product(c: Array, last: int, x: float) -> float:
    product = 1.0
    for k in range(len(c)):
        if k != last:
            product *= _partner(c[k], c[last], x)
    return product


@helper
def _drag(c: Array, last: int, x: float, y: float) -> float:
    """With y = x, this is 1 − x · d/dx log(x P). It rises with x and falls with y."""
    total = 0.0
    for k in range(len(c)):
        if k != last:
            root = 2 * _partner(c[k], c[last], y) - c[k]
            share = 1.0 if c[k] == c[last] else (c[last] - 2 * y) / root
            total += share * x / _partner(c[k], c[last], x)
    return total


@helper
def _crossing(c: Array, last: int, mu: float, low: float, high: float) -> float:
    for _ in range(56):
        middle = 0.5 * (low + high)
        if middle * _partners_product(c, last, middle) < mu:
            low = middle
        else:
            high = middle
    return low


@helper
def _squared_distance(c: Array, last: int, mu: float, x: float) -> float:
    total: float = (c[last] - mu / _partners_product(c, last, x)) ** 2
    for k in range(len(c)):
        if k != last:
            total += (c[k] - _partner(c[k], c[last], x)) ** 2
    return total


@helper
def nearest_with_product(c: Array, mu: float, nearest: Array) -> None:
    """Fill `nearest` with the vector closest to c > 0 whose product is μ < ∏c."""
    last = 0
    for k in range(len(c)):
        if c[k] < c[last]:
            last = k
    half = 0.5 * c[last]
    best = half
    if half * _partners_product(c, last, half) <= mu:
        best = _crossing(c, last, mu, half, c[last])
    low, width = 0.0, half
    while low < half:
        high = min(low + width, half)
        at_low, at_high = _partners_product(c, last, low), _partners_product(c, last, high)
        if low * at_high <= mu <= high * at_low and _drag(c, last, low, high) <= 1:
            if _drag(c, last, high, low) > 1 and width > 1e-7 * half:
                width *= 0.5
                continue
            if low * at_low <= mu <= high * at_high:
                x = _crossing(c, last, mu, low, high)
                if _squared_distance(c, last, mu, x) < _squared_distance(c, last, mu, best):
                    best = x
        low, width = high, 2 * width
    for k in range(len(c)):
        nearest[k] = _partner(c[k], c[last], best)
    nearest[last] = mu / _partners_product(c, last, best)
