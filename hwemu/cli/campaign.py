"""`hwemu campaign`."""

import json
import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from hwemu.cli.destinations import PICTURES, check_apart, check_writable, diverted
from hwemu.cli.options import AsJson, DesignOptions, PortMapFile, RtlFiles, Seed, Top, rtl_source
from hwemu.cli.options.code import CodeArgument, CodeOptions, with_code
from hwemu.cli.options.decoder import with_decoder_design
from hwemu.cli.options.density import channel_values
from hwemu.cli.options.running import (
    CHANNEL,
    DECODER,
    RUN,
    Bsc,
    Checkpoint,
    EarlyStop,
    Ebn0,
    Iterations,
    Snr,
    Workers,
    count,
    option,
    say_interrupted,
    warn,
)
from hwemu.cli.output import print_json, progress_bar
from hwemu.errors import InputError, check_choice, check_integer
from hwemu.files import write_text

_FAULTS = "Faults"
_RESULTS = "Results"


@with_decoder_design
@with_code
def command(
    context: typer.Context,
    unit: Annotated[str, typer.Argument(metavar="UNIT", help="cn, vn or layer.")],
    source: CodeArgument,
    *,
    copies: Annotated[
        int | None, option(_FAULTS, "N", "Node j runs on copy j mod N, and copy 0 fails.  [default: one for each node]")
    ] = None,
    nets: Annotated[
        str | None, option(_FAULTS, "stuck-at|flip", "The kind of fault to try on each net.  [default: stuck-at]")
    ] = None,
    faults: Annotated[
        list[str] | None, option(_FAULTS, "NET=0|1|flip", "Try only this fault. Repeat it for more.", "--fault")
    ] = None,
    tolerance: Annotated[
        float, option(_FAULTS, "FER", "The most that a harmless fault adds to the frame error rate.")
    ] = 0.01,
    hardening_cost: Annotated[float, option(_FAULTS, "X", "The extra gates that hardening one net costs.")] = 1.0,
    rtl: RtlFiles = None,
    top: Top = None,
    port_map: PortMapFile = None,
    bsc: Bsc = None,
    ebn0: Ebn0 = None,
    snr: Snr = None,
    scale: Annotated[
        float | None, option(CHANNEL, "MU", "The quantizer's scale.  [default at 4 bits: 6 on the BSC, 5.5 on AWGN]")
    ] = None,
    schedule: Annotated[
        str | None,
        option(
            DECODER,
            "flooding|layered",
            "The order of updates.  [default: layered for layer; else the design's, or flooding]",
        ),
    ] = None,
    iterations: Iterations = None,
    early_stop: EarlyStop = None,
    frames: Annotated[int, option(RUN, "N", "The frames for each fault.", parser=count)] = 512,
    count_bits: Annotated[str, option(RUN, "all|message", "The bits whose errors count.")] = "all",
    seed: Seed = 0,
    workers: Workers = None,
    checkpoint: Checkpoint = None,
    show: Annotated[int, option(_RESULTS, "N", "Print this much of a long list; 0 for all.")] = 10,
    output: Annotated[
        Path | None,
        option(
            _RESULTS,
            "FILE",
            "Write the result as JSON, or as the CSV, picture or page that the name says.",
            "--output",
            "-o",
        ),
    ] = None,
    csv: Annotated[Path | None, option(_RESULTS, "FILE", "Write every fault's row as CSV.", "--csv")] = None,
    plot: Annotated[Path | None, option(_RESULTS, "PICTURE", "Plot to a PNG, SVG or PDF file.")] = None,
    html: Annotated[
        Path | None, option(_RESULTS, "FILE", "Write the finding, the plot and the tables as a page.")
    ] = None,
    as_json: AsJson = False,
    code_options: CodeOptions,
    options: DesignOptions,
) -> None:
    """Find what each gate fault does to the frame error rate.

    The fault is in one copy of a node that the decoder shares. The result names the nets to harden.
    """
    from hwemu.faults import run_campaign
    from hwemu.faults.campaign.sharing import NODES
    from hwemu.report.campaign.page import save_campaign_page
    from hwemu.report.campaign.plot import campaign_figure
    from hwemu.report.campaign.text import campaign_text, save_campaign_csv
    from hwemu.report.figures import picture_format, save_figure

    check_choice("the unit", unit, list(NODES))
    most = check_integer("--show", show, 0) or None
    output, plot = diverted(output, PICTURES, "--plot", plot)
    output, csv = diverted(output, (".csv",), "--csv", csv)
    output, html = diverted(output, (".html", ".htm"), "--html", html)
    if plot:
        picture_format(plot)
    texts = {"bsc": bsc, "ebn0": ebn0, "snr": snr}
    channels = {name: channel_values(f"--{name}", text) for name, text in texts.items() if text is not None}
    module = rtl_source(rtl, top, port_map)
    if module and unit in options.modules:
        raise InputError(f"give --{unit}-rtl, or --rtl and --port-map, but not both")
    design = options.build()
    if module:
        from hwemu.proofs.as_node import with_rtl

        design = with_rtl(design, **{unit: module})
    sources = [Path(source), options.file, port_map, *(rtl or ()), *options.modules.values()]
    if design.nodes and design.nodes.file:
        sources.append(design.nodes.file.path)
    check_apart((output, csv, plot, html, checkpoint), sources)
    for path in filter(None, (output, csv, plot, html)):
        check_writable(path)
    code = code_options.load(source)

    settings: dict[str, Any] = {
        **channels,
        "copies": copies,
        "frames": frames,
        "nets": nets,
        "faults": faults or (),
        "scale": scale,
        "schedule": schedule,
        "iterations": iterations,
        "early_stop": early_stop,
        "count_bits": count_bits,
        "tolerance": tolerance,
        "hardening_cost": hardening_cost,
        "seed": seed,
        "workers": workers,
        "checkpoint": checkpoint,
    }
    try:
        with progress_bar("campaign") as progress:
            campaign = run_campaign(unit, code, design, **settings, progress=progress, warn=warn)
    except KeyboardInterrupt:
        say_interrupted(checkpoint)
        raise typer.Exit(130) from None
    if output:
        write_text(output, json.dumps(campaign.to_dict(), indent=2, allow_nan=False) + "\n")
    if csv:
        save_campaign_csv(campaign, csv)
    if as_json:
        print_json(campaign.to_dict())
    else:
        print(campaign_text(campaign, most))
    if plot:
        save_figure(campaign_figure(campaign), plot)
    if html:
        save_campaign_page(html, campaign, command=shlex.join(["hwemu", *context.obj]))
