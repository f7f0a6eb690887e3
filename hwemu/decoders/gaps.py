"""Where rare faults strike, drawn by the gaps between them, with integer comparisons only.

A geometric gap's digits are independent. Each is drawn from an alias table that is exact to 2^−64, and the highest has
a last value that means "no fault this far". So no rate is rounded against 1, and every machine draws the same.
"""

import functools
import itertools
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from hwemu.logic.planes import Array

DIGIT_BITS = 12
BASE = 1 << DIGIT_BITS
_MOST_DIGITS = 3
_POINT = 192  # fraction bits while the tables are worked out


def alias_table(weights: Sequence[int]) -> Array:
    """For each of BASE outcomes, a 52-bit chance of keeping it, above the outcome that is taken otherwise."""
    full, total = 1 << (64 - DIGIT_BITS), sum(weights)
    bounds = [(running << 64) // total for running in itertools.accumulate(weights, initial=0)]
    masses = [high - low for low, high in itertools.pairwise(bounds)]
    table = list(range(BASE))
    light, heavy = [i for i in table if masses[i] < full], [i for i in table if masses[i] > full]
    while light:
        i, donor = light.pop(), heavy[-1]
        table[i] = masses[i] << DIGIT_BITS | donor
        masses[donor] -= full - masses[i]
        if masses[donor] <= full:
            heavy.pop()
        if masses[donor] < full:
            light.append(donor)
    return np.array(table, np.uint64)


@functools.lru_cache(maxsize=32)
def digit_tables(rate: float) -> Array:
    """An alias table for each digit of the number of quiet sites before a fault, lowest first."""
    one = 1 << _POINT
    quiet, tables = one - int(Fraction(rate) * one), []
    for place in range(1, _MOST_DIGITS + 1):
        steps = itertools.repeat(quiet, BASE)
        *powers, quiet = itertools.accumulate(steps, lambda x, y: x * y >> _POINT, initial=one)
        if rate * BASE**place >= 0.5 or place == _MOST_DIGITS:
            tables.append(alias_table([*map(operator.sub, powers, powers[1:]), powers[-1]]))
            break
        tables.append(alias_table(powers))
    return np.stack(tables)


class Gaps:
    """An endless run of sites, each struck at the rate, independently."""

    def __init__(self, rate: float, raw: Callable[[int], Array]) -> None:
        self._tables, self._raw = digit_tables(rate), raw
        self.known = 0
        """Every fault before this site has been drawn."""

    def draw(self, count: int) -> Array:
        """The sites of the next faults: as many as `count` draws find."""
        raw = self._raw(count * len(self._tables)).reshape(count, -1)
        *low, top = map(_outcomes, self._tables, raw.T)
        struck, steps = top != BASE - 1, top << (DIGIT_BITS * len(low))
        steps += sum((digit << (DIGIT_BITS * place) for place, digit in enumerate(low)), 1) * struck
        ends = np.cumsum(steps)
        ends += self.known - 1
        self.known = int(ends[-1]) + 1
        return ends if struck.all() else ends[struck]


def _outcomes(table: Array, raw: Array) -> Array:
    mask = np.uint64(BASE - 1)
    entries = table.take((raw & mask).view(np.int64))
    return (np.where((raw | mask) < entries, raw, entries) & mask).view(np.int64)
