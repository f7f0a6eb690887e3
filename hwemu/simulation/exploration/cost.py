"""What a design costs on a code: the gates of its nodes, and the bits that it stores."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hwemu.codes import Code
from hwemu.decoders.nodes import Column
from hwemu.design import Design
from hwemu.logic.planes import Array
from hwemu.simulation.experiment import FAULT_RATES
from hwemu.units import CheckNode, Layer
from hwemu.units.node import Node

TRIPLICATION = 2.0
"""The extra bits that a protected bit costs if it is stored three times."""


class NodeCost(NamedTuple):
    """`count` nodes of one degree, each of `gates` gates."""

    unit: str
    degree: int
    count: int  # type: ignore[assignment]
    gates: int


class Memory(NamedTuple):
    """`words` words of `bits` bits, of which the top `protected_bits` never flip."""

    name: str
    words: int
    bits: int
    protected_bits: int


@dataclass(frozen=True)
class Cost:
    """Of a decoder that has a unit for each node of the code."""

    nodes: tuple[NodeCost, ...]
    memories: tuple[Memory, ...]
    protection_cost: float
    """The extra bits that each protected bit costs."""

    @property
    def gates(self) -> int:
        return sum(node.count * node.gates for node in self.nodes)

    @property
    def protection_bits(self) -> int:
        return math.ceil(self.protection_cost * sum(memory.words * memory.protected_bits for memory in self.memories))

    @property
    def memory_bits(self) -> int:
        """With those of protection."""
        return sum(memory.words * memory.bits for memory in self.memories) + self.protection_bits


def cost_of(code: Code, design: Design, protection_cost: float = TRIPLICATION) -> Cost:
    """Count the gates and the stored bits. Raises InputError if the design's nodes cannot be built for the code.

    >>> from hwemu.codes import load_code
    >>> cost_of(load_code("regular:3,6,96"), Design(bits=4)).memory_bits  # 96 gammas and 288 messages
    1536
    """
    return Cost(tuple(_nodes(code, _as_built(design))), tuple(_memories(code, design)), protection_cost)


def _as_built(design: Design) -> Design:
    """Without the gates that inject faults or shuffle operands, which model a chip and are not part of one."""
    nodes = design.nodes
    if nodes is not None and nodes.file is None and nodes.functions and not nodes.is_module():
        return design  # stored netlists cannot be traced again
    nesting = "chain" if design.nesting == "random" else design.nesting
    return design.replace(nesting=nesting, **dict.fromkeys(FAULT_RATES, 0.0))


def _nodes(code: Code, design: Design) -> Iterator[NodeCost]:
    flooding: list[tuple[type[Node], Array]] = [(CheckNode, code.row_degrees), (Column, code.column_degrees)]
    layered: list[tuple[type[Node], Array]] = [(Layer, code.row_degrees)]
    for kind, degrees in layered if design.schedule == "layered" else flooding:
        for degree, count in enumerate(np.bincount(degrees).tolist()):
            if count and degree >= kind.least_degree:
                netlist = kind(design, degree=degree).netlist()
                yield NodeCost(kind.name, degree, count, netlist.gate_count)


def _memories(code: Code, design: Design) -> Iterator[Memory]:
    def words(name: str, count: int, bits: int) -> Memory:
        return Memory(name, count, bits, min(design.protected_bits, bits))

    layered = design.schedule == "layered"
    if not layered or design.zero_sign == "channel":
        yield words("gamma", code.n, design.channel_bits)
    if layered:
        yield words("posterior", code.n, design.posterior_bits)
        yield words("beta", code.edges, design.beta_bits)
    elif design.nodes is not None and design.nodes.takes("last"):
        yield words("alpha", code.edges, design.alpha_bits)
        yield words("beta", code.edges, design.beta_bits)
    else:
        # Each message takes the place of the one that it answers.
        yield words("message", code.edges, max(design.alpha_bits, design.beta_bits))
    if design.self_correct:
        yield Memory("sign and erasure", code.edges, 2, 0)
