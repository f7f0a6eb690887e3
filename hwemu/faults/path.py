"""The path of a fault on a net, for one vector."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hwemu.errors import InputError
from hwemu.faults.subject import Subject
from hwemu.faults.synthesis import subject_of
from hwemu.hdl.sources import Rtl
from hwemu.logic.bits import scalar_bus, scalar_pattern
from hwemu.logic.netlist import apply
from hwemu.units.explain import Explanation, Reading


@dataclass(frozen=True)
class PathGate:
    """A net that has the fault, or a gate with an operand that the fault has changed."""

    net: str
    gate: str
    operands: Mapping[str, int]
    """With the fault."""
    fault_free: int
    value: int
    faulty: bool
    """Whether a fault sits on this net."""


@dataclass(frozen=True)
class FaultPath:
    explanation: Explanation
    """The model's steps, without the fault."""
    faults: tuple[str, ...]
    gates: tuple[PathGate, ...]
    fault_free: Mapping[str, Reading]
    outputs: Mapping[str, Reading]

    @property
    def differing(self) -> list[str]:
        """The outputs that were given, and that the fault does not explain."""
        observed = self.explanation.observed
        return [name for name, found in self.outputs.items() if observed.get(name, found).pattern != found.pattern]

    def to_dict(self) -> dict[str, Any]:
        plain = self.explanation.to_dict()
        return {name: value for name, value in plain.items() if name != "observed"} | {
            "faults": list(self.faults),
            "outputs": {name: reading.value for name, reading in self.outputs.items()},
            "bits": plain["bits"] | {name: reading.bits for name, reading in self.outputs.items()},
            "fault_free_outputs": {name: reading.value for name, reading in self.fault_free.items()},
            "path": [vars(gate) for gate in self.gates],
        }


def fault_path(explanation: Explanation, faults: str | Sequence[str], rtl: Rtl | None = None) -> FaultPath:
    """Follow faults, each NET=0, NET=1 or NET=flip, through the vector of an explanation.

    >>> from hwemu import Adder, explain
    >>> print(fault_path(explain(Adder(), x=3, y=1), "x[1]=0").outputs["sum"])
    00010 (2)
    """
    unit = explanation.unit
    subject = subject_of(unit, rtl)
    netlist, forced = subject.netlist, subject.faults(faults)
    patterns = {name: reading.pattern for name, reading in explanation.inputs.items()}
    for name, port in unit.all_inputs.items():
        if not port.live and patterns.get(name, port.quiet) != port.quiet:
            raise InputError(f"the netlist has no port {name}, since this design's rates leave it idle")
    buses = {name: scalar_bus(patterns.get(name, port.quiet), port.width) for name, port in unit.inputs.items()}
    good = [scalar_pattern([bit]) for bit in netlist.nets(buses)]
    bad, gates, stuck = good.copy(), [], dict(forced)
    for net, (operation, operands) in enumerate(netlist.gates):
        if net in stuck or any(good[i] != bad[i] for i in operands):
            driven = apply(operation, [bad[i] for i in operands]) & 1 if operands else good[net]
            held = stuck.get(net, driven)
            bad[net] = 1 - driven if held is None else held
            read = {netlist.names[i]: bad[i] for i in operands}
            gates.append(PathGate(netlist.names[net], operation, read, good[net], bad[net], net in stuck))
    outputs = (_outputs(subject, values) for values in (good, bad))
    return FaultPath(explanation, tuple(map(subject.spell, forced)), tuple(gates), *outputs)


def _outputs(subject: Subject, values: list[int]) -> dict[str, Reading]:
    return {
        name: Reading(port.encoding, scalar_pattern([values[net] for net in subject.netlist.outputs[name]]))
        for name, port in subject.outputs.items()
    }
