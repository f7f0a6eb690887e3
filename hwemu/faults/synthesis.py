"""A user's module as the subject of a study."""

import dataclasses
from collections.abc import Iterator

from hwemu.faults.clocked.stream import Stream
from hwemu.faults.subject import Subject
from hwemu.hdl.sources import Rtl
from hwemu.logic.netlist import Gate, Netlist
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.operation import check_function, physical_netlist
from hwemu.units.unit import Unit


def subject_of(unit: Unit, rtl: Rtl | None) -> Subject:
    """The unit's own gates, or the module's. A net of a module is named for its wire: `my_adder.carry[2]`."""
    return Subject(unit, unit.netlist()) if rtl is None else module_subject(Bound.open(unit, rtl))


def module_subject(bound: Bound[Unit]) -> Subject:
    bound.check_usable()
    check_function(bound)
    physical = physical_netlist(bound)
    stream = Stream.through(bound) if bound.binding.clock else None
    netlist = _with_named_outputs(bound, physical, stream) if stream else _with_unit_ports(bound, physical)
    not_checked = tuple(_not_checked(bound, stream))
    return Subject(bound.unit, netlist, bound.top, stream=stream, tied=bound.binding.tied, not_checked=not_checked)


def _not_checked(bound: Bound[Unit], stream: Stream | None) -> Iterator[str]:
    if bound.unchecked:
        yield f"{', '.join(bound.unchecked)}, which the port map leaves out"
    yield from (text for text in bound.not_checked() if not text.startswith("stalls"))
    yield from bound.not_in_gates()
    yield "the gates that synthesis would make, which differ from those of the source as it is written"
    if stream:
        yield "faults on the clock, and glitches within a cycle"
        yield f"what shows only in a stream of more than {stream.vectors} vectors"
        if {"in_valid", "out_ready"} & bound.binding.strobes.keys():
            yield "what shows only in a stall"


def _with_named_outputs(bound: Bound[Unit], physical: Netlist, stream: Stream) -> Netlist:
    binding = bound.binding
    pins = {name: [pin for _, pin in binding.sensed(name)] for name in binding.response.ports}
    pins |= {role: [binding.strobes[role][0]] for role in stream.strobes}
    outputs = {name: tuple(physical.outputs["outputs"][pin] for pin in some) for name, some in pins.items()}
    return dataclasses.replace(physical, outputs=outputs)


def _with_unit_ports(bound: Bound[Unit], physical: Netlist) -> Netlist:
    binding = bound.binding
    names: list[str] = []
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
