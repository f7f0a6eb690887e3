"""`OwnModule`: a user's RTL in the place of a node, as the netlist of one operation."""

import functools
import json

from hwemu.design.nodes import Traced
from hwemu.logic.bits import Bus, constant
from hwemu.logic.netlist import Netlist
from hwemu.logic.stored import netlist_from_text
from hwemu.units.circuit import Circuit
from hwemu.units.own.function import not_stored
from hwemu.units.unit import Unit


class OwnModule:
    """`built_in` is the design's own node, whose ports the module has."""

    def __init__(self, unit: Unit, function: str, built_in: Unit) -> None:
        nodes = unit.design.nodes
        assert nodes is not None
        self._ports = built_in.all_inputs
        ports = {name: str(port.encoding) for name, port in {**built_in.inputs, **built_in.outputs}.items()}
        self.key = json.dumps([function, ports])
        if self.key in nodes.netlists:
            self.traced = nodes.netlists[self.key]
        elif function in nodes.modules:
            self.traced = nodes.modules[function].netlist(built_in)
        else:
            raise not_stored(unit.design, str(built_in))
        self.netlist = _netlist(self.traced)
        self.is_whole = self.netlist.outputs.keys() >= built_in.outputs.keys()

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        """The outputs that the module has. Its inputs reach it as they are, ζ included."""
        quiet = {
            name: constant(self._ports[name].quiet if name in self._ports else 0, len(nets))
            for name, nets in self.netlist.inputs.items()
            if name not in circuit.inputs
        }
        return self.netlist({**circuit.inputs, **quiet})


@functools.lru_cache(maxsize=256)
def _netlist(traced: Traced) -> Netlist:
    return netlist_from_text(traced.netlist)
