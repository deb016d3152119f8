"""Find the sections and stacks that are best for their size once a descent has relaxed them.

    python benchmarks/soft_sections.py

This rewrites gpkg/_constructions/soft_sections.csv, in about ten minutes. It goes down one
dimension at a time, from the chains of sections.csv and the best of its own. A cheap guess picks
the sections that are worth a short descent. It consults no table of records.
"""

import csv
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np
from sections import CODES
from slicing import poles

from gpkg import Sphere
from gpkg._constructions import catalogue
from gpkg._constructions.dispatch import candidates
from gpkg._constructions.nearby import stand_out
from gpkg._constructions.recipe import NominalSeconds
from gpkg._constructions.sections import SOFT_TABLE, TABLE, Section, rows_of
from gpkg._descent.descent import relax
from gpkg._descent.landscape import Landscape
from gpkg._descent.schedule import Schedule
from gpkg._packing.problem import Problem
from gpkg._solvers.budget import Budget
from gpkg._solvers.clock import Clock
from gpkg._types import Array

LOWEST, LONGEST_RUN, PROBES = 5, 6, 12
# The largest sections that are relaxed, that are followed, and that are sliced at all.
MOST_RELAXED, MOST_FOLLOWED, MOST_SLICED = 1250, 3000, 6000
# A section is relaxed only if its parent has fewer members than this.
MOST_CUT = 30_000
# Sizes within this ratio compete. So many of them are relaxed, and the best one is followed.
BIN, RELAXED_PER_BIN = 1.07, 5
# The smoothings of a descent, as shares of (1 − cosine)/√d, and the steps at each.
SMOOTHINGS, STEPS = (0.25, 0.08, 0.02), 35
# A section is listed only if it gains this much on its own cosine.
LEAST_GAIN = 2e-3


class Chain(NamedTuple):
    code: str
    steps: tuple[str, ...]


class Trial(NamedTuple):
    relaxed: float
    size: int
    chain: Chain
    cosine: float = 1.0


