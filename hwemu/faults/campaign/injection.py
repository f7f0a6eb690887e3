"""A unit's gates with every fault of a campaign built in. The input `fault` says which of them is present."""

import dataclasses
import hashlib
import itertools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hwemu.faults.clocked.stream import Forces
from hwemu.faults.subject import NetFault, Subject
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, constant
from hwemu.logic.netlist import Netlist, Tracer, apply
from hwemu.logic.planes import Array
from hwemu.logic.stored import netlist_text

FAULT = "fault"
"""The input that selects a fault, as a row line and a column line select a memory's cell. All 0 selects none.

A line for each fault would save a gate each, but their planes would not fit the processor's first cache.
"""

_CONTROLLING = {"and": 0, "or": 1}


@dataclass(frozen=True, eq=False)
class FaultyGates:
    """A combinational netlist with the ports of a unit, and with `FAULT`. Two are equal if their gates are."""

    netlist: Netlist
    faults: int
    origin: str
    """A hash of the unit's own gates and of the list of faults. A checkpoint knows them by it."""

    @property
    def lines(self) -> int:
        return len(self.netlist.inputs[FAULT])

    def lines_of(self, faults: Array) -> Array:
        """The two bits of `FAULT` that select each of these faults."""
        side = self.lines // 2
        return np.stack([faults // side, side + faults % side])

    @cached_property
    def _sha256(self) -> str:
        return hashlib.sha256(netlist_text(self.netlist, names=False).encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FaultyGates) and self._sha256 == other._sha256

    def __hash__(self) -> int:
        return hash(self._sha256)


def representative(subject: Subject, fault: NetFault) -> NetFault:
    """The last of the faults that are equivalent to this one by the circuit's structure.

    A net that only one gate reads can be followed through it: an AND's input at 0 is its output at 0, and so on.
    """
    netlist = subject.netlist
    simulator = subject.simulator
    stored = {flip_flop.next for flip_flop in netlist.flip_flops}
    net, level = fault
    while len(simulator.readers[net]) == 1 and net not in simulator.ends and net not in stored:
        (reader,) = simulator.readers[net]
        operation = netlist.gates[reader].operation
        if level is None:
            if operation not in ("not", "xor"):
                break
        elif operation == "not":
            level = 1 - level
        elif _CONTROLLING.get(operation) != level:
            break
        net = reader
    return NetFault(net, level)


def forces_of(faults: Sequence[NetFault], present: Sequence[Bit]) -> Forces:
    """What each net is forced to, given a bit for each fault that says whether it is present."""
    forces: dict[int, tuple[Bit, Bit]] = {}
    for (net, level), is_present in zip(faults, present, strict=True):
        keep, invert = forces.get(net, (ONE, ZERO))
        if level is not None:
            keep = keep & ~is_present
        if level != 0:
            invert = invert | is_present
        forces[net] = keep, invert
    return forces


def with_faults(subject: Subject, faults: Sequence[NetFault]) -> FaultyGates:
    """The faults are numbered in this order.

    A module with a clock is unrolled over one operation from reset, with the fault present in every cycle.
    """
    tracer = Tracer()
    inputs = {name: tracer.input(name, port.width) for name, port in subject.unit.inputs.items()}
    inputs |= {name: constant(pattern, len(inputs[name])) for name, pattern in subject.tied.items()}
    side = math.isqrt(len(faults) - 1) + 1
    lines = tracer.input(FAULT, 2 * side)
    selects = dict(zip(faults, itertools.product(lines[:side], lines[side:])))
    if subject.stream is None:
        outputs = _combinational(subject.netlist, inputs, selects)
    else:
        present = [row & column for row, column in selects.values()]
        outputs = first_operation(subject, inputs, forces_of(faults, present))
    origin = json.dumps([subject.netlist.gates, subject.netlist.flip_flops, faults])
    return FaultyGates(tracer.finish(outputs), len(faults), hashlib.sha256(origin.encode()).hexdigest())


def first_operation(subject: Subject, inputs: Mapping[str, Bus], forces: Forces) -> dict[str, Bus]:
    """What the pins of a module with a clock carry when its first result after reset is due."""
    assert subject.stream is not None
    netlist = subject.netlist
    line = subject.stream.line
    stream = dataclasses.replace(subject.stream, line=line._replace(cycles=line.cycles[: line.results[0][-1] + 1]))
    # The vectors that follow in a pipeline are the same one, so that the cycles share their gates.
    history = stream.run(netlist, [inputs] * stream.vectors, netlist.initial_state, lambda cycle: forces)
    return stream.result(history, 0)


def _combinational(
    netlist: Netlist, inputs: Mapping[str, Bus], selects: Mapping[NetFault, tuple[Bit, Bit]]
) -> dict[str, Bus]:
    """Each fault costs two gates, which stand next to its net so that no register has to wait for them."""

    def is_present(net: int, level: int | None) -> Bit:
        row, column = selects.get(NetFault(net, level), (ZERO, ZERO))
        return row & column

    given = {net: bit for name, nets in netlist.inputs.items() for net, bit in zip(nets, inputs[name], strict=True)}
    values: list[Bit] = []
    for net, (operation, operands) in enumerate(netlist.gates):
        value = given[net] if net in given else apply(operation, [values[i] for i in operands])
        value = value & ~is_present(net, 0)
        value = value | is_present(net, 1)
        values.append(value ^ is_present(net, None))
    return {name: [values[net] for net in nets] for name, nets in netlist.outputs.items()}
