"""`gpkg check`."""

import argparse
import sys
from pathlib import Path

from gpkg._cli import options
from gpkg._cli.main import BAD_INPUT
from gpkg._cli.reading import add_reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="the packings to check")
    add_reading(parser)
    parser.add_argument("--records", metavar="CSV", help="a table of records to compare with")
    parser.add_argument(
        "--certify", action="store_true", help="prove an interval for the diameter, to 1e-12"
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        default=1e-6,
        help="distances this close count as equal (default: 1e-6)",
    )
    parser.add_argument("--csv", metavar="FILE", help="also write a table with a row for each file")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    from gpkg._analysis.check import check, checked_tolerance
    from gpkg._analysis.table import RecordTable
    from gpkg._cli import findings
    from gpkg._formats.spreadsheet import write_table

    space, tolerance = options.optional_space(arguments), checked_tolerance(arguments.tolerance)
    table = None if arguments.records is None else RecordTable(arguments.records)
    if arguments.csv is not None:
        _check_table_path(arguments.csv, [*arguments.files, arguments.records])
    rows: list[dict[str, object]] = []
    status = 0
    for file in arguments.files:
        try:
            found = check(
                file,
                space,
                arguments.metric,
                layout=arguments.layout,
                variable=arguments.variable,
                index=arguments.index,
                records=table,
                certify=arguments.certify,
                tolerance=tolerance,
            )
        except (ValueError, OSError, MemoryError) as error:
            # One bad file must not hide the results of the others.
            print(f"gpkg check: error: {error}", file=sys.stderr)
            rows.append({"file": file, "error": str(error)})
            status = BAD_INPUT
            continue
        findings.show(file, found, arguments.json, arguments.records)
        rows.append(findings.table_row(file, found))
    if arguments.csv is not None:
        write_table(arguments.csv, rows)
    return status


def _check_table_path(path: str, inputs: list[str | None]) -> None:
    from gpkg import _checks

    target = _checks.output_path(path).resolve()
    if any(Path(name).expanduser().resolve() == target for name in inputs if name is not None):
        raise ValueError(f"--csv must not overwrite an input, got '{path}'. Choose another name.")
