"""All pairs under a `Flat` model, whose tiles go from products to forces within the registers."""

from typing import Any

from gpkg._kernels.compiler import leaf
from gpkg._kernels.formulas import force
from gpkg._kernels.lanes import WIDTH, lane_sum, positive_lanes, zero_for
from gpkg._kernels.panels import panel_count
from gpkg._kernels.tiled import OTHERS, SAME, add_forces, of_real_pairs
from gpkg._kernels.tiles import as_rows, inner_products, row_sum
from gpkg._kernels.views import in_lanes, in_tiles
from gpkg._types import Array


@leaf
def fused_energy(
    model: Any,
    others: Array,
    count: int,
    free: Array,
    sizes: Array,
    relation: int,
    threshold: float,
    power: int,
    room: Array,
    gradient: Array,
) -> tuple[float, float]:
    """What `tiled_energy` gives."""
    left, right, slopes = in_lanes(others), in_lanes(free), in_lanes(gradient)
    shares, entries = in_lanes(sizes), in_tiles(room)
    K, vectors, energy, total = slopes.shape[1], left.shape[1], 0.0, 0.0
    for n in range(len(right)):
        energies = pushes = zero_for(right)
        for m in range(n + 1 if relation == SAME else panel_count(count)):
            overlap = inner_products(left[m, 0], right[n, 0])
            if model.squared:
                entries[0], overlap = overlap, overlap * overlap
                for j in range(K):
                    for k in range(0 if j else 1, vectors):
                        entries[j * vectors + k] = entry = inner_products(left[m, k], right[n, j])
                        overlap += entry * entry
            excess = model.scale * overlap - threshold
            excess = of_real_pairs(excess, count - WIDTH * m, m == n and relation != OTHERS)
            if not positive_lanes(excess):
                continue
            push, is_mutual = force(excess, power), relation == SAME and m != n
            # Any other pair is met from both ends.
            share = shares[n] * (1.0 if is_mutual or relation == OTHERS else 0.5)
            energies += share * row_sum(push * excess)
            pushes += share * row_sum(push)
            push *= as_rows(shares[n] * (2 * model.scale if model.squared else model.scale))
            if not model.squared:
                add_forces(left, m, n, 0, 0, push, is_mutual, slopes)
                continue
            for j in range(K):
                for k in range(vectors):
                    add_forces(left, m, n, j, k, push * entries[j * vectors + k], is_mutual, slopes)
        energy, total = energy + lane_sum(energies), total + lane_sum(pushes)
    return energy, total
