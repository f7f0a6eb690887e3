"""The circuit under study, the names of its nets, and what may go wrong in it."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hwemu.errors import InputError, shown
from hwemu.faults.clocked.stream import Stream
from hwemu.logic.faults.simulation import FaultSimulator, fan_in
from hwemu.logic.netlist import Gate, Netlist
from hwemu.logic.verilog import wire_name
from hwemu.units.ports import Port
from hwemu.units.unit import Unit

_KINDS = {"0": 0, "1": 1, "flip": None}


class NetFault(NamedTuple):
    net: int
    stuck_at: int | None
    """None for a net that is inverted."""


@dataclass(frozen=True, eq=False)
class Subject:
    """A netlist with the ports of a unit: the unit's own, a user's, or either with protection."""

    unit: Unit
    netlist: Netlist
    module: str | None = None
    """The user's module, if the netlist was read from one."""
    hardened: frozenset[int] = frozenset()
    """Gates that never fail."""
    stream: Stream | None = None
    """How vectors go through a module that has a clock. Its netlist then has the module's pins as inputs."""
    tied: Mapping[str, int] = field(default_factory=dict)
    """The unit's inputs that the module lacks, each with the pattern that it behaves as if they had."""
    not_checked: tuple[str, ...] = ()

    @property
    def has_strobes(self) -> bool:
        return bool(self.stream and self.stream.strobes)

    @cached_property
    def simulator(self) -> FaultSimulator:
        return FaultSimulator(self.netlist)

    @cached_property
    def outputs(self) -> Mapping[str, Port]:
        return {name: self.unit.outputs[name] for name in self.netlist.outputs if name in self.unit.outputs}

    @cached_property
    def gates(self) -> list[int]:
        """Those that can fail, flip-flops among them."""
        return [net for net, gate in enumerate(self.netlist.gates) if is_cell(gate) and net not in self.hardened]

    @cached_property
    def sites(self) -> list[int]:
        """The nets that a ranking tries: those gates, and the inputs."""
        inputs = {net for nets in self.netlist.inputs.values() for net in nets}
        if self.stream:
            inputs.intersection_update(fan_in(self.netlist, self.simulator.ends))
        return sorted(inputs.union(self.gates))

    def kind(self, net: int) -> str:
        operation = self.netlist.gates[net].operation
        return "flip-flop" if operation == "register" else operation

    def place(self, net: int) -> str | None:
        """The `file:line` of a net of a user's module."""
        return (self.netlist.places[net] or None) if self.netlist.places else None

    @cached_property
    def output_bits(self) -> Mapping[str, int]:
        """The net of each, by names such as `sum[4]`."""
        return {
            f"{name}[{k}]" if len(nets) > 1 else name: net
            for name, nets in self.netlist.outputs.items()
            for k, net in enumerate(nets)
        }

    @cached_property
    def _nets(self) -> Mapping[str, int]:
        return {**self.output_bits, **{name: net for net, name in enumerate(self.netlist.names)}}

    def net(self, name: str) -> int:
        """A net by its name, by that of its wire in exported Verilog, or by the output bit that it drives."""
        if name in self._nets:
            return self._nets[name]
        wires = [net for net, known in enumerate(self.netlist.names) if wire_name(known) == name]
        if len(wires) == 1:
            return wires[0]
        near = difflib.get_close_matches(name[:200], list(self._nets), n=3, cutoff=0.4)
        hint = f"did you mean {', '.join(map(repr, near))}?" if near else "`hwemu faults --nets flip` lists them"
        raise InputError(f"{self.module or self.unit} has no net {shown(name)}; {hint}")

    def fault(self, text: str) -> NetFault:
        name, _, kind = text.rpartition("=")
        if not name or kind.strip().lower() not in _KINDS:
            raise InputError(f"a fault is NET=0, NET=1 or NET=flip, not {shown(text)}")
        return NetFault(self.net(name.strip()), _KINDS[kind.strip().lower()])

    def faults(self, texts: str | Sequence[str]) -> tuple[NetFault, ...]:
        faults = tuple(dict.fromkeys(map(self.fault, [texts] if isinstance(texts, str) else texts)))
        for i, fault in enumerate(faults):
            if any(fault.net == other.net for other in faults[:i]):
                raise InputError(f"{self.netlist.names[fault.net]} is given two faults")
        return faults

    def spell(self, fault: NetFault) -> str:
        return f"{self.netlist.names[fault.net]}={'flip' if fault.stuck_at is None else fault.stuck_at}"

    def operator(self, net: int) -> str:
        """The step that a gate belongs to. For a noise port, it is the step that reads it."""
        if not self.netlist.gates[net].operands and self.simulator.readers[net] and not self.module:
            net = self.simulator.readers[net][0]
        return self.netlist.names[net].rpartition(".")[0] or self.netlist.names[net].partition("[")[0]

    def port_operator(self, name: str) -> str:
        return name if self.stream else self.operator(self.netlist.inputs[name][0])


def is_cell(gate: Gate) -> bool:
    """Whether this is a gate or a flip-flop, and not an input or a constant."""
    return bool(gate.operands) or gate.operation == "register"


@dataclass(frozen=True)
class GateFaults:
    """What goes wrong besides the operators' faults, whose rates are the design's."""

    gate_rate: float = 0.0
    """The probability that a gate's output is inverted, for each gate independently."""
    faults: tuple[NetFault, ...] = ()
    """These are always present."""
    upset_rate: float | None = None
    """The same for each flip-flop, in each cycle. None is the gates' rate."""

    @property
    def flip_flop_rate(self) -> float:
        return self.gate_rate if self.upset_rate is None else self.upset_rate

    def flipping(self, subject: Subject) -> dict[int, float]:
        """The nets that flip, each with its rate."""
        gates = subject.netlist.gates
        rates = ((net, self.gate_rate if gates[net].operands else self.flip_flop_rate) for net in subject.gates)
        return {net: rate for net, rate in rates if rate}


def strikes(port: Port) -> bool:
    """Whether a port carries faults. Coins and orders are random too, but the noiseless unit shares them."""
    return port.kind in ("error", "flip")
