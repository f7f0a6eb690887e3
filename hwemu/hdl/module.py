"""A module whose sources have been read, in any language."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hwemu.errors import InputError, shown, suggestion
from hwemu.hdl.elaboration.signals import Elaborated
from hwemu.hdl.pins import ModulePort
from hwemu.hdl.port_map import Parameter


class Library(NamedTuple):
    """Modules that the sources may use without defining them."""

    folder: Path
    top: str | None = None
    """The module that is meant if the sources are empty, or only replace some of the library."""
    parameters: Mapping[str, Parameter] = {}
    """For that module."""
    data: Mapping[str, str] = {}
    """The files that it reads as it runs, by name."""


class Interface(NamedTuple):
    """A port of the top module that is a SystemVerilog interface."""

    port: str
    definition: str
    parameters: Mapping[str, Parameter]
    own_ports: Sequence[str] = ()


@dataclass(frozen=True)
class Module:
    top: str
    vhdl: bool
    files: Sequence[Path]
    """What a simulator must compile, in order."""
    parameters: Mapping[str, Parameter]
    ports: Sequence[ModulePort]
    elaborate: Callable[[int], Elaborated]
    """Gives the gates as a simulator reads them, up to a number of them. Raises Unreadable or TooLarge."""
    for_synthesis: Callable[[], "Module"] | None = None
    """Reads the sources as synthesis would, if that is other code."""
    old_language: bool = False
    """Verilog-2005 or VHDL-93, in which words such as `bit` or `context` are free."""
    interfaces: Sequence[Interface] = ()
    include: Sequence[Path] = ()
    """The folders in which `include found a file that is not beside the one that includes it."""
    included: Sequence[Path] = ()
    defines: Mapping[str, str] = field(default_factory=dict)
    data: Mapping[str, str] = field(default_factory=dict)
    not_checked: Sequence[str] = ()
    notes: Sequence[str] = ()


class Definition(NamedTuple):
    """A module, an entity or a package, as far as choosing files needs it."""

    name: str
    place: str
    uses: frozenset[str]
    can_be_top: bool
    has_ports: bool


def choose_top(definitions: Sequence[Definition], kind: str) -> list[str]:
    """The modules that nothing instantiates. One without ports is a bench, and what it tests stands in its place."""
    modules = [definition for definition in definitions if definition.can_be_top]
    if not modules:
        raise InputError(f"give --top: the RTL has no {kind}")
    while True:
        used = {name for module in modules for name in module.uses - {module.name}}
        benches = [module for module in modules if module.name not in used and not module.has_ports]
        if not benches or len(benches) == len(modules):
            return list(dict.fromkeys(module.name for module in modules if module.name not in used))
        modules = [module for module in modules if module not in benches]


def only_top(roots: Sequence[str]) -> str:
    if len(roots) != 1:
        raise InputError(f"give --top: the RTL has {', '.join(roots[:8])}{', ...' * (len(roots) > 8)}")
    return roots[0]


def no_such(kind: str, top: str, definitions: Sequence[Definition]) -> InputError:
    names = [definition.name for definition in definitions if definition.can_be_top]
    return InputError(f"the RTL has no {kind} {shown(top)}{suggestion(top, names)}")


def defined_twice(first: Definition, second: Definition) -> InputError:
    return InputError(f"{first.name} is defined twice, at {first.place} and {second.place}; name only one of the files")
