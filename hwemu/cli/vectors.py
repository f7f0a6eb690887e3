from pathlib import Path
from typing import Annotated, Any

import typer

from hwemu.cli.options import (
    UNIT_HELP,
    AsJson,
    Degree,
    DesignOptions,
    FractionBits,
    QuantizerScale,
    Seed,
    Width,
    WithOutputs,
    build_unit,
    with_design,
    with_outputs,
)
from hwemu.cli.output import print_json, progress_bar


@with_design
def command(
    name: Annotated[str, typer.Argument(metavar="UNIT", help=f"{UNIT_HELP} See also `hwemu vectors decoder --help`.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write.")],
    options: DesignOptions,
    count: Annotated[int | None, typer.Option(metavar="N", help="How many vectors.  [default: 10000]")] = None,
    exhaustive: Annotated[bool, typer.Option("--exhaustive", help="Write every combination of the inputs.")] = False,
    seed: Seed = 0,
    degree: Degree = None,
    width: Width = None,
    fraction_bits: FractionBits = None,
    scale: QuantizerScale = None,
    outputs: WithOutputs = None,
    top: Annotated[str | None, typer.Option(metavar="NAME", help="The module that the set's benches test.")] = None,
    coverage: Annotated[bool, typer.Option("--coverage", help="Count the stuck-at faults that the set finds.")] = False,
    as_json: AsJson = False,
) -> None:
    """Write golden vectors for a unit or a decoder."""
    from hwemu.vectors.writer import write_vectors

    sizes = {"degree": degree, "width": width, "fraction_bits": fraction_bits, "scale": scale}
    unit = with_outputs(build_unit(name, options, **sizes), outputs)
    with progress_bar("Writing") as progress:
        made = write_vectors(unit, output, count=count, exhaustive=exhaustive, seed=seed, top=top, progress=progress)
    result: dict[str, Any] = {
        "unit": unit.name,
        "parameters": unit.parameters,
        "design": unit.design.to_dict(),
        "folder": str(output),
        "vectors": made.count,
        "corners": {kind: {"covered": held, "total": total} for kind, (held, total) in made.corners.items()},
    }
    kinds = [
        f"{kind} {held}" + (f" of {total}" if held < total else "") for kind, (held, total) in made.corners.items()
    ]
    held, total = map(sum, zip(*made.corners.values()))
    lines = [
        f"Wrote {made.count} vector{'s' * (made.count != 1)} of {unit} to {output}.",
        f"Corner cases: {'all' if held == total else f'{held} of'} {total} ({', '.join(kinds)}).",
    ]
    if coverage:
        from hwemu.vectors.coverage import stuck_at_coverage

        found = stuck_at_coverage(unit, (inputs for inputs, _ in made.batches()))
        result["coverage"] = found.to_dict()
        lines.append(str(found))
    if as_json:
        print_json(result)
    else:
        print("\n".join(lines))
