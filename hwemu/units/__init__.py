"""Operators and nodes as gates, with their ports and noise."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from hwemu.design import Design
from hwemu.errors import InputError, check_choice
from hwemu.units.adder import Adder
from hwemu.units.check_node import CheckNode
from hwemu.units.comparator import Comparator
from hwemu.units.layer import Layer
from hwemu.units.minima import Minima
from hwemu.units.quantizer import Quantizer
from hwemu.units.scu import Scu
from hwemu.units.subtractor import Subtractor
from hwemu.units.unit import Unit
from hwemu.units.variable_node import VariableNode
from hwemu.units.xor import Xor

__all__ = [
    "UNITS",
    "Adder",
    "CheckNode",
    "Comparator",
    "Layer",
    "Minima",
    "Quantizer",
    "Scu",
    "Subtractor",
    "Unit",
    "VariableNode",
    "Xor",
    "make_unit",
]

UNITS: Mapping[str, type[Unit]] = {
    kind.name: kind
    for kind in (Adder, Comparator, Xor, Scu, Quantizer, CheckNode, VariableNode, Layer, Minima, Subtractor)
}


def built_in_kind(unit: Unit) -> type[Unit] | None:
    """The built-in class that a unit is of, or is most nearly derived from. A user's own unit has none."""
    return next((kind for kind in type(unit).__mro__ if kind in UNITS.values()), None)


def has_parameter(name: str, parameter: str) -> bool:
    """Whether there is a built-in unit of this name, and it takes this parameter."""
    return name in UNITS and any(field.name == parameter for field in dataclasses.fields(UNITS[name]))


def has_degree(name: str) -> bool:
    """Whether the unit of this name has edges, and so takes a `degree`."""
    return has_parameter(name, "degree")


def make_unit(name: str, design: Design | None = None, **parameters: Any) -> Unit:
    """Make a unit from its name.

    Args:
        name: `adder`, `subtractor`, `comparator`, `xor`, `scu`, `quantizer`, `minima`, `cn`, `vn` or `layer`.
        design: The hardware. By default, `Design()`.
        **parameters: The unit's own, such as `degree` or `width`. One that is None takes its default.

    Returns:
        The unit.

    Raises:
        InputError: There is no such unit, or a parameter does not apply to it.

    >>> print(make_unit("cn", degree=8))
    cn (degree 8)
    """
    kind = UNITS[check_choice("the unit", name, list(UNITS))]
    given = {key: value for key, value in parameters.items() if value is not None}
    takes = [field.name for field in dataclasses.fields(kind) if field.name != "design"]
    for key in given:
        if key not in takes:
            hint = "; a node's widths are bits and posterior_bits" if key == "width" and "degree" in takes else ""
            raise InputError(f"{key} does not apply to {name}{hint}")
    return kind(Design() if design is None else design, **given)
