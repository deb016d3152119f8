"""For how many of the atlas's cells `gpkg.exact` recognises a polynomial.

python benchmarks/exact_values.py [--seconds 2] [--cells]
"""

import argparse
import time
import warnings
from collections import Counter, defaultdict

import gpkg

OUTCOMES = ("polynomial", "digits only", "no value", "out of time")


def outcome(packing: gpkg.Packing, seconds: float) -> tuple[str, str]:
    """One of the outcomes, and what `exact` said."""
    with warnings.catch_warnings(record=True, action="always") as advice:
        try:
            found = gpkg.exact(packing, time_limit=seconds)
        except TimeoutError:
            return "out of time", ""
    if found is None:
        return "no value", str(advice[-1].message)
    return "digits only" if found.polynomial is None else "polynomial", str(found)


def kind(packing: gpkg.Packing) -> str:
    space = packing.space
    if isinstance(space, gpkg.Sphere):
        return "points on a sphere"
    members = "lines" if space.K == 1 else f"subspaces, {packing.metric.name}"
    return f"{space.field} {members}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=2, help="the time limit of each cell")
    parser.add_argument("--cells", action="store_true", help="also print each cell's result")
    arguments = parser.parse_args()
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for packing in gpkg.Archive(gpkg.atlas.PATH):
        word, text = outcome(packing, arguments.seconds)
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
