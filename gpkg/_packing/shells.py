"""Shells: groups of members that are to be well spread each alone, and all together."""

from collections.abc import Callable, Iterable

import numpy as np

from gpkg import _checks
from gpkg._types import Array

# Cheng, Shen, Yap and Basser weigh the shells and their union alike.
EVEN_WEIGHT = 0.5


def checked_shells(shells: Iterable[int], N: int) -> tuple[int, ...]:
    """The shells' sizes, if they divide N members."""
    if isinstance(shells, str) or not isinstance(shells, Iterable):
        raise TypeError(
            f"shells must list the shells' sizes, got {shells!r}. Write shells=[28, 28, 28]."
        )
    sizes = tuple(_checks.whole_number("the size of a shell", size, 2) for size in shells)
    if sizes and sum(sizes) != N:
        raise ValueError(
            f"the shells' sizes must sum to N = {N}, but {list(sizes)} sum to {sum(sizes)}. "
            f"Set N to {sum(sizes)}, or change the sizes."
        )
    return sizes


def checked_weight(weight: float, shells: tuple[int, ...]) -> float:
    """The weight of the shells' mean diameter, if there are shells to weigh."""
    weight = _checks.number_between("shell_weight", weight, 0, 1)
    if weight != EVEN_WEIGHT and not shells:
        raise ValueError(
            f"shell_weight needs shells, but is {weight} with none. Give shells, or leave it out."
        )
    return weight


def shell_of_each(shells: tuple[int, ...]) -> Array:
    """The index (N) of each member's shell."""
    return np.repeat(np.arange(len(shells)), shells)


def group_weights(shells: tuple[int, ...], weight: float) -> Array:
    """The weights of each shell's diameter, and last of the diameter of the whole."""
    return np.append(np.full(len(shells), weight / len(shells)), 1 - weight)


def for_each_shell(
    shells: tuple[int, ...], bases: Array, measure: Callable[[Array], float]
) -> tuple[float, ...]:
    """A figure of each shell's bases."""
    return tuple(map(measure, np.split(bases, np.cumsum(shells)[:-1])))
