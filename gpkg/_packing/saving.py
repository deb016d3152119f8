"""From a packing to a file."""

import os

import numpy as np
from numpy.typing import ArrayLike

from gpkg._formats import registry
from gpkg._formats.write import check_output, write_packing
from gpkg._packing.ordering import spread_order
from gpkg._packing.packing import Packing
from gpkg._packing.problem import Problem


def save(
    packing: Packing,
    path: str | os.PathLike[str],
    format: str | None,
    layout: str | None,
    b_values: ArrayLike | None,
) -> None:
    """What `Packing.save` does."""
    bases, weights = packing.bases, checked_saving(path, packing.problem, format, layout, b_values)
    if packing.problem.shells and weights is not None:
        # A scan that is cut short then still covers every shell.
        order = spread_order(packing)
        bases, weights = bases[order], np.broadcast_to(weights, packing.N)[order]
    write_packing(path, packing.space, bases, packing.to_dataset, format, layout, weights)


def checked_saving(
    path: str | os.PathLike[str],
    problem: Problem,
    format: str | None = None,
    layout: str | None = None,
    b_values: ArrayLike | None = None,
) -> ArrayLike | None:
    """Refuse what cannot be written. Return the b-values, with a shell's given to its members."""
    shells, count = problem.shells, 0 if b_values is None else np.size(b_values)
    is_each = np.ndim(b_values) == 1 and count == len(shells) > 0  # type: ignore[arg-type]
    weights = np.repeat(np.asarray(b_values), shells) if is_each else b_values
    if len(shells) > 1 and not is_each and count != problem.N:
        format = check_output(path, problem.space, problem.N, format, layout)
        if "b_values" in registry.formats()[format].options:
            raise ValueError(
                f"a gradient table of {len(shells)} shells needs a b-value for each, got "
                f"{b_values!r}. Give them in s/mm², as in b_values=[1000, 2000] (--b-values)."
            )
    check_output(path, problem.space, problem.N, format, layout, weights)
    return weights
