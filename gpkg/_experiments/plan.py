"""From ranges of labels to the problems of a sweep."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass
from typing import Any, TypeAlias

from gpkg import _checks
from gpkg._archive.entries import Cell
from gpkg._energies.base import Energy
from gpkg._energies.names import resolve_energy
from gpkg._geometry.spaces import FIELDS, space_from_label
from gpkg._metrics.base import Metric
from gpkg._metrics.names import METRICS
from gpkg._packing.problem import Problem

Sizes: TypeAlias = int | Iterable[int]
Metrics: TypeAlias = Metric | str | Iterable[Metric | str | None] | None
Energies: TypeAlias = Energy | str | Iterable[Energy | str | None] | None
_MOST_CELLS = 10**6


@dataclass(frozen=True)
class Plan:
    """The cells to solve, each with its problem, and those that make no sense, each with why."""

    problems: Mapping[Cell, Problem]
    skipped: Mapping[Cell, str]


def plan_grid(
    field: str | Iterable[str],
    metric: Metrics,
    K: Sizes,
    d: Sizes,
    N: Sizes,
    energy: Energies = None,
    **conditions: Any,
) -> Plan:
    """Every combination of the labels, under `Problem`'s conditions. One must make sense."""
    fields = [_checks.choice("field", f, (*FIELDS, "sphere")) for f in _values("field", field)]
    metrics = _metrics(metric)
    energies = [
        None if each is None else resolve_energy(each) for each in _values("energy", energy)
    ]
    Ks, ds, Ns = (
        [_checks.whole_number(name, value, 1) for value in _values(name, given)]
        for name, given in (("K", K), ("d", d), ("N", N))
    )
    axes: tuple[Sized, ...] = (fields, metrics, energies, Ks, ds, Ns)
    if math.prod(len(axis) for axis in axes) > _MOST_CELLS:
        raise _too_many()
    problems, skipped = {}, {}
    for label, measure, k, dimension, n, each in itertools.product(
        fields, metrics, Ks, ds, Ns, energies
    ):
        try:
            if label == "sphere" and k != 1:
                raise ValueError(f"on a sphere K must be 1, got {k}. Leave K out.")
            problem = Problem(
                space_from_label(label, k, dimension), n, measure, energy=each, **conditions
            )
            problems[Cell.of(problem)] = problem
        except ValueError as error:
            name = "default" if measure is None else measure.name
            skipped[Cell(label, name, k, dimension, n, each.label if each else "")] = str(error)
    if not problems:
        raise ValueError(f"no cell of the sweep makes sense: {next(iter(skipped.values()))}")
    return Plan(problems, skipped)


def _values(name: str, given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    values = list(itertools.islice(given, _MOST_CELLS + 1))
    if len(values) > _MOST_CELLS:
        raise _too_many()
    if not values:
        raise ValueError(
            f"{name} needs at least one value, and {given!r} is empty or reversed. "
            "Give a value, a list or a rising range."
        )
    return values


def _metrics(given: Metrics) -> list[Metric | None]:
    metrics: list[Metric | None] = [
        metric
        if metric is None or isinstance(metric, Metric)
        else METRICS[_checks.choice("metric", metric, METRICS)]()
        for metric in _values("metric", given)
    ]
    for first, second in itertools.combinations(filter(None, metrics), 2):
        if first.name == second.name and first != second:
            raise ValueError(
                f"an archive tells metrics apart by name, and two are called {first.name!r}. "
                "Make each a class with its own name."
            )
    return metrics


def _too_many() -> ValueError:
    return ValueError(
        f"a sweep takes at most {_MOST_CELLS:,} cells, and these ranges give more. Narrow them."
    )
