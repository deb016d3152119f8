"""The figures of a packing's energy or shells, for people and for programs."""

from typing import Any

from gpkg._packing.measured import Measured
from gpkg._packing.objective import is_diameter, meets_bound, objective_bound, objective_label


def objective_summary(packing: Measured) -> dict[str, Any]:
    """Plain values by name; none for a plain problem."""
    problem = packing.problem
    summary: dict[str, Any] = (
        {"objective_name": label} if (label := objective_label(problem)) else {}
    )
    if is_diameter(problem):
        return summary
    summary |= {
        "objective": packing.objective,
        "objective_bound": objective_bound(problem),
        "objective_optimal": meets_bound(problem, packing.objective),
    }
    if problem.shells:
        return summary | {
            "shells": list(problem.shells),
            "shell_diameters": list(packing.shell_diameters),
        }
    summary |= {"energy": packing.energy, "energy_bound": packing.energy_bound}
    return summary if packing.residual is None else summary | {"residual": packing.residual}


def objective_rows(packing: Measured) -> list[tuple[str, str]]:
    """Rows for a report, as labels and texts; none if the objective is the diameter."""
    problem = packing.problem
    if is_diameter(problem):
        return []
    value, bound = packing.objective, objective_bound(problem)
    is_met = meets_bound(problem, value)
    if packing.residual is not None:
        verdict = "reached" if is_met else "not reached"
        return [("energy", f"{value:.6g}"), ("residual", f"{packing.residual:.3g} ({verdict})")]
    name = "objective" if problem.shells else "energy"
    rows = [(name, f"{value:.13g}{' (optimal)' * is_met}")]
    rows += [] if bound is None else [(f"{name} bound", f"{bound:.13g}")]
    if problem.shells:
        rows.append(
            ("shell diameters", ", ".join(f"{each:.12f}" for each in packing.shell_diameters))
        )
    return rows
