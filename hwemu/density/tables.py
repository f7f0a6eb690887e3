"""`alpha_table` and `beta_table` on distributions, with axes (value, case) and 0 in the middle of the first."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hwemu.channels import Floats
from hwemu.channels.overflow import limited
from hwemu.design import Overflow, Table
from hwemu.words import Encoding


def looked_up(table: Table | None, sign: int, magnitude: int) -> int:
    """What a table makes of a value. `sign` is 1 or −1, also for a magnitude of 0."""
    if table is None:
        return sign * magnitude
    if min(table) >= 0:
        return sign * table[min(magnitude, len(table) - 1)]
    return table[min(max(len(table) // 2 + sign * magnitude, 0), len(table) - 1)]


def uneven_magnitude(table: Table | None, *, signed_zeros: bool) -> int | None:
    """The least magnitude whose two signs a table does not map to opposites, if there is one.

    Without `signed_zeros` every zero is a +0, and so must stay 0.
    """
    if table is None:
        return None
    if not signed_zeros and looked_up(table, 1, 0):
        return 0
    if min(table) >= 0:
        return None
    return next((m for m in range(len(table)) if looked_up(table, -1, m) != -looked_up(table, 1, m)), None)


def transition_matrix(values: Sequence[int], encoding: Encoding, overflow: Overflow) -> Floats:
    """A column for each of these values: the distribution of the word that it is limited to."""
    reduced = _within_reach(values, encoding, overflow)
    reach = int(np.abs(reduced).max())
    certain = np.zeros((2 * reach + 1, len(values)))
    certain[reduced + reach, np.arange(len(values))] = 1
    return limited(certain, encoding, overflow)


def _within_reach(values: Sequence[int], encoding: Encoding, overflow: Overflow) -> NDArray[np.int64]:
    """Values that are limited to the same words, but are small however large a table's entries are."""
    given = np.array(values, np.int64)
    span = 2 * (encoding.largest + 1)
    return np.asarray(np.fmod(given, span) if overflow == "wrap" else np.clip(given, -span, span))
