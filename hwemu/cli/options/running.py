"""What the commands that simulate frames share: channels, iterations, workers, checkpoints and counts."""

import contextlib
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from hwemu.errors import shown

CHANNEL = "Channel"
DECODER = "Decoder"
RUN = "Running"


def option(group: str, metavar: str | None, help: str, *names: str, **more: Any) -> Any:
    """A flag under a title in the command's help."""
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=group, **more)


Bsc = Annotated[str | None, option(CHANNEL, "P|A:B:STEP", "A BSC's crossover probabilities.")]
Ebn0 = Annotated[str | None, option(CHANNEL, "DB|A:B:STEP", "An AWGN channel, by its Eb/N0 in dB.")]
Snr = Annotated[str | None, option(CHANNEL, "DB|A:B:STEP", "An AWGN channel, by its SNR: -10 log10 of the variance.")]
Iterations = Annotated[int | None, option(DECODER, "N", "The most iterations.  [default: the design's, or 100]")]
EarlyStop = Annotated[
    bool | None, option(DECODER, None, "Stop a frame once its syndrome is zero.  [default: as --stop says]")
]
Workers = Annotated[int | None, option(RUN, "N", "How many processes to use.  [default: one for each core]")]
Scheduler = Annotated[str | None, option(RUN, "ADDRESS", "Run on this Dask cluster.")]
Checkpoint = Annotated[Path | None, option(RUN, "FILE", "Save here every second, and resume from here.")]


def count(text: str) -> int:
    """A whole number, which may be written as 1e6."""
    with contextlib.suppress(ValueError):
        return int(text)
    with contextlib.suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    raise typer.BadParameter(f"{shown(text)} is not a whole number")


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


def say_interrupted(checkpoint: Path | None) -> None:
    advice = "the same command resumes" if checkpoint else "with --checkpoint FILE, a run can be resumed"
    print(f"interrupted: {advice}", file=sys.stderr)
