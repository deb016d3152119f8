"""The contacts' derivatives against finite differences."""

import numpy as np
import pytest

from gpkg import Grassmannian, Sphere
from gpkg._descent.contacts import Contacts

CASES = [
    (Sphere(3), None, False),
    (Grassmannian("complex", 1, 3), "chordal", False),
    (Grassmannian("complex", 1, 4), "chordal", True),
    (Grassmannian("complex", 2, 5), "chordal", True),
    (Grassmannian("complex", 3, 8), "fubini-study", True),
    (Grassmannian("real", 2, 5), "chordal", False),
    (Grassmannian("complex", 2, 4), "spectral", False),
    (Grassmannian("real", 3, 7), "spectral", False),
    (Grassmannian("complex", 2, 4), "fubini-study", False),
    (Grassmannian("real", 2, 5), "geodesic", False),
    (Grassmannian("complex", 2, 5), "diversity-product", False),
]
STEP = 1e-4


@pytest.mark.parametrize(("space", "metric", "constant_modulus"), CASES)
def test_first_and_second_derivatives(make_attempt, space, metric, constant_modulus):
    flat = np.exp(1j * np.arange(space.d))[:, None] * np.fft.fft(np.eye(space.d))[:, : space.K]
    start = flat[None] if constant_modulus else space.random(1, 1)
    attempt = make_attempt(
        space, 5, metric, start=start, fixed=[0], constant_modulus=constant_modulus
    )
    landscape, rng = attempt.landscape, attempt.rng
    bases = landscape.to_bases(landscape.with_fixed(landscape.random_points(4, rng)))
    pairs = np.array([[0, 1], [0, 2], [1, 3], [2, 4], [3, 4]])
    contacts = Contacts(landscape, pairs, 4)
    tangents, values = contacts.tangents(bases), contacts.values(bases)
    multipliers = rng.standard_normal(values.shape)
    jacobian, hessian, curvature = contacts.derivatives(bases, tangents, multipliers)

    step = rng.standard_normal((4, landscape.dimension))
    ends = np.vstack([step, np.zeros(landscape.dimension)])[pairs].reshape(len(pairs), -1)
    ahead, behind = (
        contacts.values(contacts.moved(bases, tangents, length * step)) for length in (STEP, -STEP)
    )
    slopes = np.einsum("pq,pqm->pm", ends, jacobian)
    assert slopes == pytest.approx((ahead - behind) / (2 * STEP), abs=1e-5)
    second = np.einsum("pq,pqr,pr", ends, hessian, ends) + np.einsum(
        "nq,nqr,nr", step, curvature, step
    )
    differences = (multipliers * (ahead - 2 * values + behind)).sum() / STEP**2
    assert second == pytest.approx(differences, rel=1e-4)
