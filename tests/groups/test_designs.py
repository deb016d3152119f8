"""Finite fields, and the codes, matrices and designs that are made from them."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from gpkg._groups import codes, steiner
from gpkg._groups.finite_fields import Field, prime_powers
from gpkg._groups.hadamard import hadamard, has_hadamard


@pytest.mark.parametrize("q", prime_powers(27))
def test_a_field_is_distributive_and_has_inverses(q):
    field = Field(q)
    x, y, z = np.indices((q, q, q))
    product = field.multiply(x, field.add(y, z))
    assert np.array_equal(product, field.add(field.multiply(x, y), field.multiply(x, z)))
    assert sorted(field.powers) == list(range(1, q))


def test_hadamard_matrices():
    orders = [n for n in range(1, 93) if has_hadamard(n)]
    assert orders == [1, 2, *range(4, 89, 4)]
    for n in orders:
        assert np.array_equal(hadamard(n) @ hadamard(n).T, n * np.eye(n))


@pytest.mark.parametrize(
    ("words", "weights"),
    [
        (codes.golay(), {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}),
        (codes.golay(3), {0: 1, 6: 264, 9: 440, 12: 24}),
        (codes.hexacode(), {0: 1, 4: 45, 6: 18}),
        (codes.dual_bch(5), {0: 1, 12: 496, 16: 1054, 20: 496, 32: 1}),
    ],
)
def test_weight_distributions(words, weights):
    assert Counter(np.count_nonzero(words, axis=1).tolist()) == weights


@pytest.mark.parametrize(
    ("v", "blocks"),
    [
        *((v, steiner.triples(v)) for v in (7, 9, 13, 15, 19)),
        (16, steiner.affine_lines(4, 2)),
        (40, steiner.projective_lines(3, 3)),
    ],
)
def test_each_pair_is_in_one_block(v, blocks):
    found = [pair for block in blocks.tolist() for pair in combinations(sorted(block), 2)]
    assert sorted(found) == list(combinations(range(v), 2))
