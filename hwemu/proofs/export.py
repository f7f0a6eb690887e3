"""A unit's gates as Verilog."""

import shlex
from dataclasses import dataclass

from hwemu._version import __version__
from hwemu.files import StrPath, write_text
from hwemu.logic.verilog import to_verilog
from hwemu.units import Unit
from hwemu.units.ports import Port
from hwemu.units.replay import unit_arguments


@dataclass(frozen=True)
class Export:
    top: str
    """The module's name."""
    gates: int
    verilog: str


def export(unit: Unit, path: StrPath | None = None, *, top: str | None = None) -> Export:
    """Write a unit's gates as one Verilog module. It has the ports of the unit's vector sets.

    Args:
        unit: The unit.
        path: The file to write, if any.
        top: The module's name. By default, `hwemu_UNIT_gates`.

    Returns:
        The module's name, its number of gates, and its text in `verilog`.

    Raises:
        InputError: `top` cannot name a module, or the file cannot be written.

    >>> from hwemu import Xor
    >>> print(export(Xor()).verilog)  # doctest: +ELLIPSIS
    // ...
      wire xor_parity = in_x ^ in_y;
    ...
    """
    unit.check_ports()
    name = f"hwemu_{unit.name}_gates" if top is None else top
    netlist = unit.netlist()
    notes = {port.name: _note(port) for port in unit.inputs.values()}
    notes |= {name: port.encoding.format for name, port in unit.outputs.items() if port.width > 1}
    command = ["hwemu", "export", unit.name, *unit_arguments(unit), *(["--top", top] if top else [])]
    header = (
        f"// {unit}: {netlist.gate_count} gates. Written by hwemu {__version__}:\n"
        f"//   {shlex.join(command)}\n"
        "// Each block is one step of `hwemu explain`. Only the values noted beside the inputs are legal.\n"
    )
    verilog = header + to_verilog(netlist, name, {name: note for name, note in notes.items() if note})
    if path is not None:
        write_text(path, verilog)
    return Export(name, netlist.gate_count, verilog)


def _note(port: Port) -> str:
    if port.kind == "order":
        return f"each of 0 to {port.values[-1]} once, in {port.field_width}-bit fields, the first operand's lowest"
    if port.width == 1:
        return ""
    values = port.values
    listed = f"{values[0]} to {values[-1]}" if isinstance(values, range) else ", ".join(map(str, values))
    return f"{port.encoding.format}, {listed}{', and -0' if port.negative_zero else ''}"
