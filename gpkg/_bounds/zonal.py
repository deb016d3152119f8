"""Zonal polynomials with exact rational coefficients, for K = 1 and K = 2.

Summed over all ordered pairs of any members, each of them is at least zero. Their variables are
the closeness x, or for K = 2 the squared cosines x and y.
"""

from functools import lru_cache
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

from gpkg._bounds.jacobi import Jacobi
from gpkg._geometry.spaces import Space

# python-flint's types are not checked.
Polynomial: TypeAlias = Any

RING = fmpq_mpoly_ctx.get(("x", "y"), "deglex")


def rational(number: float) -> Any:
    """The exact value of a double."""
    return fmpq(*float(number).as_integer_ratio())


@lru_cache(maxsize=8)
def zonal_polynomials(space: Space, degree: int) -> tuple[Polynomial, ...]:
    """Those of total degree 1 and up, scaled to be 1 for a member with itself.

    They are the eigenfunctions of the Laplacian (James and Constantine, 1974), which is
    triangular on the symmetric monomials in order of degree and then of dominance.
    """
    x, y = RING.gens()
    monomials: dict[tuple[int, ...], Polynomial]
    if space.K == 1:
        monomials = {(k, 0): x**k for k in range(degree + 1)}
    else:
        powers = [(n - j, j) for n in range(degree + 1) for j in range(n // 2, -1, -1)]
        monomials = {(i, j): x**i * y**j + (x**j * y**i if i > j else 0) for i, j in powers}
    images = {power: _laplacian(space, monomial) for power, monomial in monomials.items()}
    polynomials = []
    for power in list(monomials)[1:]:
        polynomial, eigenvalue = monomials[power], images[power][power]
        residual = images[power] - eigenvalue * polynomial
        while not residual.is_zero():
            lead = tuple(map(int, residual.monomial(0)))
            factor = residual[lead] / (eigenvalue - images[lead][lead])
            polynomial = polynomial + factor * monomials[lead]
            residual = residual + factor * (images[lead] - eigenvalue * monomials[lead])
        polynomials.append(polynomial / polynomial(fmpq(1), fmpq(1)))
    return tuple(polynomials)


def _laplacian(space: Space, f: Polynomial) -> Polynomial:
    """The radial part, for the density |x − y|^β ∏ (1 − x)^a x^b."""
    beta = 1 + space.is_complex
    exponents = Jacobi.of(space) if space.K == 1 else (beta * (space.d - 3) / 2 - 1, beta / 2 - 1)
    a, b = map(rational, exponents)
    x, y = RING.gens()
    image = sum(
        v * (1 - v) * f.derivative(i).derivative(i) + (b + 1 - (a + b + 2) * v) * f.derivative(i)
        for i, v in enumerate((x, y))
    )
    if space.K == 1:
        return image
    return image + beta * (x * (1 - x) * f.derivative(0) - y * (1 - y) * f.derivative(1)) / (x - y)
