"""The scales on which overlaps are compared, so that no tuning constant depends on the problem."""

from gpkg._descent.landscape import Landscape

# The span is never less than this share, over d, of the way from the base threshold up to 1.
_LEAST_SPAN = 0.05
# Near a bound, optima differ on this multiple of the gap, but on at least this share of the span.
_GAPS, _LEAST_RESOLUTION = 10, 0.01


def span(landscape: Landscape, estimate: float) -> float:
    """The scale on which overlaps near this estimate differ."""
    if landscape.objective is not None:
        return 1.0
    base = landscape.base_threshold
    return max(estimate - base, _LEAST_SPAN * (1 - base) / landscape.space.d)


def resolution(landscape: Landscape, estimate: float) -> float:
    """The scale on which local optima differ: the span, or less when all lie near the bound."""
    if landscape.objective is not None:
        return 1.0
    whole, gap = span(landscape, estimate), estimate - landscape.overlap_at_bound
    return min(whole, max(_GAPS * gap, _LEAST_RESOLUTION * whole))


def softened(landscape: Landscape, estimate: float, softness: float) -> float:
    """The threshold that lies a share `softness` of the span below an estimate."""
    return estimate - softness * span(landscape, estimate)
