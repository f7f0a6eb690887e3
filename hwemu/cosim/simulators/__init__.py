"""The simulators, and the choice between them."""

import contextlib
import os
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from hwemu.cosim.link import Link
from hwemu.cosim.simulators.base import CompileError, Simulator
from hwemu.cosim.simulators.ghdl import Ghdl
from hwemu.cosim.simulators.icarus import Icarus
from hwemu.cosim.simulators.verilator import Verilator
from hwemu.errors import InputError, ToolError
from hwemu.hdl.module import Module


class Simulation(NamedTuple):
    simulator: Simulator
    links: list[Link]
    notes: list[str]
    """Why any other simulator was passed over."""


@contextlib.contextmanager
def simulate(
    module: Module, harness: str, wanted: str | None, timeout: float, files: Mapping[str, str | Path], *, long: bool
) -> Iterator[Simulation]:
    """Compile a harness and start it. If it has `files` to read, as texts or as paths, it runs where they are."""
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hwemu-")))
        simulator, commands, notes = _first_that_compiles(module, harness, _candidates(module, wanted, long), folder)
        for name, contents in files.items():
            if isinstance(contents, Path):
                (folder / name).symlink_to(contents.absolute())
            else:
                (folder / name).write_text(contents)
        links = [
            stack.enter_context(
                contextlib.closing(Link(command, folder if files else None, timeout, simulator.complaint))
            )
            for command in commands
        ]
        yield Simulation(simulator, links, notes)


def _candidates(module: Module, wanted: str | None, long: bool) -> list[type[Simulator]]:
    """Icarus starts at once and shows x itself, so it goes first unless the run is `long`."""
    if os.name != "posix":
        raise ToolError("simulators are driven through POSIX pipes; on Windows, use WSL, or run a set's own bench")
    kinds: list[type[Simulator]] = [Ghdl] if module.vhdl else [Verilator, Icarus] if long else [Icarus, Verilator]
    if wanted is not None and not (kinds := [kind for kind in kinds if kind.name == wanted]):
        raise InputError(f"{wanted} does not take {'VHDL' if module.vhdl else 'Verilog'}")
    if not (present := [kind for kind in kinds if kind.installed()]):
        remedies = ", or ".join(kind.remedy for kind in sorted(kinds, key=lambda kind: kind is Icarus))
        raise ToolError(f"{'no simulator was' if len(kinds) > 1 else f'{kinds[0].title} was not'} found: {remedies}")
    return present


def _first_that_compiles(
    module: Module, harness: str, kinds: list[type[Simulator]], folder: Path
) -> tuple[Simulator, list[list[str]], list[str]]:
    """A simulator may reserve words that the standard does not, so plain Verilog is tried in both languages."""
    plain = not module.vhdl and all(file.suffix.lower() == ".v" for file in module.files)
    languages = [True] if module.old_language else [False, True] if plain else [False]
    refusals: dict[str, str] = {}
    for kind in kinds:
        for old_language in languages:
            simulator = kind(module, harness, folder / f"{kind.name}{old_language:d}", old_language=old_language)
            try:
                commands = simulator.build_harness()
            except CompileError as error:
                refusals.setdefault(kind.name, str(error).removesuffix("."))
                continue
            return (
                simulator,
                commands,
                [f"{kind.title} ran, because {why}" for name, why in refusals.items() if name != kind.name],
            )
    raise ToolError("\n".join(refusals.values()))
