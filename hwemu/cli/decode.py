import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

from hwemu.cli.code_options import CodeOptions, with_code
from hwemu.cli.decoder_options import (
    DecoderSeed,
    EarlyStop,
    Picked,
    Schedule,
    stored_run,
)
from hwemu.cli.destinations import check_apart
from hwemu.cli.frame_options import FRAMES_HELP, FrameOptions, with_frame_options
from hwemu.cli.options import AsJson, DesignOptions, with_design
from hwemu.cli.output import print_json
from hwemu.errors import InputError, check_choice

_SOURCE = "A file that holds H, or regular:DV,DC,N. Or, with no INPUT, a vector set or frames that ber saved."
_DECODERS = ("fixed", "float-min-sum", "float-bp")


def _file(help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar="FILE", help=help)


@with_design
@with_code
@with_frame_options
def command(
    source: Annotated[str, typer.Argument(metavar="CODE", help=_SOURCE)],
    code_options: CodeOptions,
    options: DesignOptions,
    frame_options: FrameOptions,
    path: Annotated[Path | None, typer.Argument(metavar="INPUT", help=FRAMES_HELP)] = None,
    output: Annotated[Path | None, _file("Write the decided bits: CSV, .npy or .json.", "-o", "--output")] = None,
    posteriors: Annotated[Path | None, _file("Write the posteriors: CSV, .npy or .json.")] = None,
    trace: Annotated[Path | None, _file("Write every message and fault, as CSV; or as a VCD for .vcd.")] = None,
    vcd: Annotated[Path | None, _file("Write them for a waveform viewer.")] = None,
    compare: Annotated[
        Path | None, _file("Check a dump from RTL, in the trace's format.", "--compare", "--dump")
    ] = None,
    dump_radix: Annotated[str | None, typer.Option(metavar="RADIX", help="As --radix, for the dump's values.")] = None,
    picked: Picked = None,
    rule: Annotated[str, typer.Option("--decoder", metavar="|".join(_DECODERS))] = "fixed",
    schedule: Schedule = None,
    iterations: Annotated[int | None, typer.Option(metavar="N", help="At most this many.  [default: 100]")] = None,
    early_stop: EarlyStop = None,
    seed: DecoderSeed = None,
    as_json: AsJson = False,
) -> None:
    """Decode frames, trace every message, or compare a dump from RTL."""
    from hwemu.decoders import Decoder, FloatingDecoder, Run, compare_dump, write_trace, write_vcd
    from hwemu.report import decoding

    floating = check_choice("the decoder", rule, _DECODERS) != "fixed"
    if floating and (trace or vcd or compare or path is None):
        raise InputError(f"traces, dumps and stored frames hold fixed-point words, which {rule} does not have")
    check_apart([output, posteriors, trace, vcd], [Path(source), path, compare, options.file])
    reading = frame_options.arguments
    stopping: dict[str, Any] = {
        "iterations": 100 if iterations is None else iterations,
        "early_stop": early_stop is not False,
    }
    frames, design_file = None, str(options.file or Path(source, "design.toml"))
    if path is None:
        from hwemu.simulation.failed import is_failed_frames

        if not Path(source).is_dir() and not is_failed_frames(source):
            raise InputError("give a CODE and an INPUT of frames; or a vector set, or frames that ber saved")
        fixed = {"schedule": schedule, "iterations": iterations, "early_stop": early_stop, "seed": seed}
        run = dataclasses.replace(stored_run(Path(source), options, code_options, **fixed, **reading), frames=picked)
    else:
        design, code = options.build(), code_options.load(source)
        kind: Any = FloatingDecoder if floating else Decoder
        decoder = kind(code, *[rule] * floating, design, schedule=schedule or "flooding")
        frames = frame_options.load(path, code, design, floating=floating, input="llr" if rule == "float-bp" else None)
        run = Run(decoder, frames.gamma, seed=seed or 0, frames=picked, **stopping)
    numbers = run.numbers
    result = decoder.decode(run.gamma[numbers], **stopping) if floating else run.decode()
    comparison = compare_dump(compare, run, radix=dump_radix) if compare else None
    for file, write in ((trace, write_vcd if str(trace).lower().endswith(".vcd") else write_trace), (vcd, write_vcd)):
        if file:
            write(file, run)
    for file, words in ((output, result.bits), (posteriors, result.posteriors)):
        if file:
            decoding.write_words(file, words)
    if as_json:
        described = decoding.results_dict(numbers, result, frames)
        print_json(
            {
                "decoder": rule,
                "design": run.decoder.design.to_dict(),
                **described,
                **(comparison.to_dict(design_file) if comparison is not None else {}),
            }
        )
    elif comparison is not None:
        print(decoding.reading_line(frames) + decoding.comparison_text(comparison, design_file))
    else:
        print(decoding.reading_line(frames) + decoding.results_text(numbers, result, with_bits=output is None))
    raise typer.Exit(int(comparison is not None and not comparison.passed))
