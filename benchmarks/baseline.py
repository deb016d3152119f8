"""How much sooner the search alone reaches the diameter that the Riemannian baseline ends with."""

import argparse
import math
import statistics

import numpy as np

import gpkg
from gpkg_baselines import RiemannianSolver

# Diameters this close count as the same, for both solvers.
SAME = 1e-7
CELLS = [
    *((gpkg.Sphere(d), N, "geodesic") for d, N in [(3, 30), (3, 150), (4, 50), (6, 80)]),
    *(
        (gpkg.Grassmannian(field, K, d), N, metric)
        for field, K, d, N, metric in [
            ("real", 1, 3, 20, "chordal"),
            ("real", 1, 5, 40, "chordal"),
            ("real", 1, 8, 100, "chordal"),
            ("complex", 1, 3, 16, "chordal"),
            ("complex", 1, 4, 64, "chordal"),
            ("complex", 1, 6, 40, "chordal"),
            ("complex", 1, 16, 128, "chordal"),
            ("real", 2, 5, 20, "chordal"),
            ("real", 3, 7, 40, "chordal"),
            ("complex", 2, 4, 10, "chordal"),
            ("complex", 2, 4, 64, "chordal"),
            ("complex", 3, 6, 32, "chordal"),
            ("real", 2, 6, 12, "spectral"),
            ("real", 3, 8, 10, "spectral"),
            ("complex", 2, 4, 16, "spectral"),
            ("complex", 2, 6, 32, "spectral"),
            ("real", 2, 4, 12, "fubini-study"),
            ("real", 3, 6, 30, "fubini-study"),
            ("complex", 2, 4, 16, "fubini-study"),
            ("complex", 2, 5, 40, "fubini-study"),
        ]
    ),
]


def seconds_to(packing: gpkg.Packing, diameter: float) -> float:
    reached = np.flatnonzero(packing.history["diameter"] >= diameter - SAME)
    return packing.history["seconds"][reached[0]] if len(reached) else math.inf


def race(
    space: gpkg.Grassmannian | gpkg.Sphere, N: int, metric: str, seconds: float, seed: int
) -> tuple[float, float, float]:
    """When each solver first had the baseline's final diameter, and how long that one ran."""
    baseline = RiemannianSolver(space, metric).solve(N, time_limit=seconds, seed=seed)
    goal = baseline.diameter
    # Loads the kernels.
    gpkg.pack(space, N, metric, time_limit=0.1, seed=seed + 1, constructions=False)
    ours = gpkg.pack(
        space,
        N,
        metric,
        time_limit=seconds,
        seed=seed,
        constructions=False,
        callback=lambda p: p.diameter >= goal - SAME,
    )
    spent = baseline.history["seconds"][-1] if baseline.optimal else seconds
    return seconds_to(baseline, goal), seconds_to(ours, goal), spent


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print("| problem | metric | baseline, s | pack, s | sooner |\n|---|---|---|---|---|")
    ratios, against_whole = [], []
    for space, N, metric in CELLS:
        theirs, ours, spent = race(space, N, metric, arguments.seconds, arguments.seed)
        ratios.append(theirs / ours)
        against_whole.append(spent / ours)
        times = f"{theirs:.2f} | {ours:.3f} | {ratios[-1]:.3g}×"
        print(f"| {N} in {space} | {metric} | {times} |", flush=True)
    print(f"\nMedian {statistics.median(ratios):.0f}×; least {min(ratios):.2g}×.")
    print(f"Against all the time that the baseline ran: {statistics.median(against_whole):.0f}×.")
