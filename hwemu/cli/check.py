from pathlib import Path
from typing import Annotated

import typer

from hwemu.cli.log_options import LOG_HELP, Columns, Ignore, LoggedDegree, LoggedUnit, Radix, Rename, open_log
from hwemu.cli.options import AsJson, DesignOptions, FractionBits, QuantizerScale, Width, build_unit, with_design
from hwemu.cli.output import print_json


@with_design
def command(
    path: Annotated[Path, typer.Argument(metavar="LOG", help=LOG_HELP)],
    unit: LoggedUnit,
    options: DesignOptions,
    radix: Radix = None,
    rename: Rename = None,
    columns: Columns = None,
    ignore: Ignore = None,
    degree: LoggedDegree = None,
    width: Width = None,
    fraction_bits: FractionBits = None,
    scale: QuantizerScale = None,
    as_json: AsJson = False,
) -> None:
    """Compare a log of a unit's inputs and outputs with the model."""
    from hwemu.cosim.logs.check import check_log
    from hwemu.report.log_check import check_text

    parameters = {"degree": degree, "width": width, "fraction_bits": fraction_bits, "scale": scale}
    design = build_unit(unit, options, **parameters).design
    result = check_log(open_log(path, unit, radix, rename, columns, ignore), design, **parameters)
    if as_json:
        print_json(result.to_dict())
    else:
        print(check_text(result, str(options.file or "design.toml")))
    raise typer.Exit(0 if result.passed else 1)
