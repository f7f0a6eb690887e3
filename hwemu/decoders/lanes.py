"""Between arrays that have a row for each frame, and planes that have a lane for each."""

import numpy as np

from hwemu.logic.engine.routine import ROW_BYTES, Call
from hwemu.logic.planes import Array, pattern_type


def write_lanes(patterns: Array, planes: Array) -> None:
    """Patterns by frame and item into planes by item and bit. Lanes past the last frame are cleared."""
    by_item = np.ascontiguousarray(np.moveaxis(patterns, 0, -1))
    octets = planes.view(np.uint8)
    octets.fill(0)
    for k in range(planes.shape[-2]):
        packed = np.packbits(by_item & by_item.dtype.type(1 << k), axis=-1, bitorder="little")
        octets[..., k, : packed.shape[-1]] = packed


def read_lanes(planes: Array, lanes: Array | int) -> Array:
    """The patterns in these lanes, or in the first so many, by lane and item."""
    octets = planes.view(np.uint8)
    width = planes.shape[-2]
    patterns = np.zeros((*planes.shape[:-2], lanes if isinstance(lanes, int) else len(lanes)), pattern_type(width))
    for k in reversed(range(width)):
        patterns += patterns
        if isinstance(lanes, int):
            patterns |= np.unpackbits(octets[..., k, :], axis=-1, count=lanes, bitorder="little")
        else:
            patterns |= octets[..., k, lanes >> 3] >> (lanes & 7).astype(np.uint8) & 1
    return np.moveaxis(patterns, -1, 0)


class Mask:
    """A plane, read and written as a Python integer with a bit for each lane, which is quicker than any array."""

    def __init__(self, plane: Array) -> None:
        self._bytes = plane.view(np.uint8).reshape(ROW_BYTES).data

    def write(self, lanes: int) -> None:
        self._bytes[:] = lanes.to_bytes(ROW_BYTES, "little")

    def after(self, call: Call) -> int:
        """The lanes that the call sets."""
        self.write(0)
        call()
        return int.from_bytes(self._bytes, "little")

    @staticmethod
    def plane(lanes: int) -> Array:
        return np.frombuffer(lanes.to_bytes(ROW_BYTES, "little"), np.uint64)


def lanes_of(mask: int) -> Array:
    return np.unpackbits(Mask.plane(mask).view(np.uint8), bitorder="little").nonzero()[0]
