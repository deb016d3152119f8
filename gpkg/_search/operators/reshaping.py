"""Bringing the points of a construction to the problem's dimension and size."""

import math

import numpy as np

from gpkg._geometry.linalg import complement, gaussian
from gpkg._geometry.spaces import Sphere
from gpkg._search.operators.attempt import Attempt
from gpkg._types import Array

# A pole is a signed sum of so many members' vectors, which meets many symmetry axes.
_POLE_TERMS = (1, 1, 2, 2, 3, 4)
# Of so many poles, a section takes the one that leaves its members nearest to a hyperplane.
_POLES = 6
# Breaks ties, and keeps a projection or a new dimension from being degenerate.
_NOISE = 1e-3
# Stacked layers are so many minimum distances apart.
_LAYER_GAPS = (0.5, 1.0)


def in_dimension(attempt: Attempt, points: Array) -> Array:
    """Points (K, M, D) of any dimension as points of the problem's space, of about its size."""
    landscape = attempt.landscape
    while (extra := (points.shape[2] - landscape.D) // landscape.parts) > 0:
        share = min(landscape.N / points.shape[1], 1) ** (1 / extra)
        points = _section(attempt, points, round(share * points.shape[1]))
    if points.shape[2] < landscape.D:
        points = _stacked(attempt, np.pad(points, ((0, 0), (0, 0), (0, -extra * landscape.parts))))
    return landscape.perturbed(points, 0.0, attempt.rng)


def capped(attempt: Attempt, points: Array) -> Array:
    """The N points that are nearest to a pole, or farthest from it."""
    vectors = points.view(attempt.landscape.space.dtype)
    heights = _heights(attempt, vectors, _pole(attempt, vectors))
    heights = attempt.rng.choice((-1, 1)) * heights + _NOISE * attempt.rng.random(len(heights))
    return np.ascontiguousarray(points[:, np.argsort(heights)[: attempt.landscape.N]])


def _section(attempt: Attempt, points: Array, count: int) -> Array:
    """The `count` points nearest to a hyperplane, projected on it."""
    vectors, rng = points.view(attempt.landscape.space.dtype), attempt.rng
    choices = []
    for _ in range(_POLES):
        pole = _pole(attempt, vectors)
        heights = _heights(attempt, vectors, pole)
        if isinstance(attempt.landscape.space, Sphere):  # any parallel will do for the equator
            heights = abs(heights - rng.choice(heights) * rng.integers(2))
        kept = np.argsort(heights + _NOISE * rng.random(len(heights)))[:count]
        choices.append((heights[kept].mean() * rng.uniform(1, 2), kept, pole))
    _, kept, pole = min(choices, key=lambda choice: choice[0])
    projected = np.ascontiguousarray(vectors[:, kept] @ complement(pole[:, None]).conj())
    projected = projected.view(np.float64)
    projected = projected + _NOISE * rng.standard_normal(projected.shape)
    return np.asarray(projected / np.linalg.norm(projected, axis=2, keepdims=True))


def _stacked(attempt: Attempt, layer: Array) -> Array:
    """A layer whose last coordinate is zero; if it is too small, with its negative above it."""
    landscape, rng = attempt.landscape, attempt.rng
    layer = layer + _NOISE * rng.standard_normal(layer.shape)
    if layer.shape[1] >= landscape.N or rng.random() < 0.5:
        return layer
    spacing = math.sqrt(2 * max(1 - attempt.best, _NOISE))
    lift = np.zeros(layer.shape[2])
    lift[-1] = spacing * rng.uniform(*_LAYER_GAPS) / 2
    mirror = _pole(attempt, layer) if rng.random() < 0.5 else 0 * lift
    turned = np.multiply.outer(2 * layer @ mirror, mirror) - layer
    return np.concatenate([layer + lift, turned * rng.choice((-1, 1)) - lift], axis=1)


def _pole(attempt: Attempt, vectors: Array) -> Array:
    rng = attempt.rng
    chosen = rng.integers(vectors.shape[1], size=rng.choice(_POLE_TERMS))
    pole = rng.choice((-1, 1), len(chosen)) @ vectors[0, chosen]
    pole = pole + 1e-9 * gaussian(rng, pole.shape, np.iscomplexobj(pole))
    return np.asarray(pole / np.linalg.norm(pole))


def _heights(attempt: Attempt, vectors: Array, pole: Array) -> Array:
    along = vectors @ pole.conj()
    if isinstance(attempt.landscape.space, Sphere):
        return np.asarray(along[0])
    return np.asarray(np.linalg.norm(along, axis=0))
