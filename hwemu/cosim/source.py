"""Which RTL to test, and how its files reach a tool."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Protocol

from hwemu.errors import InputError, check_choice, check_real, shown, suggestion
from hwemu.files import StrPath, read_text
from hwemu.hdl.port_map import Parameter, PortMap
from hwemu.hdl.text import check_name
from hwemu.units import Unit, rtlmodels
from hwemu.units.ports import Port

SIMULATORS = ("icarus", "verilator", "ghdl")
_VERILOG, _VHDL = (".sv", ".v"), (".vhd", ".vhdl")
_MOST_BYTES = 1 << 28
_NOT_CODE = {
    False: re.compile(r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"', re.DOTALL),
    True: re.compile(r"--[^\n]*|/\*.*?\*/", re.DOTALL),
}
_TRISTATE = re.compile(r"'(s?[bodh]\s*[\da-fx_]*)?z|\b(buf|not)if[01]\b", re.IGNORECASE)
_DEFINITION = {
    False: re.compile(r"\b(?:macro)?module\s+(?:automatic\s+|static\s+)?(\\\S+|[\w$]+)"),
    True: re.compile(r"\bentity\s+(\w+)\s+is\b"),
}


class Ported(Protocol):
    """What a simulator needs to know of a unit or a decoder."""

    @property
    def name(self) -> str: ...
    @property
    def inputs(self) -> Mapping[str, Port]: ...
    @property
    def all_inputs(self) -> Mapping[str, Port]: ...
    @property
    def outputs(self) -> Mapping[str, Port]: ...


@dataclass(frozen=True)
class Rtl:
    """A module to test. With no files and no port map, it is the unit's model in `rtlmodels/`.

    `files` are Verilog, SystemVerilog or VHDL files, or folders of them. `top` may be left out if only one module could
    be meant. `timeout` is how many seconds the simulator may go without finishing a cycle.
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


@dataclass(frozen=True)
class Sources:
    """An `Rtl`, looked up and checked."""

    files: tuple[Path, ...]
    """Packages first."""
    top: str
    parameters: Mapping[str, Parameter]
    port_map: PortMap
    vhdl: bool
    data: Mapping[str, str]
    """Files that one of our models reads as it runs."""
    ours: bool
    tristate: bool
    """Whether the RTL may drive z on purpose."""

    @property
    def folders(self) -> list[Path]:
        """Where `include looks."""
        return list(
            dict.fromkeys([*(file.absolute().parent for file in self.files), *self.port_map.include, Path.cwd()])
        )


def resolve(rtl: Rtl, unit: Ported | None) -> Sources:
    port_map = rtl.port_map or PortMap()
    if not isinstance(port_map, PortMap):
        port_map = PortMap.load(port_map)
    assert isinstance(rtl.files, tuple)
    given, top = _expanded([*rtl.files, *port_map.files]), rtl.top or port_map.top
    model = f"hwemu_{unit.name}" if unit else None
    if not given and (model is None or (top or model) != model or (rtl.port_map and not top)):
        raise InputError(f"give the files of {top or 'the module'}, with --rtl or in the port map")
    languages = {file.suffix.lower() in _VHDL for file in given}
    if len(languages) > 1:
        raise InputError("the RTL mixes VHDL and Verilog, which none of the simulators takes")
    vhdl = True in languages
    code = {file: _NOT_CODE[vhdl].sub(" ", read_text(file, _MOST_BYTES)) for file in given}
    text = "\n".join(code.values()).lower() if vhdl else "\n".join(code.values())
    defined = [name.removeprefix("\\") for name in _DEFINITION[vhdl].findall(text)]
    top = _top(top, model, defined, text, vhdl) if given else model
    assert top is not None
    files = sorted(given, key=lambda file: not re.search(r"\bendpackage\b", code[file]))
    if not vhdl and (not given or re.search(r"\bhwemu_", text)):
        files += [file for file in sorted(rtlmodels.model_folder().glob("*.sv")) if file.stem not in defined]
    parameters: dict[str, Parameter] = {}
    data = {}
    if top == model and isinstance(unit, Unit) and (not given or re.search(r"\bparameter\b", text)):
        if not given and (lacking := rtlmodels.uncovered(unit)):
            raise InputError(f"rtlmodels has no {unit.name} with {', '.join(lacking)}; test your own module with --rtl")
        parameters |= rtlmodels.model_parameters(unit)
        data = {rtlmodels.TABLE_FILE: table} if (table := rtlmodels.table_text(unit)) else {}
    parameters |= port_map.parameters
    return Sources(tuple(files), top, parameters, port_map, vhdl, data, not given, bool(_TRISTATE.search(text)))


def _expanded(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in paths:
        if path.is_dir():
            inside = sorted(file for file in path.iterdir() if file.suffix.lower() in _VERILOG + _VHDL)
            text = "\n".join(read_text(file, _MOST_BYTES) for file in inside)
            included = {Path(name).name for name in re.findall(r'(?m)^\s*`include\s*"([^"\0]+)"', text)}
            if not (inside := [file for file in inside if file.name not in included]):
                raise InputError(f"{path} holds no Verilog or VHDL file")
            files += inside
        else:
            files.append(path)
    return list({file.resolve(): file for file in files}.values())


def _top(top: str | None, model: str | None, defined: list[str], text: str, vhdl: bool) -> str:
    kind = "entity" if vhdl else "module"
    if top is not None:
        name = top.lower() if vhdl else top.removeprefix("\\")
        # A macro or an included file may define it; then the compiler has the last word.
        if name not in defined and name != model and not re.search(r"`include|\bmodule\s+`", text):
            raise InputError(f"the RTL has no {kind} {shown(top)}{suggestion(top, defined)}")
        return name
    use = r"(?:\bwork\.|\bcomponent\s+){}\b" if vhdl else r"(?<![\w$]){}(?:\s*#|\s+[\w\\]\S*\s*[(\[])"
    bodies = _DEFINITION[vhdl].sub(" ", text)
    roots = [name for name in defined if not re.search(use.format(re.escape(name)), bodies)]
    # A module without ports is a test bench, and what it tests is a root in its place.
    if benches := [
        name for name in roots if not vhdl and re.search(rf"\bmodule\s+{re.escape(name)}\s*(\(\s*\)\s*)?;", text)
    ]:
        rest = re.sub(rf"(?s)\bmodule\s+{re.escape(benches[0])}\s*[(;].*?(\bendmodule\b|$)", "", text)
        if others := [name for name in defined if name != benches[0]]:
            return _top(None, model, others, rest, vhdl)
    if len(roots) == 1 or (model is not None and model in defined and all(r.startswith("hwemu_") for r in roots)):
        return roots[0] if len(roots) == 1 else str(model)
    raise InputError(f"give --top: the RTL has {', '.join(roots[:8]) if roots else f'no {kind}'}")
