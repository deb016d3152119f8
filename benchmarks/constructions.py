"""Build every construction up to a dimension, and check it against its formulas.

    python benchmarks/constructions.py [--dimension 32] [--size 1500]

The tests apply the same laws to a few sizes of each kind. The exit status is 1 if any is broken.
"""

import argparse
import sys
from collections.abc import Iterator

from gpkg._constructions.catalogue import soft_points, spanning
from gpkg._constructions.laws import broken_laws
from gpkg._geometry.spaces import Grassmannian, Space, Sphere

# Pairs of subspaces cost far more to measure than pairs of points.
SUBSPACE_SHARE = 8


def spaces(d: int) -> Iterator[Space]:
    yield Sphere(d)
    for K in range(1, d // 2 + 1):
        yield from (Grassmannian("real", K, d), Grassmannian("complex", K, d))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dimension", type=int, default=32, help="the largest dimension")
    parser.add_argument("--size", type=int, default=1500, help="the most points or lines")
    arguments, checked, faults = parser.parse_args(), set(), 0
    for d in range(2, arguments.dimension + 1):
        for space in spaces(d):
            most = arguments.size // (1 if space.K == 1 else SUBSPACE_SHARE * space.K)
            soft = soft_points(range(d, d + 1)) if isinstance(space, Sphere) else ()
            for recipe in (*spanning(space), *(recipe for _, recipe in soft)):
                key = recipe.name, d, space.K, recipe.angles
                if recipe.size <= most and key not in checked:
                    checked.add(key)
                    for law in broken_laws(recipe):
                        faults += 1
                        print(f"{space}, {recipe.name}: {law}", flush=True)
    print(f"{len(checked):,} constructions, {faults} broken laws")
    sys.exit(faults > 0)
