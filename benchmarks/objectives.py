"""Energies, designs and shells against published values, on one core.

Every figure is recomputed here from the returned bases. Thomson's problem needs a table: a CSV file
with the columns N and energy.
"""

import argparse
import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist, pdist
from scipy.special import sph_harm_y_all

import gpkg

SPHERE, LINES = gpkg.Sphere(3), gpkg.Grassmannian("real", 1, 3)
# An energy within this share of a table's is the same to the table's digits.
SAME = 1e-9


def search(space, N, arguments, seconds, **problem):
    """The vectors, and the seconds after which the objective had all but reached its last value."""
    limit = arguments.seconds or seconds
    packing = gpkg.pack(space, N, "geodesic", seed=arguments.seed, time_limit=limit, **problem)
    values, times = packing.history["objective"], packing.history["seconds"]
    return packing.bases[..., 0], times[np.isclose(values, values[-1], 10 * SAME, 1e-20).argmax()]


def has_reached(energy, progress) -> bool:
    return progress.objective <= energy * (1 + SAME / 2)


def thomson(arguments) -> Iterator[str]:
    rows = csv.DictReader(arguments.table.read_text("utf-8").splitlines())
    known, excesses = {int(row["N"]): float(row["energy"]) for row in rows}, []
    for N in arguments.N or known:
        stop = None if arguments.go_on else partial(has_reached, known[N])
        x, seconds = search(SPHERE, N, arguments, 20, energy=gpkg.Riesz(1), callback=stop)
        energy = (1 / pdist(x)).sum()
        excesses.append(energy / known[N] - 1)
        yield f"N = {N}: {energy:.9f}, excess {excesses[-1]:.1e}, after {seconds:.1f} s"
    reached = sum(excess <= SAME for excess in excesses)
    yield f"{reached} of {len(excesses)} reached; the largest excess is {max(excesses):.1e}"


def bipolar(arguments) -> Iterator[str]:
    for N in arguments.N:
        x, seconds = search(LINES, N, arguments, 20, energy=gpkg.Bipolar(1))
        energy = (1 / pdist(x) + 1 / cdist(x, -x)[np.triu_indices(N, 1)]).sum()
        yield f"N = {N}: {energy:.6f}, after {seconds:.1f} s"


def designs(arguments) -> Iterator[str]:
    for t, N in arguments.cells:
        x, seconds = search(SPHERE, N, arguments, 60, energy=gpkg.Design(t))
        polar, azimuth = np.arctan2(np.hypot(*x.T[:2]), x[:, 2]), np.arctan2(x[:, 1], x[:, 0])
        sums = sum(sph_harm_y_all(t, t, *angles) for angles in zip(polar, azimuth, strict=True))
        error = np.sqrt(4 * np.pi) * abs(sums[1:]).max() / N
        yield f"t = {t}, N = {N}: the worst harmonic's mean is {error:.1e}, after {seconds:.1f} s"


def shells(arguments) -> Iterator[str]:
    for sizes in arguments.sizes:
        x, seconds = search(LINES, sum(sizes), arguments, 30, shells=sizes)
        groups = [*np.split(x, np.cumsum(sizes)[:-1]), x]
        angles = np.degrees([np.arccos(abs(1 - pdist(each, "cosine")).max()) for each in groups])
        objective = (angles[:-1].mean() + angles[-1]) / 2
        yield f"{sizes}: {objective:.4f}° from {angles.round(2)}, after {seconds:.1f} s"


def numbers(text: str) -> list[int]:
    return [int(word) for word in text.split(",")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, help="the time limit of each cell")
    parser.add_argument("--seed", type=int, default=0)
    kinds, runs = parser.add_subparsers(required=True), (thomson, bipolar, designs, shells)
    of = {run: kinds.add_parser(run.__name__) for run in runs}
    for run in runs:
        of[run].set_defaults(run=run)
    of[thomson].add_argument("table", type=Path)
    of[thomson].add_argument("N", type=int, nargs="*")
    of[thomson].add_argument("--go-on", action="store_true", help="even at the table's value")
    of[bipolar].add_argument("N", type=int, nargs="*", default=[60, 90])
    cells = [[10, 60], [30, 482], [50, 1302]]
    of[designs].add_argument("cells", type=numbers, nargs="*", default=cells, metavar="T,N")
    of[shells].add_argument("sizes", type=numbers, nargs="*", default=[[28, 28, 28]])
    arguments = parser.parse_args()
    for line in arguments.run(arguments):
        print(line, flush=True)


if __name__ == "__main__":
    main()
