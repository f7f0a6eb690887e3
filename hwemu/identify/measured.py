"""Which entries of a measured table the rows show."""

import numpy as np

from hwemu.design import maps_values
from hwemu.identify.evidence import Evidence
from hwemu.identify.search import Trial, explore
from hwemu.identify.simplest import Point
from hwemu.logic.planes import Array


def _keys(rows: Evidence, point: Point, table: str) -> Array:
    """The entry that each output looks up."""
    (leaf,) = explore(rows.shape.stages, Trial(rows, rows), [point.cube])
    keys: Array = leaf.state[table].astype(np.int64)
    return keys if maps_values(point.values[table]) else np.abs(keys)


def repeated_rows(rows: Evidence, point: Point, table: str) -> Evidence:
    """Those whose entries all appear in some other row too."""
    keys = _keys(rows, point, table)
    per_row = np.unique(keys + 1j * np.arange(len(rows)))
    entries, counts = np.unique(per_row.real, return_counts=True)
    return rows.take(np.isin(keys, entries[counts > 1]).all(axis=0))


def unmeasured(rows: Evidence, point: Point, table: str, sweep: Evidence) -> tuple[list[int], Evidence]:
    """The entries that no row shows, and rows of the sweep that would show them.

    Past the end of the table, only the farthest entry on each side is asked for.
    """
    reachable = _keys(sweep, point, table)
    entries, first = np.unique(reachable, return_index=True)
    length = len(point.values[table])
    listed = np.abs(entries) <= (length // 2 if maps_values(point.values[table]) else length - 1)
    wanted = (listed | np.isin(entries, entries[[0, -1]])) & ~np.isin(entries, _keys(rows, point, table))
    return entries[wanted].tolist(), sweep.take(np.unique(first[wanted] % len(sweep)))
