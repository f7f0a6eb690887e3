"""A circuit applied to many places in a memory of planes, and the NumPy engine that runs it.

The memory has a plane of 512 lanes in each row. A table has a line for each node, and in each slot of that line the
row at which one of the node's words begins.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from hwemu.logic.bits import ONE, ZERO, Bit, Bus
from hwemu.logic.planes import Array

LANES = 512
WORDS = LANES // 64
ROW_BYTES = LANES // 8
ALL_ONES = ~np.uint64(0)

_ROW = np.dtype((np.void, ROW_BYTES))
_NODES_AT_ONCE = 1024  # keeps NumPy's temporaries in the cache


class Field(NamedTuple):
    slot: int
    offset: int
    width: int


@dataclass(frozen=True)
class Routine:
    """Within a node, the rows of two slots never overlap unless both are only read."""

    circuit: Callable[[dict[str, Bus]], Mapping[str, Bus]]
    reads: Mapping[str, Field]
    writes: Mapping[str, Field]
    merges: Mapping[str, Field] = field(default_factory=dict)
    """Outputs that are ORed into rows that all the nodes share."""
    orders: Mapping[str, Field] = field(default_factory=dict)
    """Permutations that all the lanes share, a byte for each index. Their slots and offsets count bytes, not rows."""


Kernel = Callable[[Array, Array, Array], Callable[[], None]]
"""Binds a routine to a memory, a table of `int32`, and each node's level. Only nodes of one level are independent."""


class Engine(Protocol):
    name: str

    def load(self, routine: Routine) -> Kernel: ...

    def coins(self, generators: Sequence[np.random.SFC64]) -> Callable[[Array], None]:
        """A function that fills planes with raw bits, each word of a plane from its own generator."""

    def scatter(self, planes: Array, width: int, sites: Array, patterns: Array) -> None:
        """Clear words of `width` planes each, then write a pattern at each site: 512 · word + lane."""

    def xors(self, rows: Array, targets: Array, starts: Array, sources: Array) -> Callable[[], None]:
        """A function that sets each target row in turn to the xor of `rows[sources[starts[i]:starts[i + 1]]]`."""


def new_memory(rows: int) -> Array:
    """Cleared rows, each on a cache line of its own."""
    raw = np.zeros((rows + 1) * WORDS, np.uint64)
    return raw[-raw.ctypes.data % ROW_BYTES // 8 :][: rows * WORDS].reshape(rows, WORDS)


def index_width(count: int) -> int:
    return (count - 1).bit_length()


class NumpyEngine:
    name = "numpy"

    def load(self, routine: Routine) -> Kernel:
        def bind(memory: Array, table: Array, levels: Array) -> Callable[[], None]:
            cuts = {*(np.flatnonzero(np.diff(levels)) + 1).tolist(), *range(0, len(table), _NODES_AT_ONCE), len(table)}

            def run() -> None:
                for low, high in itertools.pairwise(sorted(cuts)):
                    _run(routine, memory, table[low:high].T.astype(np.intp, order="C"))

            return run

        return bind

    def coins(self, generators: Sequence[np.random.SFC64]) -> Callable[[Array], None]:
        def fill(planes: Array) -> None:
            for word, generator in zip(planes.reshape(-1, WORDS).T, generators, strict=True):
                word[:] = generator.random_raw(len(word))

        return fill

    def scatter(self, planes: Array, width: int, sites: Array, patterns: Array) -> None:
        planes.fill(0)
        first = sites // LANES * (width * WORDS) + (sites >> 6) % WORDS
        lanes = (sites & 63).astype(np.uint64)
        for k in range(width):
            np.add.at(planes.reshape(-1), first + k * WORDS, (patterns >> k & 1) << lanes)

    def xors(self, rows: Array, targets: Array, starts: Array, sources: Array) -> Callable[[], None]:
        def run() -> None:
            for target, (low, high) in zip(targets.tolist(), itertools.pairwise(starts.tolist())):
                rows[target] = np.bitwise_xor.reduce(rows.take(sources[low:high], axis=0))

        return run


def _run(routine: Routine, memory: Array, slots: Array) -> None:
    rows = memory.view(_ROW)[:, 0]
    inputs = {
        name: [rows[offset + k :].take(slots[slot]).view(np.uint64) for k in range(width)]
        for name, (slot, offset, width) in routine.reads.items()
    }
    for name, (slot, offset, count) in routine.orders.items():
        indices = [memory.reshape(-1).view(np.uint8)[slots[slot] + offset + i] for i in range(count)]
        inputs[name] = [np.repeat((i >> k & 1) * ALL_ONES, WORDS) for i in indices for k in range(index_width(count))]
    outputs = routine.circuit(inputs)
    for name, (slot, offset, _) in routine.writes.items():
        for k, bit in enumerate(outputs[name]):
            rows[offset + k :].put(slots[slot], _plane(bit).view(_ROW))
    for name, (slot, offset, _) in routine.merges.items():
        for k, bit in enumerate(outputs[name]):
            memory[slots[slot, 0] + offset + k] |= np.bitwise_or.reduce(_plane(bit).reshape(-1, WORDS))


def _plane(bit: Bit) -> Array:
    return np.full(WORDS, ALL_ONES if bit is ONE else 0, np.uint64) if bit is ONE or bit is ZERO else bit
