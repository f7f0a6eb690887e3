from pathlib import Path
from typing import Annotated, Any

import typer

from hwemu.cli.destinations import check_apart
from hwemu.cli.options import (
    AsJson,
    DesignOptions,
    PortMapFile,
    RtlFiles,
    Sim,
    Top,
    Width,
    rtl_source,
    warn_of_memory_options,
    with_design,
)
from hwemu.cli.options.logs import LOG_HELP, LoggedDegree, LoggedUnit, LogOptions, with_log_options
from hwemu.cli.output import print_json
from hwemu.errors import InputError
from hwemu.files import is_stream

_ONE_SOURCE = "give a log, or a module with --rtl"


@with_design
@with_log_options
def command(
    unit: LoggedUnit,
    options: DesignOptions,
    log_options: LogOptions,
    path: Annotated[Path | None, typer.Argument(metavar="[LOG]", help=f"{LOG_HELP} Not with --rtl.")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the design.")] = None,
    stimulus: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write inputs that settle what is open.  [default: beside the design]"),
    ] = None,
    files: RtlFiles = None,
    top: Top = None,
    port_map: PortMapFile = None,
    sim: Sim = None,
    degree: LoggedDegree = None,
    width: Width = None,
    fraction_bits: Annotated[int | None, typer.Option(metavar="N", help="Fraction bits of the quantizer's y.")] = None,
    scale: Annotated[float | None, typer.Option(metavar="MU", help="The quantizer's scale.")] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Time for proving a module's design. 0 leaves the proof out.")
    ] = 60.0,
    as_json: AsJson = False,
) -> None:
    """Find the design options that explain a log or a module.

    Options that you give are taken as known, and are not searched.
    """
    from hwemu.identify import identify, identify_rtl
    from hwemu.report.identification import identification_text

    # Beside a log, a port map describes a waveform.
    rtl = None if path and not (files or top or sim) else rtl_source(files, top, port_map, sim)
    if (rtl is None) == (path is None):
        raise InputError(_ONE_SOURCE + (", not both" if rtl else ""))
    if stimulus is None and output and not is_stream(output):
        stimulus = output.parent / f"{output.stem}-stimulus.csv"
    check_apart([output, stimulus], [path, port_map, *(files or ())])
    fixed: dict[str, Any] = (options.build().changes() if options.file or options.preset else {}) | options.flags
    warn_of_memory_options(fixed)
    fixed |= {"degree": degree, "width": width, "fraction_bits": fraction_bits, "scale": scale}
    if path is None:
        assert rtl is not None
        found = identify_rtl(unit, rtl, timeout=timeout, **fixed)
        label = "vector"
    else:
        log = log_options.open(path, unit, port_map)
        if port_map and not log.is_waveform:
            raise InputError(f"{_ONE_SOURCE}, not both")
        found = identify(log, **fixed)
        label = log.row_label
    stimulus = stimulus if found.stimulus else None
    if output:
        found.save(output)
    if stimulus:
        found.save_stimulus(stimulus)
    if as_json:
        print_json(found.to_dict() | {"stimulus": stimulus and str(stimulus)})
    else:
        print(identification_text(found, output, stimulus, label))
    raise typer.Exit(0 if found.fits else 1)
