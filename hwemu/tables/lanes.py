"""Words that hold several values side by side."""

from collections.abc import Sequence

import numpy as np

from hwemu.tables.cells import Array


def word_bits(words: Sequence[int], width: int) -> Array:
    """The bits of words that have at most `width`, with a row for each word and its lowest bit first."""
    size = -(-width // 8)
    data = np.frombuffer(b"".join(word.to_bytes(size, "little") for word in words), np.uint8)
    return np.unpackbits(data.reshape(len(words), size), axis=1, count=width, bitorder="little")


def split_lanes(words: Sequence[int], lane_bits: int, count: int) -> Array:
    """Each word as a row of `count` lanes of at most 64 bits, the lowest first.

    >>> split_lanes([0x321], 4, 3).tolist()
    [[1, 2, 3]]
    """
    bits = word_bits(words, count * lane_bits).reshape(len(words), count, lane_bits)
    lanes = np.zeros((len(words), count), np.uint64)
    for bit in range(lane_bits):
        lanes |= bits[..., bit].astype(np.uint64) << np.uint64(bit)
    return lanes


def literal_cells(characters: Array) -> Array:
    """Cells such as `4'b01x1`, from a row of characters for each, lowest bit first.

    >>> literal_cells(np.frombuffer(b"10x", np.uint8)[None]).tolist()
    [b"3'bx01"]
    """
    count, width = characters.shape
    prefix = np.frombuffer(f"{width}'b".encode(), np.uint8)
    cells = np.hstack([np.broadcast_to(prefix, (count, len(prefix))), characters[:, ::-1]])
    return np.ascontiguousarray(cells).view(f"S{cells.shape[1]}")[:, 0]
