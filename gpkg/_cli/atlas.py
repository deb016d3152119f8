"""`gpkg atlas`."""

import argparse
import itertools

from gpkg._cli import options, sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no options, lists the cells of the atlas."
    options.add_space(parser)
    parser.add_argument("-N", type=int, help="number of members")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="save the packing; with --rebuild, the archive to write in place of the installed one",
    )
    options.add_json(parser)
    parser.add_argument(
        "--rebuild",
        action="store_true",
        help="pack every cell again and keep the better; the options below apply to this",
    )
    options.add_budget(parser)
    sweep.add_effort(parser)
    options.add_workers(parser)


def run(arguments: argparse.Namespace) -> int:
    import gpkg
    from gpkg._cli import report, saving

    space = options.optional_space(arguments)
    names_cell = space is not None or arguments.N is not None or arguments.metric is not None
    if arguments.rebuild:
        if names_cell or arguments.json:
            raise ValueError(
                "--rebuild packs every cell and prints none, but a cell or --json was given. "
                "Leave out one or the other."
            )
        return _rebuild(arguments)
    if not (names_cell or arguments.output or arguments.json):
        _list_cells()
        return 0
    if space is None or arguments.N is None:
        raise ValueError(
            "a look-up needs a space and -N, and one is missing. "
            "Write it as in --field complex -K 2 -d 4 -N 16."
        )
    try:
        packing = gpkg.atlas.lookup(space, arguments.N, arguments.metric)
    except KeyError as error:
        raise ValueError(*error.args) from None
    if arguments.output is not None:
        saving.save(packing, arguments.output)
    report.show(packing, arguments.json)
    return 0


def _list_cells() -> None:
    import gpkg

    cells = gpkg.Archive(gpkg.atlas.PATH).cells
    for _, row in itertools.groupby(cells, lambda cell: cell._replace(N=0)):
        held = list(row)
        print(f"{held[0]}:{held[-1].N}")


def _rebuild(arguments: argparse.Namespace) -> int:
    from gpkg import atlas
    from gpkg._archive.entries import Cell
    from gpkg._cli import progress
    from gpkg._experiments.method import Method
    from gpkg._experiments.plan import Plan
    from gpkg._experiments.sweep import run_plan
    from gpkg._packing.problem import Problem

    printed = (Problem(cell.space, cell.N, cell.metric) for cell in atlas.paper_cells())
    problems = {Cell.of(problem): problem for problem in printed}
    method = Method("pack", sweep.solver_options(arguments), arguments.seed, arguments.time_limit)
    with progress.compile_notice():
        result = run_plan(
            arguments.output or atlas.PATH, Plan(problems, {}), method, arguments.workers
        )
    return sweep.conclude(result)
