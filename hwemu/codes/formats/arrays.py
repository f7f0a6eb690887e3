"""NumPy and SciPy matrices."""

from typing import Any

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.lifting import Base
from hwemu.codes.matrix import check_size
from hwemu.errors import InputError, shown


def read_array(matrix: Any, *, shifts: bool) -> Code | Base:
    """H, or a base matrix if an entry is negative, or if `shifts` are expected and an entry is above 1."""
    sparse = hasattr(matrix, "tocoo")
    try:
        array: Any = matrix if sparse else np.asarray(matrix)
    except ValueError:
        raise InputError("the rows of the matrix differ in length") from None
    if array.dtype.kind not in "biuf" or len(array.shape) != 2:
        raise InputError(
            "a code is a file, a name or a two-dimensional matrix of numbers, "
            f"not {shown(matrix) if not array.shape else f'{array.dtype} of shape {array.shape}'}"
        )
    m, n = map(int, array.shape)
    check_size(m, n)
    if sparse:
        entries = array.tocoo(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        rows = entries.row
        columns = entries.col
        values = entries.data
    else:
        check_size(m, n, int(np.count_nonzero(array)))
        rows, columns = np.nonzero(array)
        values = array[rows, columns]
    wrong = values != 1
    if not wrong.any():
        return from_edges(m, n, rows, columns)
    with np.errstate(invalid="ignore"):
        whole = (values == np.floor(values)) & (np.abs(values.astype(float)) < 1 << 40)
    if not sparse and whole.all() and (shifts or values.min() < 0):
        return Base(array.astype(np.int64))
    at = wrong.argmax() if whole.all() else whole.argmin()
    hint = "; if this is a base matrix of shifts, give --lift Z" if whole.all() and not sparse else ""
    raise InputError(
        f"row {rows[at] + 1}, column {columns[at] + 1} (counting from 1): {values[at]} is not binary{hint}"
    )
