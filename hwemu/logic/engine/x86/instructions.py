"""A traced routine as vector instructions, before they have an order or registers.

A value is known by the place in the list of the instruction that makes it.
"""

import itertools
from collections import Counter, defaultdict
from typing import Literal, NamedTuple

from hwemu.logic.engine.tracing import Row, Traced
from hwemu.logic.graph import Graph

TERNARY_INPUTS = (0xF0, 0xCC, 0xAA)
"""The truth tables of a ternary instruction's three operands."""


class Choice(NamedTuple):
    """One of several words in the scratch area, chosen by a byte of the memory that all lanes share."""

    slot: int
    byte: int
    words: tuple[int, ...]
    """The vector of the scratch area at which each word begins."""


class Address(NamedTuple):
    base: int | Choice | None
    """A slot of the node's line in the table, a chosen word, or None for the scratch area."""
    offset: int
    """In planes after a slot, and otherwise in vectors."""


class Instruction(NamedTuple):
    operation: Literal["load", "store", "and", "or", "xor", "andn", "ternary"]
    """A load only says where a value is. `andn` inverts its first operand."""
    operands: tuple[int, ...] = ()
    address: Address | None = None
    table: int = 0
    """The truth table of a ternary instruction."""
    after: tuple[int, ...] = ()
    """The stores that must come before a load."""


class Listing(NamedTuple):
    instructions: list[Instruction]
    scratch: int
    """The vectors of the scratch area that are in use. The first two hold the constants 0 and 1."""


def select_instructions(traced: Traced, *, ternary: bool) -> Listing:
    """With two-input instructions, or with AVX-512's instruction for any function of three inputs."""
    graph, stores = traced
    cone = graph.cone(stores.values())
    selector = _Selector(graph)
    covers = _three_input_covers(graph, cone, stores) if ternary else {}
    due = defaultdict(list)
    for row, literal in stores.items():
        due[literal >> 1].append(row)
    for source, run in itertools.groupby(cone, lambda node: _index_of(graph, node)):
        nodes = list(run)
        if source:
            selector.choose(source, nodes)
        for node in nodes:
            operation = graph.nodes[node].operation
            if operation == "input":
                selector.load(node)
            elif node in covers:
                selector.cover(node, covers[node])
            elif operation in ("and", "xor") and not ternary:
                selector.gate(node)
            for row in due.get(node, ()):
                selector.store(row, stores[row])
    return Listing(selector.instructions, selector.scratch)


def _index_of(graph: Graph, node: int) -> Row | None:
    operation, _, source = graph.nodes[node]
    return source if operation == "pick" else None


