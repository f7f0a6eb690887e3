"""H written out in 0s and 1s."""

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.lines import Lines
from hwemu.errors import InputError

_FEW = 16


def is_dense(lines: Lines) -> bool:
    """Whether nearly all of it is 0 or 1, so that any other entry is a fault and not an index."""
    others = np.count_nonzero(lines.values > 1)
    if lines.values.min() < 0 or others > min(len(lines), len(lines.values) // 4):
        return False
    return bool(lines.lengths.max() > 2 or not others)


def read_dense(lines: Lines, request: Request) -> Code:
    table = lines.rectangle()
    wrong = (table < 0) | (table > 1)
    if wrong.any():
        advice = "; if this is a base matrix of shifts, give --lift Z" if wrong.sum() > 1 else ""
        raise lines.error(wrong.any(axis=1).argmax(), f"the entry {table[wrong][0]} is not binary{advice}")
    m, n = table.shape
    if request.format is None and min(m, n) == 1 and m * n > _FEW and not table.all():
        raise InputError(f"it is one list of {m * n} bits: if they are the rows of H in turn, give --length N")
    has_gaps = not (table.any(axis=0).all() and table.any(axis=1).all())
    is_rom = lines.bit_strings and m > max(n, _FEW) and (has_gaps or table.mean() > 1 / 4)
    if is_rom and request.format is None and not request.turned:
        raise InputError(
            f"{m} words of {n} bits look like a ROM, and not like a sparse matrix: "
            "give --code-format dense only if each is a row or a column of H"
        )
    return from_edges(m, n, *np.nonzero(table))
