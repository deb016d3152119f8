"""Seconds that `pack` takes to reach known codes in an alphabet, with and without constructions.

    python benchmarks/codebooks.py [--seconds 20] [--seed 0]

A run is told the known value only as the `target` at which to stop. The seconds are those of the
processor, and compiling is not counted.
"""

import argparse
import math
import time

import numpy as np

import gpkg
from gpkg._constraints.letters import letters_of

# The field, K, d, N and alphabet; the squared chordal diameter of a known code; and its name.
CELLS = [
    ("complex", 1, 4, 16, "qpsk", 3 / 4, "unbiased bases"),
    ("complex", 1, 8, 64, "qpsk", 7 / 8, "unbiased bases"),
    ("complex", 1, 16, 256, "qpsk", 15 / 16, "unbiased bases"),
    ("complex", 1, 32, 1024, "qpsk", 31 / 32, "unbiased bases"),
    ("complex", 1, 9, 81, "3psk", 8 / 9, "unbiased bases"),
    ("complex", 1, 7, 49, "7psk", 6 / 7, "unbiased bases"),
    ("complex", 1, 4, 13, "13psk", 13 / 16, "difference set"),
    ("complex", 1, 10, 16, "qpsk", 24 / 25, "difference set"),
    ("real", 1, 28, 64, "binary", 48 / 49, "difference set"),
    ("real", 1, 16, 128, "binary", 15 / 16, "Kerdock"),
    ("real", 1, 64, 2048, "binary", 63 / 64, "Kerdock"),
    ("real", 1, 15, 128, "binary", 8 / 9, "punctured Kerdock"),
    ("real", 1, 24, 2048, "binary", 8 / 9, "Golay"),
    ("real", 1, 32, 1024, "binary", 15 / 16, "dual BCH"),
    ("real", 1, 8, 120, "-1,0,1", 3 / 4, "E8"),
    ("complex", 2, 4, 16, "qpsk", 1, "LTE"),
    ("complex", 3, 4, 16, "qpsk", 3 / 4, "complements of unbiased bases"),
    ("complex", 7, 8, 64, "qpsk", 7 / 8, "complements of unbiased bases"),
    ("complex", 2, 8, 32, "qpsk", 3 / 2, "stabiliser codes"),
    ("complex", 2, 16, 128, "qpsk", 7 / 4, "stabiliser codes"),
    ("complex", 4, 16, 256, "qpsk", 3, "stabiliser codes"),
    ("real", 4, 16, 32, "binary", 3, "stabiliser codes"),
    ("complex", 4, 8, 64, "qpsk", 2, "Pauli eigenspaces"),
    ("real", 4, 8, 32, "binary", 2, "Pauli eigenspaces"),
]
ROUNDING = 1e-9


def squared_diameter(bases: np.ndarray, alphabet: str) -> float:
    """Measured here, after checking that every entry is a letter times its member's factor."""
    letters, K = letters_of(alphabet), bases.shape[2]
    entries = bases / abs(bases).max(axis=(1, 2), keepdims=True) * abs(letters).max()
    if abs(entries[..., None] - letters).min(axis=-1).max() > ROUNDING:
        raise SystemExit(f"an entry is no letter of {alphabet}")
    blocks = np.einsum("mdk,ndj->mnkj", bases.conj(), bases, optimize=True)
    overlaps = (abs(blocks) ** 2).sum(axis=(2, 3))
    return K - float(np.triu(overlaps, 1).max())


def outcome(
    cell: tuple[str, int, int, int, str, float, str], constructions: bool, seconds: float, seed: int
) -> str:
    field, K, d, N, alphabet, known, _ = cell
    space, began = gpkg.Grassmannian(field, K, d), time.process_time()
    packing = gpkg.pack(
        space,
        N,
        alphabet=alphabet,
        constructions=constructions,
        target=math.sqrt(known - ROUNDING),
        time_limit=seconds,
        seed=seed,
    )
    spent, found = time.process_time() - began, squared_diameter(packing.bases, alphabet)
    return f"{spent:.1f} s" if found >= known - ROUNDING else f"missed: {found:.4f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="the time limit of each run")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for field, K in sorted({cell[:2] for cell in CELLS}):  # compile
        space = gpkg.Grassmannian(field, K, 12)
        gpkg.pack(space, 20, alphabet="binary", constructions=False, effort=0.2)
    print("| space | N | alphabet | known code | squared diameter | `pack` | search alone |")
    print("|---" * 7 + "|")
    for cell in CELLS:
        field, K, d, N, alphabet, known, name = cell
        both = [outcome(cell, use, arguments.seconds, arguments.seed) for use in (True, False)]
        row = [gpkg.Grassmannian(field, K, d), N, alphabet, name, f"{known:.4f}", *both]
        print("|", " | ".join(map(str, row)), "|", flush=True)
