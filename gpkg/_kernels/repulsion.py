"""Charges on the sphere in R^3, as a model that the compiled L-BFGS takes in place of an overlap.

Three coordinates stay in registers, and their differences keep near pairs accurate in single
precision. Tiles of inner products could do neither.
"""

from typing import Any, NamedTuple

from gpkg._kernels.arrays import DOUBLES, SINGLES, zeros
from gpkg._kernels.compiler import helper
from gpkg._kernels.lanes import WIDTH, broadcast, lane_sum, root, zero_for
from gpkg._kernels.orbits import expand
from gpkg._kernels.panels import from_panels
from gpkg._kernels.views import in_lanes
from gpkg._types import Array

# A higher power of a near pair would leave the range of single precision.
MOST_POWER = 8
# These are added to squared distances: members may coincide, and none may feel itself.
_NEAR, _FAR = 1e-20, 1e30


class Repulsion(NamedTuple):
    """‖x − y‖⁻ˢ for a whole s. With two `poles`, ‖x + y‖⁻ˢ is added."""

    s: int
    poles: int
    # The members (1, M, 3) that do not move.
    fixed: Array


def repulsion_energy(
    model: Any, arrangement: Any, panels: Array, threshold: float, power: int, gradient: Array
) -> tuple[float, float]:
    """Σ (energy − threshold) over the pairs that move, and 0. The gradient is over `power`."""
    sizes = arrangement.sizes
    points = zeros((1, len(sizes), 3), panels)
    from_panels(panels, points)
    if arrangement.table.size:
        points = expand(points, arrangement.table, arrangement.offsets, sizes)
    if arrangement.is_rough:
        return _total(model, sizes, panels, points, threshold, power, SINGLES, gradient), 0.0
    return _total(model, sizes, panels, points, threshold, power, DOUBLES, gradient), 0.0


@helper
def _total(
    model: Any,
    sizes: Array,
    panels: Array,
    points: Array,
    threshold: float,
    power: int,
    like: Array,
    gradient: Array,
) -> float:
    moving, count = points.shape[1], points.shape[1] + model.fixed.shape[1]
    charges = zeros((count, 3), like)
    for m in range(count):
        for a in range(3):
            charges[m, a] = points[0, m, a] if m < moving else model.fixed[0, m - moving, a]
    # Row r hides lane r from itself, and the last row hides none.
    offsets, own = zeros((WIDTH + 1, WIDTH), like), zeros((3 * WIDTH,), like)
    for row in range(WIDTH + 1):
        for lane in range(WIDTH):
            offsets[row, lane] = _FAR if row == lane else _NEAR
    shares, total, level = zeros((WIDTH,), panels), 0.0, threshold / model.poles
    for n in range(len(panels)):
        for i in range(3 * WIDTH):
            own[i] = panels[n, 0, i]
        for lane in range(WIDTH):
            shares[lane] = sizes[WIDTH * n + lane] if WIDTH * n + lane < len(sizes) else 0
        weights, out = in_lanes(shares)[0], in_lanes(gradient)[n, 0]
        out[0] = out[1] = out[2] = broadcast(0.0)
        for pole in range(model.poles):
            for side in range(2):  # a pair of moving members is met from both ends
                first, last, part = (moving, count, 1.0) if side else (0, moving, 0.5)
                energy, x, y, z = _felt(model.s, own, charges, first, last, n, offsets, level)
                total += part * lane_sum(weights * energy)
                scale = weights * (-model.s / power * (1 - 2 * pole))
                out[0], out[1], out[2] = out[0] + scale * x, out[1] + scale * y, out[2] + scale * z
            total += 0.5 * level * lane_sum(weights)  # a member has no pair with itself
            for i in range(3 * WIDTH):
                own[i] = -own[i]
    return total


@helper
def _felt(
    s: int, own: Array, charges: Array, first: int, last: int, n: int, offsets: Array, level: float
) -> tuple[Any, Any, Any, Any]:
    """For panel n, the sums over some charges of r⁻ˢ − level, and of r⁻ˢ⁻² times the difference."""
    place, hiding = in_lanes(own), in_lanes(offsets)
    energy = along_x = along_y = along_z = zero_for(place)
    for m in range(first, last):
        x, y, z = place[0] - charges[m, 0], place[1] - charges[m, 1], place[2] - charges[m, 2]
        row = m - WIDTH * n
        hidden = hiding[row if 0 <= row < WIDTH and first == 0 else WIDTH, 0]
        inverse = 1.0 / (x * x + hidden + y * y + z * z)
        term = root(inverse) if s & 1 else inverse
        if s > 2:
            for _ in range((s - 1) // 2):
                term *= inverse
        energy += term - level
        push = term * inverse
        along_x, along_y, along_z = along_x + push * x, along_y + push * y, along_z + push * z
    return energy, along_x, along_y, along_z
