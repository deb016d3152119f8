"""Everything that can be said of a given packing."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from gpkg import _checks
from gpkg._analysis.certificate import Certificate, certify_parts
from gpkg._analysis.records import Standing, atlas_records, paper_records, standing
from gpkg._analysis.source import Source, opened
from gpkg._analysis.structure import Structure, structure
from gpkg._analysis.table import RecordTable
from gpkg._geometry.spaces import Space, Sphere
from gpkg._metrics.base import Metric
from gpkg._metrics.measuring import distances_at
from gpkg._metrics.names import METRICS, resolve_metric
from gpkg._packing.frozen import FrozenMapping
from gpkg._packing.packing import Packing


@dataclass(frozen=True, eq=False)
class Report:
    """The result of `check`.

    Attributes:
        packing: The packing, with its diameter, bounds and gap.
        diameters: The diameter in each metric that applies, by name.
        structure: Its distances, contacts and free members, and the kind of frame that it is.
        standings: How it compares with the paper, the atlas and the user's table.
        certificate: A proved interval for its diameter, if one was asked for.
    """

    packing: Packing
    diameters: Mapping[str, float]
    structure: Structure
    standings: tuple[Standing, ...]
    certificate: Certificate | None


def check(
    source: Source,
    space: Space | None = None,
    metric: Metric | str | None = None,
    *,
    layout: str | None = None,
    variable: str | None = None,
    index: int | None = None,
    records: str | os.PathLike[str] | RecordTable | None = None,
    certify: bool = False,
    tolerance: float = 1e-6,
) -> Report:
    """Measure a Packing, or a file with the arguments of `load`, and compare it with records.

    Args:
        records: The path of a CSV table of records.
        certify: Whether to prove an interval for the diameter, as a verdict of "beats" needs.
        tolerance: Distances and angles (radians) that differ by less count as equal.
    """
    tolerance = checked_tolerance(tolerance)
    table = records if records is None or isinstance(records, RecordTable) else RecordTable(records)
    packing, exact = opened(source, space, metric, layout, variable, index)
    problem = packing.space, packing.N, packing.metric.name
    diameters = _diameters(packing)
    known = [] if table is None else table.records(*problem)
    if packing.metric.name in METRICS or packing.space.K == 1:
        known += paper_records(*problem) + atlas_records(*problem)
    parts = cache(exact)

    @cache
    def certificate(metric: Metric) -> Certificate:
        return certify_parts(packing.space, metric, parts())

    standings = []
    for record in known:
        least = certificate(resolve_metric(packing.space, record.metric)).lower if certify else None
        standings.append(standing(record, diameters[record.metric], least))
    return Report(
        packing,
        FrozenMapping(diameters),
        structure(packing, tolerance),
        tuple(standings),
        certificate(packing.metric) if certify else None,
    )


def checked_tolerance(tolerance: object) -> float:
    """Return the tolerance, if quick distances are accurate enough for it."""
    return _checks.number_between("the tolerance", tolerance, 1e-7, 0.1)


def _diameters(packing: Packing) -> dict[str, float]:
    space, angle = packing.space, packing.angle
    diameters = {packing.metric.name: packing.diameter}
    for name in ("geodesic", "chordal") if isinstance(space, Sphere) else METRICS:
        metric = METRICS[name]()
        if name in diameters or metric.largest(space) == 0:
            continue
        if angle is None:
            diameters[name] = metric.diameter(space, packing.bases)
        else:
            diameters[name] = float(distances_at(metric, space, np.array([angle])))
    return diameters
