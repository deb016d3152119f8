"""Time to prove a diameter, to check a packing, and to find nearest members.

python benchmarks/checking.py
"""

from functools import partial

from reading import seconds

import gpkg

QUERIES = 100_000
PROBLEMS = [
    (gpkg.Grassmannian("complex", 1, 4), 64, "chordal"),
    (gpkg.Grassmannian("complex", 1, 16), 1024, "chordal"),
    (gpkg.Grassmannian("complex", 2, 4), 4096, "chordal"),
    (gpkg.Grassmannian("complex", 3, 6), 256, "geodesic"),
]


def main() -> None:
    print("| random packing | certify, s | check, s | nearest of 100,000 vectors, s |")
    print("|---|---|---|---|")
    for space, N, metric in PROBLEMS:
        packing = gpkg.Packing(space, space.random(N, seed=0), metric)
        queries = gpkg.Grassmannian("complex", 1, space.d).random(QUERIES, seed=1)
        tasks = (partial(gpkg.certify, packing), partial(gpkg.check, packing))
        times = [seconds(task) for task in (*tasks, partial(packing.nearest, queries))]
        print(f"| {N} in {space}, {metric} |", " | ".join(f"{time:.2f}" for time in times), "|")


if __name__ == "__main__":
    main()
