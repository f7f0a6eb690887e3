"""`hwemu ber`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.cli.destinations import PICTURES, diverted
from hwemu.cli.options import AsJson, DesignOptions, Seed
from hwemu.cli.options.code import CodeOptions, with_code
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
    Scheduler,
    Snr,
    Workers,
    count,
    option,
    say_interrupted,
    warn,
)
from hwemu.cli.output import print_json
from hwemu.errors import InputError, check_choice, shown
from hwemu.files import is_stream
from hwemu.words import MAX_BITS

if TYPE_CHECKING:
    from hwemu.simulation import ErrorRates

_MATCHING = "Rate matching, as in 5G"
_RESULTS = "Results"


@with_decoder_design
@with_code
def command(
    source: Annotated[
        str | None,
        typer.Argument(metavar="CODE", help="A file, or a name such as nr:1,96. Leave it out to plot saved runs."),
    ] = None,
    *,
    bsc: Bsc = None,
    ebn0: Ebn0 = None,
    snr: Snr = None,
    inputs: Annotated[
        list[Path] | None,
        option(CHANNEL, "FILE", "A measured distribution of gamma, when bit 0 is sent. Repeat it for more.", "--input"),
    ] = None,
    modulation: Annotated[str, option(CHANNEL, "NAME", "bpsk, or Gray-mapped qpsk, 16qam, 64qam or 256qam.")] = "bpsk",
    demapper: Annotated[str, option(CHANNEL, "exact|max-log", "How QAM's LLRs are found.")] = "exact",
    interleave: Annotated[
        bool | None, option(CHANNEL, None, "Use 5G's bit interleaver.  [default: for QAM on a 5G code]")
    ] = None,
    message_bits: Annotated[
        int | None, option(_MATCHING, "K", "The message's length. Filler bits take the rest of the code's.")
    ] = None,
    sent_bits: Annotated[
        int | None, option(_MATCHING, "E", "Puncture or repeat bits, so that a transmission has this many.")
    ] = None,
    buffer_bits: Annotated[int | None, option(_MATCHING, "NCB", "Limit the circular buffer to this length.")] = None,
    rv: Annotated[
        str | None, option(_MATCHING, "V[,V...]", "The redundancy version of each transmission.  [default: 0]", "--rv")
    ] = None,
    sweep: Annotated[
        str | None, option(CHANNEL, "RATE=VALUES", "Sweep a fault rate too: pa=0,1e-3 or pa,pc=1e-4:1e-2:5.")
    ] = None,
    scale: Annotated[
        float | None,
        option(CHANNEL, "MU", "The quantizer's scale.  [default at 4 bits: 6 on the BSC, 5.5 on AWGN, less for QAM]"),
    ] = None,
    decoder: Annotated[str, option(DECODER, "fixed|float-min-sum|float-bp", "The design, or a baseline.")] = "fixed",
    schedule: Annotated[
        str | None, option(DECODER, "flooding|layered", "The order of updates.  [default: the design's, or flooding]")
    ] = None,
    iterations: Iterations = None,
    early_stop: EarlyStop = None,
    codewords: Annotated[
        str | None,
        option(CHANNEL, "zero|random", "What is sent.  [default: zero, unless the design is not symmetric]"),
    ] = None,
    count_bits: Annotated[
        str | None,
        option(RUN, "all|message", "The bits whose errors count.  [default: all; message if rate-matched]"),
    ] = None,
    frames: Annotated[
        int | None,
        option(RUN, "N", "The most frames at each point.  [default: 10^7; fewer for long codes]", parser=count),
    ] = None,
    frame_errors: Annotated[
        int, option(RUN, "N", "End a point at this many wrong frames; 0 for no such stop.", parser=count)
    ] = 100,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    output: Annotated[
        Path | None,
        option(
            _RESULTS, "FILE", "Write the result as JSON, or as the CSV or picture that the name says.", "--output", "-o"
        ),
    ] = None,
    csv: Annotated[Path | None, option(_RESULTS, "FILE", "Write the table as CSV.", "--csv")] = None,
    plot: Annotated[Path | None, option(_RESULTS, "PICTURE", "Plot to a PNG, SVG or PDF file.")] = None,
    compare: Annotated[
        list[Path] | None, option(_RESULTS, "FILE", "Add a saved JSON result to the plot. Repeat it for more.")
    ] = None,
    label: Annotated[list[str] | None, option(_RESULTS, "TEXT", "Name each run in the plot, this one first.")] = None,
    theory: Annotated[bool, option(_RESULTS, None, "Plot density evolution's threshold and floor.")] = True,
    save_failed: Annotated[Path | None, option(_RESULTS, "FILE", "Save wrong frames and their noise, as .npz.")] = None,
    max_failed: Annotated[int, option(_RESULTS, "N", "How many of them to save.")] = 16,
    as_json: AsJson = False,
    code_options: CodeOptions,
    options: DesignOptions,
) -> None:
    """Simulate bit and frame error rates."""
    from hwemu.channels import MeasuredChannel
    from hwemu.cli.ber.display import Display
    from hwemu.cli.ber.files import Files
    from hwemu.simulation import error_rates
    from hwemu.simulation.failed import check_savable

    output, plot = diverted(output, PICTURES, "--plot", plot)
    output, csv = diverted(output, (".csv",), "--csv", csv)
    files = Files(output, csv, plot, save_failed, max_failed, compare or [], label or [], theory)
    texts = {"bsc": bsc, "ebn0": ebn0, "snr": snr}
    channels = {name: channel_values(f"--{name}", text) for name, text in texts.items() if text is not None}
    if source is None:
        if not compare or channels or inputs or output or csv or save_failed or as_json:
            raise InputError("give a CODE to simulate, or only --compare FILE and --plot PICTURE to plot saved runs")
        files.save_plot(files.prepare(None, []))
        return
    if len(channels) + bool(inputs) != 1:
        raise InputError("give one channel: --bsc, --ebn0, --snr or --input")
    vary, fault_rates = _fault_sweep(sweep, options)
    if save_failed:
        check_savable(decoder)
        if vary and is_stream(save_failed):
            raise InputError(f"with --sweep, each fault rate's frames need a file of their own, not {save_failed}")
    design = options.build()
    code = code_options.load(source)
    measured = [MeasuredChannel.read(path, design) for path in inputs] if inputs else None
    axis = next(iter(channels), "input")
    on_one_channel = len(set(measured or channels[axis])) == 1
    sources = [Path(source), options.file, checkpoint, *(inputs or []), *options.modules.values()]
    if design.nodes and design.nodes.file:
        sources.append(design.nodes.file.path)
    others = files.prepare(vary[0] if vary and on_one_channel else axis, sources)

    settings: dict[str, Any] = {
        **channels,
        "measured": measured,
        "modulation": modulation,
        "demapper": demapper,
        "interleave": interleave,
        "message_bits": message_bits,
        "sent_bits": sent_bits,
        "buffer_bits": buffer_bits,
        "rv": _versions(rv),
        "vary": vary,
        "rates": fault_rates,
        "scale": scale,
        "decoder": decoder,
        "schedule": schedule,
        "iterations": iterations,
        "early_stop": early_stop,
        "codewords": codewords,
        "count_bits": count_bits,
        "frames": frames,
        "frame_errors": frame_errors,
        "seed": seed,
        "workers": workers,
        "scheduler": scheduler,
        "checkpoint": checkpoint,
    }
    display = Display(table=not as_json)
    interrupted = False
    try:
        error_rates(code, design, **settings, progress=display.show, warn=warn)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        display.close()
    if (rates := display.latest) and any(point.frames for point in rates.points):
        if as_json:
            print_json(rates.to_dict())
        files.save_counts(rates)
        _note_narrow_totals(rates)
        if not interrupted:
            files.save_failed(rates)
            files.save_plot([rates.to_dict(), *others], rates.points[0].experiment.code)
    if interrupted:
        say_interrupted(checkpoint)
        raise typer.Exit(130)


def _note_narrow_totals(rates: "ErrorRates") -> None:
    """The default width suits flooding. A layer takes its old β out of a total that has saturated, and so loses it."""
    from hwemu.cli.ber.files import note

    experiment = rates.points[0].experiment
    design = experiment.design
    is_layered = experiment.decoder == "fixed" and experiment.schedule == "layered" and not design.is_own("layer")
    if is_layered and "posterior_bits" not in design.changes() and any(point.frame_errors for point in rates.points):
        note(
            f"the totals have the default {design.posterior_bits} bits, which often makes a layered decoder lose "
            f"many frames; compare with --posterior-bits {min(design.posterior_bits + 2, MAX_BITS)}"
        )


def _versions(text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--rv takes redundancy versions from 0 to 3, such as 0 or 0,2, not {shown(text)}") from None


def _fault_sweep(text: str | None, options: DesignOptions) -> tuple[list[str], list[float] | None]:
    if text is None:
        return [], None
    from hwemu.faults.sweep import sweep_points
    from hwemu.simulation.experiment import FAULT_RATES

    given, _, values = text.partition("=")
    names = [
        check_choice("the rate to sweep", name.strip().replace("-", "_"), FAULT_RATES) for name in given.split(",")
    ]
    for name in options.flags.keys() & names:
        raise InputError(f"--sweep sets {name}, so leave out --{name.replace('_', '-')}")
    return names, [point[names[0]] for point in sweep_points([f"{names[0]}={values}"])]
