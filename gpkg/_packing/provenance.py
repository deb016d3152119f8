"""The record of how a packing was made."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from gpkg._packing.frozen import FrozenMapping
from gpkg._version import VERSION


class Status(StrEnum):
    """Why a solver stopped. Each value is also a string.

    Examples:
        >>> gpkg.Status.BOUND_MET == "bound met"
        True
    """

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

    Attributes:
        solver: The name of the solver, or "given" for members that came from elsewhere.
        status: Why the solver stopped.
        seed: The seed that repeats the run, if it drew random numbers.
        settings: What the solver was told, as read-only JSON values.
        details: What it found out, in the same form.
        notes: Sentences for the user, such as that vectors were normalised.
        version: The version of gpkg that made the packing.

    Examples:
        >>> gpkg.Provenance("annealing", seed=1, settings={"steps": [10, 20]}).settings
        {'steps': (10, 20)}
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
        return FrozenMapping({key: _frozen(item) for key, item in value.items()})
    return tuple(_frozen(item) for item in value) if isinstance(value, list) else value
