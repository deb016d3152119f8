"""A step of thermal motion: Verlet's rule, with the kinetic energy held at the temperature.

The motion is chaotic, so it needs no random numbers.
"""

import math

from gpkg._kernels.arrays import shaped
from gpkg._kernels.compiler import leaf
from gpkg._kernels.lanes import broadcast, lane_sum, zero_for
from gpkg._kernels.views import in_lanes
from gpkg._types import Array

# The entries of `heat`: the temperature, and the squared time step.
TEMPERATURE, PACE = range(2)
# The squared time step is this multiple of the inverse curvature along the path; Verlet's rule is
# stable up to 4 along the stiffest direction. It grows by at most this factor a step.
_STRIDE, _GROWTH = 1.3, 1.1
# Where no pair pushes, the curvature sets no limit.
_FASTEST = 100.0


@leaf
def kick(
    heat: Array,
    velocity: Array,
    gradient: Array,
    place: Array,
    new_place: Array,
    slopes: Array,
    scale: float,
    has_moved: bool,
) -> None:
    """Take the new gradient and place, and if the points have moved, set their next velocity."""
    size = (place.size,)
    x, new_x = in_lanes(shaped(place, size)), in_lanes(shaped(new_place, size))
    g, new_g, v = in_lanes(gradient), in_lanes(shaped(slopes, size)), in_lanes(velocity)
    pace = heat[PACE]
    moved = bent = kinetic = zero_for(x)
    for i in range(len(x)):
        step, slope = new_x[i] - x[i], scale * new_g[i]
        change, onward = slope - g[i], step - pace * slope
        moved, bent = moved + step * step, bent + change * change
        kinetic += onward * onward
        x[i], g[i] = new_x[i], slope
        if has_moved:
            v[i] = onward
    if not has_moved:
        return
    stable = _STRIDE * math.sqrt(lane_sum(moved) / (lane_sum(bent) + 1e-300))
    heat[PACE] = min(stable, _GROWTH * pace, _FASTEST)
    factor = broadcast(math.sqrt(heat[PACE] * heat[TEMPERATURE] / (lane_sum(kinetic) + 1e-300)))
    for i in range(len(x)):
        v[i] = factor * v[i]
