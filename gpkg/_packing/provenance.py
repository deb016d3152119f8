"""The record of how a packing was made."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from types import MappingProxyType
from typing import Any

from gpkg._version import VERSION


class Status(StrEnum):
    """Why a solver stopped."""

    BOUND_MET = "bound met"
    FEASIBLE = "feasible"
    ITERATION_LIMIT = "iteration limit"
    WORK_LIMIT = "work limit"
    TIME_LIMIT = "time limit"
    CONVERGED = "converged"
    CALLBACK = "stopped by callback"
    INTERRUPTED = "interrupted"
    GIVEN = "given"


@dataclass(frozen=True)
class Provenance:
    """How a packing was made.

    `settings` holds what the solver was told and `details` what it found out, both as JSON
    values. `notes` are sentences for the user, such as that vectors were normalised.
    """

    solver: str = "given"
    status: Status = Status.GIVEN
    seed: int | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    version: str = VERSION

    def __post_init__(self) -> None:
        object.__setattr__(self, "status", Status(self.status))
        object.__setattr__(self, "notes", tuple(self.notes))
        # Through JSON now, so that a value that cannot be saved fails before any saving.
        for name in ("settings", "details"):
            plain = json.loads(json.dumps(getattr(self, name), default=_plain))
            object.__setattr__(self, name, _frozen(plain))

    def __reduce__(self) -> tuple[Any, ...]:
        return provenance_from_json, (provenance_to_json(self),)


def provenance_to_json(provenance: Provenance) -> str:
    """One JSON object that holds every field."""
    return json.dumps(vars(provenance), default=_plain)


def provenance_from_json(text: str) -> Provenance:
    """The inverse of `provenance_to_json`."""
    return Provenance(**json.loads(text))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"provenance must hold JSON values, got {value!r}. Convert it first.")


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    return tuple(_frozen(item) for item in value) if isinstance(value, list) else value
