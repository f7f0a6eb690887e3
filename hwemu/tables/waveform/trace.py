"""`Trace`: one signal's values over time."""

from collections.abc import Sequence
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
        return cls._changes_only(times[settled], np.vstack([start, _LEVELS[characters[settled, ::-1]]]))

    @classmethod
    def _changes_only(cls, times: Array, values: Array) -> Self:
        changed = (values[1:] != values[:-1]).any(axis=1)
        return cls(times[changed], values[np.concatenate([[True], changed])])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Several signals side by side, the first lowest."""
        if len(parts) == 1:
            return parts[0]
        times = np.unique(np.concatenate([part.times for part in parts]))
        return cls(times, np.hstack([part.before(np.append(times, END)) for part in parts]))

    def bits(self, places: Sequence[int]) -> Self:
        """Some bits of the signal."""
        return self._changes_only(self.times, self.values[:, places])

    def before(self, times: Array) -> Array:
        """The values just before these times, as a flip-flop that is clocked then would see them."""
        return np.asarray(self.values[np.searchsorted(self.times, times)])

    def matches(self, other: "Trace") -> bool:
        return np.array_equal(self.times, other.times) and np.array_equal(self.values, other.values)
