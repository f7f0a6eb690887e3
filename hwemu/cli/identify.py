from pathlib import Path
from typing import Annotated, Any

import typer

from hwemu.cli.log_options import LOG_HELP, Columns, Ignore, LoggedDegree, LoggedUnit, Radix, Rename, open_log
from hwemu.cli.options import (
    AsJson,
    DesignOptions,
    PortMapFile,
    RtlFiles,
    Sim,
    Top,
    Width,
    rtl_source,
    with_design,
)
from hwemu.cli.output import print_json
from hwemu.errors import InputError


@with_design
def command(
    unit: LoggedUnit,
    options: DesignOptions,
    path: Annotated[Path | None, typer.Argument(metavar="[LOG]", help=f"{LOG_HELP} Not with --rtl.")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the design.")] = None,
    stimulus: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write inputs that settle what is open.  [default: beside the design]"),
    ] = None,
    radix: Radix = None,
    rename: Rename = None,
    columns: Columns = None,
    ignore: Ignore = None,
    files: RtlFiles = None,
    top: Top = None,
    port_map: PortMapFile = None,
    sim: Sim = None,
    degree: LoggedDegree = None,
    width: Width = None,
    fraction_bits: Annotated[int | None, typer.Option(metavar="N", help="Fraction bits of the quantizer's y.")] = None,
    scale: Annotated[float | None, typer.Option(metavar="MU", help="The quantizer's scale.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find the design that explains a log, or a module. Design options that you give are not searched."""
    from hwemu.identify import identify, identify_rtl
    from hwemu.report.identification import identification_text

    rtl = rtl_source(files, top, port_map, sim)
    if (rtl is None) == (path is None):
        raise InputError("give a log, or a module with --rtl" + (", not both" if rtl else ""))
    stimulus = stimulus or (output.parent / f"{output.stem}-stimulus.csv" if output else None)
    _keep_apart([path, port_map, *(files or ())], [output, stimulus])
    fixed: dict[str, Any] = (options.build().changes() if options.file or options.preset else {}) | options.flags
    fixed |= {"degree": degree, "width": width, "fraction_bits": fraction_bits, "scale": scale}
    if path is None:
        assert rtl is not None
        found = identify_rtl(unit, rtl, **fixed)
    else:
        found = identify(open_log(path, unit, radix, rename, columns, ignore), **fixed)
    stimulus = stimulus if found.stimulus else None
    if output:
        found.save(output)
    if stimulus:
        found.save_stimulus(stimulus)
    if as_json:
        print_json(found.to_dict() | {"stimulus": stimulus and str(stimulus)})
    else:
        print(identification_text(found, output, stimulus, "line" if path else "vector"))
    raise typer.Exit(0 if found.fits else 1)


def _keep_apart(read: list[Path | None], written: list[Path | None]) -> None:
    taken = {path.resolve() for path in read if path}
    for path in filter(None, written):
        if path.resolve() in taken:
            raise InputError(f"{path} is named twice, and would be overwritten; choose another -o or --stimulus")
        taken.add(path.resolve())
