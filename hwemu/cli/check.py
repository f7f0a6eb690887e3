from pathlib import Path
from typing import Annotated

import typer

from hwemu.cli.options import (
    AsJson,
    DesignOptions,
    FractionBits,
    PortMapFile,
    QuantizerScale,
    Width,
    build_unit,
    with_design,
)
from hwemu.cli.options.logs import LOG_HELP, LoggedDegree, LoggedUnit, LogOptions, with_log_options
from hwemu.cli.output import print_json
from hwemu.errors import InputError


@with_design
@with_log_options
def command(
    path: Annotated[Path, typer.Argument(metavar="LOG", help=LOG_HELP)],
    unit: LoggedUnit,
    options: DesignOptions,
    log_options: LogOptions,
    port_map: PortMapFile = None,
    degree: LoggedDegree = None,
    width: Width = None,
    fraction_bits: FractionBits = None,
    scale: QuantizerScale = None,
    as_json: AsJson = False,
) -> None:
    """Compare a log or a waveform of your RTL with the model."""
    from hwemu.cosim.logs.check import check_log
    from hwemu.report.log_check import check_text

    parameters = {"degree": degree, "width": width, "fraction_bits": fraction_bits, "scale": scale}
    design = build_unit(unit, options, **parameters).design
    log = log_options.open(path, unit, port_map)
    if port_map and not log.is_waveform:
        raise InputError(f"{path} is not a waveform, so --port-map does not apply; see --rename and --packed")
    result = check_log(log, design, **parameters)
    if as_json:
        print_json(result.to_dict())
    else:
        print(check_text(result, str(options.file or "design.toml"), log.row_label))
    raise typer.Exit(0 if result.passed else 1)
