"""Options that say how to read a log."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hwemu.cli.options import UNIT_HELP
from hwemu.cli.options.flag_group import Flag, FlagValues, flag_group
from hwemu.errors import InputError, check_integer, shown

if TYPE_CHECKING:
    from hwemu.cosim.logs.log import Log

LOG_HELP = "The unit's inputs and outputs: CSV, a simulator's output, or a VCD or FST waveform."
LoggedUnit = Annotated[str, typer.Option("--unit", metavar="UNIT", help=UNIT_HELP)]
LoggedDegree = Annotated[int | None, typer.Option(metavar="N", help="A node's degree.  [default: from the columns]")]
_FLAGS = {
    "radix": Flag(
        str, "decimal|signed|unsigned|hex|binary", "How to read numbers without a prefix, where it is in doubt."
    ),
    "rename": Flag(
        list[str], "OURS=THEIRS", "The log's name for a port or a bus, as in alpha=v2c. Repeat it for more."
    ),
    "columns": Flag(str, "NAMES", "The columns of a log without a header, as in time,alpha0..5,beta0..5."),
    "ignore": Flag(str, "REGEX", "Skip the lines in which this is found."),
    "packed": Flag(str, "low-first|high-first", "Where edge 0 is in a word that holds a bus.  [default: low-first]"),
    "lane_bits": Flag(int, "N", "The bits that each value takes in such a word.  [default: its width]"),
    "scope": Flag(str, "PATH", "The instance in a waveform, as in tb.dut.  [default: the one that has the ports]"),
    "window": Flag(str, "FROM:TO", "Only these times of a waveform, in its own unit. Either may be left out."),
}


class LogOptions(FlagValues):
    """The arguments of `Log` that the command line gave."""

    def open(self, path: Path, unit: str, port_map: Path | None = None) -> "Log":
        """The log of a unit. The port map is used if the log is a waveform."""
        from hwemu.cosim.logs.log import Log

        arguments = dict(self.arguments)
        if "rename" in arguments:
            arguments["rename"] = dict(_pair(pair) for pairs in arguments["rename"] for pair in pairs.split(","))
        if "columns" in arguments:
            items = re.split(r"[,\s]+", arguments["columns"].strip())
            arguments["columns"] = [name for item in items for name in _run(item)]
        if "window" in arguments:
            arguments["window"] = _window(arguments["window"])
        return Log(path, unit, port_map=port_map, **arguments)


with_log_options = flag_group("log_options", LogOptions, "Log options", _FLAGS)
"""Replaces a command's `log_options: LogOptions` parameter by the flags that say how to read a log."""


def _window(text: str) -> tuple[int | None, int | None]:
    if not (match := re.fullmatch(r"([0-9]{0,18}):([0-9]{0,18})", text.strip())):
        raise InputError(f"--window takes two whole times, as in 100:2500 or 100:, not {shown(text)}")
    first, last = (int(time) if time else None for time in match.groups())
    return first, last


def _pair(text: str) -> tuple[str, str]:
    ours, _, theirs = (part.strip() for part in text.partition("="))
    if not ours or not theirs:
        raise InputError(f"--rename takes our name and the log's, as in alpha=v2c, not {shown(text)}")
    return ours, theirs


def _run(item: str) -> list[str]:
    """`alpha2..0` is alpha2, alpha1 and alpha0."""
    if not (match := re.fullmatch(r"(\D+)(\d{1,9})\.\.\D*(\d{1,9})", item)):
        return [item]
    first, last = (check_integer("an index in --columns", int(match[i]), 0, 1024) for i in (2, 3))
    step = 1 if first <= last else -1
    return [f"{match[1]}{index}" for index in range(first, last + step, step)]
