from pathlib import Path
from typing import Annotated

import typer

from hwemu.cli.options import AsJson, PortMapFile, RtlFiles, Sim, Top
from hwemu.cli.output import print_json, progress_bar


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `hwemu vectors` wrote.")],
    files: RtlFiles = None,
    top: Top = None,
    port_map: PortMapFile = None,
    sim: Sim = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="Call it a hang if one cycle takes longer.")] = 15,
    seed: Annotated[int, typer.Option(metavar="S", help="Seed of the stalls on valid and ready.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Run golden vectors through your RTL in a simulator.

    Without --rtl or --port-map, it runs hwemu's own RTL model of the unit.
    """
    from hwemu.cosim.sets import cosim
    from hwemu.hdl.sources import Rtl
    from hwemu.report.mismatches import cosim_text

    with progress_bar("Simulating") as progress:
        result = cosim(folder, Rtl(files or (), top, port_map, sim, timeout), seed=seed, progress=progress)
    if as_json:
        print_json(result.to_dict())
    else:
        print(cosim_text(result, str(folder / "design.toml")))
    raise typer.Exit(0 if result.passed else 1)
