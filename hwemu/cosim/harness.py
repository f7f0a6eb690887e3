"""A module between two words of pins, in its own language: for a simulator's harness, or a counterexample's bench."""

from typing import Any, NamedTuple

from hwemu.hdl.pins import Leaf, ModulePort
from hwemu.hdl.text import templates, verilog_name
from hwemu.units.rtl.binding import Ported
from hwemu.units.rtl.bound import Bound


class Connection(NamedTuple):
    port: ModulePort
    word: str
    """`inputs`, `outputs` or `clock`."""
    offset: int
    signal: str
    """The bench's signal for the port. In VHDL each leaf has its own, which starts with this."""
    is_declared: bool
    """False for a signal that an interface declares."""

    def low(self, leaf: Leaf) -> int:
        return self.offset + leaf.low


def _connections(bound: Bound[Ported]) -> list[Connection]:
    binding = bound.binding
    own_ports = {f"{each.port}.{name}" for each in bound.module.interfaces for name in each.own_ports}
    placed = [(port, "clock", 0) for port in bound.module.ports if port.name == binding.clock]
    for word, pins in (("inputs", binding.inputs), ("outputs", binding.outputs)):
        placed += [(port, word, pins.offset[name]) for name, port in pins.ports.items()]
    interfaces = {each.port: f"interface_{number}" for number, each in enumerate(bound.module.interfaces)}
    connections = []
    for number, (port, word, offset) in enumerate(placed):
        interface, _, member = port.name.partition(".")
        is_declared = interface not in interfaces or port.name in own_ports
        signal = f"port_{number}" if is_declared else f"{interfaces[interface]}.{verilog_name(member)}"
        connections.append(Connection(port, word, offset, signal, is_declared))
    return connections


def render(template: str, bound: Bound[Ported], **context: Any) -> str:
    """A template in the module's language, such as `harness.sv.j2`."""
    language = "vhd" if bound.module.vhdl else "sv"
    return (
        templates("hwemu.cosim")
        .get_template(f"{template}.{language}.j2")
        .render(
            module=bound.module,
            binding=bound.binding,
            connections=_connections(bound),
            idle=int(bound.port_map.timing.edge == "falling"),
            **context,
        )
    )
