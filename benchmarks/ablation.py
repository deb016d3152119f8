"""What each operator of the search is worth: the same work, with that operator left out.

A run's score on a cell is the number of digits, up to 8, to which it agrees with the best diameter
that any run found there. Tune on the first half of the cells, and confirm on the second.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from unittest import mock

import numpy as np

import gpkg
from gpkg._search import searching
from gpkg._search.operators.portfolio import portfolio
from gpkg._search.reduction import Reduction

MOST_DIGITS = 8
# Neighbours are of one kind, and fall in different halves. All are too hard for one descent.
ON_SPHERES = [(3, 90), (4, 70), (5, 110), (6, 60), (7, 90), (9, 70)]
CELLS = [
    *((gpkg.Sphere(d), N, None) for d, N in ON_SPHERES),
    *(
        (gpkg.Grassmannian(field, K, d), N, metric)
        for field, K, d, N, metric in [
            ("real", 1, 4, 50, None),
            ("real", 1, 5, 43, None),
            ("real", 1, 7, 50, None),
            ("real", 1, 10, 45, None),
            ("real", 2, 5, 20, None),
            ("real", 2, 4, 38, None),
            ("real", 2, 7, 36, None),
            ("real", 3, 6, 45, None),
            ("complex", 1, 3, 27, None),
            ("complex", 1, 4, 30, None),
            ("complex", 1, 5, 36, None),
            ("complex", 1, 6, 19, None),
            ("complex", 1, 7, 30, None),
            ("complex", 1, 6, 42, None),
            ("complex", 1, 12, 64, None),
            ("complex", 2, 4, 64, None),
            ("real", 2, 6, 14, "spectral"),
            ("complex", 2, 4, 12, "fubini-study"),
        ]
    ),
]


def diameter(effort: float, seed: int, run: tuple[str | None, tuple]) -> float:
    left_out, cell = run

    def fewer(*arguments):
        return [each for each in portfolio(*arguments) if each.name != left_out]

    with mock.patch.object(searching, "portfolio", fewer), warnings.catch_warnings(action="ignore"):
        return gpkg.pack(*cell, effort=effort, seed=seed).diameter


def operator_names() -> list[str]:
    """Those that serve any of the cells, but for the random start, which opens every search."""
    landscapes = (Reduction(gpkg.Problem(*cell), None).landscape() for cell in CELLS)
    return list(dict.fromkeys(each.name for one in landscapes for each in portfolio(one)[1:]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", type=float, default=0.5)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    variants = [None, *operator_names()]
    runs = [(name, cell) for name in variants for cell in CELLS]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        seeded = (partial(diameter, arguments.effort, seed) for seed in range(arguments.seeds))
        found = np.array([list(pool.map(each, runs)) for each in seeded])
    found = found.reshape(arguments.seeds, len(variants), len(CELLS))
    shortfall = 1 - found / found.max(axis=(0, 1))
    digits = -np.log10(np.maximum(shortfall, 10.0**-MOST_DIGITS)).mean(axis=0)

    print("| left out | first half | second half | all |\n|---|---|---|---|")
    for name, row in sorted(zip(variants, digits, strict=True), key=lambda pair: pair[1].mean()):
        scores = " | ".join(f"{part.mean():.2f}" for part in (row[::2], row[1::2], row))
        print(f"| {name or 'nothing'} | {scores} |")
    print(f"\nA score over all cells is uncertain by {noise(digits):.2f}.")


def noise(digits: np.ndarray) -> float:
    """The standard error, if all that sets the variants apart on a cell were luck."""
    return float(np.sqrt(digits.var(axis=0, ddof=1).sum()) / len(CELLS))


if __name__ == "__main__":
    main()
