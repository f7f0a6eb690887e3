"""`hwemu region`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from hwemu.cli.options import AsJson, DesignOptions, with_design
from hwemu.cli.options.density import (
    RATE_NAMES,
    ChannelName,
    CsvFile,
    Picture,
    Scale,
    channel_named,
    check_request,
    deliver,
    fault_rate,
)
from hwemu.cli.options.ensemble import with_ensemble
from hwemu.cli.output import progress_bar
from hwemu.errors import InputError, shown

if TYPE_CHECKING:
    from hwemu.density import Ensemble


@with_design
@with_ensemble
def command(
    name: ChannelName,
    *,
    vary: Annotated[str, typer.Option(metavar=RATE_NAMES, help="The fault rate across the map.")],
    rates: Annotated[
        str | None,
        typer.Option(
            metavar="A:B", help="The rates to map: by equal ratios, or equal steps if A is 0.  [default: 1e-6:1 for pa]"
        ),
    ] = None,
    channels: Annotated[
        str | None,
        typer.Option(metavar="A:B", help="The range of crossovers, or of SNRs in dB.  [default: to Shannon's limit]"),
    ] = None,
    points: Annotated[
        int | None, typer.Option(metavar="N", help="Points along each axis.  [default: 100; 20 for a protograph]")
    ] = None,
    target: Annotated[
        list[float] | None,
        typer.Option(metavar="ETA", help="An error probability to reach. Repeat it for more.  [default: 1e-3 to 1e-6]"),
    ] = None,
    scale: Scale = None,
    iterations: Annotated[int, typer.Option(metavar="N", help="Call a limit undecided after this many.")] = 8192,
    picture: Picture = None,
    csv: CsvFile = None,
    as_json: AsJson = False,
    ensemble: "Ensemble",
    options: DesignOptions,
) -> None:
    """Map where a decoder works, over a fault rate and the channel.

    The map shows the useful, target, functional and non-convergence regions.
    """
    import numpy as np

    from hwemu.density import region
    from hwemu.density.regions import TARGETS, points_along

    design = options.build()
    channel = channel_named(name)
    check_request(picture, csv, inputs=[options.file])
    points = points_along(ensemble, points)
    across = None
    if rates is not None:
        low, high = _ends("--rates", rates)
        across = np.geomspace(low, high, points) if low > 0 else np.linspace(low, high, points)
    with progress_bar("Mapping") as progress:
        result = region(
            design,
            channel,
            vary=fault_rate(vary, options),
            rates=across,
            parameters=None if channels is None else np.linspace(*_ends("--channels", channels), points),
            points=points,
            targets=target or TARGETS,
            scale=scale,
            ensemble=ensemble,
            iterations=iterations,
            progress=progress,
        )
    deliver(result, as_json, csv, picture)


def _ends(flag: str, text: str) -> tuple[float, float]:
    try:
        low, high = sorted(map(float, text.split(":")))
        if low < high and math.isfinite(high - low):
            return low, high
    except ValueError:
        pass
    raise InputError(f"{flag} takes two different numbers, as A:B, not {shown(text)}")
