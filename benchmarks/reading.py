"""Time and memory to read text files of a quarter, one and four million numbers.

    python benchmarks/reading.py

"Read" is from the file to the bases. "Load" adds normalising and the diameter, whose cost grows
as N², so N stays at 1,000 and d grows.
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import gpkg
from gpkg._formats.hints import Hints
from gpkg._formats.read import read_content, read_members

N = 1000


def write_files(folder: Path, count: int) -> dict[str, Path]:
    """Files of `count` real numbers, two to each complex entry, by the kind of text."""
    space = gpkg.Grassmannian("complex", 1, count // (2 * N))
    packing = gpkg.Packing(space, space.random(N, seed=0))
    names = {
        "Game of Sloanes": f"{space.d}x{N}_abc.txt",
        "MATLAB CSV": "lines.csv",
        "Mathematica": "lines.wl",
    }
    files = {kind: folder / name for kind, name in names.items()}
    for file in files.values():
        packing.save(file)
    german = files["MATLAB CSV"].read_text().replace(",", ";").replace(".", ",")
    files["decimal comma, UTF-16"] = folder / "german.csv"
    files["decimal comma, UTF-16"].write_text(german, "utf-16", newline="\r\n")
    return files


def read(file: Path) -> None:
    read_members(read_content(file), file.name, None, Hints())


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    print("| text | numbers | read, s | load, s | peak, MB |\n|---|---|---|---|---|")
    for count in (250_000, 1_000_000, 4_000_000):
        with tempfile.TemporaryDirectory() as folder:
            for kind, file in write_files(Path(folder), count).items():
                reading, loading = partial(read, file), partial(gpkg.load, file)
                times = f"{seconds(reading):.2f} | {seconds(loading):.2f}"
                print(f"| {kind} | {count:,} | {times} | {peak_megabytes(reading):.0f} |")


if __name__ == "__main__":
    main()
