"""`alpha_table` and `beta_table`: applying one, and measuring one where no formula fits."""

import numpy as np

from hwemu.design import Table, maps_values, table_entries
from hwemu.identify.search import Split, Trial
from hwemu.logic.planes import Array

TO_MEASURE = "to be measured"
"""In a cube, in the place of a table."""
LARGEST_KEY = 2048
"""A table that would have to list a larger magnitude is not measured."""


def applied(table: Table | None, keys: Array) -> Array:
    if table is None:
        return keys
    reach = len(table)
    entries = np.array(table_entries(table, range(-reach, reach + 1)), float)
    values = entries[np.clip(keys, -reach, reach).astype(np.intp) + reach]
    return np.asarray(values if maps_values(table) else np.copysign(values, keys))


def measure(trial: Trial, option: str, keys: Array, values: Array) -> Table:
    """The table that maps the keys to these values, of which the unknown are NaN. Without one, the cube is dropped.

    On a sample of the rows the table is only a test. On all of them it takes its place in the cube.
    """
    known = ~np.isnan(values)
    table = _of_magnitudes(keys[known], values[known]) or _of_values(keys[known], values[known])
    if table is None or trial.rows is trial.whole:
        raise Split(option, [[table]] if table else [])
    return table


def _of_magnitudes(keys: Array, values: Array) -> Table | None:
    if ((np.signbit(keys) != (values < 0)) & (values != 0)).any():
        return None
    entries = _entries(np.abs(keys), np.abs(values))
    return None if entries is None else tuple(entries[len(entries) // 2 :])


def _of_values(keys: Array, values: Array) -> Table | None:
    entries = _entries(keys, values)
    return tuple(entries) if entries and min(entries) < 0 else None


def _entries(keys: Array, values: Array) -> list[int] | None:
    """From −n to n, where the values stop changing. A key that is not seen gets a value between its neighbours'."""
    seen, first, place = np.unique(keys + 0.0, return_index=True, return_inverse=True)
    given = values[first]
    if not len(seen) or (given[place] != values).any():
        return None
    if 0 not in seen:
        middle = np.searchsorted(seen, 0)
        seen = np.insert(seen, middle, 0)
        given = np.insert(given, middle, 0)
    changes = np.flatnonzero(np.diff(given))
    reach = int(max(-seen[changes[0]], seen[changes[-1] + 1])) if len(changes) else 0
    if reach > LARGEST_KEY:
        return None
    entries: list[int] = np.interp(np.arange(-reach, reach + 1), seen, given).round().astype(int).tolist()
    return entries
