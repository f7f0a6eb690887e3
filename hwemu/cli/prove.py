import math
from typing import TYPE_CHECKING, Annotated

import typer

from hwemu.cli.options import (
    AsJson,
    Degree,
    DesignOptions,
    FractionBits,
    PortMapFile,
    QuantizerScale,
    RtlFiles,
    Top,
    UnitName,
    Width,
    build_unit,
    rtl_source,
    with_design,
)
from hwemu.cli.output import print_json

if TYPE_CHECKING:
    from hwemu.proofs.prove import Proof


@with_design
def command(
    unit: UnitName,
    options: DesignOptions,
    files: RtlFiles = None,
    top: Top = None,
    port_map: PortMapFile = None,
    degree: Degree = None,
    width: Width = None,
    fraction_bits: FractionBits = None,
    scale: QuantizerScale = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="Give up, with nothing proved, after this.")] = 300,
    as_json: AsJson = False,
) -> None:
    """Prove combinational RTL equal to the model, or find a counterexample."""
    from hwemu.proofs.prove import prove

    built = build_unit(unit, options, degree=degree, width=width, fraction_bits=fraction_bits, scale=scale)
    proof = prove(built, rtl_source(files, top, port_map), timeout=timeout)
    if as_json:
        print_json(proof.to_dict())
    else:
        print(_text(proof, str(options.file or "design.toml")))
    raise typer.Exit(0 if proof.equivalent else 1)


def _text(proof: "Proof", design_file: str) -> str:
    from hwemu.report.mismatches import mismatch_lines
    from hwemu.units.replay import explain_command

    unit, found = proof.unit, proof.counterexample
    lines = [f"Not checked, as the port map says: {', '.join(proof.unchecked)}."] if proof.unchecked else []
    if found:
        inputs, *outputs = mismatch_lines(unit, found)
        lines += [f"counterexample:{inputs.partition(':')[2]}", *outputs]
        replay = explain_command(unit, found.inputs, design_file)
        lines.append(f"FAIL: {proof.top} differs from {unit}. `{replay}` shows each step.")
    elif proof.equivalent:
        count = math.prod(port.size for port in unit.inputs.values())
        amount = count if count < 10**12 else f"10^{math.log10(count):.1f}"
        lines.append(f"PROVED: {proof.top} equals {unit} on all {amount} legal inputs.")
    else:
        lines.append(f"NOT PROVED: {proof.reason}.")
    return "\n".join(lines)
