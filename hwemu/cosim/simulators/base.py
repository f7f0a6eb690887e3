"""What the simulators share: a scratch folder where every source has a plain name, and tools run without a shell."""

import codecs
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import ClassVar

from hwemu.errors import ToolError
from hwemu.files import text_encoding
from hwemu.hdl.module import Module
from hwemu.hdl.tools import run_tool

_PATIENCE = 900
_REMARK = re.compile(r"warning:|^%Warning|^: |^\d* *\||sorry: constant selects")


class CompileError(ToolError):
    """A simulator refused the RTL. Another may take it."""


class Simulator(ABC):
    """One attempt to compile a harness. Compilers pass file names on to shells, so they see only links."""

    name: ClassVar[str]
    title: ClassVar[str]
    remedy: ClassVar[str]
    """How to install it."""
    complaint: ClassVar[re.Pattern[bytes]]
    """How it reports a failed assertion, and goes on."""
    takes_text: ClassVar[bool] = False
    """Whether input pins come as lines of 0 and 1, or as big-endian bytes."""
    has_x: ClassVar[bool] = True

    def __init__(self, module: Module, harness: str, folder: Path, *, old_language: bool = False) -> None:
        self.module = module
        self.folder = folder
        self.old_language = old_language
        folder.mkdir()
        self._real: dict[str, Path] = {}
        self._searched = [self._link(path) for path in module.include]
        self.files = [f"hwemu_harness.{'vhd' if module.vhdl else 'sv'}", *map(self._source, module.files)]
        (folder / self.files[0]).write_text(harness, encoding="utf-8")

    def _link(self, folder: Path) -> str:
        name = next((name for name, path in self._real.items() if path == folder), f"hwemu_folder_{len(self._real)}")
        if name not in self._real:
            (self.folder / name).symlink_to(folder.absolute())
            self._real[name] = folder
        return name

    def _source(self, file: Path) -> str:
        """A file is reached through its folder if it can be, so that it includes what lies beside it."""
        data = file.read_bytes()
        is_plain_text = text_encoding(data) == "utf-8-sig" and not data.startswith(codecs.BOM_UTF8)
        beside = self._link(file.resolve().parent if file.is_symlink() else file.parent)
        if is_plain_text and re.fullmatch(r"[\w.-]+\.(sv|v|vhdl?)", file.resolve().name, re.ASCII):
            return f"{beside}/{file.resolve().name}"
        name = f"hwemu_source_{len(self._real)}.{'vhd' if self.module.vhdl else 'sv'}"
        self._real[name] = file
        self._searched.append(beside)
        (self.folder / name).write_bytes(
            data if is_plain_text else data.decode(text_encoding(data), "replace").encode()
        )
        return name

    @property
    def preprocessor_flags(self) -> list[str]:
        defines = [f"-D{name}={text}" for name, text in self.module.defines.items()]
        return [*(f"-I{folder}" for folder in self._searched), *defines]

    def check_includes(self, read: Iterable[str]) -> None:
        """Simulators search for an included file in other orders than the standard's."""
        theirs = {(self.folder / name).resolve() for name in read}
        for file in self.module.included:
            if file not in theirs and (other := next((each for each in theirs if each.name == file.name), None)):
                raise CompileError(f"{self.title} would include {other} in place of {file}")

    @staticmethod
    @abstractmethod
    def installed() -> bool: ...

    @abstractmethod
    def build_harness(self) -> list[list[str]]:
        """Compile the harness in the folder. The commands run it side by side, and a bit on which they differ is x."""

    def run(self, command: Sequence[str | Path], environment: Mapping[str, str] | None = None) -> str:
        """What a tool printed, if it succeeded."""
        finished = run_tool(command, self.folder, _PATIENCE, environment)
        printed = finished.output.decode(errors="replace")
        if finished.status:
            raise self._refusal(finished.errors + printed)
        return printed

    def _refusal(self, printed: str) -> CompileError:
        """The first error, under the files' own names."""
        lines = [line.strip() for line in printed.splitlines() if line.strip()] or ["it gave no reason"]
        lines = [line for line in lines if not _REMARK.search(line)] or lines
        first = next((line for line in lines if re.search(r"(?i)error|sorry|:\d+:", line)), lines[0])
        return CompileError(f"{self.title} cannot compile {self.module.top}: {self.real_names(first)[:400]}")

    def real_names(self, text: str) -> str:
        text = re.sub(r"hwemu_harness\.\w+(:\d+)+:(@\w+:)? ?", "", text.replace(f"{self.folder}/", ""))
        text = re.sub(r"hwemu_source_\d+\.\w+|hwemu_folder_\d+", lambda m: str(self._real.get(m[0], m[0])), text)
        return re.sub(r"(?<![\w./])\./", "", text)
