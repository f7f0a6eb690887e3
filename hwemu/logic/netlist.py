"""The tracing back end: a bit is a wire, and running a circuit records its gates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from hwemu.logic.bits import ONE, ZERO, Bit, Bus, Constant, Traced

Operation = Literal["input", "register", "zero", "one", "not", "and", "or", "xor"]


class Gate(NamedTuple):
    """What drives a net. Operands are nets, which are indices of earlier gates."""

    operation: Operation
    operands: tuple[int, ...] = ()


class FlipFlop(NamedTuple):
    """Its output is the net of a `register` gate. At the end of each cycle it takes the value of the net `next`."""

    net: int
    next: int
    initial: bool = False


@dataclass(frozen=True)
class Netlist:
    """Two-input AND, OR and XOR gates, NOT, and flip-flops, in an order that evaluates. Gate i drives net i."""

    gates: tuple[Gate, ...]
    names: tuple[str, ...]
    """One for each net, all different."""
    inputs: Mapping[str, tuple[int, ...]]
    """Each port's nets, least significant first."""
    outputs: Mapping[str, tuple[int, ...]]
    flip_flops: tuple[FlipFlop, ...] = ()
    places: tuple[str, ...] = ()
    """In a netlist from RTL, the `file:line` of each net."""

    @property
    def gate_count(self) -> int:
        return sum(1 for gate in self.gates if gate.operands)

    @property
    def initial_state(self) -> Bus:
        return [ONE if flip_flop.initial else ZERO for flip_flop in self.flip_flops]

    def nets(self, inputs: Mapping[str, Sequence[Bit]], state: Sequence[Bit] = ()) -> list[Bit]:
        """The value of every net, on any kind of bit. `state` has a bit for each flip-flop."""
        given = {net: bit for name, nets in self.inputs.items() for net, bit in zip(nets, inputs[name], strict=True)}
        given |= {flip_flop.net: bit for flip_flop, bit in zip(self.flip_flops, state, strict=True)}
        values: list[Bit] = []
        for net, gate in enumerate(self.gates):
            values.append(given[net] if net in given else apply(gate.operation, [values[i] for i in gate.operands]))
        return values

    def step(self, inputs: Mapping[str, Sequence[Bit]], state: Sequence[Bit]) -> tuple[dict[str, Bus], Bus]:
        """One cycle of the clock: the outputs in it, and the state after it."""
        values = self.nets(inputs, state)
        outputs = {name: [values[net] for net in nets] for name, nets in self.outputs.items()}
        return outputs, [values[flip_flop.next] for flip_flop in self.flip_flops]

    def only(self, *outputs: str) -> "Netlist":
        """The gates and flip-flops behind some of the outputs, without their names."""
        tracer = Tracer()
        inputs = {name: tracer.input(name, len(nets)) for name, nets in self.inputs.items()}
        buses = tracer.include(self, inputs)
        return tracer.finish({name: buses[name] for name in outputs})

    def __call__(self, inputs: Mapping[str, Sequence[Bit]]) -> dict[str, Bus]:
        return self.step(inputs, ())[0]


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


class Wire(Traced):
    __slots__ = ("net", "tracer")

    def __init__(self, tracer: "Tracer", net: int) -> None:
        self.tracer = tracer
        self.net = net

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
        self._flip_flops: dict[int, FlipFlop] = {}

    def input(self, name: str, width: int) -> Bus:
        wires = [self._new(Gate("input")) for _ in range(width)]
        self._inputs[name] = tuple(wire.net for wire in wires)
        self._name(name, wires, 0)
        return list(wires)

    def register(self, initial: bool = False) -> Wire:
        """A flip-flop's output. It holds its value until `connect` gives it an input."""
        wire = self._new(Gate("register"))
        self._flip_flops[wire.net] = FlipFlop(wire.net, wire.net, initial)
        return wire

    def connect(self, register: Wire, next: Bit) -> None:
        self._flip_flops[register.net] = self._flip_flops[register.net]._replace(next=self._net(next))

    def include(self, netlist: Netlist, inputs: Mapping[str, Sequence[Bit]]) -> dict[str, Bus]:
        """Copy a netlist, with its flip-flops, and return its outputs."""
        state = [self.register(flip_flop.initial) for flip_flop in netlist.flip_flops]
        outputs, next_state = netlist.step(inputs, state)
        for register, next in zip(state, next_state):
            self.connect(register, next)
        return outputs

    def _net(self, bit: Bit) -> int:
        return int(self._gate(Gate("one" if bit.value else "zero")).net if isinstance(bit, Constant) else bit.net)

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
        ends = {name: [self._net(bit) for bit in bus] for name, bus in outputs.items()}
        self.end_block("out", outputs)
        used: set[int] = set()
        waiting = [net for nets in (*ends.values(), *self._inputs.values()) for net in nets]
        while waiting:
            if (net := waiting.pop()) not in used:
                used.add(net)
                waiting += [self._flip_flops[net].next] if net in self._flip_flops else self._gates[net].operands
        place = {net: i for i, net in enumerate(sorted(used))}
        names = []
        counts = dict.fromkeys(self._blocks, 0)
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
            tuple(
                FlipFlop(place[net], place[next], initial)
                for net, next, initial in self._flip_flops.values()
                if net in used
            ),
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
