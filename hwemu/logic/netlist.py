"""The tracing back end: a bit is a wire, and running a circuit records its gates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from hwemu.logic.bits import ONE, ZERO, Bit, Bus, Constant

Operation = Literal["input", "zero", "one", "not", "and", "or", "xor"]


class Gate(NamedTuple):
    """What drives a net. Operands are nets, which are indices of earlier gates."""

    operation: Operation
    operands: tuple[int, ...] = ()


@dataclass(frozen=True)
class Netlist:
    """Two-input AND, OR and XOR gates, and NOT, in an order that evaluates. Gate i drives net i."""

    gates: tuple[Gate, ...]
    names: tuple[str, ...]
    """One for each net, all different."""
    inputs: Mapping[str, tuple[int, ...]]
    """Each port's nets, least significant first."""
    outputs: Mapping[str, tuple[int, ...]]

    @property
    def gate_count(self) -> int:
        return sum(1 for gate in self.gates if gate.operands)

    def nets(self, inputs: Mapping[str, Sequence[Bit]]) -> list[Bit]:
        """The value of every net, on any kind of bit."""
        given = {net: bit for name, nets in self.inputs.items() for net, bit in zip(nets, inputs[name], strict=True)}
        values: list[Bit] = []
        for net, gate in enumerate(self.gates):
            values.append(
                given[net] if gate.operation == "input" else apply(gate.operation, [values[i] for i in gate.operands])
            )
        return values

    def __call__(self, inputs: Mapping[str, Sequence[Bit]]) -> dict[str, Bus]:
        values = self.nets(inputs)
        return {name: [values[net] for net in nets] for name, nets in self.outputs.items()}


def apply(operation: Operation, x: Sequence[Bit]) -> Bit:
    match operation:
        case "and":
            return x[0] & x[1]
        case "or":
            return x[0] | x[1]
        case "xor":
            return x[0] ^ x[1]
        case "not":
            return ~x[0]
    return ONE if operation == "one" else ZERO


class Wire:
    __slots__ = ("net", "tracer")

    def __init__(self, tracer: "Tracer", net: int) -> None:
        self.tracer, self.net = tracer, net

    def __and__(self, other: Bit) -> Bit:
        return self.tracer.combine("and", self, other)

    def __or__(self, other: Bit) -> Bit:
        return self.tracer.combine("or", self, other)

    def __xor__(self, other: Bit) -> Bit:
        return self.tracer.combine("xor", self, other)

    def __invert__(self) -> Bit:
        return self.tracer.invert(self)


class Tracer:
    """Builds a netlist in blocks. Equal gates are shared within a block but never across two, since each block is a
    piece of hardware that can fail on its own."""

    def __init__(self) -> None:
        self._gates: list[Gate] = []
        self._wires: list[Wire] = []
        self._shared: dict[Gate, Wire] = {}
        self._inputs: dict[str, tuple[int, ...]] = {}
        self._names: dict[int, str] = {}
        self._blocks: list[str] = []

    def input(self, name: str, width: int) -> Bus:
        wires = [self._new(Gate("input")) for _ in range(width)]
        self._inputs[name] = tuple(wire.net for wire in wires)
        self._name(name, wires, 0)
        return list(wires)

    def combine(self, operation: Operation, x: Wire, y: Bit) -> Bit:
        if isinstance(y, Constant):
            return apply(operation, [y, x])
        if x is y:
            return ZERO if operation == "xor" else x
        if Gate("not", (min(x.net, y.net),)) == self._gates[max(x.net, y.net)]:
            return ZERO if operation == "and" else ONE
        return self._gate(Gate(operation, (min(x.net, y.net), max(x.net, y.net))))

    def invert(self, x: Wire) -> Wire:
        gate = self._gates[x.net]
        return self._wires[gate.operands[0]] if gate.operation == "not" else self._gate(Gate("not", (x.net,)))

    def end_block(self, block: str, buses: Mapping[str, Sequence[Bit]]) -> None:
        """Name the gates made since the last block `block.bus[i]`, or `block.g<n>` if no bus has them.

        A net on several buses is named for the last.
        """
        for name, bus in reversed(list(buses.items())):
            self._name(f"{block}.{name}", bus, len(self._blocks))
        self._blocks += [block] * (len(self._gates) - len(self._blocks))
        self._shared.clear()

    def finish(self, outputs: Mapping[str, Sequence[Bit]]) -> Netlist:
        """The gates that the outputs depend on, and every input."""
        ends = {
            name: [
                self._gate(Gate("one" if b.value else "zero")).net if isinstance(b, Constant) else b.net for b in bus
            ]
            for name, bus in outputs.items()
        }
        self.end_block("out", outputs)
        used = {net for nets in (*ends.values(), *self._inputs.values()) for net in nets}
        for net in reversed(range(len(self._gates))):
            if net in used:
                used.update(self._gates[net].operands)
        place = {net: i for i, net in enumerate(sorted(used))}
        names, counts = [], dict.fromkeys(self._blocks, 0)
        for net in place:
            block = self._blocks[net]
            names.append(self._names.get(net, f"{block}.g{counts[block]}"))
            counts[block] += net not in self._names
        return Netlist(
            tuple(
                Gate(self._gates[net].operation, tuple(place[i] for i in self._gates[net].operands)) for net in place
            ),
            tuple(names),
            {name: tuple(place[net] for net in nets) for name, nets in self._inputs.items()},
            {name: tuple(place[net] for net in nets) for name, nets in ends.items()},
        )

    def _name(self, name: str, bus: Sequence[Bit], first_net: int) -> None:
        for k, bit in enumerate(bus):
            if isinstance(bit, Wire) and bit.net >= first_net:
                self._names.setdefault(bit.net, f"{name}[{k}]" if len(bus) > 1 else name)

    def _gate(self, gate: Gate) -> Wire:
        if gate not in self._shared:
            self._shared[gate] = self._new(gate)
        return self._shared[gate]

    def _new(self, gate: Gate) -> Wire:
        self._gates.append(gate)
        self._wires.append(Wire(self, len(self._wires)))
        return self._wires[-1]
