"""A circuit applied to many places in a memory of planes, and what an engine does with such a memory.

The memory has a plane of 512 lanes in each row. A table has a line for each node, and in each slot of that line the
row at which one of the node's words begins.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from hwemu.logic.bits import Bus
from hwemu.logic.engine.distributions import Distribution
from hwemu.logic.planes import Array

LANES = 512
WORDS = LANES // 64
ROW_BYTES = LANES // 8
ALL_ONES = ~np.uint64(0)
STATE_ROWS = 4
"""SFC64, the generator behind every draw, has this many words of state."""


class Field(NamedTuple):
    slot: int
    offset: int
    width: int


@dataclass(frozen=True, eq=False)
class Routine:
    """Within a node, the rows of two slots never overlap unless both are only read."""

    name: Hashable
    """Routines with the same name and the same fields are the same, and share their compiled code."""
    circuit: Callable[[dict[str, Bus]], Mapping[str, Bus]]
    reads: Mapping[str, Field]
    writes: Mapping[str, Field]
    merges: Mapping[str, Field] = field(default_factory=dict)
    """Outputs that are ORed into rows that all the nodes share."""
    orders: Mapping[str, Field] = field(default_factory=dict)
    """Permutations that all the lanes share, a byte for each index. Their slots and offsets count bytes, not rows."""

    @property
    def fields(self) -> tuple[tuple[tuple[str, Field], ...], ...]:
        return tuple(tuple(kind.items()) for kind in (self.reads, self.writes, self.merges, self.orders))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Routine) and (self.name, self.fields) == (other.name, other.fields)

    def __hash__(self) -> int:
        return hash((self.name, self.fields))


Call = Callable[[], None]
Kernel = Callable[[Array, Array, Array], Call]
"""Binds a routine to a memory, a table of `int32`, and each node's level. Only nodes of one level are independent."""


class Sampler(Protocol):
    """An endless stream of draws. It is the same on every engine, however it is cut into buffers."""

    def restart(self, state: Array) -> None:
        """From the states of eight generators, one in each column."""

    def filling(self, buffer: Array) -> Call: ...


@runtime_checkable
class Engine(Protocol):
    name: str
    noise_rows: int
    """How much noise is best drawn at a time."""

    def load(self, routine: Routine) -> Kernel: ...

    def sampler(self, distribution: Distribution) -> Sampler: ...

    def xors(self, rows: Array, targets: Array, starts: Array, sources: Array) -> Call:
        """Set each target row in turn to the xor of `rows[sources[starts[i]:starts[i + 1]]]`."""

    def chain(self, calls: Sequence[Call]) -> Call: ...


def in_turn(calls: Sequence[Call]) -> Call:
    def run() -> None:
        for call in calls:
            call()

    return run


def new_memory(rows: int) -> Array:
    """Cleared rows, each on a cache line of its own."""
    raw = np.zeros((rows + 1) * WORDS, np.uint64)
    return raw[-raw.ctypes.data % ROW_BYTES // 8 :][: rows * WORDS].reshape(rows, WORDS)


def index_width(count: int) -> int:
    return (count - 1).bit_length()
