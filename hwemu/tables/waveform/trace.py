"""`Trace`: one signal's values over time."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hwemu.tables.cells import Array

ZERO, ONE, UNKNOWN_BIT = b"01x"
END = np.iinfo(np.int64).max
"""A time after every change."""

_LEVELS = np.full(256, UNKNOWN_BIT, np.uint8)
_LEVELS[list(b"0lL")] = ZERO
_LEVELS[list(b"1hH")] = ONE


@dataclass(frozen=True)
class Trace:
    times: Array
    """When the value changes, in rising order."""
    values: Array
    """A row of `ZERO`, `ONE` and `UNKNOWN_BIT`, lowest bit first, for before the first change and for after each."""

    @classmethod
    def of(cls, times: Array, characters: Array) -> Self:
        """From changes as a file lists them, highest bit first. Of several at one time, the last counts."""
        settled = np.flatnonzero(np.diff(times, append=END))
        start = np.full((1, characters.shape[1]), UNKNOWN_BIT, np.uint8)
        values = np.vstack([start, _LEVELS[characters[settled, ::-1]]])
        changed = (values[1:] != values[:-1]).any(axis=1)
        return cls(times[settled][changed], values[np.concatenate([[True], changed])])

    def before(self, times: Array) -> Array:
        """The values just before these times, as a flip-flop that is clocked then would see them."""
        return np.asarray(self.values[np.searchsorted(self.times, times)])

    def matches(self, other: "Trace") -> bool:
        return np.array_equal(self.times, other.times) and np.array_equal(self.values, other.values)
