"""NumPy and SciPy matrices, and the choice of one among those that a file holds."""

from collections.abc import Mapping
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
            "a code is a file, regular:DV,DC,N or a two-dimensional matrix of numbers, "
            f"not {shown(matrix) if not array.shape else f'{array.dtype} of shape {array.shape}'}"
        )
    m, n = map(int, array.shape)
    check_size(m, n)
    if sparse:
        entries = array.tocoo(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        rows, columns, values = entries.row, entries.col, entries.data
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


def choose(shapes: Mapping[str, tuple[int, ...]], variable: str | None) -> str:
    """The array that was asked for, else the one named H, else the only matrix. A field is named `struct.field`."""
    matrices = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    matrices = matrices or [name for name, shape in shapes.items() if len(shape) == 2 and max(shape) > 1]
    listed = ", ".join(shown(name) for name in matrices[:8]) or "none"
    if variable is not None:
        found = [name for name in shapes if name == variable] or [n for n in shapes if n.endswith(f".{variable}")]
        if len(found) != 1:
            raise InputError(f"it has no single variable {shown(variable)}; its matrices are: {listed}")
        return found[0]
    found = [name for name in matrices if name.rpartition(".")[2] in ("H", "h")] or matrices
    if len(found) != 1:
        raise InputError(f"choose one of its matrices with --variable: {listed}" if found else "it holds no matrix")
    return found[0]
