"""`gpkg merge`."""

import argparse
import sys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archives", nargs="+", metavar="ARCHIVE", help="the archives to read")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        required=True,
        help="the archive to write; if it exists, its own cells take part",
    )


def run(arguments: argparse.Namespace) -> int:
    import gpkg

    archive = gpkg.merge(arguments.archives, arguments.output)
    print(f"{archive.path} holds {len(archive)} cells.", file=sys.stderr)
    return 0
