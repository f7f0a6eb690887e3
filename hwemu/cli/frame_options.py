"""Options that say how to read a file of frames."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from hwemu.cli.flag_group import Flag, FlagValues, flag_group

if TYPE_CHECKING:
    from hwemu.codes import Code
    from hwemu.decoders.frames import Frames
    from hwemu.design import Design

FRAMES_HELP = "Frames: text, CSV, .npy, a memory image (.mem, .coe, .mif), or raw numbers with --dtype."

_FLAGS = {
    "input": Flag(str, "samples|llr|quantized|bits", "[default: quantized for whole numbers, otherwise samples]"),
    "scale": Flag(float, "MU", "Multiplies the input.  [default at 4 bits: 5.5; bits 6; llr 1]"),
    "negate": Flag(bool, None, "A positive value means bit 1."),
    "radix": Flag(str, "signed|unsigned|hex|binary", "How quantized values are written."),
    "layout": Flag(str, "rows|columns|stream", "Where a frame is.  [default: rows; stream for a single column]"),
}


class FrameOptions(FlagValues):
    """The arguments of `read_frames` that the command line gave."""

    def load(
        self, path: Path, code: "Code", design: "Design", *, floating: bool = False, input: str | None = None
    ) -> "Frames":
        """Read the frames and print their warnings. `input` is what they are unless --input says otherwise."""
        from hwemu.decoders.frames import read_frames

        frames = read_frames(path, code, design, floating=floating, **{"input": input, **self.arguments})
        for warning in frames.warnings:
            print(f"warning: {path}: {warning}", file=sys.stderr)
        return frames


with_frame_options = flag_group("frame_options", FrameOptions, "Input options", _FLAGS)
"""Replaces a command's `frame_options: FrameOptions` parameter by the flags that say how to read frames."""
