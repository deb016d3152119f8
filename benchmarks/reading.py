"""Processor time and memory to read text files of a quarter, one and four million numbers.

    python benchmarks/reading.py

The packings are 1,000 complex lines, and d grows. The diameter is not computed.
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import gpkg

N = 1000


def write_files(folder: Path, count: int) -> dict[str, Path]:
    """Files of `count` real numbers, two to each complex entry, by the kind of text."""
    space = gpkg.Grassmannian("complex", 1, count // (2 * N))
    packing = gpkg.Packing(space, space.random(N, seed=0))
    names = {
        "Game of Sloanes": f"{space.d}x{N}_abc.txt",
        "MATLAB CSV": "lines.csv",
        "Mathematica": "lines.wl",
        "JSON": "lines.json",
    }
    files = {kind: folder / name for kind, name in names.items()}
    for file in files.values():
        packing.save(file)
    german = files["MATLAB CSV"].read_text().replace(",", ";").replace(".", ",")
    files["decimal comma, UTF-16"] = folder / "german.csv"
    files["decimal comma, UTF-16"].write_text(german, "utf-16", newline="\r\n")
    return files


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    print("| text | numbers | seconds | peak, MB |\n|---|---|---|---|")
    for count in (250_000, 1_000_000, 4_000_000):
        with tempfile.TemporaryDirectory() as folder:
            for kind, file in write_files(Path(folder), count).items():
                load = partial(gpkg.load, file)
                # Tracing memory is slow, so one size stands for all.
                peak = f"{peak_megabytes(load):.0f}" if count == 1_000_000 else ""
                print(f"| {kind} | {count:,} | {seconds(load):.2f} | {peak} |")


if __name__ == "__main__":
    main()
