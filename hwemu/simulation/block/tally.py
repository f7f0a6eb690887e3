"""Counts each lane's wrong bits on planes, a few columns at a time."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hwemu.decoders.machine import NodeLoop, Place, Region
from hwemu.logic.bits import ZERO, Bit, Bus, any_of, mux, padded
from hwemu.logic.planes import Array

WRONG = Region("wrong", 1, 1)
"""The loops set the lanes that have any wrong bit."""

_WIDTH = 6
_COLUMNS = (1 << _WIDTH) - 1


def tally_region(columns: Array) -> Region:
    """Partial counts, whose sum in a lane is its number of wrong bits."""
    return Region("tallies", -(-len(columns) // _COLUMNS), _WIDTH)


def tally_loops(columns: Array, bits: Region, codeword: Region | None) -> Iterator[NodeLoop]:
    full = len(columns) // _COLUMNS
    head, tail = np.split(columns, [full * _COLUMNS])
    for first, groups in ((0, head.reshape(full, _COLUMNS)), (full, tail[None])):
        if groups.size:
            reads = {f"bit{j}": Place(bits, items) for j, items in enumerate(groups.T)}
            if codeword:
                reads |= {f"sent{j}": Place(codeword, items) for j, items in enumerate(groups.T)}
            writes = {"count": Place(tally_region(columns), first + np.arange(len(groups)))}
            yield NodeLoop(_tally, len(groups), reads, writes, {"wrong": Place(WRONG, 0)})


def _tally(data: Mapping[str, Bus], noise: object) -> dict[str, Bus]:
    """How many of some decisions differ from the codeword."""
    decisions = {name: bus[0] for name, bus in data.items() if name.startswith("bit")}
    wrong = [bit ^ data.get(name.replace("bit", "sent"), [ZERO])[0] for name, bit in decisions.items()]
    count = padded(count_ones(wrong), _WIDTH)
    return {"count": count, "wrong": [any_of(count)]}


def count_ones(bits: Sequence[Bit]) -> Bus:
    """By full adders: the bits of each weight are added down to one, and their carries have the next weight."""
    column = deque(bits)
    count = []
    while column:
        carries = deque[Bit]()
        while len(column) > 1:
            x = column.popleft()
            y = column.popleft()
            z = column.popleft() if column else ZERO
            half = x ^ y
            column.appendleft(half ^ z)
            carries.append(mux(half, z, x))
        count.append(column[0])
        column = carries
    return count
