"""What the simulators share: a scratch folder where every source has a plain name, and tools run without a shell."""

import codecs
import os
import re
import signal
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from hwemu.cosim.binding import Binding
from hwemu.cosim.source import Sources
from hwemu.errors import ToolError
from hwemu.files import text_encoding
from hwemu.hdl.pins import ModulePort
from hwemu.hdl.text import templates

_PATIENCE = 900
_REMARK = re.compile(r"warning:|^%Warning|^: |^\d* *\||sorry: constant selects")


class CompileError(ToolError):
    """A simulator refused the RTL. Another may take it."""


class Simulator(ABC):
    """One attempt to compile some sources. Compilers pass file names on to shells, so they see only links."""

    name: ClassVar[str]
    title: ClassVar[str]
    remedy: ClassVar[str]
    """How to install it."""
    takes_text: ClassVar[bool] = False
    """Whether input pins come as lines of 0 and 1, or as big-endian bytes."""

    def __init__(self, sources: Sources, folder: Path, *, old_language: bool = False) -> None:
        self.sources, self.folder, self.old_language = sources, folder, old_language
        folder.mkdir()
        suffix = ".vhd" if sources.vhdl else ".sv"
        self.files = [f"hwemu_source_{i}{suffix}" for i in range(len(sources.files))]
        self.includes = [f"hwemu_folder_{i}" for i in range(len(sources.folders))]
        self._real = dict(zip(self.files + self.includes, [*sources.files, *sources.folders]))
        for link, target in self._real.items():
            data = target.read_bytes() if target.is_file() else b""
            if data.startswith(codecs.BOM_UTF8) or text_encoding(data) != "utf-8-sig":
                (folder / link).write_text(data.decode(text_encoding(data), errors="replace"), encoding="utf-8")
            else:
                (folder / link).symlink_to(target.absolute())

    @staticmethod
    @abstractmethod
    def installed() -> bool: ...

    @abstractmethod
    def ports(self) -> list[ModulePort]:
        """The top module's ports, at the given parameters."""

    @abstractmethod
    def build_harness(self) -> list[list[str]]:
        """Compile the harness in the folder. The commands run it side by side, and a bit on which they differ is x."""

    def build(self, binding: Binding) -> list[list[str]]:
        self.render("harness.vhd" if self.sources.vhdl else "harness.sv", binding=binding)
        return self.build_harness()

    def render(self, template: str, **context: Any) -> str:
        """Write a file into the folder, and return its name."""
        name = f"hwemu_{template}"
        text = templates("hwemu.cosim").get_template(f"{template}.j2").render(sources=self.sources, **context)
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def run(self, command: Sequence[str | Path], environment: Mapping[str, str] | None = None) -> str:
        """What a tool printed, if it succeeded."""
        with subprocess.Popen(
            command,
            cwd=self.folder,
            env={**os.environ, "TMP": ".", "TMPDIR": ".", "TEMP": ".", **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        ) as process:
            try:
                printed = process.communicate(timeout=_PATIENCE)[0].decode(errors="replace")
            except subprocess.TimeoutExpired:
                raise ToolError(f"{self.title} did not finish compiling in {_PATIENCE} s") from None
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)
        if process.returncode:
            raise self.refusal(printed)
        return printed

    def refusal(self, printed: str) -> CompileError:
        """The first error, under the files' own names."""
        lines = [line.strip() for line in printed.splitlines() if line.strip()] or ["it gave no reason"]
        lines = [line for line in lines if not _REMARK.search(line)] or lines
        first = next((line for line in lines if re.search(r"(?i)error|sorry|:\d+:", line)), lines[0])
        return CompileError(f"{self.title} cannot compile {self.sources.top}: {self.real_names(first)[:400]}")

    def real_names(self, text: str) -> str:
        text = re.sub(r"hwemu_(probe|harness)\.\w+(:\d+)+:(@\w+:)? ?", "", text.replace(f"{self.folder}/", ""))
        return re.sub(r"hwemu_source_\d+\.\w+|hwemu_folder_\d+", lambda m: str(self._real.get(m[0], m[0])), text)
