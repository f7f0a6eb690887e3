"""Options that the commands which run a whole decoder share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.cli.options import DesignOptions, with_design, with_flags
from hwemu.cli.options.code import CodeOptions
from hwemu.errors import InputError

if TYPE_CHECKING:
    from hwemu.decoders.trace import Run

Schedule = Annotated[
    str | None,
    typer.Option(metavar="flooding|layered", help="The order of updates.  [default: the design's, or flooding]"),
]
EarlyStop = Annotated[
    bool | None, typer.Option("--early-stop/--no-early-stop", help="Stop at a codeword.  [default: unless stop=never]")
]
DecoderSeed = Annotated[int | None, typer.Option(metavar="S", help="The seed of all random choices.  [default: 0]")]
Picked = Annotated[
    list[int] | None, typer.Option("--frame", metavar="I", help="Only this frame, from 0. Repeat it for more.")
]


_NODES = {"cn": "each check node", "vn": "each variable node", "layer": "each row of the layered schedule"}


def with_decoder_design(command: Callable[..., None]) -> Callable[..., None]:
    """As `with_design`, and with the flags that put RTL in a node's place."""

    @functools.wraps(command)
    def wrapper(*, options: DesignOptions, **arguments: Any) -> None:
        modules = {node: path for node in _NODES if (path := arguments.pop(f"{node}_rtl")) is not None}
        command(options=dataclasses.replace(options, modules=modules), **arguments)

    flags = []
    for node, place in _NODES.items():
        help = f"The port map of your module, which then runs as {place}."
        option = typer.Option(f"--{node}-rtl", metavar="MAP", help=help, rich_help_panel="Your RTL as a node")
        annotation: Any = Annotated[Path | None, option]
        flags.append(
            inspect.Parameter(f"{node}_rtl", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        )
    return with_design(with_flags(wrapper, command, "", flags))


def stored_run(path: Path, options: DesignOptions, code_options: CodeOptions, **others: Any) -> "Run":
    """The frames of a vector set, or those that `ber` saved. They bring their own code, design and noise."""
    given = [*code_options.given, *(f"--{name.replace('_', '-')}" for name in options.flags)]
    others |= {"design": options.file, "preset": options.preset}
    others |= {f"{node}_rtl": path for node, path in options.modules.items()}
    given += [f"--{name.replace('_', '-')}" for name, value in others.items() if value is not None]
    if given:
        raise InputError(f"{path} brings its own code, design and frames, so {given[0]} does not apply; leave it out")
    if path.is_dir():
        from hwemu.vectors.decoder.vector_set import DecoderSet

        return DecoderSet.open(path).run()
    from hwemu.decoders import Decoder
    from hwemu.decoders.trace import Run
    from hwemu.simulation.failed import FailedFrames

    saved = FailedFrames.load(path)
    decoder = Decoder(saved.code, saved.design, schedule=saved.schedule)
    return Run(decoder, saved.gamma, iterations=saved.iterations, early_stop=saved.early_stop, noise=saved.noise)
