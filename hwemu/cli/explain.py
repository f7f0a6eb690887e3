from typing import Annotated

import typer

from hwemu.cli.options import (
    AsJson,
    DesignOptions,
    FractionBits,
    QuantizerScale,
    UnitName,
    Width,
    build_unit,
    with_design,
)
from hwemu.cli.output import print_json


@with_design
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
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="Draw the noise ports that are not given.  [default: no noise]")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show one operation step by step, in bits. Exits 1 if an output that is given differs from the model's."""
    from hwemu.report.explanation import explanation_text
    from hwemu.units.assignments import implied_degree, parse_assignments, split_assignments
    from hwemu.units.explain import explain

    texts = split_assignments(assignments or ())
    degree = implied_degree(name, texts) if degree is None else degree
    unit = build_unit(name, options, degree=degree, width=width, fraction_bits=fraction_bits, scale=scale)
    explanation = explain(unit, seed=seed, **parse_assignments(unit, texts))
    if as_json:
        print_json(explanation.to_dict())
    else:
        print(explanation_text(explanation))
    if explanation.differing:
        raise typer.Exit(1)
