"""Counts each lane's wrong bits on planes, a few columns at a time."""

from collections import deque
from collections.abc import Iterator, Mapping

import numpy as np

from hwemu.decoders.machine import Place, Region, Sweep
from hwemu.logic.bits import ZERO, Bit, Bus, any_of, mux
from hwemu.logic.planes import Array

WRONG = Region("wrong", 1, 1)
"""The sweeps set the lanes that have any wrong bit."""

_WIDTH = 4
_COLUMNS = (1 << _WIDTH) - 1


def tally_region(columns: Array) -> Region:
    """Partial counts, whose sum in a lane is its number of wrong bits."""
    return Region("tallies", -(-len(columns) // _COLUMNS), _WIDTH)


def tally_sweeps(columns: Array, bits: Region, codeword: Region | None) -> Iterator[Sweep]:
    full = len(columns) // _COLUMNS
    head, tail = np.split(columns, [full * _COLUMNS])
    for first, groups in ((0, head.reshape(full, _COLUMNS)), (full, tail[None])):
        if groups.size:
            reads = {f"bit{j}": Place(bits, items) for j, items in enumerate(groups.T)}
            if codeword:
                reads |= {f"sent{j}": Place(codeword, items) for j, items in enumerate(groups.T)}
            writes = {"count": Place(tally_region(columns), first + np.arange(len(groups)))}
            yield Sweep(_tally, len(groups), reads, writes, {"wrong": Place(WRONG, 0)})


def _tally(data: Mapping[str, Bus], noise: object) -> dict[str, Bus]:
    """How many of some decisions differ from the codeword, by full adders."""
    bits = deque(
        bus[0] ^ data.get(name.replace("bit", "sent"), [ZERO])[0] for name, bus in data.items() if "bit" in name
    )
    count = []
    for _ in range(_WIDTH):
        carries = deque[Bit]()
        while len(bits) > 1:
            x, y, z = bits.popleft(), bits.popleft(), bits.popleft() if bits else ZERO
            half = x ^ y
            bits.appendleft(half ^ z)
            carries.append(mux(half, z, x))
        count.append(bits[0] if bits else ZERO)
        bits = carries
    return {"count": count, "wrong": [any_of(count)]}
