"""What `gpkg check` found, for people, programs and spreadsheets."""

import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gpkg._analysis.check import Report
from gpkg._analysis.records import Standing
from gpkg._analysis.structure import MOST_DISTANCES, Structure
from gpkg._cli import report

_MOST_LISTED = 8


def show(file: str, found: Report, as_json: bool, records: str | None) -> None:
    """Print the report or the JSON line. `records` is the path of the user's table, if any."""
    notes = found.packing.provenance.notes
    if as_json:
        for note in notes:
            print(f"note: {file}: {note}", file=sys.stderr)
        print(json.dumps(_summary(file, found)), flush=True)
        return
    table = None if records is None else Path(records).name
    rows = [*report.figures(found.packing), *_rows(found, table), *(("note", n) for n in notes)]
    report.print_rows(f"{file}: {report.title(found.packing)}", rows)


def table_row(file: str, found: Report) -> dict[str, object]:
    """The figures that fit in one row of a table."""
    summary = _summary(file, found)
    row = {key: value for key, value in summary.items() if not isinstance(value, dict | list)}
    for key in ("solver", "seed", "status", "certificate", "distances"):
        row.pop(key, None)
    row |= {f"{name}_diameter": value for name, value in found.diameters.items()}
    row["free"] = len(found.structure.free)
    if found.certificate is not None:
        row |= {"proved_lower": found.certificate.lower, "proved_upper": found.certificate.upper}
    row["standings"] = "; ".join(f"{each.source}: {each.verdict}" for each in found.standings)
    return row | {"notes": " ".join(summary["notes"])}


def _summary(file: str, found: Report) -> dict[str, Any]:
    structure, distances = found.structure, found.structure.distances
    return {
        "file": file,
        **report.summary(found.packing),
        "diameters": dict(found.diameters),
        "tight": structure.tight,
        "equiangular": structure.equiangular,
        "equi_isoclinic": structure.equi_isoclinic,
        "distances": distances and [{"distance": value, "pairs": n} for value, n in distances],
        "contacts": len(structure.contacts),
        "free": list(structure.free),
        "standings": [asdict(each) | {"record": float(each.record)} for each in found.standings],
        "certificate": found.certificate and asdict(found.certificate),
    }


def _rows(found: Report, table: str | None) -> Iterator[tuple[str, str]]:
    packing = found.packing
    if (proof := found.certificate) is not None:
        yield "certified", f"[{proof.lower:.15f}, {proof.upper:.15f}]"
    others = [name for name in packing.bounds if name != packing.bounds.tightest]
    if others:
        yield "other bounds", ", ".join(f"{packing.bounds[name]:.8f} ({name})" for name in others)
    for name, diameter in found.diameters.items():
        if name != packing.metric.name:
            yield name, f"{diameter:.12f}"
    yield from _structure_rows(found.structure, packing.N)
    for each in found.standings:
        yield each.source, _verdict(each, "the record" if each.source == table else "it")
    if table is not None and all(each.source != table for each in found.standings):
        yield table, "has no record for this space, N and metric"


def _structure_rows(structure: Structure, N: int) -> Iterator[tuple[str, str]]:
    yield "tight", "yes" if structure.tight else "no"
    yield "equiangular", "yes" if structure.equiangular else "no"
    yield "equi-isoclinic", "yes" if structure.equi_isoclinic else "no"
    if structure.distances is None:
        yield "distances", f"more than {MOST_DISTANCES} distinct"
    else:
        counted = [f"{value:.6f} ×{pairs}" for value, pairs in structure.distances]
        yield "distances", f"{len(counted)} distinct: {_listed(counted, 4)}"
    yield "contacts", f"{len(structure.contacts)} of {N * (N - 1) // 2} pairs"
    free = structure.free
    yield "free to move", f"{len(free)} of {N}: {_listed(free, _MOST_LISTED)}" if free else "none"


def _verdict(standing: Standing, name: str) -> str:
    words = {
        "beats": f"beats {name}, proved",
        "ahead": f"ahead of {name}, but not proved; add --certify",
        "matches": f"matches {name}",
        "behind": f"behind {name}",
    }
    unit = standing.unit
    if unit in ("distance", "squared"):
        unit = f"{unit.replace('distance', '')} {standing.metric} diameter".strip()
    return (
        f"{standing.record} against {standing.ours:.10f} here ({unit}): {words[standing.verdict]}"
    )


def _listed(items: Sequence[object], most: int) -> str:
    return ", ".join(map(str, items[:most])) + (", ..." if len(items) > most else "")
