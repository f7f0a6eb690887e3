"""The NumPy back end: a bit is a plane, a `uint64` array that holds that bit of 64 vectors in each element."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hwemu.logic.bits import ONE, ZERO, Bit, Bus

Array = NDArray[Any]


def pattern_type(width: int) -> np.dtype[Any]:
    """The narrowest unsigned type that holds this many bits."""
    return np.min_scalar_type((1 << width) - 1)


def to_planes(patterns: Array, width: int) -> Bus:
    """A one-dimensional array of patterns as a bus."""
    count = len(patterns)
    planes = np.zeros((width, -(-count // 64) * 8), np.uint8)
    for low in range(0, width, 8):
        byte = (patterns >> low if low else patterns).astype(np.uint8, copy=False)
        for k in range(low, min(low + 8, width)):
            planes[k, : -(-count // 8)] = np.packbits(byte & (1 << (k - low)), bitorder="little")
    return list(planes.view(np.uint64))


def from_planes(bus: Sequence[Bit], count: int) -> Array:
    """The first `count` patterns of a bus of at most 64 bits."""
    patterns = np.zeros(count, pattern_type(len(bus)))
    for bit in reversed(bus):
        patterns += patterns
        if bit is not ZERO:
            patterns |= 1 if bit is ONE else np.unpackbits(bit.view(np.uint8), count=count, bitorder="little")
    return patterns