def guess(points: Array) -> float:
    """The mean cosine of as many close pairs as it takes to jam the points."""
    (n, d), probes = points.shape, points[:: -(-len(points) // PROBES)]
    close = np.sort(probes @ points.T, axis=None)[-len(probes) * min(2 * d, n // 3) : -len(probes)]
    return float(close.mean())


def guesses(
    chain: Chain, section: Section, rng: np.random.Generator
) -> Iterator[tuple[int, Trial]]:
    """Each run of layers, flattened and stacked, with its dimension."""
    d = section.points.shape[1]
    for pole in poles(section, rng):
        layer, plane = section.layers(pole)
        order = np.argsort(layer, kind="stable")
        layer, flat = layer[order], section.points[order] @ plane
        lengths = np.linalg.norm(flat, axis=1)
        layer, flat = layer[lengths > 1e-4], flat[lengths > 1e-4] / lengths[lengths > 1e-4, None]
        marks = (flat @ np.cos(np.arange(d - 1) ** 2 + 1)).round(11)
        names, starts = np.unique(layer, return_index=True)
        ends = [*starts[1:], len(layer)]
        for i, start in enumerate(starts):
            for j in range(i, min(i + LONGEST_RUN, len(names))):
                if not 3 * d <= ends[j] - start <= MOST_FOLLOWED:
                    continue
                run = slice(start, ends[j])
                points = flat[run][np.sort(np.unique(marks[run], return_index=True)[1])]
                if len(points) >= 3 * d:
                    steps = (*chain.steps, f"{pole}/{names[i]}/{names[j]}")
                    yield d - 1, Trial(guess(points), len(points), Chain(chain.code, steps))
                if j > i and ends[j] - start <= MOST_RELAXED:
                    # The heights that make the stack about as wide as it is tall.
                    z = (layer[run] - layer[run].mean()) / (layer[run].std() * math.sqrt(d))
                    z = z.clip(-0.9, 0.9)[:, None]
                    points = np.hstack([flat[run] * np.sqrt(1 - z * z), z])
                    steps = (*chain.steps, f"{pole}:{'/'.join(map(str, names[i : j + 1]))}")
                    yield d, Trial(guess(points), len(points), Chain(chain.code, steps))


def relaxed(chain: Chain, points: Array, rng: np.random.Generator) -> Trial:
    """The section's own cosine, and the estimate of a short descent from it."""
    points = points / np.linalg.norm(points, axis=1, keepdims=True)
    (n, d), products = points.shape, points @ points.T
    np.fill_diagonal(products, -1)
    landscape = Landscape(Problem(Sphere(d), n), np.zeros((0, d, 1)))
    estimate, moved = guess(points), landscape.perturbed(points[None], 0.02, rng)
    for share in SMOOTHINGS:
        smoothing = share * (1 - estimate) / math.sqrt(d)
        schedule = Schedule(estimate - smoothing, smoothing=smoothing, most_steps=STEPS)
        estimate = relax(landscape, moved, schedule, Budget(Clock(None), 60))
    # A descent that has not converged has some pairs far above its estimate.
    reached = moved[0] @ moved[0].T
    np.fill_diagonal(reached, -1)
    estimate = max(estimate, reached.max() - 3 * smoothing)
    return Trial(min(estimate, products.max()), n, chain, float(products.max()))


def best_in_bins(trials: Iterable[Trial], d: int, count: int) -> list[Trial]:
    """Of each range of sizes the densest few, no two of one size."""
    bins = defaultdict(dict)
    for trial in sorted(trials, key=lambda t: -(1 - t.relaxed) * t.size ** (1 / d)):
        bins[int(math.log(trial.size, BIN))].setdefault(trial.size, trial)
    return [trial for sizes in bins.values() for trial in list(sizes.values())[:count]]


def explore(codes: dict[str, Array]) -> dict[int, list[Trial]]:
    rng, found, current = np.random.default_rng(0), defaultdict(list), {}
    listed = {
        Chain(code, tuple(row["steps"].split()[:k]))
        for code, rows in rows_of(TABLE).items()
        for row in rows
        for k in range(1, len(row["steps"].split()) + 1)
    }
    for d in range(32, LOWEST - 1, -1):
        current |= {Chain(n, ()): Section.whole(x) for n, x in codes.items() if x.shape[1] == d}
        children = sorted(c for c in listed if Chain(c.code, c.steps[:-1]) in current)
        guessed, kinds = defaultdict(list), set()
        for chain, section in current.items():
            kind = len(section.points), round(float((section.points**2).sum()), 6)
            if len(section.points) <= MOST_SLICED and kind not in kinds:
                kinds.add(kind)
                for dimension, trial in guesses(chain, section, rng):
                    guessed[dimension].append(trial)

        def built(chain: Chain, parents: dict[Chain, Section] = current) -> Array:
            return parents[Chain(chain.code, chain.steps[:-1])].ended(chain.steps[-1], False)

        small = {e: [t for t in guessed[e] if t.size <= MOST_RELAXED] for e in (d, d - 1)}
        chosen = [t.chain for e in small for t in best_in_bins(small[e], e, RELAXED_PER_BIN)]
        flat = [t for t in guessed[d - 1] if t.size > MOST_RELAXED]
        for chain in dict.fromkeys(chosen + children):
            parent = current[Chain(chain.code, chain.steps[:-1])]
            if ":" in chain.steps[-1] or len(parent.points) < MOST_CUT:
                points = built(chain)
                if 3 * points.shape[1] <= len(points) <= MOST_RELAXED:
                    found[points.shape[1]].append(trial := relaxed(chain, points, rng))
                    flat += [trial] * (points.shape[1] < d)
        chains = [t.chain for t in best_in_bins(flat, d - 1, 1)] + children
        current = {
            chain: current[Chain(chain.code, chain.steps[:-1])].cut(chain.steps[-1])
            for chain in dict.fromkeys(chains)
            if ":" not in chain.steps[-1]
        }
        print(f"{len(kinds)} sections sliced in dimension {d}, {len(found[d])} relaxed", flush=True)
    return found


def outstanding(trials: list[Trial], d: int) -> Iterator[Trial]:
    """Those that gain by relaxing, and that no other would beat by dropping or adding members."""
    known = catalogue.front(candidates(Sphere(d), d))
    exact = [Trial(r.cosine, r.size, Chain("", ())) for r in known]
    sizes, angles = np.array([(t.size, math.acos(t.relaxed)) for t in exact + trials]).T
    chosen = stand_out(angles, sizes, 0 * sizes, d - 1)[len(exact) :]
    return (t for t in compress(trials, chosen) if t.relaxed < t.cosine - LEAST_GAIN)


def write(found: dict[int, list[Trial]]) -> None:
    kept = [(d, t) for d in range(LOWEST, 33) for t in outstanding(found[d], d)]
    rows, named = [["code", "d", "size", "cosine", "relaxed", "steps"]], set()
    for d, (estimate, size, (code, steps), cosine) in sorted(kept, key=lambda k: k[1].chain):
        name = "" if code in named else code
        rows.append([name, d, size, f"{cosine:.13f}", f"{estimate:.3f}", " ".join(steps)])
        named.add(code)
    with SOFT_TABLE.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    by_name = {recipe.name: recipe for recipe in catalogue.listed_families(32)}
    write(explore({name: by_name[name].build(NominalSeconds())[:, :, 0] for name in CODES}))
