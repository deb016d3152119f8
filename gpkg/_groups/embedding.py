"""Ways to carry a family of groups into other dimensions."""

from dataclasses import replace

import numpy as np

from gpkg._groups.matrices import block_diagonal
from gpkg._groups.request import Family, Request
from gpkg._types import Array


def draw_generators(family: Family, request: Request, rng: np.random.Generator) -> list[Array]:
    """A group of the family: on the whole space, on a hyperplane, or on R^2n seen as C^n."""
    d, chance = request.d, rng.random()
    if not request.is_complex and d > 3 and chance < 0.3:
        generators = family(replace(request, is_complex=True, d=d // 2), rng)
    elif d > 2 and chance > 0.85:
        generators = family(replace(request, d=d - 1), rng)
    else:
        return family(request, rng)
    return [_padded(generator, request, rng) for generator in generators]


def _padded(generator: Array, request: Request, rng: np.random.Generator) -> Array:
    if request.is_complex:
        last = np.diag([1.0, -1.0 if conjugates(generator) else 1.0])
    else:
        last = np.eye(request.d - len(generator)) * (-1 if rng.random() < 0.3 else 1)
    return block_diagonal([generator, last])


def conjugates(generator: Array) -> bool:
    """Whether a real 2d×2d matrix is conjugate-linear on C^d."""
    return bool(generator[0, ::2] @ generator[1, 1::2] - generator[0, 1::2] @ generator[1, ::2] < 0)
