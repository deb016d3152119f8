"""Writing a packing in the format that a file's name implies."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from gpkg import _checks
from gpkg._formats import description, registry
from gpkg._formats.atomic import write_atomically
from gpkg._formats.gradients import checked_b_values
from gpkg._formats.guard import check_replaceable
from gpkg._formats.meaning.arranging import output_layout
from gpkg._formats.output import Output
from gpkg._geometry.spaces import Space, Sphere, space_label
from gpkg._types import Array

if TYPE_CHECKING:
    import xarray


def check_output(
    path: str | os.PathLike[str],
    space: Space,
    N: int,
    format: str | None = None,
    layout: str | None = None,
    b_values: ArrayLike | None = None,
) -> str:
    """The format in which N members would be written there. Refuses what cannot be written."""
    file = _checks.output_path(path)
    check_replaceable(file)
    if format is None:
        format = _implied_format(file)
    unit = registry.formats()[_checks.choice("format", format, registry.WRITTEN)]
    if not unit.holds(space):
        raise ValueError(
            f"the {format} format cannot hold members of {space}. "
            "Choose another name or format, such as packing.txt."
        )
    unit.check_name(file.name, space, N)
    if format != "netcdf":
        _check_name(file.name, space, N, format)
    _check_options(format, layout=layout, b_values=b_values)
    if layout is not None:
        output_layout(space, layout)
    if b_values is not None:
        checked_b_values(b_values, N)
    return format


def write_packing(
    path: str | os.PathLike[str],
    space: Space,
    bases: Array,
    to_dataset: Callable[[], "xarray.Dataset"],
    format: str | None = None,
    layout: str | None = None,
    b_values: ArrayLike | None = None,
) -> None:
    """Replace the file by the bases (N, d, K), or leave it as it was."""
    unit = registry.formats()[check_output(path, space, len(bases), format, layout, b_values)]
    file = Path(path).expanduser()
    output = Output(
        file.name,
        space,
        bases,
        to_dataset,
        None if layout is None else output_layout(space, layout),
        None if b_values is None else checked_b_values(b_values, len(bases)),
    )
    assert unit.write is not None
    files = {file: unit.write(output)}
    files |= {file.with_name(name): each for name, each in unit.companions(output).items()}
    for target in files:
        check_replaceable(target)
    for target, content in files.items():
        write_atomically(target, content)
    if unit.forgets_sphere and isinstance(space, Sphere):
        warnings.warn(
            f"'{path}' cannot say that it holds points on a sphere, and will be read as lines. "
            f"Load it with space=gpkg.Sphere({space.d}) (--sphere -d {space.d}), or save as .npz.",
            stacklevel=4,
        )


def _check_options(format: str, **options: object) -> None:
    formats = registry.formats()
    for option, value in options.items():
        if value is not None and option not in formats[format].options:
            others = ", ".join(name for name, unit in formats.items() if option in unit.options)
            raise ValueError(
                f"the {format} format takes no {option}, got {value!r}. "
                f"Leave it out, or choose one of {others}."
            )


def _implied_format(file: Path) -> str:
    formats = registry.formats()
    by_suffix = {suffix: name for name, unit in formats.items() for suffix in unit.suffixes}
    claimants = (name for name, unit in formats.items() if unit.claims(file.name))
    format = next(claimants, by_suffix.get(file.suffix.lower()))
    if format is None:
        raise ValueError(
            f"the output's name must end in one of {', '.join(by_suffix)}; got '{file.name}'. "
            "Rename it, or name the format."
        )
    return format


def _check_name(name: str, space: Space, N: int, format: str) -> None:
    """Refuse a name from which the file would be read as something else."""
    named = description.from_name(name)
    if named is None or (named.format == "game-of-sloanes" and format != "sloane"):
        return
    if not (named.has_sizes_of(space) and named.N == N and named.label == space_label(space)):
        words = description.members_in_words(space_label(space), space.K, space.d, N)
        raise ValueError(
            f"a file's name must not misstate it, but '{name}' stands for {named} and the packing "
            f"has {words}. Choose another name."
        )
