"""How far the linear programs tighten the bounds, and what they cost.

python benchmarks/bounds.py
"""

import time

import gpkg

PROBLEMS = [
    (gpkg.Sphere(4), 24),
    (gpkg.Sphere(6), 1000),
    (gpkg.Grassmannian("complex", 1, 4), 256),
    (gpkg.Grassmannian("real", 2, 4), 50),
    (gpkg.Grassmannian("complex", 2, 4), 4096),
]


def main() -> None:
    gpkg.bounds(gpkg.Sphere(3), 5, lp=True)  # the imports are not timed
    print("| N | space | squared chordal bound | with `lp=True` | CPU, s |")
    print("|---|---|---|---|---|")
    for space, N in PROBLEMS:
        start = time.process_time()
        proved = gpkg.bounds(space, N, "chordal", lp=True).least
        seconds = time.process_time() - start
        plain = gpkg.bounds(space, N, "chordal").least
        print(f"| {N} | {space} | {plain**2:.6f} | {proved**2:.6f} | {seconds:.1f} |")


if __name__ == "__main__":
    main()
