"""The choice between the compiled engine and NumPy."""

import functools
import os
import sys

from hwemu.errors import ToolError, check_choice
from hwemu.logic.engine.arrays import NumpyEngine
from hwemu.logic.engine.routine import Engine

ENGINES = ("llvm", "numpy")


def open_engine(name: str | Engine | None = None) -> Engine:
    """The engine of this name, or else of `HWEMU_ENGINE`; or else the compiled one if it is there."""
    if isinstance(name, Engine):
        return name
    if name is None and (name := os.environ.get("HWEMU_ENGINE") or None):
        check_choice("HWEMU_ENGINE", name, ENGINES)
    if name is not None and check_choice("engine", name, ENGINES) == "numpy":
        return NumpyEngine()
    try:
        from hwemu.logic.engine.compiled import LlvmEngine
    except (ImportError, OSError) as error:
        if name:
            raise ToolError(f"the llvm engine cannot load llvmlite ({error}): run `pip install llvmlite`") from None
        _announce_numpy()
        return NumpyEngine()
    return LlvmEngine()


@functools.cache
def _announce_numpy() -> None:
    note = "llvmlite is not available, so NumPy runs the decoder: the same results, more slowly"
    print(f"note: {note}. For speed, run `pip install llvmlite`.", file=sys.stderr)
