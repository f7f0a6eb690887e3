"""A routine as a graph of gates, from the rows that it reads to those that it writes."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from hwemu.logic.bits import Bus
from hwemu.logic.engine.routine import Routine, index_width
from hwemu.logic.graph import Graph, Node, literal_of

Row = tuple[int, int]
"""A slot, and an offset from the row that it gives."""


class SharedIndex(NamedTuple):
    """Stands for every bit of an index that is the same in all lanes. It selects by address, with no gates."""

    graph: Graph
    source: Hashable

    def choose(self, options: Sequence[Bus]) -> Bus:
        picks = (Node("pick", tuple(map(literal_of, bits)), self.source) for bits in zip(*options, strict=True))
        return [self.graph.bit(self.graph.add(node)) for node in picks]


class Traced(NamedTuple):
    graph: Graph
    stores: dict[Row, int]

    @property
    def gates(self) -> int:
        nodes = self.graph.nodes
        return sum(nodes[node].operation in ("and", "xor") for node in self.graph.cone(self.stores.values()))


def trace(routine: Routine) -> Traced:
    """The gates between the rows that a routine reads and those that it writes."""
    graph = Graph()
    inputs = {
        name: [graph.input((slot, offset + k)) for k in range(width)]
        for name, (slot, offset, width) in routine.reads.items()
    }
    for name, (slot, offset, count) in routine.orders.items():
        inputs[name] = [SharedIndex(graph, (slot, offset + i)) for i in range(count) for _ in range(index_width(count))]
    outputs = routine.circuit(inputs)
    stores = {}
    for name, (slot, offset, _) in {**routine.writes, **routine.merges}.items():
        for row, bit in enumerate(outputs[name], offset):
            stores[slot, row] = literal_of(bit | graph.input((slot, row)) if name in routine.merges else bit)
    return Traced(graph, stores)
