import dataclasses
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.cli.destinations import check_apart
from hwemu.cli.options import AsJson, DesignOptions
from hwemu.cli.options.code import CodeOptions, with_code
from hwemu.cli.options.decoder import (
    DecoderSeed,
    EarlyStop,
    Picked,
    Schedule,
    stored_run,
    with_decoder_design,
)
from hwemu.cli.options.frames import FRAMES_HELP, FrameOptions, with_frame_options
from hwemu.cli.output import print_json
from hwemu.errors import InputError, check_choice

if TYPE_CHECKING:
    from hwemu.decoders import Decoded, Run

_SOURCE = "A file that holds H, or regular:DV,DC,N. Or, with no INPUT, a vector set or frames that ber saved."
_DECODERS = ("fixed", "float-min-sum", "float-bp")


def _file(help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar="FILE", help=help)


@with_decoder_design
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
    vcd: Annotated[Path | None, _file("Write every message and fault as a waveform.")] = None,
    compare: Annotated[
        Path | None,
        _file(
            "Check final posteriors, a frame a row; or a dump from RTL, in the trace's format.", "--compare", "--dump"
        ),
    ] = None,
    dump_radix: Annotated[str | None, typer.Option(metavar="RADIX", help="As --radix, for the dump's values.")] = None,
    picked: Picked = None,
    rule: Annotated[str, typer.Option("--decoder", metavar="|".join(_DECODERS))] = "fixed",
    schedule: Schedule = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="The most iterations.  [default: the design's, or 100]")
    ] = None,
    early_stop: EarlyStop = None,
    seed: DecoderSeed = None,
    as_json: AsJson = False,
) -> None:
    """Decode frames, trace them, or compare with your own decoder."""
    from hwemu.decoders import Decoder, FloatingDecoder, Run, write_trace, write_vcd
    from hwemu.decoders.settings import overridden, stopping
    from hwemu.report import decoding

    floating = check_choice("the decoder", rule, _DECODERS) != "fixed"
    if floating and (trace or vcd or compare or path is None):
        raise InputError(f"traces, dumps and stored frames hold fixed-point words, which {rule} does not have")
    written = [output, posteriors, trace, vcd]
    check_apart(written, [Path(source), path, compare, options.file, *options.modules.values()])
    reading = frame_options.arguments
    frames = None
    design_file = str(options.file or Path(source, "design.toml"))
    if path is None:
        from hwemu.simulation.failed import is_failed_frames

        if not Path(source).is_dir() and not is_failed_frames(source):
            raise InputError("give a CODE and an INPUT of frames; or a vector set, or frames that ber saved")
        fixed = {"schedule": schedule, "iterations": iterations, "early_stop": early_stop, "seed": seed}
        run = dataclasses.replace(stored_run(Path(source), options, code_options, **fixed, **reading), frames=picked)
    else:
        design = overridden(options.build(), schedule=schedule, iterations=iterations, early_stop=early_stop)
        if design.nodes and design.nodes.file:
            check_apart(written, [design.nodes.file.path])
        code = code_options.load(source)
        kind: Any = FloatingDecoder if floating else Decoder
        decoder = kind(code, *[rule] * floating, design, schedule=schedule)
        frames = frame_options.load(path, code, design, floating=floating, input="llr" if rule == "float-bp" else None)
        iterations, early_stop = stopping(design, iterations, early_stop)
        run = Run(decoder, frames.gamma, seed=seed or 0, frames=picked, iterations=iterations, early_stop=early_stop)
    numbers = run.numbers
    if floating:
        result = decoder.decode(run.gamma[numbers], iterations=run.iterations, early_stop=run.early_stop)
    else:
        result = run.decode()
    verdict, verdict_text = _compared(compare, run, result, dump_radix, design_file) if compare else ({}, "")
    for file, write in ((trace, write_vcd if str(trace).lower().endswith(".vcd") else write_trace), (vcd, write_vcd)):
        if file:
            write(file, run)
    for file, words in ((output, result.bits), (posteriors, result.posteriors)):
        if file:
            decoding.write_words(file, words)
    if as_json:
        described = decoding.results_dict(numbers, result, frames)
        print_json({"decoder": rule, "design": run.decoder.design.to_dict(), **described, **verdict})
    else:
        text = verdict_text or decoding.results_text(numbers, result, with_bits=output is None)
        print(decoding.reading_line(frames) + text)
    raise typer.Exit(0 if verdict.get("passed", True) else 1)


def _compared(
    path: Path, run: "Run", result: "Decoded", radix: str | None, design_file: str
) -> tuple[dict[str, Any], str]:
    """The comparison with a dump, or with final posteriors, for JSON and as text."""
    from hwemu.decoders.dump import compare_dump
    from hwemu.decoders.posteriors import compare_posteriors, is_dump
    from hwemu.report import decoding
    from hwemu.tables.text import TextFile

    file = TextFile(path)
    source = path if path.is_file() else file.path  # a pipe can be read only once
    if is_dump(file):
        dump = compare_dump(source, run, radix=radix)
        notes = dump.notes
        verdict = (dump.to_dict(design_file), decoding.comparison_text(dump, design_file))
    else:
        final = compare_posteriors(source, run, radix=radix, decoded=result)
        notes = final.notes
        verdict = (final.to_dict(), decoding.posteriors_text(final))
    for note in notes:
        print(f"warning: {path}: {note}", file=sys.stderr)
    return verdict
