"""A set's own test benches, which need only its files and the RTL."""

from hwemu.hdl.text import templates
from hwemu.units import Unit
from hwemu.units.packing import Layout
from hwemu.units.rtlmodels import has_model, model_connections, model_name, model_parameters

_DETOURS = 61
"""How many vectors, spread over the set, come in turn before those of a bench's second pass. A prime, so that the turns
do not keep step with a counting port."""


def benches(unit: Unit, count: int, top: str | None) -> dict[str, str]:
    """The text of each bench, by file name. `top` is the user's module, with a port for each of the set's."""
    inputs = Layout.of(unit.inputs)
    outputs = Layout.of(unit.outputs)
    wired = top is None and has_model(unit)
    context = {
        "unit": unit,
        "count": count,
        "detours": min(count, _DETOURS),
        "inputs": inputs,
        "outputs": outputs,
        "top": top or f"my_{unit.name}",
        "model": model_name(unit),
        "named": top is not None,
        "parameters": model_parameters(unit) if wired else {},
        "buses": model_connections(unit) if wired else {},
    }
    return {name: templates("hwemu.vectors").get_template(f"{name}.j2").render(context) for name in ("tb.sv", "tb.vhd")}
