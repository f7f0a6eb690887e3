"""A netlist for compiling: AND and XOR gates whose wires may invert, with equal gates shared throughout.

A literal is twice a node's number, plus 1 if it is inverted. Node 0 is the constant 0. Whatever the inversions, an AND
is one vector instruction, since and-not and OR are instructions too.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Literal, NamedTuple

from hwemu.logic.bits import ONE, ZERO, Bit, Traced


class Node(NamedTuple):
    operation: Literal["zero", "input", "and", "xor", "pick"]
    operands: tuple[int, ...] = ()
    source: Any = None
    """Where an input, or the index of a pick, comes from."""


class Graph:
    def __init__(self) -> None:
        self.nodes = [Node("zero")]
        self._known: dict[Node, int] = {}
        self._bits: dict[int, Bit] = {0: ZERO, 1: ONE}

    def bit(self, literal: int) -> Bit:
        """One object for each literal, so that a circuit can tell equal bits by `is`."""
        if literal not in self._bits:
            self._bits[literal] = Net(self, literal)
        return self._bits[literal]

    def input(self, source: Hashable) -> Bit:
        return self.bit(self.add(Node("input", (), source)))

    def add(self, node: Node) -> int:
        new = 2 * len(self.nodes)
        literal = self._known.setdefault(node, new)
        if literal == new:
            self.nodes.append(node)
        return literal

    def conjunction(self, x: int, y: int) -> int:
        if x > y:
            x, y = y, x
        if x == 0 or x == y ^ 1:
            return 0
        if x in (1, y):
            return y
        inner = self.nodes[y >> 1]
        if inner.operation == "and" and x ^ 1 in inner.operands:
            return x if y & 1 else 0
        if inner.operation == "and" and x in inner.operands:
            return self.conjunction(x, (sum(inner.operands) - x) ^ 1) if y & 1 else y
        return self.add(Node("and", (x, y)))

    def parity(self, x: int, y: int) -> int:
        inverted = (x ^ y) & 1
        x, y = (x & ~1, y & ~1) if x < y else (y & ~1, x & ~1)
        if x in (0, y):
            return x ^ y ^ inverted
        inner = self.nodes[y >> 1]
        if inner.operation == "xor" and x in inner.operands:
            return (sum(inner.operands) - x) ^ inverted
        return self.add(Node("xor", (x, y))) ^ inverted

    def cone(self, literals: Iterable[int]) -> list[int]:
        """The nodes that these literals depend on, in an order that evaluates."""
        used = {literal >> 1 for literal in literals}
        for node in reversed(range(len(self.nodes))):
            if node in used:
                used.update(literal >> 1 for literal in self.nodes[node].operands)
        return sorted(used)

    def evaluate(self, outside: Callable[[int, list[int]], int]) -> list[int]:
        """Each node's value, as an integer with a bit for each lane.

        `outside` gives that of an input or a pick, from its number and the values of its options.
        """
        values = [0]
        for operation, operands, _ in self.nodes[1:]:
            given = [values[literal >> 1] ^ -(literal & 1) for literal in operands]
            if operation == "and":
                values.append(given[0] & given[1])
            elif operation == "xor":
                values.append(given[0] ^ given[1])
            else:
                values.append(outside(len(values), given))
        return values


def literal_of(bit: Bit) -> int:
    literal: int = bit.literal if type(bit) is Net else int(bit.value)
    return literal


class Net(Traced):
    __slots__ = ("graph", "literal")

    def __init__(self, graph: Graph, literal: int) -> None:
        self.graph = graph
        self.literal = literal

    def __and__(self, other: Bit) -> Bit:
        return self.graph.bit(self.graph.conjunction(self.literal, literal_of(other)))

    def __or__(self, other: Bit) -> Bit:
        return self.graph.bit(self.graph.conjunction(self.literal ^ 1, literal_of(other) ^ 1) ^ 1)

    def __xor__(self, other: Bit) -> Bit:
        return self.graph.bit(self.graph.parity(self.literal, literal_of(other)))

    def __invert__(self) -> Bit:
        return self.graph.bit(self.literal ^ 1)
