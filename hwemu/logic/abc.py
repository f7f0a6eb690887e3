"""Where to find ABC, which optimises and proves netlists. It comes with the Python package pyosys, and with Yosys."""

import importlib.util
import shutil
from pathlib import Path


def find_abc() -> str | None:
    package = importlib.util.find_spec("pyosys")
    packaged = [str(Path(package.origin).with_name("yosys-abc"))] if package and package.origin else []
    for name in (*packaged, "yosys-abc", "berkeley-abc"):
        if program := shutil.which(name):
            return str(Path(program).absolute())
    return None
