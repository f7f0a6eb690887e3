"""A set's own test benches, which need only its files and the RTL."""

import itertools
from collections.abc import Iterable

from hwemu.hdl.text import templates
from hwemu.units import Unit
from hwemu.units.packing import Layout
from hwemu.units.ports import Port
from hwemu.vectors.rtlmodels import model_folder, model_parameters, uncovered

_MODEL_INPUTS = {
    "cn": ("alpha", "cflip", "xflip", "zero_coin", "order"),
    "vn": ("gamma", "beta", "last_sign", "last_erased", "error", "coin", "sflip", "zero_coin", "order"),
}
_BIT_AN_EDGE = ("last_sign", "last_erased", "sflip", "zero_coin")
_MODEL_OUTPUTS = {"vn": ("alpha", "posterior", "sign", "erased")}


def benches(unit: Unit, count: int, top: str | None) -> dict[str, str]:
    """The text of each bench, by file name. `top` is the user's module, with a port for each of the set's."""
    inputs, outputs = Layout.of(unit.inputs), Layout.of(unit.outputs)
    wired = top is None and not uncovered(unit) and (model_folder() / f"hwemu_{unit.name}.sv").is_file()
    context = {
        "unit": unit,
        "count": count,
        "inputs": inputs,
        "outputs": outputs,
        "top": top or f"my_{unit.name}",
        "named": top is not None,
        "parameters": model_parameters(unit) if wired else {},
        "buses": _buses(unit) if wired else {},
    }
    return {name: templates("hwemu.vectors").get_template(f"{name}.j2").render(context) for name in ("tb.sv", "tb.vhd")}


def _buses(unit: Unit) -> dict[str, str]:
    """What each packed port of the unit's model is connected to."""
    ports = [*unit.all_inputs.values(), *unit.outputs.values()]
    names = [*_MODEL_INPUTS.get(unit.name, ()), *(port.bus for port in ports), *_MODEL_OUTPUTS.get(unit.name, ())]
    buses = {}
    for bus in dict.fromkeys(names):
        members = [port for port in ports if port.bus == bus]
        if any(port.live for port in members):
            buses[bus] = _concatenation(reversed(members))
        elif bus in _MODEL_OUTPUTS.get(unit.name, ()):
            buses[bus] = ""
        else:
            width = unit.parameters["degree"] if bus in _BIT_AN_EDGE else sum(port.width for port in members)
            buses[bus] = f"{1 if bus == 'order' else max(width, 1)}'b0"
    return buses


def _concatenation(ports: Iterable[Port]) -> str:
    items = iter([port.name if port.live else f"{port.width}'h{port.quiet:x}" for port in ports])
    lines = [", ".join(line) for line in iter(lambda: list(itertools.islice(items, 8)), [])]
    text = ",\n          ".join(lines)
    return f"{{{text}}}" if "," in text else text
