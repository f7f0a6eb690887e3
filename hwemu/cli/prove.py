import math
import tempfile
from pathlib import Path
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
    WithOutputs,
    build_unit,
    rtl_source,
    with_design,
    with_outputs,
)
from hwemu.cli.output import print_json

if TYPE_CHECKING:
    from hwemu.proofs.prove import Proof

_OUTPUT = "Write a counterexample here, as a waveform and a bench. With a clock, the default is a temporary folder."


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
    outputs: WithOutputs = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="Give up, with nothing proved, after this.")] = 300,
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="DIR", help=_OUTPUT)] = None,
    as_json: AsJson = False,
) -> None:
    """Prove RTL equal to the model, or find a counterexample."""
    from hwemu.proofs.prove import prove

    built = build_unit(unit, options, degree=degree, width=width, fraction_bits=fraction_bits, scale=scale)
    proof = prove(with_outputs(built, outputs), rtl_source(files, top, port_map), timeout=timeout)
    paths: dict[str, Path] = {}
    if proof.counterexample and (output or proof.clocked):
        folder = output or tempfile.mkdtemp(prefix="hwemu-counterexample-")
        paths = dict(zip(("waveform", "bench"), proof.save_counterexample(folder)))
    if as_json:
        result = proof.to_dict()
        if paths:
            result["counterexample"] |= {name: str(path) for name, path in paths.items()}
        print_json(result)
    else:
        print(_text(proof, str(options.file or "design.toml"), paths))
    raise typer.Exit(0 if proof.equivalent else 1)


def _text(proof: "Proof", design_file: str, paths: dict[str, Path]) -> str:
    from hwemu.report.mismatches import limit_lines, mismatch_lines
    from hwemu.units.replay import explain_command

    unit = proof.unit
    found = proof.counterexample
    lines = limit_lines(proof.unchecked, proof.not_checked, proof.notes)
    if found and found.inputs:
        inputs, *outputs = mismatch_lines(unit, found)
        lines += [f"counterexample:{inputs.partition(':')[2]}", *outputs]
    if paths:
        length = f"It shows in cycle {proof.cycles}, counted from the start of reset. " * proof.clocked
        lines.append(f"{length}The waveform is {paths['waveform']}, and {paths['bench']} replays it.")
    if found and found.differences:
        lines += [f"{proof.reason}."] if proof.reason else []
        replay = explain_command(unit, found.inputs, design_file)
        lines.append(f"FAIL: {proof.top} differs from {unit}. `{replay}` shows each step.")
    elif found:
        lines.append(f"FAIL: {proof.reason}.")
    elif proof.equivalent:
        count = proof.legal_inputs
        amount = count if count < 10**12 else f"10^{math.log10(count):.1f}"
        time = ", in any sequence and for all time from reset" * proof.clocked
        lines.append(f"PROVED: {proof.top} equals {unit} on all {amount} legal inputs{time}.")
    else:
        if "did not finish" in str(proof.reason):
            lines.append("Give a longer --timeout, or first prove the module with fewer bits or a smaller degree.")
        lines.append(f"NOT PROVED: {proof.reason}.")
    return "\n".join(lines)
