"""Which RTL to test: files, folders and file lists."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Self

from hwemu.errors import InputError, check_choice, check_real, shown
from hwemu.files import StrPath, read_text
from hwemu.hdl.port_map import PortMap, check_define
from hwemu.hdl.text import check_name

SIMULATORS = ("icarus", "verilator", "ghdl")
MOST_BYTES = 1 << 28
_VERILOG = (".sv", ".v")
_HEADERS = (".svh", ".vh", ".h", ".inc")
_VHDL = (".vhd", ".vhdl")
_MOST_FILES = 20_000
_LIST_WORD = re.compile(r'/\*.*?\*/|(?://|#)[^\n]*|((?:"[^"\n]*"|[^\s"])+)', re.DOTALL)


@dataclass(frozen=True)
class Rtl:
    """A module to test. With no files and no port map, it is the unit's model in `rtlmodels/`.

    Args:
        files: Verilog, SystemVerilog or VHDL files, folders of them, or `.f` lists.
        top: The module or entity. It may be left out if only one could be meant.
        port_map: A TOML file that describes the module's ports and timing. It may name the files too.
        sim: `icarus`, `verilator` or `ghdl`. By default, one that is found.
        timeout: How many seconds the simulator may go without finishing a cycle.

    Raises:
        InputError: `top`, `sim` or `timeout` is not valid. The files are read only when the module is used.

    >>> Rtl("my_adder.sv", top="my_adder").top
    'my_adder'
    """

    files: StrPath | Sequence[StrPath] = ()
    top: str | None = None
    port_map: StrPath | PortMap | None = None
    sim: str | None = None
    timeout: float = 15.0

    def __post_init__(self) -> None:
        files = [self.files] if isinstance(self.files, str | PathLike) else self.files
        object.__setattr__(self, "files", tuple(map(Path, files)))
        if self.sim is not None:
            object.__setattr__(self, "sim", check_choice("sim", self.sim.replace("iverilog", "icarus"), SIMULATORS))
        if self.top is not None:
            check_name("top", self.top)
        if check_real("timeout", self.timeout) <= 0:
            raise InputError(f"timeout must be above 0, not {self.timeout:g}")


def port_map_of(rtl: Rtl) -> PortMap:
    port_map = rtl.port_map or PortMap()
    return port_map if isinstance(port_map, PortMap) else PortMap.load(port_map)


def is_vhdl(file: Path) -> bool:
    return file.suffix.lower() in _VHDL


@dataclass
class Sources:
    named: list[Path] = field(default_factory=list)
    """Files that are all read, in this order."""
    found: list[Path] = field(default_factory=list)
    """Files in the folders that were given. Only those that the top module needs are read."""
    include: list[Path] = field(default_factory=list)
    """Folders that the user gave for `include, in the order of the search."""
    header_folders: list[Path] = field(default_factory=list)
    defines: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def gather(cls, rtl: Rtl, port_map: PortMap) -> Self:
        sources = cls(include=list(port_map.include))
        assert isinstance(rtl.files, tuple)
        given = (*rtl.files, *port_map.files)
        for path in given:
            sources._add(path, ())
        if given and not sources.files:
            raise InputError(f"{given[0]} names no Verilog or VHDL file")
        sources.defines |= port_map.defines
        named = {file.resolve(): file for file in sources.named}
        sources.named = list(named.values())
        sources.found = list({f.resolve(): f for f in sources.found if f.resolve() not in named}.values())
        return sources

    @property
    def files(self) -> list[Path]:
        return [*self.named, *self.found]

    def _add(self, path: Path, lists: tuple[Path, ...]) -> None:
        if path.is_dir():
            self._add_folder(path)
        elif path.suffix.lower() == ".f":
            self._add_list(path, lists)
        else:
            self.named.append(path)

    def _add_folder(self, folder: Path) -> None:
        count = len(self.found)
        for parent, children, names in os.walk(folder):
            children[:] = sorted(child for child in children if not child.startswith("."))
            files = [Path(parent, name) for name in sorted(names) if not name.startswith(".")]
            self.found += [file for file in files if file.suffix.lower() in _VERILOG + _VHDL]
            if any(file.suffix.lower() in _HEADERS + _VERILOG for file in files):
                self.header_folders.append(Path(parent))
            if len(self.found) > _MOST_FILES:
                raise InputError(f"{folder} holds more than {_MOST_FILES} source files; name a smaller folder")
        if len(self.found) == count:
            raise InputError(f"{folder} holds no Verilog or VHDL file")

    def _add_list(self, path: Path, lists: tuple[Path, ...]) -> None:
        """A simulator's command file: paths, +incdir+, +define+, -I, -D, -f, -F, -y and -v."""
        if path.resolve() in lists:
            raise InputError(f"the file list {path} names itself")
        lists = (*lists, path.resolve())

        def add(name: str) -> None:
            self._add(_located(name, path), lists)

        def include(name: str) -> None:
            self.include.append(_located(name, path).absolute())

        def define(text: str) -> None:
            name, equals, value = text.partition("=")
            self.defines[name] = check_define(name, value if equals else True)

        def nested(name: str) -> None:
            self._add_list(_located(name, path), lists)

        def library(name: str) -> None:
            self.found.append(_located(name, path))

        flags: Mapping[str, Callable[[str], None]] = {
            **dict.fromkeys(("-f", "-F"), nested),
            **dict.fromkeys(("-I", "-incdir", "+incdir"), include),
            **dict.fromkeys(("-D", "-define", "+define"), define),
            "-y": add,
            "-v": library,
        }
        words = _list_words(path)
        for word in words:
            flag, *values = word.split("+")
            if not flag and f"+{values[0]}" in flags:
                for value in filter(None, values[1:]):
                    flags[f"+{values[0]}"](value)
            elif word in flags:
                if not (argument := next(words, "")):
                    raise InputError(f"{path}: {word} has nothing after it")
                flags[word](argument)
            elif word[:2] in ("-I", "-D"):
                flags[word[:2]](word[2:])
            elif word[0] in "-+":
                takes_value = word in ("-timescale", "-top", "--top", "--top-module", "-s", "-work", "-l", "-o")
                ignored = f"{word} {next(words, '')}" if takes_value else word
                self.notes.append(f"{path}: the option {shown(ignored)} is ignored")
            else:
                add(word)


def _list_words(path: Path) -> Iterator[str]:
    def variable(match: re.Match[str]) -> str:
        name = match[0].strip("$({})")
        if name not in os.environ:
            raise InputError(f"{path} uses the environment variable {name}, which is not set")
        return os.environ[name]

    for match in _LIST_WORD.finditer(read_text(path, 4 << 20)):
        word = match[1] or ""
        if not word.startswith(("+define", "-D")):
            word = re.sub(r"\$(\w+|\{\w+\}|\(\w+\))", variable, word).replace('"', "")
        if word.strip("\\"):
            yield word


def _located(name: str, file_list: Path) -> Path:
    """Tools differ on what a path in a list is relative to, so it must mean one thing wherever it is looked for."""
    if "\0" in name:
        raise InputError(f"{file_list} is not a list of files")
    tried = [file_list.parent / name, Path(name)]
    if not any(path.exists() for path in tried):
        tried = [folder / name for folder in file_list.absolute().parents]
    found = list({path.resolve(): path for path in tried if path.exists()}.values())
    if not found:
        raise InputError(f"{file_list} names {shown(name)}, which is neither beside it nor in the working folder")
    if len(found) > 1:
        raise InputError(f"{file_list} names {shown(name)}, which could be {found[0]} or {found[1]}")
    return found[0]