class _Selector:
    def __init__(self, graph: Graph) -> None:
        self._nodes = graph.nodes
        self.instructions = [Instruction("load", address=Address(None, constant)) for constant in (0, 1)]
        self.scratch = 2
        self._values = {0: 0, 1: 1}
        """For each node, the value of its literal or of the inverse, and sometimes of both."""
        self._words: dict[tuple[int, ...], tuple[int, list[int]]] = {}

    def load(self, node: int) -> None:
        self._values[2 * node] = self._append(Instruction("load", address=Address(*self._nodes[node].source)))

    def store(self, row: Row, literal: int) -> None:
        value = self._value(literal)
        if self.instructions[value].address != row:
            self._append(Instruction("store", (value,), Address(*row)))

    def gate(self, node: int) -> None:
        """One instruction, whose result is the node or its inverse."""
        operation, (left, right), _ = self._nodes[node]
        x, x_inverted = self._either(left)
        y, y_inverted = self._either(right)
        if operation == "xor":
            self._values[2 * node ^ x_inverted ^ y_inverted] = self._append(Instruction("xor", (x, y)))
        elif x_inverted and y_inverted:
            self._values[2 * node ^ 1] = self._append(Instruction("or", (x, y)))
        elif x_inverted or y_inverted:
            self._values[2 * node] = self._append(Instruction("andn", (x, y) if x_inverted else (y, x)))
        else:
            self._values[2 * node] = self._append(Instruction("and", (x, y)))

    def cover(self, node: int, leaves: tuple[int, ...]) -> None:
        """One ternary instruction for all the gates between the leaves and the node."""
        table = self._truth_table(2 * node, dict(zip(leaves, TERNARY_INPUTS)))
        operands = tuple(self._values[2 * leaf] for leaf in leaves)
        self._values[2 * node] = self._append(Instruction("ternary", operands, table=table))

    def choose(self, index: Row, picks: list[int]) -> None:
        """The bits of a word that an index chooses. Each option is stored once, however many indices may choose it."""
        options = [self._stored(word) for word in zip(*(self._nodes[pick].operands for pick in picks))]
        choice = Choice(*index, tuple(place for place, _ in options))
        for bit, pick in enumerate(picks):
            after = tuple(stores[bit] for _, stores in options)
            self._values[2 * pick] = self._append(Instruction("load", address=Address(choice, bit), after=after))

    def _stored(self, word: tuple[int, ...]) -> tuple[int, list[int]]:
        """Where a word is in the scratch area, and the stores that put it there."""
        if word not in self._words:
            stores = [
                self._append(Instruction("store", (self._value(literal),), Address(None, place)))
                for place, literal in enumerate(word, self.scratch)
            ]
            self._words[word] = self.scratch, stores
            self.scratch += len(word)
        return self._words[word]

    def _truth_table(self, literal: int, known: dict[int, int]) -> int:
        node = literal >> 1
        if node not in known:
            operation, operands, _ = self._nodes[node]
            x, y = (self._truth_table(operand, known) for operand in operands)
            known[node] = x ^ y if operation == "xor" else x & y
        return known[node] ^ 0xFF * (literal & 1)

    def _either(self, literal: int) -> tuple[int, int]:
        """A value that is the literal or its inverse, and 1 if it is the inverse."""
        return (self._values[literal], 0) if literal in self._values else (self._values[literal ^ 1], 1)

    def _value(self, literal: int) -> int:
        if literal not in self._values:
            self._values[literal] = self._append(Instruction("xor", (self._values[literal ^ 1], self._values[1])))
        return self._values[literal]

    def _append(self, instruction: Instruction) -> int:
        self.instructions.append(instruction)
        return len(self.instructions) - 1


def _three_input_covers(graph: Graph, cone: list[int], stores: dict[Row, int]) -> dict[int, tuple[int, ...]]:
    """The gates that get an instruction, each with the nodes that it reads.

    A gate takes the leaves of least area flow: a node's cost, with that of its own leaves, shared among its readers.
    """
    nodes = graph.nodes
    readers = Counter(literal >> 1 for node in cone for literal in nodes[node].operands)
    readers.update(literal >> 1 for literal in stores.values())
    best: dict[int, frozenset[int]] = {}
    flow = dict.fromkeys(cone, 0.0)

    def cuts(node: int) -> set[frozenset[int]]:
        if node not in best:
            return {frozenset([node])}
        return {frozenset([node]), frozenset(literal >> 1 for literal in nodes[node].operands), best[node]}

    def cost(leaves: frozenset[int]) -> tuple[float, int, list[int]]:
        return sum(flow[leaf] for leaf in leaves), len(leaves), sorted(leaves)

    for node in cone:
        if nodes[node].operation in ("and", "xor"):
            left, right = (cuts(literal >> 1) for literal in nodes[node].operands)
            best[node] = min((x | y for x in left for y in right if len(x | y) <= 3), key=cost)
            flow[node] = (1 + cost(best[node])[0]) / readers[node]
    needed = {literal >> 1 for literal in stores.values()}
    for node in reversed(cone):
        if node in needed:
            needed.update(best.get(node) or (literal >> 1 for literal in nodes[node].operands))
    return {node: tuple(sorted(leaves)) for node, leaves in best.items() if node in needed}
