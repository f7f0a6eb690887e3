"""Cuts a block of lines into cells with array operations. Lines that are not plain rows are left to `lines`."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hwemu.tables.lines import BLANK, PUNCTUATION

Array = NDArray[Any]

LONGEST_PLAIN = 48

_NUMERIC = b"0123456789abcdefABCDEFxXhH'_+-."
_FOREIGN = np.ones(256, bool)
_FOREIGN[list(_NUMERIC + b"\0")] = False
_TO_BLANKS = bytes.maketrans(PUNCTUATION.encode(), b" " * len(PUNCTUATION))
_MASKS = np.array([(1 << 8 * n) - 1 for n in range(9)], "<u8")
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Cut(NamedTuple):
    ends: Array
    """Where each line's newline is."""
    plain: Array
    """The indices of the lines that are plain rows."""
    cells: Array
    """Their cells, as bytes, with a row for each."""


def cut(
    block: bytes, separator: str, count: int, wanted: Sequence[int], text: Sequence[int], labels: Mapping[int, bytes]
) -> Cut:
    """A plain row has `count` cells, the `labels` at their places, and something like a number in each cell `wanted`.

    `text` lists the positions in `wanted` that may hold anything.
    """
    if separator == BLANK:
        block = block.replace(b"->", b"  ").translate(_TO_BLANKS)
    data = np.frombuffer(block, np.uint8)
    ends, plain, starts, stops = _bounds(data, separator, count)
    # An 8-byte word starts at each byte, so that one look-up fetches a short cell whole.
    words = np.ndarray(len(block) + LONGEST_PLAIN, "<u8", block + bytes(LONGEST_PLAIN + 8), strides=(1,))
    good = np.ones(len(plain), bool)
    if labels:
        places = list(labels)
        found = _gather(words, starts[:, places], stops[:, places] - starts[:, places])
        expected = np.array(list(labels.values()), found.dtype)
        good &= (found.view("<u8") == expected.view("<u8")).all(axis=1) & (expected == list(labels.values())).all()
    if list(wanted) != list(range(count)):
        starts = starts.take(wanted, axis=1)
        stops = stops.take(wanted, axis=1)
    others = block.translate(None, _NUMERIC + separator.encode() + b"\n")
    if separator == BLANK and b'"' in others:
        starts, stops = _trimmed(data, starts, stops, b'"')
    elif separator != BLANK and (padding := bytes(c for c in b' \t"' if c in others)):
        starts, stops = _trimmed(data, starts, stops, padding)
    lengths = stops - starts
    cells = _gather(words, starts, lengths)
    odd = (lengths == 0) | (lengths > LONGEST_PLAIN)
    if b"--" in block:
        odd |= data[stops - 1] == ord("-")
    if others.strip(b' \t"') or (others and separator != BLANK):
        values, index = distinct(cells)
        odd |= _FOREIGN[values.view(np.uint8).reshape(len(values), values.itemsize)].any(axis=1).take(index)
    odd[:, text] = lengths[:, text] > LONGEST_PLAIN
    if odd.any():
        good[np.flatnonzero(odd) // len(wanted)] = False
    return Cut(ends, plain, cells) if good.all() else Cut(ends, plain[good], cells[good])


def _bounds(data: Array, separator: str, count: int) -> tuple[Array, Array, Array, Array]:
    """The ends of all lines; those that have `count` cells; and where their cells start and stop."""
    newline = data == ord("\n")
    ends = np.flatnonzero(newline)
    if separator == BLANK:
        filled = np.concatenate([[False], data > ord(" ")])
        starts = np.flatnonzero(filled[1:] > filled[:-1])
        stops = np.flatnonzero(filled[1:] < filled[:-1])
    else:
        stops = np.flatnonzero(newline | (data == ord(separator)))
        starts = np.concatenate([[0], stops[:-1] + 1])
    last = stops[count - 1 :: count]
    if len(stops) == count * len(ends) and (last <= ends).all() and (stops[count::count] > ends[:-1]).all():
        return ends, np.arange(len(ends)), starts.reshape(-1, count), stops.reshape(-1, count)
    counts = np.diff(np.searchsorted(stops, ends, side="right"), prepend=0)
    kept = np.repeat(counts == count, counts)
    return ends, np.flatnonzero(counts == count), starts[kept].reshape(-1, count), stops[kept].reshape(-1, count)


def _trimmed(data: Array, starts: Array, stops: Array, padding: bytes) -> tuple[Array, Array]:
    is_padding = np.logical_or.reduce([data == byte for byte in padding])
    for _ in range(LONGEST_PLAIN):
        before = is_padding[starts] & (starts < stops)
        starts = starts + before
        after = is_padding[stops - 1] & (starts < stops)
        stops = stops - after
        if not before.any() and not after.any():
            break
    return starts, stops


def _gather(words: Array, starts: Array, lengths: Array) -> Array:
    size = -(-min(int(lengths.max(initial=1)), LONGEST_PLAIN) // 8)
    cells = np.empty((*starts.shape, size), "<u8")
    for k in range(size):
        at, left = (starts + 8 * k, lengths - 8 * k) if k else (starts, lengths)
        np.bitwise_and(words[at], _MASKS.take(left, mode="clip"), out=cells[..., k])
    return cells.view(f"S{8 * size}")[..., 0]


def distinct(cells: Array) -> tuple[Array, Array]:
    """The different cells, and for each cell its index among them. Hashing finds them far sooner than sorting does."""
    size = -(-cells.itemsize // 8)
    flat = np.ascontiguousarray(cells, f"S{8 * size}").reshape(-1)
    words = flat.view("<u8").reshape(len(flat), size)
    mixed = words[:, 0] * _GOLDEN
    for k in range(1, size):
        mixed = ((mixed ^ (mixed >> np.uint64(29))) + words[:, k]) * _GOLDEN
    bits = min(len(flat).bit_length() + 1, 16)
    mixed >>= np.uint64(64 - bits)
    slots = mixed.view(np.int64)
    owner = np.full(1 << bits, -1, np.int32)
    owner[slots] = np.arange(len(flat), dtype=np.int32)
    used = np.flatnonzero(owner >= 0)
    values = flat[owner[used]]
    held = words[owner[used]]
    rank = np.empty(1 << bits, np.intp)
    rank[used] = np.arange(len(used))
    index = rank.take(slots)
    clashes = np.flatnonzero(np.logical_or.reduce([held[:, k].take(index) != words[:, k] for k in range(size)]))
    if len(clashes):
        more, places = np.unique(flat[clashes], return_inverse=True)
        values = np.concatenate([values, more])
        index[clashes] = places + len(used)
    return values, index.reshape(cells.shape)
