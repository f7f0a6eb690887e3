"""The NumPy back end: a bit is a plane, a `uint64` array that holds that bit of 64 vectors in each element."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hwemu.logic.bits import ONE, ZERO, Bit, Bus

Array = NDArray[Any]

_CHUNK = 1 << 16  # patterns that stay in the cache while all their bits are moved


def pattern_type(width: int) -> np.dtype[Any]:
    """The narrowest unsigned type that holds this many bits."""
    return np.min_scalar_type((1 << width) - 1)


def to_planes(patterns: Array, width: int) -> Bus:
    """A one-dimensional array of patterns as a bus."""
    count = len(patterns)
    planes = np.zeros((width, -(-count // 64) * 8), np.uint8)
    for start in range(0, count, _CHUNK):
        chunk = patterns[start : start + _CHUNK]
        part = planes[:, start // 8 : -(-(start + len(chunk)) // 8)]
        for low in range(0, width, 8):
            byte = (chunk >> low if low else chunk).astype(np.uint8, copy=False)
            for k in range(low, min(low + 8, width)):
                part[k] = np.packbits(byte & (1 << (k - low)), bitorder="little")
    return list(planes.view(np.uint64))


def from_planes(bus: Sequence[Bit], count: int) -> Array:
    """The first `count` patterns of a bus of at most 64 bits."""
    patterns = np.zeros(count, pattern_type(len(bus)))
    for start in range(0, count, _CHUNK):
        chunk = patterns[start : start + _CHUNK]
        for bit in reversed(bus):
            chunk += chunk
            if bit is ONE:
                chunk |= 1
            elif bit is not ZERO:
                chunk |= np.unpackbits(bit.view(np.uint8)[start // 8 :], count=len(chunk), bitorder="little")
    return patterns
