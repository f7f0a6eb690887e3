"""Counts the channel's own errors on planes, without leaving the engine until a block ends.

Where the channel is drawn straight as γ, the sample behind it is never made, and a γ of 0 may have come from either
side. So each γ is counted as negative, zero or positive. The samples' signs are drawn at the end of the block,
from their exact probabilities in each class.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from hwemu.decoders.machine import NodeLoop, Place, Region
from hwemu.logic.arithmetic import add
from hwemu.logic.bits import Bus
from hwemu.logic.planes import Array
from hwemu.simulation.block.tally import count_ones
from hwemu.units.noise import Streams

_COLUMNS = 31
_WIDTH = 21  # a block has at most 2^16 frames, and each adds less than 2^5
_WORDS_AT_ONCE = 1 << 16


class FlagCounter:
    """Adds up each plane of a region of flags over its items and its lanes, each time that `loops` run."""

    def __init__(self, flags: Region) -> None:
        self._flags = flags
        self._groups = -(-flags.items // _COLUMNS)
        self.sums = Region("flag sums", self._groups * flags.width, _WIDTH)
        self.loops = list(self._loops())

    def totals(self, sums: Array) -> list[int]:
        """For each plane of the flags, from the planes of `sums`."""
        ones = np.bitwise_count(sums).reshape(self._flags.width, self._groups, _WIDTH, -1)
        return [int(total) for total in ones.sum(axis=(1, 3), dtype=np.int64) @ (1 << np.arange(_WIDTH))]

    def _loops(self) -> Iterator[NodeLoop]:
        full, rest = divmod(self._flags.items, _COLUMNS)
        for groups, size in ((np.arange(full), _COLUMNS), (np.array([full]), rest)):
            if not len(groups) or not size:
                continue
            for plane in range(self._flags.width):
                total = {"sum": Place(self.sums, plane * self._groups + groups)}
                reads = {f"flag{j}": Place(self._flags, groups * _COLUMNS + j, plane, 1) for j in range(size)}
                yield NodeLoop(_accumulate, len(groups), reads | total, total)


def _accumulate(data: Mapping[str, Bus], noise: object) -> dict[str, Bus]:
    flags = [bus[0] for name, bus in data.items() if name != "sum"]
    return {"sum": add(data["sum"], count_ones(flags), _WIDTH)}


def draw_errors(streams: Streams, counts: Sequence[int], chances: Sequence[float]) -> int:
    """How many bits are wrong, of so many in each class, each with its class's chance."""
    return sum(_binomial(streams, count, chance) for count, chance in zip(counts, chances, strict=True))


def _binomial(streams: Streams, trials: int, chance: float) -> int:
    """Each trial compares a uniform number with the chance, a binary digit at a time. A digit settles half."""
    rest = Fraction(chance)
    successes = 0
    while trials and 0 < rest < 1:
        settled = _heads(streams, trials)
        trials -= settled
        digit, rest = divmod(2 * rest, 1)
        successes += digit * settled
    return successes + trials * (rest == 1)


def _heads(streams: Streams, coins: int) -> int:
    words, rest = divmod(coins, 64)
    heads = (int(streams.raw("signs", 1)[0]) >> 64 - rest).bit_count()
    for first in range(0, words, _WORDS_AT_ONCE):
        heads += int(np.bitwise_count(streams.raw("signs", min(_WORDS_AT_ONCE, words - first))).sum())
    return heads
