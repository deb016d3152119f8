"""The ways to slice a code along a pole, for sections.py."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from gpkg._constructions.sections import Section, off_the_pole
from gpkg._constructions.stacks import colatitudes, least_cosine
from gpkg._types import Array

SAMPLED_MEMBERS, SAMPLED_PAIRS = 12_000, 2000
POLES_PER_LENGTH, LENGTHS, KINDS_OF_POLE = 6, 8, 18
# Cosines are estimated from so many points of each layer. Symmetry makes that nearly always right.
PROBES = 10
MOST_LAYERS, LONGEST_RUN, LONGEST_STACK = 12, 3, 5
# Larger sections have one layer, and larger stacks are not tried.
SMALL = 3000


class Slicing(NamedTuple):
    """A section's layers along a pole, and the cosines between their directions."""

    pole: str
    sizes: list[int]
    # The largest cosine and the largest negative of one; then the same, but for those of ±1.
    cosines: Array

    def stacks(self, to_beat: list[float]) -> Iterator[tuple[str, int, float]]:
        """Of runs of layers and of any two, with and without the poles, those that are good.

        `to_beat` gives a cosine for each size. The results are a step, a size and a cosine.
        """
        full = [k for k, size in enumerate(self.sizes) if size > 2]
        runs = [full[i : i + n] for n in range(1, LONGEST_STACK + 1) for i in range(len(full))]
        orders = {tuple((k, 1) for k in run) for run in runs}
        orders |= {((j, 1), (k, sign)) for j in full for k in full if j <= k for sign in (1, -1)}
        table = self.cosines.tolist()
        for order in sorted(orders):
            size = sum(self.sizes[k] for k, _ in order)
            if size > SMALL or max(table[2][k][k] for k, _ in order) > to_beat[size + 2]:
                continue
            for north, south in product(([], [None]), repeat=2):
                layers = [*north, *order, *south]
                rows = [
                    [
                        a and b and table[2 if i == j else int(a[1] != b[1])][a[0]][b[0]]
                        for j, b in enumerate(layers[: i + 1])
                    ]
                    for i, a in enumerate(layers)
                ]
                if colatitudes(rows, to_beat[total := size + len(north + south)]) is not None:
                    names = ("P" if a is None else f"{'-' * (a[1] < 0)}{a[0]}" for a in layers)
                    yield f"{self.pole}:{'/'.join(names)}", total, least_cosine(rows)


def poles(section: Section, rng: np.random.Generator) -> list[str]:
    """Short poles that split the points in different ways, those with a large layer first."""
    code, frame, kinds = section.code, section.frame, {}
    sample = (
        rng.integers(len(code), size=SAMPLED_MEMBERS)
        if len(code) > SAMPLED_MEMBERS
        else np.arange(len(code))
    )
    shadows = code[sample] @ frame
    pairs = rng.integers(len(sample), size=(SAMPLED_PAIRS, 2))
    for members, sums in ((sample[:, None], shadows), (sample[pairs], shadows[pairs].sum(axis=1))):
        lengths = (np.einsum("ij,ij->i", sums, sums) * 3001 + 0.37).astype(np.int16)
        present = np.flatnonzero(np.bincount(lengths)[1:]) + 1
        for length in present[:LENGTHS]:
            for k in rng.choice(np.flatnonzero(lengths == length), POLES_PER_LENGTH):
                heights = np.sort(section.points @ (code[members[k]].sum(axis=0) @ frame))
                ends = np.flatnonzero(np.diff(heights, prepend=-9, append=9) > 1e-9)
                sizes = tuple(np.diff(ends).tolist())
                if len(sizes) <= MOST_LAYERS:
                    kinds.setdefault(min(sizes, sizes[::-1]), "+".join(map(str, members[k])))
    return [kinds[sizes] for sizes in sorted(kinds, key=max, reverse=True)[:KINDS_OF_POLE]]


def sliced(
    section: Section, pole: str, rng: np.random.Generator
) -> tuple[Slicing, list[tuple[str, str, int, float]]]:
    """The slicing, and for each run of its layers a step, a kind, a size and a cosine."""
    layer, plane = section.layers(pole)
    count, projected = layer.max() + 1, section.points @ plane
    parts = [off_the_pole(projected[layer == k]) for k in range(count)]
    parts = [part / np.linalg.norm(part, axis=1, keepdims=True) for part in parts]
    # Generic inner products tell directions apart.
    marks = [part @ np.cos(np.arange(part.shape[1]) ** 2 + 1) for part in parts]
    full, cosines = [k for k in range(count) if len(parts[k])], np.full((4, count, count), -1.0)
    if full:
        probes = np.vstack([parts[k][rng.integers(len(parts[k]), size=PROBES)] for k in full])
    for k in full:
        products = (probes @ parts[k].T).reshape(len(full), -1)
        inner = np.where(abs(products) < 1 - 1e-9, products, 0)
        cosines[:, k, full] = products.max(1), -products.min(1), inner.max(1), -inner.min(1)
    cosines = np.maximum(cosines, cosines.swapaxes(1, 2))
    runs = []
    for first, last in product(full, repeat=2):
        run = slice(first, last + 1)
        if first == last or (0 < last - first < LONGEST_RUN and sum(map(len, marks[run])) <= SMALL):
            step, both = f"{pole}/{first}/{last}", np.concatenate(marks[run])
            runs.append((step, "sphere", _different(both), float(cosines[2, run, run].max())))
            runs.append((step, "real", _different(abs(both)), float(cosines[2:, run, run].max())))
    return Slicing(pole, list(map(_different, marks)), cosines), runs


def _different(marks: Array) -> int:
    return min(len(marks), 1) + int((np.diff(np.sort(marks)) > 1e-13).sum())
