from pathlib import Path
from typing import Annotated

import typer

from hwemu.cli.options import (
    AsJson,
    Degree,
    DesignOptions,
    FractionBits,
    QuantizerScale,
    UnitName,
    Width,
    WithOutputs,
    build_unit,
    with_design,
    with_outputs,
)
from hwemu.cli.output import print_json
from hwemu.errors import InputError


@with_design
def command(
    unit: UnitName,
    options: DesignOptions,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The file to write.  [default: print it]")
    ] = None,
    top: Annotated[
        str | None, typer.Option(metavar="NAME", help="The module's name.  [default: hwemu_UNIT_gates]")
    ] = None,
    degree: Degree = None,
    width: Width = None,
    fraction_bits: FractionBits = None,
    scale: QuantizerScale = None,
    outputs: WithOutputs = None,
    as_json: AsJson = False,
) -> None:
    """Write a unit's gates as Verilog."""
    from hwemu.proofs.export import export

    if output and output.suffix.lower() in (".vhd", ".vhdl"):
        raise InputError(f"export writes Verilog, so {output} would be misnamed: use .v or .sv")
    built = build_unit(unit, options, degree=degree, width=width, fraction_bits=fraction_bits, scale=scale)
    built = with_outputs(built, outputs)
    result = export(built, output, top=top)
    if as_json:
        where = {"file": str(output)} if output else {"verilog": result.verilog}
        print_json(
            {"unit": built.name, "parameters": built.parameters, "top": result.top, "gates": result.gates, **where}
        )
    elif output:
        print(f"{output}: module {result.top}, {built}, {result.gates} gates")
    else:
        print(result.verilog, end="")
