"""`hwemu explore`."""

import json
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.cli.destinations import PICTURES, check_apart, check_writable, diverted
from hwemu.cli.options import AsJson, DesignOptions, Seed
from hwemu.cli.options.code import CodeArgument, CodeOptions, with_code
from hwemu.cli.options.decoder import with_decoder_design
from hwemu.cli.options.density import channel_values
from hwemu.cli.options.running import RUN, Checkpoint, Scheduler, Workers, count, option, say_interrupted
from hwemu.cli.output import print_json, progress_bar
from hwemu.errors import InputError, shown

if TYPE_CHECKING:
    from hwemu.simulation import Exploration

_SPACE = "What to explore"
_CHOICE = "The choice"
_RESULTS = "Results"

_LINEAR = ("channel_scale", "factor")
_OPTIONAL = ("clamp", "depth")


@with_decoder_design
@with_code
def command(
    source: CodeArgument,
    *,
    vary: Annotated[
        list[str],
        option(_SPACE, "OPTION=VALUES", "A design option, or scale: bits=3:6 or offset=0,1. Repeat it for more."),
    ],
    target_fer: Annotated[float, option(_SPACE, "P", "The frame error rate to reach.")],
    ebn0: Annotated[str, option(_SPACE, "LOW:HIGH[:STEP]", "The range of Eb/N0 to search, in dB.")],
    scale: Annotated[
        str | None,
        option(_SPACE, "MU|best|default", "The quantizer's scale.  [default: the design's, or else the best for each]"),
    ] = None,
    minimize: Annotated[str, option(_CHOICE, "gates|memory", "What the chosen design has least of.")] = "gates",
    max_loss: Annotated[
        float | None, option(_CHOICE, "DB", "Choose among designs that lose at most this against BP.")
    ] = None,
    protection_cost: Annotated[float, option(_CHOICE, "BITS", "The extra bits that a protected bit costs.")] = 2.0,
    baseline: Annotated[bool, option(RUN, None, "Simulate floating-point BP, for the loss. It is slow.")] = True,
    prune: Annotated[bool, option(RUN, None, "Leave out designs that density evolution shows to fail.")] = True,
    count_bits: Annotated[str, option(RUN, "all|message", "The bits whose errors count.")] = "all",
    frames: Annotated[
        int | None,
        option(RUN, "N", "The most frames at each point.  [default: --frame-errors over the target]", parser=count),
    ] = None,
    frame_errors: Annotated[int, option(RUN, "N", "End a point at this many wrong frames.", parser=count)] = 100,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    output: Annotated[
        Path | None,
        option(
            _RESULTS,
            "FILE",
            "Write the chosen design; or the JSON, CSV or picture that the name says.",
            "--output",
            "-o",
        ),
    ] = None,
    csv: Annotated[Path | None, option(_RESULTS, "FILE", "Write the table as CSV.", "--csv")] = None,
    plot: Annotated[Path | None, option(_RESULTS, "PICTURE", "Plot the Pareto front, as PNG, SVG or PDF.")] = None,
    as_json: AsJson = False,
    code_options: CodeOptions,
    options: DesignOptions,
) -> None:
    """Find the cheapest design that meets a frame error rate."""
    from hwemu.report.exploration.plot import pareto_figure
    from hwemu.report.exploration.table import exploration_text, save_csv
    from hwemu.report.figures import picture_format, save_figure
    from hwemu.simulation import explore

    output, plot = diverted(output, PICTURES, "--plot", plot)
    output, csv = diverted(output, (".csv",), "--csv", csv)
    if plot:
        picture_format(plot)
    sources = [Path(source), options.file, options.flags.get("nodes"), *options.modules.values()]
    check_apart((output, csv, plot, checkpoint), sources)
    for path in filter(None, (output, csv, plot)):
        check_writable(path)
    settings: dict[str, Any] = {
        "vary": _axes(vary, options),
        "target_fer": target_fer,
        "ebn0": _ebn0_values(ebn0),
        "scale": _scale(scale),
        "minimize": minimize,
        "max_loss": max_loss,
        "protection_cost": protection_cost,
        "baseline": baseline,
        "prune": prune,
        "count_bits": count_bits,
        "frames": frames,
        "frame_errors": frame_errors,
        "seed": seed,
        "workers": workers,
        "scheduler": scheduler,
        "checkpoint": checkpoint,
    }
    code = code_options.load(source)
    latest: list[Exploration] = []
    try:
        with progress_bar("explore") as bar:

            def show(found: "Exploration") -> None:
                latest[:] = [found]
                done = sum(one.status != "unfinished" for one in found.designs) + len(found.baselines)
                bar(done, len(found.designs) + max(baseline, len(found.baselines)))

            found = explore(code, options.build, **settings, progress=show)
    except KeyboardInterrupt:
        if not latest:
            raise
        found = latest[0]

    if as_json:
        print_json(found.to_dict())
    else:
        print(exploration_text(found))
    if not found.finished:
        say_interrupted(checkpoint)
        raise typer.Exit(130)
    if output:
        _save(found, output, source, code_options)
    if csv:
        save_csv(found, csv)
    if plot:
        save_figure(pareto_figure(found), plot)
    if found.chosen is None:
        raise typer.Exit(1)


