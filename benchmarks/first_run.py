"""The seconds that a new user waits: for a first packing, and for the kernels of other problems.

Each call is made twice, and only the difference counts. It runs on any release, so that two can be
compared.
"""

import os
import tempfile
import time
import warnings
from collections.abc import Callable

# The field, K, d, N, metric, and whether the entries have one modulus.
PROBLEMS = [
    ("complex", 1, 3, 23, "chordal", False),
    ("complex", 2, 4, 600, "chordal", False),
    ("real", 2, 5, 13, "spectral", False),
    ("complex", 2, 4, 600, "fubini-study", False),
    ("real", 3, 7, 20, "geodesic", False),
    ("complex", 1, 4, 20, "chordal", True),
]
SEARCH_SECONDS = 0.5


def extra_at_first(solve: Callable[..., object], *arguments: object, **options: object) -> float:
    """The seconds by which a first call takes longer than a second."""
    seconds = []
    for _ in range(2):
        began = time.perf_counter()
        solve(*arguments, **options, time_limit=SEARCH_SECONDS)
        seconds.append(time.perf_counter() - began)
    return seconds[0] - seconds[1]


def main() -> None:
    began = time.perf_counter()
    from gpkg import AlternatingProjector, Grassmannian, pack  # only now, with an empty cache

    waited = time.perf_counter() - began
    for count, (field, K, d, N, metric, is_flat) in enumerate(PROBLEMS):
        space = Grassmannian(field, K, d)
        waited += extra_at_first(pack, space, N, metric, constant_modulus=is_flat)
        if not count:
            print(f"The first packing: {waited:.1f} s")
    print(f"Six kinds of problem: {waited:.1f} s")
    for field in ("real", "complex"):
        for metric in ("chordal", "spectral", "fubini-study"):
            projector = AlternatingProjector(Grassmannian(field, 2, 5), metric)
            waited += extra_at_first(projector.solve, 12)
    print(f"With the projector's kernels too: {waited:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache, warnings.catch_warnings(action="ignore"):
        os.environ["NUMBA_CACHE_DIR"] = cache
        main()
