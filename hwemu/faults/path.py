"""The path of a fault on a net, for one vector."""

import collections
import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hwemu.errors import InputError
from hwemu.faults.clocked.stream import STUDIED, Forces, History, Stream
from hwemu.faults.subject import Subject
from hwemu.faults.synthesis import subject_of
from hwemu.hdl.sources import Rtl
from hwemu.logic.bits import Bit, Bus, scalar_bus, scalar_pattern
from hwemu.logic.faults.simulation import fan_in
from hwemu.logic.netlist import Netlist, apply
from hwemu.units.explain import Explanation, Reading

_Faults = Mapping[int, int | None]
"""For each faulty net, the value that it is stuck at, or None if it is inverted."""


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
    """Follow faults through the gates, for one vector.

    Args:
        explanation: The unit and its vector, from `explain`.
        faults: One fault or several, each `NET=0`, `NET=1` or `NET=flip`.
        rtl: A module whose gates are used in place of the unit's.

    Returns:
        The gates that the faults change, and the outputs with and without them.

    Raises:
        InputError: There is no such net, or the fault changes the timing of a clocked module.

    >>> from hwemu import Adder, explain
    >>> print(fault_path(explain(Adder(), x=3, y=1), "x[1]=0").outputs["sum"])
    00010 (2)
    """
    subject = subject_of(explanation.unit, rtl)
    unit = subject.unit
    netlist = subject.netlist
    forced = subject.faults(faults)
    patterns = {name: reading.pattern for name, reading in explanation.inputs.items()}
    for name, port in unit.all_inputs.items():
        if not port.live and patterns.get(name, port.quiet) != port.quiet:
            raise InputError(
                f"the netlist has no port {name}, since this design's rates leave it idle; "
                "give that kind of fault a rate above 0"
            )
    buses = {name: scalar_bus(patterns.get(name, port.quiet), port.width) for name, port in unit.inputs.items()}
    stream = subject.stream
    if stream is None:
        good = [scalar_pattern([bit]) for bit in netlist.nets(buses)]
        bad = _forced(netlist, good, dict(forced))
        gates = list(_changed(subject, good, bad, dict(forced), range(len(good))))
        outputs = (_readings(subject, _ends(netlist, values)) for values in (good, bad))
    else:
        gates, results = _through_cycles(subject, stream, buses, dict(forced))
        outputs = (_readings(subject, result) for result in results)
    return FaultPath(explanation, tuple(map(subject.spell, forced)), tuple(gates), *outputs)


def _forced(netlist: Netlist, good: list[int], faults: _Faults) -> list[int]:
    bad = good.copy()
    for net, (operation, operands) in enumerate(netlist.gates):
        driven = apply(operation, [bad[i] for i in operands]) & 1 if operands else good[net]
        held = faults.get(net, driven)
        bad[net] = 1 - driven if held is None else held
    return bad


def _changed(
    subject: Subject, good: list[int], bad: list[int], faults: _Faults, nets: Iterable[int], suffix: str = ""
) -> Iterator[PathGate]:
    names = subject.netlist.names
    for net in nets:
        operands = subject.netlist.gates[net].operands
        if net in faults or any(good[i] != bad[i] for i in (net, *operands)):
            read = {names[i]: bad[i] for i in operands}
            yield PathGate(names[net] + suffix, subject.kind(net), read, good[net], bad[net], net in faults)


def _through_cycles(
    subject: Subject, stream: Stream, buses: Mapping[str, Bus], faults: _Faults
) -> tuple[list[PathGate], list[dict[str, Bus]]]:
    """The vector is sent again and again. The path is what its second result depends on, from its first beat on."""
    netlist = subject.netlist
    vector = STUDIED[0]
    levels: list[list[int]] = []

    def run(forces: Forces) -> History:
        def observe(_: int, values: list[Bit]) -> None:
            levels.append([scalar_pattern([bit]) for bit in values])

        return stream.run(netlist, [buses] * stream.vectors, netlist.initial_state, lambda _: forces, observe)

    good = run({})
    bad = run({net: (-1, -1) if stuck_at is None else (0, -stuck_at) for net, stuck_at in faults.items()})
    if scalar_pattern([stream.mistimed(good, bad)]):
        raise InputError(
            f"the fault changes when {subject.module} takes or gives a vector, so there is no result to follow it "
            "to; `hwemu faults --nets stuck-at` shows the first strobe that is wrong"
        )
    wanted = collections.defaultdict[int, set[int]](set)
    for name in subject.outputs:
        for net, cycle in zip(netlist.outputs[name], stream.read_cycles(name, vector)):
            wanted[cycle].add(net)
    one_cycle = dataclasses.replace(netlist, flip_flops=())
    first = next(cycle for cycle, pins in enumerate(stream.line.cycles) if pins.vector == vector)
    gates: list[PathGate] = []
    for cycle in range(max(wanted), first - 1, -1):
        nets = fan_in(one_cycle, wanted[cycle])
        wanted[cycle - 1].update(ff.next for ff in netlist.flip_flops if ff.net in nets)
        gates[:0] = _changed(subject, levels[cycle], levels[stream.cycles + cycle], faults, nets, f" in cycle {cycle}")
    return gates, [stream.result(history, vector) for history in (good, bad)]


def _ends(netlist: Netlist, values: list[int]) -> dict[str, Bus]:
    return {name: [values[net] for net in nets] for name, nets in netlist.outputs.items()}


def _readings(subject: Subject, buses: Mapping[str, Bus]) -> dict[str, Reading]:
    return {name: Reading(port.encoding, scalar_pattern(buses[name])) for name, port in subject.outputs.items()}
