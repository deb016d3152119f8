"""How a problem is to be searched."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from gpkg import _checks
from gpkg._parallel.workers import checked_workers


@dataclass(frozen=True, init=False)
class Options:
    """The arguments of `pack` that do not change what is asked. They are checked once, here."""

    seed: int
    time_limit: float | None
    workers: int
    effort: float
    executor: Executor | None
    target: float | None
    constructions: bool

    def __init__(
        self,
        seed: int | None = 0,
        time_limit: float | None = None,
        workers: int = 1,
        effort: float = 1.0,
        executor: Executor | None = None,
        target: float | None = None,
        constructions: bool = True,
    ) -> None:
        vars(self).update(
            seed=_checks.seed(seed),
            time_limit=_checks.time_limit(time_limit),
            workers=checked_workers(workers, executor),
            effort=_checks.positive_number("effort", effort),
            executor=executor,
            target=None if target is None else _checks.positive_number("target", target),
            constructions=bool(constructions),
        )

    def settings(self) -> dict[str, Any]:
        """What a result's provenance records of them."""
        names = ("time_limit", "workers", "effort", "target", "constructions")
        return {name: getattr(self, name) for name in names}
