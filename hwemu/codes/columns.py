"""Sets of columns, as users name them."""

import re
from collections.abc import Iterable

import numpy as np

from hwemu.codes.sparse import Array
from hwemu.errors import InputError, check_integer, shown

Columns = str | Iterable[int]

_BOUND = r"(-?(?:\d{1,9}Z?|Z))"


def select_columns(name: str, columns: Columns, n: int, lift: int | None) -> Array:
    """Sorted columns, from numbers or from text with Python's slices, in which Z is the lifting size.

    >>> select_columns("puncture", "0:2Z, 7, -1:", 12, lift=2).tolist()
    [0, 1, 2, 3, 7, 11]
    """

    def bound(text: str | None, default: int, last: int) -> int:
        if text is None:
            return default
        if "Z" in text and lift is None:
            raise InputError(f"{name} counts in Z, but this code is not lifted from a base matrix")
        value = int(text.strip("-Z") or 1) * (lift if lift and "Z" in text else 1)
        value = n - value if text.startswith("-") else value
        if not 0 <= value <= last:
            raise InputError(f"{name}: {text} is outside the code, whose columns are 0 to {n - 1}")
        return value

    chosen = np.zeros(n, bool)
    if isinstance(columns, str):
        for part in columns.upper().replace(" ", "").split(","):
            if re.fullmatch(r"-?\d{1,9}", part):
                chosen[bound(part, 0, n - 1)] = True
            elif match := re.fullmatch(rf"{_BOUND}?:{_BOUND}?(?::([1-9]\d{{0,8}}))?", part):
                low = bound(match[1], 0, n)
                high = bound(match[2], n, n)
                if low >= high:
                    raise InputError(f"{name}: the range {part} is empty; its end is not included")
                chosen[low : high : int(match[3] or 1)] = True
            else:
                raise InputError(f"{name} takes columns and ranges, such as 5,0:48 or 0:2Z, not {shown(part)}")
    elif isinstance(columns, Iterable):
        chosen[[check_integer(f"a column to {name}", column, 0, n - 1) for column in columns]] = True
    else:
        raise InputError(f"{name} takes a list of columns, such as range(48), not {shown(columns)}")
    return np.flatnonzero(chosen)


def format_columns(columns: Array) -> str:
    """Sorted columns as `select_columns` reads them.

    >>> format_columns(np.array([0, 1, 2, 3, 7, 9, 10]))
    '0:4,7,9:11'
    """
    runs = np.split(columns, np.flatnonzero(np.diff(columns) != 1) + 1)
    return ",".join(f"{run[0]}:{run[-1] + 1}" if len(run) > 1 else str(run[0]) for run in runs if len(run))
