"""`vectors.csv`: a header of port names, then signed decimals, with -0 for a negative zero."""

import functools
from collections.abc import Mapping

import numpy as np

from hwemu.logic.planes import Array
from hwemu.units.ports import Port
from hwemu.units.values import to_values
from hwemu.words import Encoding

_TABLE_BITS = 12


def csv_rows(ports: Mapping[str, Port], batch: Mapping[str, Array]) -> bytes:
    """Cells are laid out at a fixed width with NUL bytes for padding, which are then dropped in one pass."""
    columns = [_cells(port, batch[name]) for name, port in ports.items()]
    rows = np.empty(len(columns[0]), [("", column.dtype) for column in columns] + [("", "S1")])
    for field, column in zip(rows.dtype.names or (), [*columns, b"\n"]):
        rows[field] = column
    return rows.tobytes().translate(None, b"\0").replace(b",\n", b"\n")


def _cells(port: Port, patterns: Array) -> Array:
    if port.kind == "order":
        if port.width >= 64:
            return np.array([b"%d," % port.pack(order) for order in patterns.tolist()])
        patterns = (patterns.astype(np.int64) << np.arange(0, port.width, port.field_width)).sum(axis=1)
    if port.width <= _TABLE_BITS:
        return _table(port.encoding).take(patterns)
    size = np.abs(to_values(port.encoding, patterns))
    digits = len(str(port.encoding.largest + 1))
    cells = np.zeros((len(patterns), digits + 2), np.uint8)
    cells[:, 0] = (patterns > port.encoding.largest) * ord("-")
    cells[:, -1] = ord(",")
    for place in range(digits, 0, -1):
        shown = (size > 0) | (place == digits)
        size, digit = np.divmod(size, 10)
        cells[:, place] = (digit + ord("0")) * shown
    return cells.view(f"S{digits + 2}")[:, 0]


@functools.cache
def _table(encoding: Encoding) -> Array:
    return np.array([f"{encoding.text(pattern)},".encode() for pattern in range(1 << encoding.width)])
