"""The members that one element of a group leaves in place."""

from collections import Counter

import numpy as np
import scipy.linalg

from gpkg._geometry.linalg import adjoint
from gpkg._geometry.spaces import Space, Sphere
from gpkg._search.groups.embedding import conjugates
from gpkg._search.groups.matrices import divisors, order_up_to_phase, realified
from gpkg._types import Array

_MOST_POWERS = 3
_MOST_CHOICES = 7


def fixed_spaces(
    space: Space, element: Array, most_order: int, rng: np.random.Generator
) -> list[tuple[int, list[Array]]]:
    """Some families of members that the element, or a power of it, fixes.

    Each is given by its number of real parameters, and a projector (D, D) for each of K vectors.
    """
    if space.is_complex and conjugates(element):
        return _real_forms(space, element) + fixed_spaces(space, element @ element, most_order, rng)
    matrix = element[::2, ::2] + 1j * element[::2, 1::2] if space.is_complex else element
    triangle, vectors = scipy.linalg.schur(matrix, "complex", check_finite=False)
    values = triangle.diagonal()
    with_one = values if space.is_complex else np.append(1, values)
    powers = divisors(order_up_to_phase(with_one, 2 * most_order))[:-1]
    families = []
    for power in rng.permutation(powers)[:_MOST_POWERS]:
        raised = values**power
        same = abs(raised[:, None] - raised) < 1e-7
        labels = same.argmax(axis=1)
        if not space.is_complex:
            labels = labels[abs((raised if isinstance(space, Sphere) else raised**2) - 1) < 1e-7]
        if len(labels) < space.K or same.all():
            continue
        draws = rng.random((4 * _MOST_CHOICES, len(labels))).argsort(axis=1)[:, : space.K]
        choices = dict.fromkeys(map(tuple, np.sort(labels[draws], axis=1).tolist()))
        for choice in list(choices)[:_MOST_CHOICES]:
            ranks = Counter(choice)
            freedom = sum(k * (int(same[label].sum()) - k) for label, k in ranks.items())
            spans = [vectors[:, same[label]] for label in choice]
            projectors = [span @ adjoint(span) for span in spans]
            real = [realified(p) if space.is_complex else p.real for p in projectors]
            families.append(((1 + space.is_complex) * freedom, real))
    return families


def _real_forms(space: Space, element: Array) -> list[tuple[int, list[Array]]]:
    """The members spanned by vectors that a conjugate-linear element fixes."""
    values, vectors = np.linalg.eigh(element + element.T)
    span = vectors[:, values > 2 - 1e-9]
    rank = span.shape[1]
    return [(space.K * (rank - space.K), [span @ span.T] * space.K)] if rank >= space.K else []
