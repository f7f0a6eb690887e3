"""The simulators, and the choice between them."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from hwemu.cosim.simulators.base import CompileError, Simulator
from hwemu.cosim.simulators.ghdl import Ghdl
from hwemu.cosim.simulators.icarus import Icarus
from hwemu.cosim.simulators.verilator import Verilator
from hwemu.cosim.source import Sources
from hwemu.errors import InputError, ToolError
from hwemu.hdl.pins import ModulePort

T = TypeVar("T")


def with_first_that_compiles(
    sources: Sources, wanted: str | None, folder: Path, work: Callable[[Simulator], T], *, long: bool = False
) -> T:
    """Icarus starts at once and shows x itself, so it goes first unless the run is `long`.

    Each simulator tries the newer language, then the older, in which words such as `bit` or `context` are free.
    """
    if os.name != "posix":
        raise ToolError("simulators are driven through POSIX pipes; on Windows, use WSL, or run a set's own bench")
    long = long and not sources.tristate
    kinds: list[type[Simulator]] = [Ghdl] if sources.vhdl else [Verilator, Icarus] if long else [Icarus, Verilator]
    if wanted is not None and not (kinds := [kind for kind in kinds if kind.name == wanted]):
        raise InputError(f"{wanted} does not take {'VHDL' if sources.vhdl else 'Verilog'}")
    if not (present := [kind for kind in kinds if kind.installed()]):
        remedies = ", or ".join(kind.remedy for kind in sorted(kinds, key=lambda kind: kind is Icarus))
        raise ToolError(f"{'no simulator was' if len(kinds) > 1 else f'{kinds[0].title} was not'} found: {remedies}")
    errors = []
    old = sources.vhdl or all(file.suffix.lower() == ".v" for file in sources.files)
    for kind in present:
        for old_language in (False, True)[: 1 + old]:
            try:
                return work(kind(sources, folder / f"{kind.name}{int(old_language)}", old_language=old_language))
            except CompileError as error:
                errors += [] if old_language else [str(error)]
    raise ToolError("\n".join(errors))


def module_ports(sources: Sources, wanted: str | None) -> list[ModulePort]:
    with tempfile.TemporaryDirectory(prefix="hwemu-") as folder:
        return with_first_that_compiles(sources, wanted, Path(folder), lambda simulator: simulator.ports())
