"""A user's module as the subject of a study."""

import dataclasses

from hwemu.errors import InputError
from hwemu.faults.subject import Subject
from hwemu.hdl.sources import Rtl
from hwemu.logic.netlist import Gate, Netlist
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.operation import check_function, physical_netlist
from hwemu.units.unit import Unit


def subject_of(unit: Unit, rtl: Rtl | None) -> Subject:
    """The unit's own gates, or the module's. A net of a module is named for its wire: `my_adder.carry[2]`."""
    if rtl is None:
        return Subject(unit, unit.netlist())
    bound = Bound.open(unit, rtl)
    bound.check_usable()
    if bound.binding.clock:
        raise InputError(f"the port map gives {bound.top} a clock, but a fault study needs a combinational module")
    check_function(bound)
    return Subject(bound.unit, _with_unit_ports(bound, physical_netlist(bound)), bound.top)


def _with_unit_ports(bound: Bound[Unit], physical: Netlist) -> Netlist:
    binding = bound.binding
    names = []
    inputs = {}
    for name, port in bound.unit.inputs.items():
        inputs[name] = tuple(range(len(names), len(names) + port.width))
        names += [f"{name}[{k}]" if port.width > 1 else name for k in range(port.width)]
    gates = [Gate("input")] * len(names) + [Gate("zero"), Gate("one")]
    word = [*binding.stimulus_of(inputs)[:-2], len(names), len(names) + 1]
    moved = [word[source] for source in binding.drive[0].tolist()]
    pins = len(moved)
    for operation, operands in physical.gates[pins:]:
        moved.append(len(gates))
        gates.append(Gate(operation, tuple(moved[net] for net in operands)))
    outputs = {
        name: tuple(moved[physical.outputs["outputs"][pin]] for _, pin in binding.sensed(name))
        for name in binding.response.ports
    }
    netlist = Netlist(tuple(gates), (*names, "tied.0", "tied.1", *physical.names[pins:]), inputs, outputs)
    return dataclasses.replace(netlist, places=(*[""] * (len(names) + 2), *physical.places[pins:]))
