"""Options that say how to read a file of frames."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from hwemu.cli.options.flag_group import Flag, FlagValues, flag_group

if TYPE_CHECKING:
    from hwemu.codes import Code
    from hwemu.decoders.frames import Frames
    from hwemu.design import Design

FRAMES_HELP = "Frames: text, CSV, .npy, a memory image (.mem, .coe, .mif), or raw numbers with --dtype."

_FLAGS = {
    "input": Flag(
        str,
        "samples|llr|quantized|bits|probabilities",
        "What the values are.  [default: quantized for whole numbers, otherwise samples]",
    ),
    "scale": Flag(float, "MU", "Multiplies the input.  [default at 4 bits: 5.5; bits 6; llr 1]"),
    "negate": Flag(bool, None, "A positive value means bit 1."),
    "radix": Flag(str, "signed|unsigned|hex|binary", "How quantized values are written."),
    "layout": Flag(
        str, "rows|columns|stream", "How the file lays out a frame.  [default: rows; stream for a single column]"
    ),
    "dtype": Flag(str, "TYPE", "The file holds raw numbers of this type, such as int8, float32 or int16be."),
    "packed": Flag(str, "low-first|high-first", "A word holds several values. The first is in these bits."),
    "value_bits": Flag(int, "N", "The bits of a value that is written as a pattern.  [default: the design's]"),
    "lane_bits": Flag(int, "N", "The bits that each value takes in a packed word.  [default: --value-bits]"),
    "per_word": Flag(int, "N", "The values in a packed word.  [default: as many as fit]"),
    "frame_length": Flag(int, "N", "The values in a frame, if the code has bits that are not sent."),
    "column": Flag(str, "NAME", "The column that has the values, or y for y0, y1 and so on."),
    "labels": Flag(str, "none|row|column|both", "Whether the first row or column only numbers the others."),
    "decimal_comma": Flag(bool, None, "Read 0,5 as one value, a half."),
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
