"""Options of the subcommands that read users' files."""

import argparse

from gpkg._cli import options


def add_reading(parser: argparse.ArgumentParser) -> None:
    """Add the options of a space, and --layout and --variable."""
    options.add_space(parser)
    parser.add_argument(
        "--layout",
        help="for an array that fits in several ways: rows, columns, an order of axes such as NdK "
        "or dKN, game-of-sloanes, re-im-pairs, re-im-halves or gram",
    )
    parser.add_argument("--variable", help="the array to read from a .mat or .npz file")
