"""Draws errors, flips, coins and orders from a seed.

Each port has a stream of its own and takes a fixed number of raw words from it for each vector. Draws are integer
comparisons, so they are the same on every machine and NumPy release, however the vectors are split into batches.
"""

import itertools
from fractions import Fraction

import numpy as np

from hwemu.errors import check_integer
from hwemu.logic.planes import Array, pattern_type
from hwemu.units.ports import Port
from hwemu.units.values import nth_patterns


class Streams:
    def __init__(self, seed: int) -> None:
        self._seed = check_integer("seed", seed, 0, (1 << 128) - 1)
        self._generators: dict[str, np.random.PCG64] = {}

    def raw(self, name: str, count: int) -> Array:
        """The next `count` 64-bit words of a named stream."""
        if name not in self._generators:
            self._generators[name] = np.random.PCG64(np.random.SeedSequence(self._seed, spawn_key=tuple(name.encode())))
        return self._generators[name].random_raw(count)

    def draw(self, port: Port, count: int) -> Array:
        """The next `count` patterns of a noise port."""
        if port.kind == "order":
            keys = self.raw(port.name, count * len(port.values)).reshape(count, len(port.values))
            return np.argsort(keys, axis=1, kind="stable").astype(np.uint8)
        if port.kind != "error":
            return _happens(self.raw(port.name, count), port.rate).view(np.uint8)
        strike, choice = self.raw(port.name, 2 * count).reshape(count, 2).T
        struck = np.flatnonzero(_happens(strike, port.rate))
        patterns = np.zeros(count, pattern_type(port.width))
        patterns[struck] = nth_patterns(port, _nonzero_error(port, choice[struck]))
        return patterns


def _happens(raw: Array, probability: float) -> Array:
    return raw < np.uint64(int(probability * 2**64)) if probability < 1 else np.ones(len(raw), bool)


def _nonzero_error(port: Port, raw: Array) -> Array:
    """Places in `port.values`."""
    if port.weights:
        totals = list(itertools.accumulate(map(Fraction, port.weights)))
        bounds = [int(total / totals[-1] * 2**63) for total in totals]
        return np.searchsorted(np.array(bounds, np.uint64), raw >> np.uint64(1), side="right") + 1
    index = (raw % np.uint64(port.size - 1)).astype(np.int64)
    return np.asarray(index + (index >= port.values.index(0)))
