"""What saving costs for each cell, in archives of 500 and of 5,000 cells.

    python benchmarks/archive.py

The packings are made beforehand, so all the time is the archive's: a journal entry synced to the
disk for each cell, the rewrites that fall due meanwhile, and the last rewrite.
"""

import itertools
import statistics
import tempfile
import time
from pathlib import Path

import gpkg

SIZES = (500, 5000)
REPEATS = 3


def random_packings(count: int) -> list[gpkg.Packing]:
    """Different cells, whose mean size is about the same for every count."""
    spaces = [
        gpkg.Grassmannian(field, K, d)
        for field, K, d in itertools.product(("real", "complex"), (1, 2), range(4, 14))
    ]
    metrics = ("chordal", "spectral", "fubini-study", "geodesic", "diversity-product")
    cells = list(itertools.product(spaces, metrics, range(4, 29)))
    return [
        gpkg.Packing(space, space.random(N, 0), metric)
        for space, metric, N in cells[:: len(cells) // count]
    ]


def save(packings: list[gpkg.Packing]) -> tuple[float, int]:
    """The seconds that saving takes, and the bytes of the file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "archive.nc")
        with gpkg.Archive.writing(path) as archive:
            began = time.perf_counter()
            for packing in packings:
                archive.add(packing)
        return time.perf_counter() - began, path.stat().st_size


def main() -> None:
    print("cells  ms per cell  file in MB  bases in MB")
    for count in SIZES:
        packings = random_packings(count)
        seconds, sizes = zip(*(save(packings) for _ in range(REPEATS)), strict=True)
        cost = 1e3 * statistics.median(seconds) / len(packings)
        bases = sum(packing.bases.nbytes for packing in packings)
        print(f"{len(packings):5}  {cost:11.2f}  {sizes[0] / 1e6:10.1f}  {bases / 1e6:11.1f}")


if __name__ == "__main__":
    main()
