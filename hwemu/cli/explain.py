from typing import Annotated

import typer

from hwemu.cli.options import (
    AsJson,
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
    with_outputs,
)
from hwemu.cli.options.decoder import with_decoder_design
from hwemu.cli.output import print_json
from hwemu.errors import InputError


@with_decoder_design
def command(
    name: UnitName,
    assignments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="PORT=VALUE...",
            help="Signed decimal, -0, or bits as 0b1010 or 0xa. A bus is alpha=1,2,3 and an order 2,0,1. "
            "An output is what your RTL gave, and its differing bits are marked.",
        ),
    ] = None,
    *,
    options: DesignOptions,
    degree: Annotated[int | None, typer.Option(metavar="N", help="A node's degree.  [default: by its ports]")] = None,
    width: Width = None,
    fraction_bits: FractionBits = None,
    scale: QuantizerScale = None,
    outputs: WithOutputs = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="Draw the noise ports that are not given.  [default: no noise]")
    ] = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="NET=0|1|flip", help="Put a fault on a net, and show its path. Repeat it for more."),
    ] = None,
    rtl: RtlFiles = None,
    top: Top = None,
    port_map: PortMapFile = None,
    as_json: AsJson = False,
) -> None:
    """Show one operation step by step, in bits.

    The status is 1 if an output that you give differs from the model's.
    """
    from hwemu.report.explanation import explanation_text
    from hwemu.units.assignments import implied_degree, parse_assignments, split_assignments
    from hwemu.units.explain import explain

    texts = split_assignments(assignments or ())
    degree = implied_degree(name, texts) if degree is None else degree
    sizes = {"degree": degree, "width": width, "fraction_bits": fraction_bits, "scale": scale}
    unit = with_outputs(build_unit(name, options, **sizes), outputs)
    unit = unit.with_outputs([*unit.parameters, *texts])
    explanation = explain(unit, seed=seed, **parse_assignments(unit, texts))
    module = rtl_source(rtl, top, port_map)
    if fault:
        from hwemu.faults import fault_path
        from hwemu.report.faults.path import path_text

        path = fault_path(explanation, fault, module)
        data = path.to_dict()
        text = path_text(path)
        differing = path.differing
    elif module:
        raise InputError("explain takes RTL only to follow a --fault through it; `hwemu cosim` runs RTL")
    else:
        data = explanation.to_dict()
        text = explanation_text(explanation)
        differing = explanation.differing
    if as_json:
        print_json(data)
    else:
        print(text)
    if differing:
        raise typer.Exit(1)
