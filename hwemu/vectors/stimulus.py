"""The inputs of a vector set, in batches. The vectors do not depend on where the batches are cut."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hwemu.errors import InputError
from hwemu.logic.planes import Array, pattern_type
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.unit import Corner, Unit
from hwemu.units.values import Batch, encode_one, nth_patterns, to_patterns
from hwemu.vectors.detection import probes

GENERATOR_VERSION = 1
"""Raise it with any change to the vectors that a command gives."""

MAX_VECTORS = 1 << 26


def batch_rows(unit: Unit) -> int:
    """Enough rows to keep NumPy busy, and few enough for the widest unit to fit in memory."""
    bits = sum(port.width for port in unit.inputs.values())
    return min(max((1 << 26) // bits // 64 * 64, 256), 1 << 16)


def exhaustive_size(unit: Unit) -> int:
    """How many combinations the ports have. More than `MAX_VECTORS` is an error."""
    digits = math.fsum(math.log10(port.size) for port in unit.inputs.values())
    size = math.prod(port.size for port in unit.inputs.values()) if digits < 24 else None
    if size is None or size > MAX_VECTORS:
        amount = size or f"about {10 ** (digits % 1):.1f}e{int(digits)}"
        raise InputError(
            f"an exhaustive set of {unit} has {amount} vectors, over the limit of 2^26; give a count instead"
        )
    return size


def exhaustive(unit: Unit) -> Iterator[Batch]:
    """Every combination of every port, counting upward with the last port fastest."""
    size = exhaustive_size(unit)
    rows = batch_rows(unit)
    for start in range(0, size, rows):
        index = np.arange(start, min(start + rows, size))
        batch = {}
        for name, port in reversed(list(unit.inputs.items())):
            index, digit = np.divmod(index, port.size)
            batch[name] = nth_patterns(port, digit)
        yield {name: batch[name] for name in unit.inputs}


def corner_rows(unit: Unit) -> Iterator[Corner]:
    """One of each kind in turn, so that even a short set has every kind. Then, for a noisy unit, its probes."""
    for rows in itertools.zip_longest(*unit.corners().values()):
        yield from (row for row in rows if row is not None)
    for patterns in probes(unit):
        yield {name: _value(unit.inputs[name], pattern) for name, pattern in patterns.items()}


def _value(port: Port, pattern: int) -> list[int] | float:
    return port.unpack(pattern) if port.kind == "order" else float(port.encoding.text(pattern))


def batch_of(unit: Unit, rows: Sequence[Corner]) -> Batch:
    """Rows of values as patterns. Ports that the design leaves idle are dropped."""
    batch = {
        name: np.tile(np.array(port.values, np.uint8), (len(rows), 1))
        if port.kind == "order"
        else np.full(len(rows), 0 if 0 in port.values else port.values[0], pattern_type(port.width))
        for name, port in unit.inputs.items()
    }
    for i, row in enumerate(rows):
        for name, value in row.items():
            if port := unit.inputs.get(name):
                batch[name][i] = value if port.kind == "order" else encode_one(port, value)
    return batch


def sampled(unit: Unit, count: int, seed: int, directed: Iterable[Corner] | None = None) -> Iterator[Batch]:
    """The corner cases, then random vectors, `count` in all."""
    streams = Streams(seed)
    rows = batch_rows(unit)
    corners = itertools.islice(corner_rows(unit) if directed is None else directed, count)
    while some := list(itertools.islice(corners, rows)):
        count -= len(some)
        yield batch_of(unit, some)
    for start in range(0, count, rows):
        yield random_batch(unit, streams, min(rows, count - start))


def random_batch(unit: Unit, streams: Streams, count: int) -> Batch:
    """Noise at the design's rates. Half of the vectors have uniform data.

    Uniform data alone would give a large check node a minimum of 0, and saturate a large variable node, nearly every
    time. So a quarter have all their magnitudes above a random floor, and a quarter below a random power of two.
    """
    style = streams.raw("style", count)
    return {
        name: _random_data(port, streams.raw(name, count), style) if port.kind == "data" else streams.draw(port, count)
        for name, port in unit.inputs.items()
    }


def _random_data(port: Port, raw: Array, style: Array) -> Array:
    patterns = nth_patterns(port, raw % np.uint64(port.size))
    if port.width == 1 or port.size < (1 << port.width) - 1 or 0 not in port.values:
        return patterns
    rows = np.flatnonzero(style & np.uint64(2))
    raw = (raw[rows] >> np.uint64(1)).view(np.int64)
    style = (style[rows] >> np.uint64(2)).view(np.int64)
    top = port.encoding.largest
    strong = (style & 1).astype(bool)
    low = np.where(strong, (style >> 1) % (top + 1), 0)
    high = np.where(strong, top, (2 << (style >> 1) % top.bit_length()) - 1)
    size = low + (raw >> 1) % (high - low + 1)
    patterns[rows] = to_patterns(port.encoding, np.where(raw & port.encoding.signed, -size, size))
    return patterns
