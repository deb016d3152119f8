"""`gpkg simulate`."""

import argparse
import json
import math
from typing import TYPE_CHECKING

from gpkg._cli import options
from gpkg._cli.reading import add_reading

if TYPE_CHECKING:
    import xarray

# More ratios than this in one range are surely a slip.
_MOST_RATIOS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="the codebooks")
    add_reading(parser)
    parser.add_argument(
        "--snr",
        type=_ratios,
        default="0:20:5",
        metavar="DECIBELS",
        help="signal-to-noise ratios, as in 3,6 or FIRST:LAST:STEP (default: 0:20:5); "
        "write --snr=-5:5 if the first is negative",
    )
    parser.add_argument("--receivers", type=int, default=1, help="receiving antennas (default: 1)")
    parser.add_argument(
        "--blocks", type=int, default=100_000, help="blocks to send at each ratio (default: 100000)"
    )
    parser.add_argument(
        "--confidence", type=float, default=0.95, help="of the intervals (default: 0.95)"
    )
    parser.add_argument(
        "--labels",
        choices=("near", "index"),
        default="near",
        help="bit labels under which near members differ little (the default), or each member's "
        "index in the file",
    )
    parser.add_argument("--seed", type=int, default=0, help="random seed (default: 0)")
    parser.add_argument("-o", "--output", metavar="FILE", help="draw the rates, as in rates.png")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    import gpkg
    from gpkg._cli.pictures import Picture

    picture = None if arguments.output is None else Picture(arguments.output)
    space = options.optional_space(arguments)
    how = {"layout": arguments.layout, "variable": arguments.variable}
    codebooks = {file: gpkg.load(file, space, arguments.metric, **how) for file in arguments.files}
    rates = {}
    for file, codebook in codebooks.items():
        rates[file] = gpkg.error_rates(
            codebook,
            arguments.snr,
            receivers=arguments.receivers,
            labels=range(codebook.N) if arguments.labels == "index" else None,
            blocks=arguments.blocks,
            confidence=arguments.confidence,
            seed=arguments.seed,
        )
        print((_as_json if arguments.json else _as_table)(file, rates[file]), flush=True)
    if picture is not None:
        gpkg.plot.error_rates(rates, picture.ax)
        picture.save()
    return 0


def _as_json(file: str, rates: "xarray.Dataset") -> str:
    series = {str(name): rates[name].to_numpy().tolist() for name in ("snr_db", *rates.data_vars)}
    return json.dumps({"file": file, **rates.attrs, **series})


def _as_table(file: str, rates: "xarray.Dataset") -> str:
    columns = [["dB", *(f"{ratio:g}" for ratio in rates["snr_db"].to_numpy())]]
    for unit in ("symbol", "bit") if "label" in rates else ("symbol",):
        values, limits = rates[f"{unit}_error_rate"], rates[f"{unit}_interval"].to_numpy()
        columns.append([f"{unit} error rate", *(f"{rate:.3e}" for rate in values.to_numpy())])
        heading = f"{100 * rates.attrs['confidence']:g}% interval"
        columns.append([heading, *(f"{low:.3e} to {high:.3e}" for low, high in limits)])
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    return "\n".join([file, *map("   ".join, zip(*padded, strict=True))])


def _ratios(text: str) -> list[float]:
    ratios = []
    for piece in text.split(","):
        try:
            numbers = [float(number) for number in piece.split(":")]
            first, last, step = {1: [*numbers, *numbers, 1], 2: [*numbers, 1]}.get(
                len(numbers), numbers
            )
            count = math.floor(round((last - first) / step, 9)) + 1
        except (ValueError, ArithmeticError):
            count = 0
        if not 1 <= count <= _MOST_RATIOS:
            raise argparse.ArgumentTypeError(
                f"ratios must be numbers or ranges of at most {_MOST_RATIOS}, got {piece!r}. "
                "Write them as in 3,6 or 0:20:2.5."
            )
        ratios += [first + step * k for k in range(count)]
    return ratios
