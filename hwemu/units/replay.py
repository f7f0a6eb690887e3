"""The command-line options that rebuild a unit, and the command that replays one of its vectors."""

import shlex
from collections.abc import Mapping

from hwemu.design import DECODER_OPTIONS, OPTIONS, PRESETS, Design
from hwemu.injection_table import InjectionTable
from hwemu.units.stored import StoredUnit
from hwemu.units.unit import Unit


def needs_file(design: Design) -> bool:
    """Whether flags cannot give the design."""
    nodes = design.nodes
    if isinstance(design.injection, InjectionTable):
        return True
    return nodes is not None and not all(
        (name in nodes.modules and nodes.modules[name].flags) if nodes.is_module(name) else nodes.file
        for name in nodes.functions
    )


def design_arguments(design: Design, design_file: str = "design.toml") -> list[str]:
    """The fewest flags that give a design. An injection table or a stored netlist has none, so its file is named."""
    if needs_file(design):
        return ["--design", design_file]
    changes = design.changes()
    nodes = changes.pop("nodes", None)
    if nodes and nodes.file:
        changes["nodes"] = nodes.file.path
    modules = [word for module in nodes.modules.values() for word in module.flags] if nodes else []
    preset = max((name for name in PRESETS if PRESETS[name].items() <= changes.items()), key=lambda n: len(PRESETS[n]))
    arguments = ["--preset", preset] if PRESETS[preset] else []
    return arguments + _flags({name: value for name, value in changes.items() if name not in PRESETS[preset]}) + modules


def unit_arguments(unit: Unit, design_file: str = "design.toml") -> list[str]:
    if isinstance(unit, StoredUnit):
        return []
    outputs = [name for name in unit.optional_outputs if name in unit.parameters]
    sizes = {name: value for name, value in unit.parameters.items() if name not in outputs}
    usual = type(unit)(unit.design.replace(nodes=None)).parameters
    flags = _flags({name: value for name, value in sizes.items() if value != usual[name]})
    flags += [word for name in outputs for word in ("--with-output", name)]
    # Of a decoder's options, only the range of an `iteration` port can change a unit.
    unused = {name: OPTIONS[name].default for name in DECODER_OPTIONS if "iteration" not in unit.inputs}
    design = unit.design.replace(**unused, nodes=unit.design.nodes if unit.own_functions else None)
    return flags + design_arguments(design, design_file)


def explain_command(unit: Unit, patterns: Mapping[str, int], design_file: str = "design.toml") -> str:
    """`hwemu explain` for one vector, whose orders are packed. Noise ports that are quiet are left out."""
    values = [
        f"{name}={port.text(patterns[name])}"
        for name, port in unit.all_inputs.items()
        if name in patterns and (port.kind == "data" or patterns[name] != port.quiet)
    ]
    name = unit.folder if isinstance(unit, StoredUnit) else unit.name
    return shlex.join(["hwemu", "explain", name, *values, *unit_arguments(unit, design_file)])


def _flags(options: Mapping[str, object]) -> list[str]:
    return [
        word
        for name, value in options.items()
        for word in [f"--{name.replace('_', '-')}", *([] if value is True else [_text(value)])]
    ]


def _text(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
