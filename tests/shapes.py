"""Packings with known symmetry, built from their definitions."""

import itertools

import numpy as np

import gpkg


def points(vectors):
    vectors = np.asarray(vectors, float)
    return gpkg.Packing(gpkg.Sphere(vectors.shape[1]), vectors[..., None])


def lines(vectors):
    vectors = np.asarray(vectors)
    field = "complex" if np.iscomplexobj(vectors) else "real"
    return gpkg.Packing(gpkg.Grassmannian(field, 1, vectors.shape[1]), vectors[..., None])


def equiangular(N, cosine):
    return lines(np.linalg.cholesky(cosine + (1 - cosine) * np.eye(N)))


def icosahedron():
    golden = (1 + 5**0.5) / 2
    signs = itertools.product((1, -1), (golden, -golden), range(3))
    return np.array([np.roll([0, a, b], shift) for a, b, shift in signs])


def d_roots(d):
    pairs = itertools.combinations(np.eye(d), 2)
    return np.array([s * x + t * y for x, y in pairs for s in (1, -1) for t in (1, -1)])


def e8_roots():
    halves = np.array(list(itertools.product((0.5, -0.5), repeat=8)))
    return np.r_[d_roots(8), halves[halves.prod(axis=1) > 0]]


def witt_lines():
    """The 276 equiangular lines in R^23, from the 253 words of weight 7 in the Golay code."""
    generator = np.isin(np.arange(23), [0, 2, 4, 5, 6, 10, 11])
    rows = np.array([np.roll(generator, shift) for shift in range(12)], int)
    words = np.array(list(itertools.product((0, 1), repeat=12))) @ rows % 2
    blocks = words[words.sum(axis=1) == 7]
    vectors = np.r_[np.c_[4 * np.eye(23), np.full(23, 4)], np.c_[2 * blocks, np.full(253, 2)]]
    vectors = vectors - np.r_[np.ones(23), 5] / 2
    return vectors @ np.linalg.svd(vectors)[2][:23].T


def weyl_orbit(fiducial):
    d = len(fiducial)
    phases = np.exp(2j * np.pi * np.outer(np.arange(d), np.arange(d)) / d)
    return np.array([np.roll(fiducial, shift) * row for shift in range(d) for row in phases])


def unbiased_bases(p):
    """The p + 1 mutually unbiased bases of C^p, for an odd prime."""
    n = np.arange(p)
    chirps = [np.exp(2j * np.pi * (a * n * n + b * n) / p) for a in n for b in n]
    return np.r_[np.eye(p), chirps]


def disguised(packing, seed=0, noise=0.0):
    """A rotated, reordered and rebased copy."""
    rng, (N, d, K) = np.random.default_rng(seed), packing.bases.shape

    def gaussian(*shape):
        imaginary = 1j * rng.normal(size=shape) if packing.space.is_complex else 0
        return rng.normal(size=shape) + imaginary

    bases = np.linalg.qr(gaussian(d, d))[0] @ packing.bases[rng.permutation(N)]
    if not isinstance(packing.space, gpkg.Sphere):
        bases = bases @ np.linalg.qr(gaussian(N, K, K))[0] * rng.choice([-1, 1], (N, 1, 1))
    return gpkg.Packing(packing.space, bases + noise * gaussian(N, d, K))
