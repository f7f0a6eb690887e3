"""A decoder's noise from a seed, straight into planes. Each family of ports has a stream of its own."""

import numpy as np

from hwemu.decoders.machine import NoiseRequest
from hwemu.logic.engine.distributions import Coins, Distribution, Orders, RareFaults
from hwemu.logic.engine.routine import STATE_ROWS, WORDS, Call, Engine, Sampler
from hwemu.units.noise import Streams
from hwemu.units.ports import Port

GENERATOR_VERSION = 1
"""Rises whenever the same seed would give other counts."""


def keyed_streams(seed: int, *key: int) -> Streams:
    high, low = np.random.SeedSequence(seed, spawn_key=key).generate_state(2, np.uint64).tolist()
    return Streams(high << 64 | low)


def distribution_of(port: Port) -> Distribution:
    if port.kind == "coin":
        return Coins()
    if port.kind == "order":
        return Orders(len(port.values))
    if port.weights:
        patterns = tuple(map(port.encoding.pattern, port.values[1:]))
        return RareFaults(port.rate, port.width, len(patterns), patterns=patterns, weights=port.weights)
    return RareFaults(port.rate, port.width, port.size - 1, port.encoding.zeta or 2)


class Draws:
    """A source of noise for 512 lanes, which share their nesting orders and nothing else.

    Make the calls first; each `restart` then sets what they draw.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._samplers: dict[str, Sampler] = {}

    def __call__(self, request: NoiseRequest) -> Call:
        family, noise_input, buffer = request
        name = f"{noise_input.group[0]}/{family.name}/{family.width}"
        if name not in self._samplers:
            self._samplers[name] = self._engine.sampler(distribution_of(family))
        return self._samplers[name].filling(buffer)

    def restart(self, streams: Streams) -> None:
        for name, sampler in self._samplers.items():
            sampler.restart(streams.raw(name, STATE_ROWS * WORDS).reshape(STATE_ROWS, WORDS))
