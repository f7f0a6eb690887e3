"""What can be drawn into planes, and the tables that let it be drawn with integer comparisons alone.

Rare faults are drawn by the gaps between them. A geometric gap's digits are independent: each comes from an alias table
that is exact to 2^−64, and the highest has a last value that means "no fault this far". So no rate is ever rounded
against 1, and every machine draws the same.
"""

import functools
import itertools
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from hwemu.logic.planes import Array

DIGIT_BITS = 12
BASE = 1 << DIGIT_BITS
STEPS_A_WORD = 4
"""How many steps of a shuffle one raw word serves."""

_MOST_DIGITS = 3
_POINT = 192  # fraction bits while the tables are worked out


@dataclass(frozen=True)
class Coins:
    """Fair bits. Each word of a plane has a generator of its own."""


@dataclass(frozen=True)
class Orders:
    """Uniform permutations of `count` bytes."""

    count: int


@dataclass(frozen=True)
class RareFaults:
    """Words of `width` planes, in which each lane holds 0, or at the rate one of `choices` patterns.

    Those are the `patterns` with their `weights`; or else, all alike, the ones from 1 up, without `skipped`.
    """

    rate: float
    width: int = 1
    choices: int = 1
    skipped: int = 1 << 62
    patterns: tuple[int, ...] = ()
    weights: tuple[float, ...] = ()

    @property
    def largest_pattern(self) -> int:
        return max(self.patterns) if self.weights else self.choices + (self.choices >= self.skipped)

    @property
    def digits(self) -> int:
        return len(digit_tables(self.rate))

    @property
    def tables(self) -> Array:
        """A row for each digit, lowest first; then, if there are weights, their alias table and the patterns."""
        if not self.weights:
            return digit_tables(self.rate)
        padding = [0] * (BASE - self.choices)
        weights = [int(Fraction(weight / max(self.weights)) * (1 << _POINT)) for weight in self.weights]
        listed = np.array([*self.patterns, *padding], np.uint64)
        return np.vstack([digit_tables(self.rate), alias_table(weights + padding), listed])


Distribution = Coins | Orders | RareFaults


def alias_table(weights: Sequence[int]) -> Array:
    """For each of BASE outcomes, a 52-bit chance of keeping it, above the outcome that is taken otherwise."""
    full = 1 << (64 - DIGIT_BITS)
    total = sum(weights)
    bounds = [(running << 64) // total for running in itertools.accumulate(weights, initial=0)]
    masses = [high - low for low, high in itertools.pairwise(bounds)]
    table = list(range(BASE))
    light = [i for i in table if masses[i] < full]
    heavy = [i for i in table if masses[i] > full]
    while light:
        i = light.pop()
        donor = heavy[-1]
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
    quiet = one - int(Fraction(rate) * one)
    tables = []
    for place in range(1, _MOST_DIGITS + 1):
        steps = itertools.repeat(quiet, BASE)
        *powers, quiet = itertools.accumulate(steps, lambda x, y: x * y >> _POINT, initial=one)
        if rate * BASE**place >= 0.25 or place == _MOST_DIGITS:
            tables.append(alias_table([*map(operator.sub, powers, powers[1:]), powers[-1]]))
            break
        tables.append(alias_table(powers))
    return np.stack(tables)
