"""Options that `de`, `threshold` and `region` share."""

import sys
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from hwemu.cli.destinations import check_apart
from hwemu.cli.options import DesignOptions
from hwemu.cli.output import print_json
from hwemu.errors import InputError, check_choice, shown

if TYPE_CHECKING:
    from hwemu.channels import Channel
    from hwemu.density.recursion import FaultRate
    from hwemu.report.density.data import Result

_MAX_VALUES = 10_000

RATE_NAMES = "pa|pc|px|pm|pm-channel"
ChannelName = Annotated[str, typer.Argument(metavar="bsc|awgn", help="The channel.")]
SCALE_DEFAULT = "[default: 6 on the BSC and 5.5 on AWGN, at 4 bits]"
Scale = Annotated[float | None, typer.Option(metavar="MU", help=f"The channel's scale.  {SCALE_DEFAULT}")]
Picture = Annotated[
    Path | None, typer.Option("-o", "--output", "--plot", metavar="PICTURE", help="Plot to a PNG, SVG or PDF file.")
]
CsvFile = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Write the table as CSV.")]


def channel_named(name: str) -> "Channel":
    return "bsc" if check_choice("the channel", name, ("bsc", "awgn")) == "bsc" else "awgn"


def channel_values(flag: str, text: str) -> list[float]:
    """Numbers between commas, each of which may be a range A:B:STEP that includes B."""
    values: list[float] = []
    for part in text.split(","):
        try:
            numbers = [Fraction(repr(float(number))) for number in part.split(":")]
            start, stop, step = numbers * 2 + [Fraction(1)] if len(numbers) == 1 else numbers
        except ValueError:
            raise InputError(f"{flag} takes a number or A:B:STEP, not {shown(text)}") from None
        if step == 0 or (stop - start) / step < 0:
            raise InputError(f"{flag}: steps of {float(step):g} do not lead from {float(start):g} to {float(stop):g}")
        if len(values) + (stop - start) // step >= _MAX_VALUES:
            raise InputError(f"{flag} takes at most {_MAX_VALUES} values")
        values += [float(start + index * step) for index in range((stop - start) // step + 1)]
    return values


def fault_rate(name: str, options: DesignOptions) -> "FaultRate":
    from hwemu.density.recursion import FAULT_RATES

    name = check_choice("--vary", name.replace("-", "_"), FAULT_RATES)
    if name in options.flags:
        flag = name.replace("_", "-")
        print(f"warning: --vary {flag} tries every {name}, so --{flag} is not used", file=sys.stderr)
    return cast("FaultRate", name)


def check_request(picture: Path | None, *tables: Path | None, inputs: list[Path | None]) -> None:
    """Refuse at once what would fail only after the work."""
    from hwemu.report.figures import picture_format

    if picture is not None:
        picture_format(picture)
    paths = [path for path in (picture, *tables) if path is not None]
    for path in filter(Path.is_dir, paths):
        raise InputError(f"cannot write {path}: it is a folder")
    check_apart(paths, inputs)


def deliver(result: "Result", as_json: bool, csv: Path | None, picture: Path | None) -> None:
    """Print a result, and write the files that were asked for."""
    from hwemu.report.density.data import save_csv, summary
    from hwemu.report.density.text import described

    if as_json:
        print_json(summary(result))
    else:
        print(described(result))
    if csv is not None:
        save_csv(result, csv)
    if picture is not None:
        from hwemu.report.density.plots import save_plot

        save_plot(result, picture)
