"""Kernels mean what their Python means, though their code is written in a shorter way."""

import weakref

import numpy as np
import pytest

from gpkg._kernels.arrays import zeros
from gpkg._kernels.compiler import helper
from gpkg._kernels.pipeline import dispatcher


def visited(start, stop, step):
    digits, last = 0, 99
    for n in range(start, stop, step):
        digits, last = 100 * digits + n, n
    for n in range(start, stop):
        digits += n
    for n in range(stop):
        digits -= 3 * n
    return digits, last


def test_ranges_of_either_direction_and_empty_ones():
    compiled = dispatcher(visited)
    for limits in [
        (0, 5, 1),
        (2, 9, 3),
        (3, 9, 3),
        (4, -1, -1),
        (5, -4, -4),
        (3, 3, 1),
        (2, 7, -1),
    ]:
        assert compiled(*limits) == visited(*limits)


def mixed(cube, flags, places):
    for i in range(len(cube)):
        plane = cube[i]
        flags[i] = plane[places[i], 1] > cube[i, 0][-1] - cube[i, -1, 2] / 4
        plane[1, 1:] = plane.size + plane.shape[1]
        cube[i, places[i], 0] += i
    return cube[1]


@pytest.mark.parametrize("stride", [1, 2])
def test_entries_rows_and_slices_of_ordered_and_strided_arrays(stride):
    outcomes = []
    for function in (mixed, dispatcher(mixed)):
        cube = np.random.default_rng(0).random((5, 3, 4 * stride))[:, :, ::stride]
        flags = np.zeros(5, bool)
        outcomes.append((function(cube, flags, np.uint32([2, 0, 1, 2, 2])), cube, flags))
    for expected, found in zip(*outcomes, strict=True):
        np.testing.assert_array_equal(found, expected)


@helper
def either(given, is_fresh):
    return zeros(given.shape, given) if is_fresh else given


def passed_on(given, rounds):
    rows = given
    for n in range(rounds):
        rows = either(given, n == 1)
    return rows[1]


def test_a_returned_view_keeps_its_array_alive_and_nothing_else_does():
    given = np.arange(6.0).reshape(2, 3).copy()
    alive, compiled = weakref.ref(given), dispatcher(passed_on)
    assert compiled(given, 2).tolist() == [0, 0, 0]
    row = compiled(given, 3)
    del given
    assert alive() is not None
    assert row.tolist() == [3, 4, 5]
    del row
    assert alive() is None
