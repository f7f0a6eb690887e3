"""The options of `faults`, and the inputs that they describe."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.errors import InputError, shown

if TYPE_CHECKING:
    from hwemu.faults import Inputs
    from hwemu.units import Unit

_INPUTS = "Inputs"
_GATES = "Faults on nets, and protection"
_DECODER = "From gates to thresholds"
_REPORTS = "Reports"


def _option(group: str, metavar: str | None, help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help, rich_help_panel=group)


InputsName = Annotated[
    str | None, _option(_INPUTS, "uniform|LOG", "Uniform, or a log's rows.  [default: uniform]", "--inputs", "--log")
]
Distributions = Annotated[
    list[str] | None,
    _option(_INPUTS, "[PORT=]FILE", "Rows of a value and its probability, for a port, a bus or all.", "--distribution"),
]
Bsc = Annotated[
    float | None, _option(_INPUTS, "P", "Take the inputs that a decoder has on this BSC, unless others are given.")
]
Snr = Annotated[float | None, _option(_INPUTS, "DB", "As --bsc, for AWGN at this SNR.")]
Iteration = Annotated[int | None, _option(_INPUTS, "N", "The iteration of density evolution.  [default: 1]")]
Scale = Annotated[
    float | None, _option(_INPUTS, "MU", "The channel's scale, or the quantizer's.  [default: 6 on the BSC, else 5.5]")
]

Nets = Annotated[str | None, _option(_GATES, "stuck-at|flip", "Try each net in turn, and rank them.")]
Harm = Annotated[str, _option(_GATES, "error|sign|magnitude", "What to rank nets by, and to protect against.")]
GateRate = Annotated[float, _option(_GATES, "P", "Flip every gate independently with this probability.")]
UpsetRate = Annotated[
    float | None, _option(_GATES, "P", "Flip every flip-flop with this probability a cycle.  [default: the gate rate]")
]
Faults = Annotated[list[str] | None, _option(_GATES, "NET=0|1|flip", "A fault that is always there.", "--fault")]
Harden = Annotated[
    list[str] | None,
    _option(
        _GATES,
        "WHAT",
        "What never fails: a net, a step, an output or its bit, a pattern with *, `sign` or `flip-flops`.",
    ),
]
Triplicate = Annotated[list[str] | None, _option(_GATES, "WHAT", "Triplicate gates, with voters that can fail too.")]
HardeningCost = Annotated[float, _option(_GATES, "X", "The extra gates that hardening one gate costs.")]
Curve = Annotated[bool, _option(_GATES, None, "Give the harm removed against the gates spent.", "--curve")]

Matrix = Annotated[bool, _option(_DECODER, None, "Give the adder's P(noisy sum | exact sum).", "--matrix")]
Threshold = Annotated[str | None, _option(_DECODER, "bsc|awgn", "Give the threshold of a decoder with such adders.")]
Target = Annotated[
    float | None,
    _option(
        _DECODER, "ETA", "A target error probability. With --bsc or --snr, find the largest gate rate that meets it."
    ),
]
Symmetrize = Annotated[
    bool, _option(_DECODER, None, "Average the matrix with its mirror image.", "--symmetrize", "--symmetrise")
]

Sweeps = Annotated[
    list[str] | None,
    _option(_REPORTS, "OPTION[=VALUES]", "As in format, width=4,5,6 or pa=1e-6:1e-2:5. Repeat it for more.", "--sweep"),
]
Samples = Annotated[int | None, _option(_REPORTS, "N", "Sample this many vectors, even where it could be exact.")]
Show = Annotated[int, _option(_REPORTS, "N", "Print this much of a long list; 0 for all.")]
CsvFile = Annotated[Path | None, _option(_REPORTS, "FILE", "Write a table as CSV.", "--csv")]
Table = Annotated[
    str | None,
    _option(
        _REPORTS,
        "outputs|errors|shares|nets|lines|curve|matrix",
        "The table that --csv writes.  [default: the one asked for, or outputs]",
    ),
]
HtmlFile = Annotated[Path | None, _option(_REPORTS, "FILE", "Write one self-contained page with plots.", "--html")]


def distribution_inputs(unit: "Unit", assignments: Sequence[str]) -> "Inputs":
    """A file without a name is for every word that has no file of its own."""
    from hwemu.channels.distribution_file import read_probabilities
    from hwemu.faults import independent_inputs
    from hwemu.faults.inputs import data_ports, ports_named

    files: dict[str, str] = {}
    for assignment in assignments:
        name, equals, file = assignment.partition("=")
        if not equals or Path(assignment).exists():
            name = ""
            file = assignment
        if name in files:
            raise InputError(f"{name or 'every word'} is given two distributions")
        files[name] = file
    if "" in files:
        ports = data_ports(unit).values()
        words = [port for port in ports if port.width > 1] or ports
        files = dict.fromkeys((port.bus for port in words), files.pop("")) | files
    distributions = {}
    for name, file in files.items():
        encoding = ports_named(unit, name)[0].encoding
        if encoding.width > 16:
            raise InputError(f"a distribution is for a port of at most 16 bits, and {shown(name)} has more")
        values = range(-encoding.largest if encoding.signed else 0, encoding.largest + 1)
        distributions[name] = read_probabilities(file, name, values)
    return independent_inputs(unit, distributions)
