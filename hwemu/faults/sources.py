"""A source is a group of ports whose patterns are drawn together, independently of all others."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hwemu.faults.subject import strikes
from hwemu.logic.planes import Array
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.values import Batch, nth_patterns, take_rows


@dataclass(frozen=True, eq=False)
class Source:
    ports: tuple[Port, ...]
    listed: tuple[Batch, Array] | None = None
    """Rows of patterns, and their probabilities. Without them, data is uniform and noise has its port's rate."""

    @property
    def size(self) -> int:
        return len(self.listed[1]) if self.listed else self.ports[0].size

    @cached_property
    def table(self) -> tuple[Batch, Array]:
        if self.listed:
            return self.listed
        (port,) = self.ports
        patterns = nth_patterns(port, np.arange(port.size))
        if not strikes(port):
            return {port.name: patterns}, np.full(port.size, 1 / port.size)
        odds = np.array([0, *port.weights]) if port.weights else (patterns != 0).astype(float)
        return {port.name: patterns}, np.where(patterns == 0, 1 - port.rate, port.rate * (odds / odds.sum()))

    def draw(self, streams: Streams, count: int) -> Batch:
        port = self.ports[0]
        if self.listed:
            rows = choose(self.listed[1], streams.raw(port.name, count))
            return take_rows(self.listed[0], rows)
        if port.kind == "data":
            return {port.name: nth_patterns(port, streams.raw(port.name, count) % np.uint64(port.size))}
        return {port.name: streams.draw(port, count)}


def choose(odds: Array, raw: Array) -> Array:
    """An index for each random word."""
    totals = np.cumsum(odds)
    return np.searchsorted(totals / totals[-1], (raw >> np.uint64(11)) * 2.0**-53, side="right")


def combinations(sources: Sequence[Source], rows: int) -> Iterator[tuple[Batch, Array]]:
    """Every combination, in batches, with its probability."""
    size = math.prod(source.size for source in sources)
    for start in range(0, size, rows):
        index = np.arange(start, min(start + rows, size), dtype=np.int32)
        batch: Batch = {}
        weights = np.ones(len(index))
        for source in reversed(sources):
            index, digit = np.divmod(index, source.size)
            columns, probabilities = source.table
            batch |= {name: column[digit] for name, column in columns.items()}
            weights *= probabilities[digit]
        yield batch, weights


def draw(sources: Sequence[Source], streams: Streams, count: int) -> Batch:
    return {name: column for source in sources for name, column in source.draw(streams, count).items()}
