"""One operation of a module, clocked or not, as a combinational netlist with a unit's ports."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hwemu.errors import InputError, RtlFailure
from hwemu.hdl.lowering import four_state, hardware
from hwemu.hdl.port_map import INPUT_STROBES, OUTPUT_STROBES
from hwemu.hdl.sources import Rtl
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, Constant
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.logic.planes import from_planes
from hwemu.units import Unit
from hwemu.units.rtl.binding import Binding
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.legal import uniform
from hwemu.units.rtl.protocol import Protocol

_SAMPLES = 4096
_MOST_CYCLES = 5000


class Cycle(NamedTuple):
    """What the input pins carry."""

    vector: int
    beat: int
    strobes: int = 0
    """The strobes' pins that are high, as a mask."""


class Timeline(NamedTuple):
    """Some vectors sent from reset, without stalls."""

    cycles: Sequence[Cycle]
    results: Sequence[Sequence[int]]
    """For each vector, the cycle of each beat of its result."""

    def pins(self, binding: Binding, vectors: Sequence[Mapping[str, Sequence[Bit]]]) -> Iterator[Bus]:
        """The input pins of each cycle, on any kind of bit."""
        words = [binding.stimulus_of(vector) for vector in vectors]
        return (_pins(binding, cycle, words) for cycle in self.cycles)

    def outputs(self, binding: Binding, history: Sequence[Sequence[Bit]], vector: int) -> dict[str, Bus]:
        """A vector's result, from the output pins of every cycle."""
        return {
            name: [
                history[self.results[vector][beat] - binding.early.get(pin, 0)][pin]
                for beat, pin in binding.sensed(name)
            ]
            for name in binding.response.ports
        }


def _pins(binding: Binding, cycle: Cycle, words: Sequence[Bus]) -> Bus:
    pins = [words[cycle.vector][source] for source in binding.drive[cycle.beat].tolist()]
    for role, (pin, _) in binding.strobes.items():
        if role in INPUT_STROBES:
            pins[pin] = ONE if cycle.strobes >> pin & 1 else ZERO
    return pins


def timeline(bound: Bound[Unit], count: int) -> Timeline:
    """Run the protocol on the module's gates, with data that may be anything. Its timing must not depend on them."""
    binding = bound.binding
    if binding.clock is None:
        return Timeline([Cycle(vector, 0) for vector in range(count)], [[vector] for vector in range(count)])
    netlist = four_state(bound.cone)
    tracer = Tracer()
    words = [binding.stimulus_of(_free(tracer, bound.unit, str(vector))) for vector in range(count)]
    beats = len(binding.drive)
    # The protocol moves integers. Above the pins, they say which beat of which vector they are, or which cycle.
    protocol = Protocol(binding, dataclasses.replace(bound.port_map.timing, stall=0.0, max_cycles=_MOST_CYCLES))
    protocol.send([[vector * beats + beat << binding.inputs.width for beat in range(beats)] for vector in range(count)])
    state = netlist.initial_state
    cycles: list[Cycle] = []
    try:
        while len(protocol.results) < count:
            driven = protocol.drive()
            tag, strobes = divmod(driven, 1 << binding.inputs.width)
            cycles.append(Cycle(*divmod(tag, beats), strobes))
            outputs, state = netlist.step({"pins": _pins(binding, cycles[-1], words)}, state)
            levels = len(cycles) - 1 << binding.outputs.width
            unknown = 0
            for pin in (pin for role, (pin, _) in binding.strobes.items() if role in OUTPUT_STROBES):
                levels |= (outputs["levels"][pin] is ONE) << pin
                unknown |= (
                    outputs["unknown"][pin] is not ZERO or not isinstance(outputs["levels"][pin], Constant)
                ) << pin
            protocol.observe(levels, unknown)
    except RtlFailure as failure:
        why = "has timing that is unknown, or depends on its data" if protocol.first_unknown else failure
        raise InputError(f"{bound.top} {why}; `hwemu prove` shows more") from None
    return Timeline(cycles, [[levels >> binding.outputs.width for levels, _ in result] for result in protocol.results])


def _free(tracer: Tracer, unit: Unit, prefix: str = "") -> dict[str, Bus]:
    return {name: tracer.input(prefix + name, port.width) for name, port in unit.inputs.items()}


def history(netlist: Netlist, pins: Iterator[Bus]) -> Iterator[dict[str, Bus]]:
    """The outputs in each cycle, from the start."""
    state = netlist.initial_state
    for cycle in pins:
        outputs, state = netlist.step({"pins": cycle}, state)
        yield outputs


def physical_netlist(bound: Bound[Unit]) -> Netlist:
    """The module's gates and flip-flops, from its input `pins` to its `outputs`, under its own names."""
    pins = bound.binding.inputs
    names = [pins.describe([pin])[0] for pin in range(pins.width)]
    return hardware(bound.cone, names)


def operation_netlist(unit: Unit, rtl: Rtl) -> Netlist:
    """The first operation after reset. It has the unit's inputs, and the outputs that the port map places.

    Raises InputError if the module is not a function of one vector: if an output is x, or depends on the vector before.
    """
    bound = Bound.open(unit, rtl)
    bound.check_usable()
    if bound.binding.tied:
        raise InputError(f"the port map ties {min(bound.binding.tied)} to one value, but a node must take them all")
    check_function(bound)
    tracer = Tracer()
    line = timeline(bound, 1)
    pins = line.pins(bound.binding, [_free(tracer, bound.unit)])
    cycles = [outputs["outputs"] for outputs in history(physical_netlist(bound), pins)]
    return tracer.finish(line.outputs(bound.binding, cycles, 0))


def check_function(bound: Bound[Unit]) -> None:
    """Send some random vectors, then others, then the first again."""
    binding = bound.binding
    unit = bound.unit
    first, other = (unit.planes(uniform(unit.inputs, _SAMPLES, seed, binding.tied)) for seed in (0, 1))
    line = timeline(bound, 3)
    cycles = list(history(four_state(bound.cone), line.pins(binding, [first, other, first])))

    def patterns(rail: str, vector: int) -> dict[str, np.ndarray]:
        buses = line.outputs(binding, [outputs[rail] for outputs in cycles], vector)
        return {name: from_planes(bus, _SAMPLES) for name, bus in buses.items()}

    again = patterns("levels", 2)
    unknown = [patterns("unknown", vector) for vector in range(3)]
    for name, once in patterns("levels", 0).items():
        if any(masks[name].any() for masks in unknown):
            suspect = "".join(f", and it {cause.text}" for cause in bound.cone.causes[:1])
            raise InputError(f"{bound.top} can give an x on {name}{suspect}; `hwemu prove` shows when")
        if (once != again[name]).any():
            raise InputError(f"{name} of {bound.top} depends on the vector before; `hwemu prove` shows how")
