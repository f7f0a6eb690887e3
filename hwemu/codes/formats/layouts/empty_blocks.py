"""Which entries of a table of shifts stand for a block of zeros.

Most tables use -1. One in unsigned numbers uses a value such as 255, which looks like any other shift.
"""

import numpy as np

from hwemu.codes.formats.request import Request
from hwemu.codes.sparse import Array
from hwemu.errors import InputError


def marked_shifts(table: Array, lift: int | None, request: Request) -> tuple[Array, tuple[str, ...]]:
    """The shifts with -1 for each block of zeros, and notes. Raises `InputError` where the mark is in doubt."""
    notes: tuple[str, ...] = ()
    mark = request.empty_block
    if mark is None and request.shift_offset and table.size and table.min() == 0:
        raise _in_doubt(0)
    if mark is None:
        mark, notes = _likely_mark(table, lift)
    if not isinstance(mark, int):
        empty = table < 0
    elif mark < 0:
        empty = table == mark
    else:
        empty = (table == mark) | (table < 0)
    if isinstance(mark, int) and mark != -1 and mark not in table:
        raise InputError(f"--empty-block is {mark}, which the base matrix does not have")
    shifts = table - (request.shift_offset or 0)
    shifts = np.where(shifts < 0, shifts % (lift or 1), shifts)
    return np.where(empty, -1, shifts), notes


def _likely_mark(table: Array, lift: int | None) -> tuple[int | None, tuple[str, ...]]:
    """The value that must be the mark, or None if that is every negative number."""
    values, counts = np.unique(table, return_counts=True)
    negatives = values[values < 0].tolist()
    if len(negatives) > 2:
        raise InputError(
            f"it has {len(negatives)} different negative numbers: if they are shifts modulo Z, "
            "give --empty-block with the one that stands for a block of zeros"
        )
    if len(negatives) == 2:
        return None, (f"{negatives[0]} and {negatives[1]} were both read as blocks of zeros; --empty-block names one",)
    if negatives or lift is None or len(values) < 2:
        return None, ()
    largest = int(values[-1])
    is_all_ones = largest > 2 and not largest & (largest + 1)
    stands_out = largest >= lift and (values[-2] < lift or largest > 16 * values[-2])
    if stands_out and is_all_ones and largest > lift and counts[-1] > 1:
        return largest, (f"{largest} was read as a block of zeros; --empty-block -1 makes it a shift",)
    if stands_out and (is_all_ones or counts[-1] > 1 or set(str(largest)) == {"9"}):
        raise _in_doubt(largest)
    # Many constructions put 0 in the whole first row and column.
    inner = table[1:, 1:] if not table[0].any() or not table[:, 0].any() else table
    values, counts = np.unique(inner, return_counts=True)
    if largest > 1 and inner.size and counts.max() >= max(4, inner.size / 5, 2.5 * inner.size / lift):
        raise _in_doubt(int(values[counts.argmax()]))
    return None, ()


def _in_doubt(value: int) -> InputError:
    offset = ", with --shift-offset 1 if 1 is the identity," if value == 0 else ""
    return InputError(
        f"give --empty-block {value}{offset} if {value} stands for a block of zeros, "
        "or --empty-block -1 if it is a shift"
    )
