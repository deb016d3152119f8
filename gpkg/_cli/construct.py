"""`gpkg construct`."""

import argparse
import json
import math
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

from gpkg._cli import options

if TYPE_CHECKING:
    from gpkg._geometry.spaces import Space


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_space(parser, options.sizes)
    parser.add_argument("-N", type=options.sizes, help="number of members")
    parser.add_argument(
        "--list",
        action="store_true",
        help="build nothing, and list the best constructions; -K, -d and -N may be ranges, as 4:10",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="save the packing, as in p.nc")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.list:
        _list(arguments)
    else:
        _build(arguments)
    return 0


def _build(arguments: argparse.Namespace) -> None:
    from gpkg._cli import report, saving
    from gpkg._constructions.api import construct
    from gpkg._packing.output import Output
    from gpkg._packing.problem import Problem

    K, d, N = (_single(name, getattr(arguments, name)) for name in "KdN")
    space = _space(arguments, K, d)
    if N is None:
        raise ValueError("a packing needs its size, and -N is missing. Add it, or use --list.")
    problem = Problem(space, N, arguments.metric)
    output = None if arguments.output is None else Output(arguments.output, problem)
    try:
        packing = construct(space, N, problem.metric)
    except LookupError as error:
        raise ValueError(str(error)) from None
    try:
        if output is not None:
            output.finish(packing)
            saving.announce(output)
    finally:
        report.show(packing, arguments.json)


def _list(arguments: argparse.Namespace) -> None:
    if arguments.output is not None:
        raise ValueError("--list builds nothing, so -o has nothing to save. Leave one out.")
    Ks, ds = (list(values or [None]) for values in (arguments.K, arguments.d))
    cells = [(K, d) for K in Ks for d in ds if K is None or d is None or d > K]
    sizes = None if arguments.N is None else set(arguments.N)
    # If no K is below a d, the first cell says what is wrong.
    for K, d in cells or [(Ks[0], ds[0])]:
        _list_space(_space(arguments, K, d), sizes, arguments)


def _list_space(space: "Space", sizes: set[int] | None, arguments: argparse.Namespace) -> None:
    from gpkg._cli.report import print_rows
    from gpkg._constructions.api import known
    from gpkg._geometry.spaces import space_label
    from gpkg._metrics.names import resolve_metric

    metric, field = resolve_metric(space, arguments.metric), space_label(space)
    rows, served = [], 0
    for recipe in known(space, metric):
        # Its subsets serve every size above that of the one before.
        wanted = sizes is None or any(N in range(served + 1, recipe.size + 1) for N in sizes)
        served = recipe.size
        if wanted and arguments.json:
            problem = {"field": field, "K": space.K, "d": space.d, "N": recipe.size}
            figures = {"metric": metric.name, "diameter": recipe.diameter}
            print(json.dumps(problem | figures | {"construction": recipe.name}))
        elif wanted:
            figure = f"squared {recipe.diameter**2:.9f}"
            if field == "sphere":
                figure = f"cosine {round(math.cos(recipe.diameter), 12) + 0:.9f}"
            elif space.K == 1:
                figure = f"coherence {recipe.cosine:.9f}"
            rows.append((f"N ≤ {recipe.size:,}", f"{figure}  {recipe.name}"))
    if not arguments.json:
        print_rows(f"{space}, {metric.name} metric", rows or [("none", "at these sizes")])


def _space(arguments: argparse.Namespace, K: int | None, d: int | None) -> "Space":
    return options.space(argparse.Namespace(**vars(arguments) | {"K": K, "d": d}))


def _single(name: str, values: Iterable[int] | None) -> int | None:
    first = list(islice(values or (), 2))
    if len(first) > 1:
        raise ValueError(
            f"one packing is built at a time, and -{name} is a range. Give one, or add --list."
        )
    return first[0] if first else None
