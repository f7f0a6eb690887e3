"""A decoder's noise from a seed, straight into planes. Each family of ports has a stream of its own."""

import numpy as np

from hwemu.decoders.machine import Demand
from hwemu.logic.laws import Coins, Law, Orders, Strikes
from hwemu.logic.routine import STATE_ROWS, WORDS, Call, Engine, Sampler
from hwemu.units.noise import Streams
from hwemu.units.ports import Port

GENERATOR_VERSION = 1
"""Rises whenever the same seed would give other counts."""


def keyed_streams(seed: int, *key: int) -> Streams:
    high, low = np.random.SeedSequence(seed, spawn_key=key).generate_state(2, np.uint64).tolist()
    return Streams(high << 64 | low)


def law_of(port: Port) -> Law:
    if port.kind == "coin":
        return Coins()
    if port.kind == "order":
        return Orders(len(port.values))
    if port.weights:
        patterns = tuple(map(port.encoding.pattern, port.values[1:]))
        return Strikes(port.rate, port.width, len(patterns), patterns=patterns, weights=port.weights)
    return Strikes(port.rate, port.width, port.size - 1, port.encoding.zeta or 2)


class Draws:
    """A source of noise for 512 lanes, which share their nesting orders and nothing else.

    Make the calls first; each `restart` then sets what they draw.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._samplers: dict[str, Sampler] = {}

    def __call__(self, demand: Demand) -> Call:
        family, tap, room = demand
        name = f"{tap.group[0]}/{family.name}/{family.width}"
        if name not in self._samplers:
            self._samplers[name] = self._engine.sampler(law_of(family))
        return self._samplers[name].filling(room)

    def restart(self, streams: Streams) -> None:
        for name, sampler in self._samplers.items():
            sampler.restart(streams.raw(name, STATE_ROWS * WORDS).reshape(STATE_ROWS, WORDS))
