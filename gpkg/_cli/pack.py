"""`gpkg pack`."""

import argparse
import sys

from gpkg._cli import options, reading
from gpkg._cli.main import INTERRUPTED


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_reading(parser)
    parser.add_argument("-N", type=int, help="number of members (default: as many as --start has)")
    options.add_budget(parser)
    parser.add_argument(
        "--effort", type=float, default=1.0, help="with no time limit, scales the work (default: 1)"
    )
    options.add_workers(parser)
    parser.add_argument("--start", metavar="FILE", help="a packing to improve, grow or shrink")
    parser.add_argument(
        "--fixed",
        type=_members,
        default=(),
        metavar="MEMBERS",
        help="members of the start to keep, counted from 0, as in 0:3,7 (both ends included)",
    )
    parser.add_argument(
        "--constant-modulus", action="store_true", help="give all entries the same magnitude"
    )
    parser.add_argument(
        "--spread", action="store_true", help="order the members so that every prefix is spread"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="save the packing, as in p.nc")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    import gpkg
    from gpkg._cli import progress, report
    from gpkg._formats.write import check_output
    from gpkg._packing.ordering import reordered
    from gpkg._packing.problem import Problem
    from gpkg._search.options import Options
    from gpkg._search.solving import solve

    start, metric, N = None, arguments.metric, arguments.N
    if arguments.start is None:
        space = options.space(arguments)
    else:
        how = {"layout": arguments.layout, "variable": arguments.variable}
        start = gpkg.load(arguments.start, options.optional_space(arguments), metric, **how)
        space, metric, N = start.space, start.metric, start.N if N is None else N
        for note in start.provenance.notes:
            print(f"note: {arguments.start}: {note}", file=sys.stderr)
    if N is None:
        raise ValueError("a packing needs its size, and -N is missing. Add it, as in -N 16.")
    if arguments.spread and arguments.fixed:
        raise ValueError("--spread would move the members that --fixed keeps. Leave one out.")
    problem = Problem(
        space, N, metric, fixed=arguments.fixed, constant_modulus=arguments.constant_modulus
    )
    how_to = Options(arguments.seed, arguments.time_limit, arguments.workers, arguments.effort)
    if arguments.output is not None:
        check_output(arguments.output, space, N)

    with progress.compile_notice(), progress.progress_bar() as callback:
        packing = solve(problem, how_to, start, callback)
    if arguments.spread:
        packing = reordered(packing, gpkg.spread_order(packing))
    try:
        if arguments.output is not None:
            packing.save(arguments.output)
            print(f"Saved to {arguments.output}", file=sys.stderr)
    finally:
        report.show(packing, arguments.json)
    return INTERRUPTED if packing.status is gpkg.Status.INTERRUPTED else 0


def _members(text: str) -> list[int]:
    members: list[int] = []
    for piece in text.split(","):
        first, _, last = piece.strip().partition(":")
        last = last or first
        if not (first.isdecimal() and last.isdecimal() and int(first) <= int(last) < 10**8):
            raise argparse.ArgumentTypeError(
                f"members must be indices or rising ranges, got {piece!r}. Write them as in 0:3,7."
            )
        members += range(int(first), int(last) + 1)
    return members