def _save(found: "Exploration", path: Path, source: str, code_options: CodeOptions) -> None:
    from hwemu.files import write_text

    chosen = found.chosen
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps(found.to_dict(), indent=2, allow_nan=False) + "\n")
    elif chosen is None or chosen.design is None:
        print(f"note: no design is chosen, so {path} is not written", file=sys.stderr)
    else:
        chosen.design.save(path)
        words = ["hwemu", "ber", source, "--design", str(path), "--ebn0", f"{chosen.enough_ebn0:.2f}"]
        words += ["--count-bits", "message"] * (found.count_bits == "message")
        also = f", with the same {' and '.join(code_options.given)}" if code_options.given else ""
        print(f"note: wrote {path}; to check it, run `{shlex.join(words)}`{also}", file=sys.stderr)


def _axes(texts: Sequence[str], options: DesignOptions) -> dict[str, Sequence[Any]]:
    from hwemu.simulation.exploration.space import option_name

    axes: dict[str, Sequence[Any]] = {}
    for text in texts:
        given, _, values = text.partition("=")
        name = option_name(given)
        if name in axes:
            raise InputError(f"{name} is varied twice")
        if name in options.flags:
            raise InputError(f"--vary sets {name}, so leave out --{name.replace('_', '-')}")
        axes[name] = _values(name, values.strip())
    return axes


def _values(name: str, text: str) -> Sequence[Any]:
    """As in `faults --sweep`, but a scale or a factor goes in equal steps, and `default` leaves an option unset."""
    from hwemu.design import OPTIONS, TABLES, choices
    from hwemu.faults.sweep import option_values

    if name in TABLES:
        raise InputError(f"{name} is a list itself, so only the Python function can vary it")
    if choices(name) or OPTIONS[name].type is bool:
        return option_values(name, text.lower())
    if not text:
        raise InputError(f"--vary {name} needs values, such as {name}=A,B,C or {name}=A:B")
    values: list[Any] = []
    for part in map(str.strip, text.split(",")):
        if name == "nodes":
            values.append(Path(part))
        elif part in ("default", "none") and (name in _OPTIONAL or OPTIONS[name].metadata["derived"]):
            values.append(None)
        elif name in _LINEAR:
            values += _equal_steps(name, part)
        else:
            values += option_values(name, part)
    return values


def _equal_steps(name: str, text: str) -> list[float]:
    """Without a step, a scale goes by 1 and a factor by an eighth."""
    step = ":0.125" if name == "factor" else ":1"
    values = channel_values(f"--vary {name}", text + step * (text.count(":") == 1))
    if text.count(":") == 2 and len(values) == 1 and float(text.split(":")[1]) != values[0]:
        raise InputError(f"--vary {name} takes A:B:STEP, and the step of {shown(text)} is longer than its range")
    return values


def _ebn0_values(text: str) -> list[float]:
    if text.count(":") != 1:
        return channel_values("--ebn0", text)
    try:
        return [float(end) for end in text.split(":")]
    except ValueError:
        raise InputError(f"--ebn0 takes LOW:HIGH or LOW:HIGH:STEP in dB, not {shown(text)}") from None


def _scale(text: str | None) -> float | str | None:
    try:
        return text if text in (None, "best", "default") else float(text or "")
    except ValueError:
        raise InputError(f"--scale takes a number, best or default, not {shown(text)}") from None
