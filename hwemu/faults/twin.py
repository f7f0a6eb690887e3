"""One output's gates twice over, without faults and with them, and the order in which to take their variables."""

import collections
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from hwemu.faults.diagram import MAX_LAYER, Budget, Diagram, TooLarge, build
from hwemu.faults.sources import Source
from hwemu.faults.subject import GateFaults, Subject, strikes
from hwemu.logic.bits import ONE, ZERO, Bit, constant
from hwemu.logic.faults.simulation import fan_in
from hwemu.logic.netlist import Netlist, Operation, Tracer, apply
from hwemu.logic.planes import Array
from hwemu.units.ports import flip_port

_GATE = "gate "


@dataclass(frozen=True, eq=False)
class Twin:
    netlist: Netlist
    """Its outputs are `faulty`, and `reference` unless there is none."""
    sources: list[Source]
    """In the order of the diagram's layers. A gate that can flip is a source too."""

    def variables(self) -> list[dict[int, Array]]:
        return [
            {
                net: bit
                for port in source.ports
                if port.name in self.netlist.inputs
                for net, bit in zip(self.netlist.inputs[port.name], _bits(source.table[0][port.name], port.width))
            }
            for source in self.sources
        ]

    def diagram(self, budget: Budget) -> Diagram:
        return build(self.netlist, self.variables(), budget)

    def structure(self) -> Hashable:
        """Equal for twins that differ only in their ports' names, as a node's outputs often do."""
        variables = self.variables()
        place = {net: i for i, net in enumerate(net for variable in variables for net in variable)}
        gates = []
        for net, gate in enumerate(self.netlist.gates):
            if gate.operation != "input":
                gates.append((gate.operation, *sorted(place[i] for i in gate.operands)))
                place[net] = len(place)
        tables = tuple(
            (source.ports[0].kind, source.table[1].tobytes(), *(bit.tobytes() for bit in variable.values()))
            for source, variable in zip(self.sources, variables)
        )
        return tables, tuple(gates), tuple(tuple(place[i] for i in nets) for nets in self.netlist.outputs.values())


def site(subject: Subject, source: Source) -> int:
    """The net at which a source of faults acts."""
    name = source.ports[0].name
    return int(name.removeprefix(_GATE)) if name.startswith(_GATE) else subject.netlist.inputs[name][0]


def _bits(column: Array, width: int) -> list[Array]:
    fields = column.T if column.ndim == 2 else [column]
    return [(field >> k & 1).astype(bool) for field in fields for k in range(width // len(fields))]


class _Cancelling:
    """Applies gates, and sees that y ^ (x ^ y) is x: that is what a multiplexer leaves when its select is fixed."""

    def __init__(self) -> None:
        self._rest: dict[tuple[Bit, Bit], Bit] = {}

    def __call__(self, operation: Operation, bits: list[Bit]) -> Bit:
        if operation != "xor":
            return apply(operation, bits)
        x, y = bits
        result = self._rest.get((x, y), self._rest.get((y, x)))
        if result is None:
            result = x ^ y
        self._rest |= {(result, x): y, (result, y): x}
        return result


def twin(
    subject: Subject,
    noise: GateFaults,
    sources: Sequence[Source],
    output: str,
    reference: str | None,
    fixed: Mapping[str, int] | None = None,
) -> Twin:
    """`reference` is the output itself, for its noiseless value, or an input. `fixed` holds ports at a pattern."""
    netlist = subject.netlist
    tracer = Tracer()
    fixed = fixed or {}
    cone = fan_in(netlist, netlist.outputs[output])
    inside = set(cone)
    clean: dict[int, Bit] = {}
    faulty: dict[int, Bit] = {}
    for name, nets in netlist.inputs.items():
        if name == reference or not inside.isdisjoint(nets):
            bus = constant(fixed[name], len(nets)) if name in fixed else tracer.input(name, len(nets))
            faulty |= zip(nets, bus)
            clean |= zip(nets, [ZERO] * len(nets) if strikes(subject.unit.inputs[name]) else bus)
    flips = {net: tracer.input(f"{_GATE}{net}", 1)[0] for net in sorted(inside.intersection(noise.flipping(subject)))}
    forced = dict(noise.faults)
    block = "in"
    gate = _Cancelling()
    for net in cone:
        operation, operands = netlist.gates[net]
        if operation != "input":
            if operands and subject.operator(net) != block:
                tracer.end_block(block, {})
                block = subject.operator(net)
            clean[net] = gate(operation, [clean[i] for i in operands])
            faulty[net] = gate(operation, [faulty[i] for i in operands]) ^ flips.get(net, ZERO)
        if net in forced:
            faulty[net] = ~faulty[net] if forced[net] is None else ONE if forced[net] else ZERO
    tracer.end_block(block, {})
    ends = {"faulty": [faulty[net] for net in netlist.outputs[output]]}
    if reference:
        ends["reference"] = [clean[net] for net in {**netlist.inputs, **netlist.outputs}[reference]]
    traced = tracer.finish(ends)
    gates = [Source((flip_port(f"{_GATE}{net}", noise.gate_rate),)) for net in flips]
    present = [source for source in (*sources, *gates) if any(port.name in traced.inputs for port in source.ports)]
    if any(source.size > MAX_LAYER for source in present):
        raise TooLarge
    return Twin(traced, _schedule(traced, present))


def _schedule(netlist: Netlist, sources: list[Source]) -> list[Source]:
    """Data goes by its distance from the output, which is the order of a fold. Noise follows as soon as its operator
    has all its data, so that few nets wait at any time."""
    depth = [0] * len(netlist.gates)
    first_reader = {}
    for net in reversed(range(len(netlist.gates))):
        for i in netlist.gates[net].operands:
            depth[i] = max(depth[i], depth[net] + 1)
            first_reader[i] = net

    def nets(source: Source) -> list[int]:
        return [net for port in source.ports for net in netlist.inputs.get(port.name, ())]

    reads = collections.Counter(i for gate in netlist.gates for i in gate.operands)
    data = [source for source in sources if source.ports[0].kind == "data"]
    data.sort(key=lambda source: (-max(depth[i] for i in nets(source)), sum(reads[i] for i in nets(source))))
    level = [0] * len(netlist.gates)
    for place, source in enumerate(data):
        for net in nets(source):
            level[net] = place
    blocks = [name.rpartition(".")[0] for name in netlist.names]
    block_level: dict[str, int] = {}
    block_start: dict[str, int] = {}
    for net, gate in enumerate(netlist.gates):
        level[net] = max((level[i] for i in gate.operands), default=level[net])
        block_level[blocks[net]] = max(block_level.get(blocks[net], 0), level[net])
        block_start.setdefault(blocks[net], net)

    def turn(source: Source) -> tuple[int, int, bool]:
        if source.ports[0].kind == "data":
            return data.index(source), -1, False
        reader = min(first_reader.get(net, len(level) - 1) for net in nets(source))
        if source.ports[0].name.startswith(_GATE):
            return level[reader], reader, False
        # A coin goes before the error, which would otherwise have to be remembered.
        return block_level[blocks[reader]], block_start[blocks[reader]], strikes(source.ports[0])

    return sorted(sources, key=turn)
