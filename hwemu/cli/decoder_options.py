"""Options that `decode` and `vectors decoder` share."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.cli.code_options import CodeOptions
from hwemu.cli.options import DesignOptions
from hwemu.errors import InputError

if TYPE_CHECKING:
    from hwemu.codes import Code
    from hwemu.decoders.frames import Frames
    from hwemu.decoders.trace import Run
    from hwemu.design import Design

_PANEL = "Input options"

Schedule = Annotated[str | None, typer.Option(metavar="flooding|layered", help="[default: flooding]")]
EarlyStop = Annotated[
    bool | None, typer.Option("--early-stop/--no-early-stop", help="Stop at a codeword.  [default: early-stop]")
]
DecoderSeed = Annotated[int | None, typer.Option(metavar="S", help="Seed of every random draw.  [default: 0]")]
Picked = Annotated[
    list[int] | None, typer.Option("--frame", metavar="I", help="Only this frame, from 0. Repeat it for more.")
]


def _input_option(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel=_PANEL)


InputKind = Annotated[
    str | None,
    _input_option("--input", "samples|llr|quantized|bits", "[default: quantized for whole numbers, otherwise samples]"),
]
Scale = Annotated[
    float | None, _input_option("--scale", "MU", "Multiplies the input.  [default at 4 bits: 5.5; bits 6; llr 1]")
]
Negate = Annotated[bool, _input_option("--negate", None, "A positive value means bit 1.")]
InputRadix = Annotated[
    str | None, _input_option("--radix", "signed|unsigned|hex|binary", "How quantized values are written.")
]
InputLayout = Annotated[
    str | None,
    _input_option("--layout", "rows|columns|stream", "Where a frame is.  [default: rows; stream for a single column]"),
]


def load_frames(path: Path, code: "Code", design: "Design", **reading: Any) -> "Frames":
    from hwemu.decoders.frames import read_frames

    frames = read_frames(path, code, design, **reading)
    for warning in frames.warnings:
        print(f"warning: {path}: {warning}", file=sys.stderr)
    return frames


def stored_run(path: Path, options: DesignOptions, code_options: CodeOptions, **others: Any) -> "Run":
    """The frames of a vector set, or those that `ber` saved. They bring their own code, design and noise."""
    given = [*code_options.given, *(f"--{name.replace('_', '-')}" for name in options.flags)]
    others |= {"design": options.file, "preset": options.preset}
    given += [f"--{name.replace('_', '-')}" for name, value in others.items() if value is not None]
    if given:
        raise InputError(f"{path} brings its own code, design and frames, so {given[0]} does not apply")
    if path.is_dir():
        from hwemu.vectors.decoder_set import DecoderSet

        return DecoderSet.open(path).run()
    from hwemu.decoders import Decoder
    from hwemu.decoders.trace import Run
    from hwemu.simulation.failed import FailedFrames

    saved = FailedFrames.load(path)
    decoder = Decoder(saved.code, saved.design, schedule=saved.schedule)
    return Run(decoder, saved.gamma, iterations=saved.iterations, early_stop=saved.early_stop, noise=saved.noise)
