"""`beta_table` and `alpha_table`: any map of an outgoing message, as a list."""

import itertools
import re
from collections.abc import Iterable, Mapping

from hwemu.errors import InputError, check_integer, shown

Table = tuple[int, ...]
"""A map of magnitudes from 0; or, if an entry is negative, a map of signed values with that of 0 in the middle."""

TABLES = ("beta_table", "alpha_table")
MAX_TABLE_ENTRIES = 1 << 16


def maps_values(table: Table) -> bool:
    """Whether a table lists signed values, not magnitudes."""
    return min(table) < 0


def table_entries(table: Table, values: Iterable[int]) -> list[int]:
    """What `beta_table` or `alpha_table` makes of each value. One beyond the list takes the entry at that end.

    >>> table_entries((0, 0, 1, 2), [-9, -2, 1, 3])
    [-2, -1, 0, 2]
    >>> table_entries((-1, -1, 0, 1, 2), [-9, -2, 1, 3])
    [-1, -1, 1, 2]
    """
    last = len(table) - 1
    if maps_values(table):
        return [table[min(max(value + len(table) // 2, 0), last)] for value in values]
    return [(-1 if value < 0 else 1) * table[min(abs(value), last)] for value in values]


def checked_table(name: str, value: object) -> Table:
    """From a list of whole numbers, or from a flag's text, such as `0,1,1,2`."""
    if isinstance(value, str):
        words = re.split(r"[\s,]+", value.strip("[]() ,"))
        value = [int(word) if re.fullmatch(r"[-+]?\d{1,20}", word) else word for word in words]
    if not isinstance(value, Iterable) or isinstance(value, Mapping):
        raise InputError(f"{name} must be a list of whole numbers, not {shown(value)}")
    entries = list(itertools.islice(value, MAX_TABLE_ENTRIES + 1))
    if not 1 <= len(entries) <= MAX_TABLE_ENTRIES:
        raise InputError(f"{name} must have from 1 to {MAX_TABLE_ENTRIES} entries")
    return tuple(check_integer(f"{name}[{i}]", entry, -(1 << 31), 1 << 31) for i, entry in enumerate(entries))
