"""The command-line options that rebuild a unit, and the command that replays one of its vectors."""

import shlex
from collections.abc import Mapping

from hwemu.design import PRESETS, Design
from hwemu.injection_table import InjectionTable
from hwemu.units.unit import Unit


def design_arguments(design: Design, design_file: str = "design.toml") -> list[str]:
    """The fewest flags that give a design. One with an injection table has no flags, and names its file instead."""
    if isinstance(design.injection, InjectionTable):
        return ["--design", design_file]
    changes = design.changes()
    preset = max((name for name in PRESETS if PRESETS[name].items() <= changes.items()), key=lambda n: len(PRESETS[n]))
    arguments = ["--preset", preset] if PRESETS[preset] else []
    return arguments + _flags({name: value for name, value in changes.items() if name not in PRESETS[preset]})


def unit_arguments(unit: Unit, design_file: str = "design.toml") -> list[str]:
    usual = type(unit)(unit.design).parameters
    unusual = {name: value for name, value in unit.parameters.items() if value != usual.get(name)}
    return _flags(unusual) + design_arguments(unit.design, design_file)


def explain_command(unit: Unit, patterns: Mapping[str, int], design_file: str = "design.toml") -> str:
    """`hwemu explain` for one vector, whose orders are packed. Noise ports that are quiet are left out."""
    values = [
        f"{name}={port.text(patterns[name])}"
        for name, port in unit.all_inputs.items()
        if name in patterns and (port.kind == "data" or patterns[name] != port.quiet)
    ]
    return shlex.join(["hwemu", "explain", unit.name, *values, *unit_arguments(unit, design_file)])


def _flags(options: Mapping[str, object]) -> list[str]:
    return [
        word
        for name, value in options.items()
        for word in [f"--{name.replace('_', '-')}", *([] if value is True else [_text(value)])]
    ]


def _text(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
