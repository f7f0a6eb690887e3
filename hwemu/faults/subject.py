"""The circuit under study, the names of its nets, and what may go wrong in it."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hwemu.errors import InputError, shown
from hwemu.logic.fault_simulation import FaultSimulator
from hwemu.logic.netlist import Netlist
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
    """The user's module, if the netlist was synthesized from one."""
    hardened: frozenset[int] = frozenset()
    """Gates that never fail."""

    @cached_property
    def simulator(self) -> FaultSimulator:
        return FaultSimulator(self.netlist)

    @cached_property
    def outputs(self) -> Mapping[str, Port]:
        return {name: self.unit.outputs[name] for name in self.netlist.outputs}

    @cached_property
    def gates(self) -> list[int]:
        """Those that can fail."""
        return [net for net, gate in enumerate(self.netlist.gates) if gate.operands and net not in self.hardened]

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


@dataclass(frozen=True)
class Noise:
    """What goes wrong besides the operators' faults, whose rates are the design's."""

    gate_rate: float = 0.0
    """The probability that a gate's output is inverted, for each gate independently."""
    faults: tuple[NetFault, ...] = ()
    """These are always present."""

    def flipping(self, subject: Subject) -> list[int]:
        return subject.gates if self.gate_rate else []


def strikes(port: Port) -> bool:
    """Whether a port carries faults. Coins and orders are random too, but the noiseless unit shares them."""
    return port.kind in ("error", "flip")
