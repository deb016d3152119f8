"""The seconds that a new user waits: for a first packing, and for the kernels of other problems.

The searches' own time limits are not counted. It runs on any release, so that two can be compared.
"""

import os
import tempfile
import time
import warnings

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


def main() -> None:
    began = time.perf_counter()
    import gpkg  # only now, when the cache is an empty one

    def report(what: str, searches: int) -> None:
        print(f"{what}: {time.perf_counter() - began - searches * SEARCH_SECONDS:.1f} s")

    for count, (field, K, d, N, metric, is_flat) in enumerate(PROBLEMS, 1):
        space = gpkg.Grassmannian(field, K, d)
        gpkg.pack(space, N, metric, time_limit=SEARCH_SECONDS, constant_modulus=is_flat)
        if count == 1:
            report("The first packing", count)
    report("Six kinds of problem", count)
    for field in ("real", "complex"):
        for metric in ("chordal", "spectral", "fubini-study"):
            projector = gpkg.AlternatingProjector(gpkg.Grassmannian(field, 2, 5), metric)
            projector.solve(12, time_limit=SEARCH_SECONDS / 6)
    report("With the projector's kernels too", count + 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache, warnings.catch_warnings(action="ignore"):
        os.environ["NUMBA_CACHE_DIR"] = cache
        main()
