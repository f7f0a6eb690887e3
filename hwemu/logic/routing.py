"""Multiplexer networks: a crossbar, and a look-up table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hwemu.logic.bits import ONE, ZERO, Bit, Bus, Constant, mux, select


def pick(index: Sequence[Bit], options: Sequence[Bus]) -> Bus:
    """options[index], by a tree of multiplexers."""
    for bit in index:
        pairs = [select(bit, high, low) for low, high in zip(options[::2], options[1::2])]
        options = pairs + list(options[2 * len(pairs) :])
    return options[0]


def crossbar(indices: Sequence[Bus], options: Sequence[Bus]) -> list[Bus]:
    """options[index] for each index."""
    first = indices[0][0]
    if hasattr(first, "choose") and not isinstance(first, np.ndarray):
        # An index that all vectors share, which the compiler turns into an address.
        return [index[0].choose(options) for index in indices]
    if not isinstance(first, np.ndarray):
        return [pick(index, options) for index in indices]
    # On planes, one pass through the same tree serves every index, each in a row of its own.
    bus = pick([np.stack(bits) for bits in zip(*indices)], options)
    return [[bit[row] if np.ndim(bit) == 2 else bit for bit in bus] for row in range(len(indices))]


@dataclass(frozen=True)
class Lookup:
    """A truth table as a reduced decision diagram. Nodes 0 and 1 are the constants."""

    nodes: tuple[tuple[int, int, int], ...]
    """The address bit, the node if it is 1, and the node if it is 0."""
    roots: tuple[int, ...]

    @classmethod
    def of(cls, table: Sequence[int], width: int) -> Self:
        """From a table whose length is a power of two."""
        nodes: dict[tuple[int, int, int], int] = {}
        roots = []
        for k in range(width):
            level = [entry >> k & 1 for entry in table]
            bit = 0
            while len(level) > 1:
                level = [
                    low if low == high else nodes.setdefault((bit, high, low), len(nodes) + 2)
                    for low, high in zip(level[::2], level[1::2])
                ]
                bit += 1
            roots.append(level[0])
        return cls(tuple(nodes), tuple(roots))

    def __call__(self, address: Sequence[Bit]) -> Bus:
        values: list[Bit | Constant] = [ZERO, ONE]
        for bit, high, low in self.nodes:
            values.append(mux(address[bit], values[high], values[low]))
        return [values[root] for root in self.roots]
