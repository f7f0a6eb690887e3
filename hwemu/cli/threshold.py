"""`hwemu threshold`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.cli.options import AsJson, DesignOptions, with_design
from hwemu.cli.options.density import (
    RATE_NAMES,
    SCALE_DEFAULT,
    CsvFile,
    Picture,
    channel_named,
    channel_values,
    check_request,
    deliver,
    fault_rate,
)
from hwemu.cli.options.ensemble import with_ensemble
from hwemu.cli.output import progress_bar
from hwemu.errors import InputError

if TYPE_CHECKING:
    from hwemu.density import Ensemble


@with_design
@with_ensemble
def command(
    name: Annotated[
        str | None, typer.Argument(metavar="bsc|awgn", help="The channel, unless --input gives it.")
    ] = None,
    *,
    input_file: Annotated[
        Path | None,
        typer.Option("--input", metavar="FILE", help="A measured distribution of gamma, when bit 0 is sent."),
    ] = None,
    scale: Annotated[
        str | None,
        typer.Option(metavar="MU|best|A:B:STEP", help=f"The channel's scale, or the best of many.  {SCALE_DEFAULT}"),
    ] = None,
    target: Annotated[
        float | None, typer.Option(metavar="ETA", help="Find where the error probability's limit stays below this.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="classical|functional",
            help="Whether errors must vanish, or may leave a floor.  [default: by the design]",
        ),
    ] = None,
    vary: Annotated[
        str | None,
        typer.Option(metavar=RATE_NAMES, help="Find the largest such rate that meets --target, --at a channel."),
    ] = None,
    at: Annotated[
        float | None, typer.Option(metavar="X", help="With --vary: the raw error rate, or the SNR in dB.")
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="X", help="How exactly to find it.  [default: 1e-5 or 0.001 dB; ten times that for a protograph]"
        ),
    ] = None,
    iterations: Annotated[int, typer.Option(metavar="N", help="Call a limit undecided after this many.")] = 20_000,
    picture: Picture = None,
    csv: CsvFile = None,
    as_json: AsJson = False,
    ensemble: "Ensemble",
    options: DesignOptions,
) -> None:
    """Predict the worst channel on which a decoder works.

    It can also find the quantizer's best scale, or the largest fault rate that meets a target.
    """
    from hwemu.channels import AnyChannel, MeasuredChannel
    from hwemu.density import best_scale, fault_budget, threshold
    from hwemu.report.density.data import Result

    design = options.build()
    if (name is None) == (input_file is None):
        raise InputError("give one channel: bsc, awgn or --input FILE")
    check_request(picture, csv, inputs=[options.file, input_file])
    channel: AnyChannel = MeasuredChannel.read(input_file, design) if input_file else channel_named(name or "")
    if isinstance(channel, MeasuredChannel) and vary is not None and at is None:
        at = channel.error_rate
    scales = None if scale in (None, "best") else channel_values("--scale", scale or "")
    several = scale == "best" or len(scales or ()) > 1
    one = scales[0] if scales else None
    result: Result
    with progress_bar("Searching") as progress:
        common: dict[str, Any] = {
            "target": target,
            "ensemble": ensemble,
            "iterations": iterations,
            "progress": progress,
        }
        if vary is not None or at is not None:
            if vary is None or at is None or target is None:
                raise InputError(
                    "the largest fault rate needs --vary, --at and --target, as in --vary pa --at 0.04 --target 1e-5"
                )
            if several or kind is not None or tolerance is not None:
                raise InputError("--vary takes one scale, and no --kind or --tolerance")
            result = fault_budget(design, channel, at, vary=fault_rate(vary, options), scale=one, **common)
        else:
            common |= {"kind": kind, "tolerance": tolerance}
            if several:
                result = best_scale(design, channel, scales=scales, **common)
            else:
                result = threshold(design, channel, scale=one, **common)
    deliver(result, as_json, csv, picture)
