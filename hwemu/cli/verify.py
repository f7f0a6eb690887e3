from pathlib import Path
from typing import Annotated

import typer

from hwemu.cli.options import (
    UNIT_HELP,
    AsJson,
    Degree,
    DesignOptions,
    FractionBits,
    PortMapFile,
    QuantizerScale,
    RtlFiles,
    Seed,
    Sim,
    Top,
    Width,
    WithOutputs,
    build_unit,
    rtl_source,
    with_design,
    with_outputs,
)
from hwemu.cli.output import print_json, progress_bar
from hwemu.errors import InputError


@with_design
def command(
    options: DesignOptions,
    unit: Annotated[str | None, typer.Option("--unit", metavar="UNIT", help=f"Only this unit: {UNIT_HELP}")] = None,
    rtl: RtlFiles = None,
    top: Top = None,
    port_map: PortMapFile = None,
    sim: Sim = None,
    degree: Degree = None,
    width: Width = None,
    fraction_bits: FractionBits = None,
    scale: QuantizerScale = None,
    outputs: WithOutputs = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Run this property. Repeat it for more.")
    ] = None,
    seed: Seed = 0,
    effort: Annotated[float, typer.Option(metavar="X", help="Multiplies the number of cases: 0.001 to 1000.")] = 1,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the results as JUnit XML.")] = None,
    as_json: AsJson = False,
) -> None:
    """Test the properties of a design, or of your RTL, against theory.

    Some properties are expected to fail. The status is 1 only where an outcome differs from theory.
    """
    from hwemu.properties import verify
    from hwemu.report.junit import write_junit
    from hwemu.report.verification import verification_lines

    parameters = {"width": width, "fraction_bits": fraction_bits, "scale": scale}
    if unit is None and (given := [name for name, value in parameters.items() if value is not None]):
        raise InputError(f"--{given[0].replace('_', '-')} describes one unit, so it needs --unit")
    if unit is None and outputs:
        raise InputError("--with-output describes one unit, so it needs --unit")
    if junit is not None and junit.is_dir():
        raise InputError(f"cannot write {junit}: it is a folder")
    target = None if unit is None else with_outputs(build_unit(unit, options, degree=degree, **parameters), outputs)
    with progress_bar("verify") as progress:
        verification = verify(
            target or options.build(),
            rtl=rtl_source(rtl, top, port_map, sim),
            degree=degree if unit is None else None,
            seed=seed,
            effort=effort,
            only=only or None,
            design_file=options.file,
            progress=progress,
        )
    if junit is not None:
        write_junit(verification, junit)
    if as_json:
        print_json(verification.to_dict())
    else:
        print(*verification_lines(verification), sep="\n")
    if not verification.passed:
        raise typer.Exit(1)
