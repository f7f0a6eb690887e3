"""A decoder's noise from a seed, straight into planes. Each family of ports has a stream of its own."""

import dataclasses
import functools
from collections.abc import Callable

import numpy as np

from hwemu.decoders.gaps import Gaps
from hwemu.decoders.machine import Demand
from hwemu.logic.planes import Array
from hwemu.logic.routine import LANES, WORDS, Engine
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.values import nth_patterns

GENERATOR_VERSION = 1
"""Rises whenever the same seed would give other noise."""

_DRAWS_AT_ONCE = 8192
_MOST_LISTED_ORDERS = 40320


def keyed_streams(seed: int, *key: int) -> Streams:
    high, low = np.random.SeedSequence(seed, spawn_key=key).generate_state(2, np.uint64).tolist()
    return Streams(high << 64 | low)


class Draws:
    """A source of noise for 512 lanes. The lanes share their nesting orders, and nothing else."""

    def __init__(self, engine: Engine, seed: int, *key: int) -> None:
        self._engine, self.streams = engine, keyed_streams(seed, *key)
        self._fillers: dict[tuple[str, int], Callable[[Array], None]] = {}

    def __call__(self, demand: Demand) -> None:
        family = demand.family
        key = family.name, family.encoding.width
        if key not in self._fillers:
            self._fillers[key] = self._filler(dataclasses.replace(family, name=f"{family.name}/{family.width}"))
        self._fillers[key](demand.room)

    def _filler(self, family: Port) -> Callable[[Array], None]:
        if family.kind == "coin":
            return self._engine.coins(
                [np.random.SFC64(seed) for seed in self.streams.raw(family.name, 2 * WORDS).reshape(-1, 2).tolist()]
            )
        if family.kind == "order":
            return functools.partial(self._orders, family)
        return _Faults(self._engine, self.streams, family)

    def _orders(self, family: Port, room: Array) -> None:
        orders = room.reshape(-1, len(family.values))
        if family.size > _MOST_LISTED_ORDERS:
            orders[:] = self.streams.draw(family, len(orders))
        else:
            places = (self.streams.raw(family.name, len(orders)) >> np.uint64(1)) // np.uint64(
                -(-(1 << 63) // family.size)
            )
            _all_orders(family).take(places.view(np.int64), axis=0, out=orders, mode="clip")


@functools.cache
def _all_orders(family: Port) -> Array:
    return nth_patterns(family, np.arange(family.size))


class _Faults:
    def __init__(self, engine: Engine, streams: Streams, family: Port) -> None:
        self._engine, self._streams, self._width = engine, streams, family.width
        self._certain = dataclasses.replace(family, name=f"{family.name}/value", rate=1.0)
        self._gaps = Gaps(family.rate, functools.partial(streams.raw, family.name))
        self._passed, self._sites, self._patterns = 0, np.zeros(0, np.int64), np.zeros(0, np.uint64)

    def __call__(self, room: Array) -> None:
        end = self._passed + room.size // (self._width * WORDS) * LANES
        if self._gaps.known < end:
            self._draw_to(end)
        count = self._sites.searchsorted(end)
        self._engine.scatter(room, self._width, self._sites[:count] - self._passed, self._patterns[:count])
        self._passed, self._sites, self._patterns = end, self._sites[count:], self._patterns[count:]

    def _draw_to(self, end: int) -> None:
        sites = [self._sites]
        while self._gaps.known < end:
            sites.append(self._gaps.draw(_DRAWS_AT_ONCE))
        self._sites = np.concatenate(sites)
        if self._certain.kind == "flip":
            self._patterns = np.ones(len(self._sites), np.uint64)
        else:
            drawn = self._streams.draw(self._certain, len(self._sites) - len(self._patterns))
            self._patterns = np.concatenate([self._patterns, drawn], dtype=np.uint64)
