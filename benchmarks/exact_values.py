"""For how many of the atlas's cells `gpkg.exact` recognises a polynomial.

python benchmarks/exact_values.py [--seconds 170] [--cells]

The cells share the seconds evenly. Those that ran out of time then share what the others left.
"""

import argparse
import time
import warnings
from collections import Counter, defaultdict

import gpkg

OUTCOMES = ("polynomial", "digits only", "no optimum", "out of time")
# Enough to look through every degree, so that no cell starves the others.
ENOUGH_SECONDS = 60


def outcome(packing: gpkg.Packing, seconds: float) -> tuple[str, str]:
    """One of the outcomes, and what `exact` said."""
    with warnings.catch_warnings(record=True, action="always") as advice:
        try:
            found = gpkg.exact(packing, time_limit=seconds)
        except TimeoutError:
            return "out of time", ""
    if found is None:
        return "no optimum", str(advice[-1].message)
    if found.polynomial is not None:
        return "polynomial", str(found)
    return "out of time" if "time ran out" in str(found) else "digits only", str(found)


def outcomes(packings: list[gpkg.Packing], seconds: float) -> list[tuple[str, str]]:
    """The outcome for each packing, within so many seconds of processor time in all."""
    end = time.process_time() + seconds
    found = [("out of time", "")] * len(packings)
    waiting = sorted(range(len(packings)), key=lambda n: packings[n].bases.size)
    had = dict.fromkeys(waiting, 0.0)
    while waiting:
        tried = []
        for place, n in enumerate(waiting):
            share = min((end - time.process_time()) / (len(waiting) - place), ENOUGH_SECONDS)
            if share > 2 * had[n]:
                found[n], had[n] = outcome(packings[n], share), share
                tried.append(n)
        waiting = [n for n in tried if found[n][0] == "out of time"]
    return found


def kind(packing: gpkg.Packing) -> str:
    space = packing.space
    if isinstance(space, gpkg.Sphere):
        return "points on a sphere"
    if space.K == 1:
        return f"{space.field} lines"
    return f"subspaces, {'chordal' if packing.metric.name == 'chordal' else 'other metrics'}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=170, help="processor time for all cells")
    parser.add_argument("--cells", action="store_true", help="also print each cell's result")
    arguments = parser.parse_args()
    packings = list(gpkg.Archive(gpkg.atlas.PATH))
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for packing, (word, text) in zip(packings, outcomes(packings, arguments.seconds), strict=True):
        counts[kind(packing)][word] += 1
        if arguments.cells:
            print(f"{packing.N} in {packing.space}, {packing.metric.name}: {word}: {text}")
    print("| packings | cells |", " | ".join(OUTCOMES), "|")
    print("|---" * (2 + len(OUTCOMES)) + "|")
    for name, row in [*sorted(counts.items()), ("all", sum(counts.values(), Counter()))]:
        print(f"| {name} | {row.total()} |", " | ".join(str(row[each]) for each in OUTCOMES), "|")
    print(f"\n{time.process_time():.0f} s of processor time")


if __name__ == "__main__":
    main()
