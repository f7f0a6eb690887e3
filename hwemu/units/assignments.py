"""PORT=VALUE, as people type it."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from hwemu.errors import InputError, shown, suggestion
from hwemu.units import UNITS, has_degree, make_unit
from hwemu.units.ports import Port
from hwemu.units.unit import Unit

_LITERAL = re.compile(r"(\d{0,4})'s?([bodh])([0-9a-f_]+)")
_BASES = {"b": 2, "o": 8, "d": 10, "h": 16}


def split_assignments(words: Iterable[str]) -> dict[str, str]:
    """Each name with the text of its value. `Alpha[0]` and `alpha_0` are `alpha0`."""
    texts: dict[str, str] = {}
    for word in (part for given in words for part in re.split(r"[\s,;]+(?=[A-Za-z][\w\[\]]*=)", given.strip())):
        name, equals, text = word.partition("=")
        if not equals or not name.strip():
            raise InputError(f"expected PORT=VALUE, not {shown(word)}")
        name = re.sub(r"^(\w*(?:alpha|beta|posterior|sign|erased))[_\[](\d+)\]?$", r"\1\2", name.strip().lower())
        if name in texts:
            raise InputError(f"{name} is given twice")
        texts[name] = text.rstrip(",; ")
    return texts


def implied_degree(unit: str, texts: Mapping[str, str]) -> int | None:
    """The degree of a node that has these ports."""
    if unit not in UNITS or not has_degree(unit):
        return None
    bus = next(port.bus for port in make_unit(unit).inputs.values() if port.bus != port.name)
    if bus in texts:
        return len(_items(texts[bus]))
    return max(
        (int(found[1]) + 1 for name in texts if (found := re.fullmatch(rf"{bus}(\d{{1,6}})", name))), default=None
    )


def parse_assignments(unit: Unit, texts: Mapping[str, str]) -> dict[str, Any]:
    """The values of single ports, inputs and outputs alike."""
    ports = {**unit.all_inputs, **unit.outputs}
    values: dict[str, Any] = {}
    for name, text in texts.items():
        members = [name] if name in ports else [n for n, port in ports.items() if port.bus == name != "order"]
        if not members and name.startswith("order") and unit.design.nesting != "random":
            raise InputError(f"{unit} has no port {shown(name)}: orders are ports only with --nesting random")
        if not members:
            raise InputError(f"{unit} has no port {shown(name)}{suggestion(name, ports)}")
        items = [text] if name in ports else _items(text)
        if len(items) != len(members):
            raise InputError(f"{name} needs {len(members)} values in {unit}, not {len(items)}")
        for member, item in zip(members, items):
            if member in values:
                raise InputError(f"{member} is given twice")
            values[member] = parse_value(ports[member], item)
    return values


def _items(text: str) -> list[str]:
    return re.split(r"\s*,\s*|\s+", text.strip("[]{}() "))


def parse_value(port: Port, text: str) -> Any:
    """Signed decimal, `-0`, a pattern such as `0b1010`, `0xa` or `4'b1010`, or an order `2,0,1`."""
    text = text.strip().replace("−", "-").lower()
    try:
        if port.kind == "order" and len(_items(text)) > 1:
            return [int(index) for index in _items(text)]
        if literal := _LITERAL.fullmatch(text):
            pattern = int(literal[3], _BASES[literal[2]])
        elif text.startswith(("0b", "0x")):
            pattern = int(text, 0)
        else:
            return -0.0 if int(text) == 0 and text.startswith("-") else int(text)
    except ValueError:
        hint = "; a fixed-point y is given in units of its last bit" if "." in text and port.name == "y" else ""
        raise InputError(f"{port.name} must be a whole number, not {shown(text)}{hint}") from None
    if literal and literal[1] and int(literal[1]) != port.width:
        raise InputError(f"{port.name} has {port.width} bits, but {text[:40]} has {literal[1]}")
    if pattern >> port.width:
        raise InputError(f"{port.name} has {port.width} bits, too few for {text[:40]}")
    return pattern if port.kind == "order" else float(port.encoding.text(pattern))
