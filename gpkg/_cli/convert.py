"""`gpkg convert`."""

import argparse
import sys

from gpkg._cli import options
from gpkg._cli.reading import add_reading
from gpkg._formats import registry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="the file to read")
    parser.add_argument("output", metavar="OUT", help="the file to write; its name sets the format")
    add_reading(parser)
    parser.add_argument(
        "--format",
        help=f"{', '.join(registry.WRITTEN)} (default: by the name of OUT)",
    )
    parser.add_argument(
        "--complement",
        choices=("orthogonal", "naimark"),
        help="write the members' orthogonal complements, or a tight frame's Naimark complement",
    )
    parser.add_argument(
        "--spread", action="store_true", help="order the members so that every prefix is spread"
    )
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    import gpkg
    from gpkg._cli import report

    packing = gpkg.load(
        arguments.input,
        options.optional_space(arguments),
        arguments.metric,
        layout=arguments.layout,
        variable=arguments.variable,
    )
    if arguments.complement is not None:
        for note in packing.provenance.notes:
            print(f"note: {arguments.input}: {note}", file=sys.stderr)
        is_naimark = arguments.complement == "naimark"
        packing = (gpkg.naimark_complement if is_naimark else gpkg.orthogonal_complements)(packing)
    if arguments.spread:
        bases = packing.bases[gpkg.spread_order(packing)]
        packing = gpkg.Packing(
            packing.space, bases, packing.metric, packing.provenance, packing.history
        )
    packing.save(arguments.output, arguments.format)
    report.show(packing, arguments.json)
    print(f"Saved to {arguments.output}", file=sys.stderr)
    return 0
