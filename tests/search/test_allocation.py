"""Sharing the work among operators."""

from collections import Counter

from gpkg._search.allocation import Allocation
from gpkg._search.operators.base import Operator


def turns(operators, count):
    """The names of the operators that run, if every job costs the same and finds nothing."""
    allocation, names = Allocation(operators, 1.0), []
    for _ in range(count):
        operator, advance = allocation.choose(operators)
        allocation.settle(operator, advance, 1.0, None)
        names.append(operator.name)
    return names


def test_an_operator_that_keeps_failing_loses_its_share():
    counts = Counter(turns([Operator(name="tiring", stamina=2.0), Operator(name="steady")], 200))
    assert 10 < counts["tiring"] < 40


def test_a_head_start_comes_before_the_others_first_turns():
    names = turns([Operator(name="usual"), Operator(name="leading", head_start=2.5)], 5)
    assert names == ["leading"] * 4 + ["usual"]
