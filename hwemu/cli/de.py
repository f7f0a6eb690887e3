"""`hwemu de`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hwemu.cli.options import AsJson, DesignOptions, with_design
from hwemu.cli.options.density import CsvFile, Picture, Scale, channel_values, check_request, deliver
from hwemu.cli.options.ensemble import with_ensemble
from hwemu.cli.output import progress_bar
from hwemu.errors import InputError

if TYPE_CHECKING:
    from hwemu.density import Ensemble


@with_design
@with_ensemble
def command(
    *,
    bsc: Annotated[str | None, typer.Option(metavar="P|A:B:STEP", help="A BSC's crossover probability.")] = None,
    snr: Annotated[
        str | None, typer.Option(metavar="DB|A:B:STEP", help="An AWGN channel, by its SNR: -10 log10 of the variance.")
    ] = None,
    ebn0: Annotated[
        str | None, typer.Option(metavar="DB|A:B:STEP", help="An AWGN channel, by its Eb/N0 in dB.")
    ] = None,
    input_file: Annotated[
        Path | None, typer.Option("--input", metavar="FILE", help="Your own distribution of gamma, when bit 0 is sent.")
    ] = None,
    scale: Scale = None,
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Run this many; on several channels, at most.  [default: until decided]"),
    ] = None,
    picture: Picture = None,
    csv: CsvFile = None,
    distributions: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every iteration's distributions as CSV.")
    ] = None,
    as_json: AsJson = False,
    ensemble: "Ensemble",
    options: DesignOptions,
) -> None:
    """Predict each iteration's error rate, by density evolution."""
    from hwemu.channels import ebn0_offset, read_distribution
    from hwemu.density import Evolution, Sweep, error_limits, evolve
    from hwemu.density.settling import ITERATIONS
    from hwemu.report.density.data import save_distributions

    design = options.build()
    check_request(picture, csv, distributions, inputs=[input_file, options.file])
    given = {flag: text for flag, text in (("--bsc", bsc), ("--snr", snr), ("--ebn0", ebn0)) if text is not None}
    if len(given) + (input_file is not None) != 1:
        raise InputError("give one channel: --bsc, --snr, --ebn0 or --input")
    offset = 0.0 if ebn0 is None else ebn0_offset(ensemble.rate)
    values = [value - offset for flag, text in given.items() for value in channel_values(flag, text)]
    result: Evolution | Sweep
    with progress_bar("Evolving") as progress:
        if len(values) > 1:
            if distributions is not None:
                raise InputError("--distributions takes one channel value, not a range")
            result = error_limits(
                design,
                "awgn" if bsc is None else "bsc",
                values,
                scale=scale,
                ensemble=ensemble,
                iterations=ITERATIONS if iterations is None else iterations,
                progress=progress,
            )
        else:
            result = evolve(
                design,
                bsc=None if bsc is None else values[0],
                snr=values[0] if values and bsc is None else None,
                distribution=None if input_file is None else read_distribution(input_file, design),
                scale=scale,
                ensemble=ensemble,
                iterations=iterations,
                progress=progress,
            )
    deliver(result, as_json, csv, picture)
    if distributions is not None and isinstance(result, Evolution):
        save_distributions(result, distributions)
