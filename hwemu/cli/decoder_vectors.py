import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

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
from hwemu.cli.options.frames import FrameOptions, with_frame_options
from hwemu.cli.output import print_json, progress_bar
from hwemu.errors import InputError

_DEFAULT_CODE = "regular:3,6,48"
_CODE_HELP = f"A file that holds H, or regular:DV,DC,N.  [default: {_DEFAULT_CODE}]"


@with_decoder_design
@with_code
@with_frame_options
def command(
    name: Annotated[str, typer.Argument(metavar="decoder", help="This word, as it stands.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write.")],
    code_options: CodeOptions,
    options: DesignOptions,
    frame_options: FrameOptions,
    source: Annotated[str | None, typer.Option("--code", metavar="CODE", help=_CODE_HELP)] = None,
    count: Annotated[int | None, typer.Option(metavar="N", help="How many frames.  [default: 32]")] = None,
    messages: Annotated[bool, typer.Option("--messages", help="Also write the messages of each iteration.")] = False,
    schedule: Schedule = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="The most iterations.  [default: the design's, or 20]")
    ] = None,
    early_stop: EarlyStop = None,
    seed: DecoderSeed = None,
    top: Annotated[str | None, typer.Option(metavar="NAME", help="The module that the set's bench tests.")] = None,
    failed: Annotated[Path | None, typer.Option(metavar="FILE", help="Take the frames that ber saved.")] = None,
    path: Annotated[Path | None, typer.Option("--frames-from", metavar="FILE", help="Take your own frames.")] = None,
    picked: Picked = None,
    as_json: AsJson = False,
) -> None:
    """Write golden frames for a whole decoder."""
    from hwemu.decoders import Decoder
    from hwemu.decoders.settings import overridden, stopping
    from hwemu.decoders.trace import Run
    from hwemu.report.decoding import set_dict, set_text
    from hwemu.vectors.decoder.writer import DEFAULT_COUNT, DEFAULT_ITERATIONS, write_decoder_vectors, write_run_vectors

    reading = frame_options.arguments
    running: dict[str, Any] = {"iterations": iterations, "early_stop": early_stop, "seed": seed}
    run = None
    if failed:
        others = {"code": source, "count": count, "schedule": schedule, "frames_from": path}
        run = dataclasses.replace(
            stored_run(failed, options, code_options, **others, **running, **reading), frames=picked
        )
    else:
        unused = {"count": count} if path else {**reading, "frame": picked}
        if flag := next((flag for flag, value in unused.items() if value is not None), None):
            raise InputError(f"--{flag} {'does not apply to' if path else 'applies only to'} frames from a file")
        design = overridden(options.build(), schedule=schedule, early_stop=early_stop)
        iterations, early_stop = stopping(design, iterations, early_stop, DEFAULT_ITERATIONS)
        running = {"iterations": iterations, "early_stop": early_stop, "seed": seed or 0}
        code = code_options.load(source or _DEFAULT_CODE)
        decoder = Decoder(code, overridden(design, iterations=iterations), schedule=schedule)
        if path:
            run = Run(decoder, frame_options.load(path, decoder.code, decoder.design).gamma, frames=picked, **running)
    with progress_bar("Writing") as progress:
        writing: dict[str, Any] = {"messages": messages, "top": top, "progress": progress}
        if run:
            made = write_run_vectors(run, output, **writing)
        else:
            made = write_decoder_vectors(
                decoder, output, count=DEFAULT_COUNT if count is None else count, **running, **writing
            )
    if as_json:
        print_json({"unit": name, **set_dict(made)})
    else:
        print(set_text(made))
