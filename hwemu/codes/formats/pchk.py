"""Radford Neal's `.pchk`: 32-bit words of a mark, the sizes, then -(row + 1) before its (column + 1)s, and a 0."""

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.matrix import check_size
from hwemu.errors import InputError

MARK = b"\x80P\0\0"


def read_pchk(data: bytes) -> Code:
    words = np.frombuffer(data, "<i4", len(data) // 4).astype(np.int64)
    if len(words) >= 3:
        check_size(int(words[1]), int(words[2]))
    ends = np.flatnonzero(words[3:] == 0) + 3
    if not len(ends):
        raise InputError(f"byte {len(data)}: the pchk file is cut short, without its closing 0")
    if 4 * (ends[0] + 1) != len(data):
        raise InputError(f"byte {4 * ends[0]}: the pchk file goes on after its closing 0")
    body = words[3:-1]
    if len(body) and body[0] > 0:
        raise InputError("byte 12: a column comes before any row")
    is_row = body < 0
    rows = (-body[is_row] - 1)[np.cumsum(is_row) - 1]
    return from_edges(int(words[1]), int(words[2]), rows[~is_row], body[~is_row] - 1)
