"""A waveform's vectors as a table, with a column for each port."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hwemu.cosim.logs.packed import stray_spare_bits
from hwemu.errors import InputError
from hwemu.logic.planes import Array
from hwemu.tables import Rows
from hwemu.tables.lanes import literal_cells
from hwemu.tables.waveform import UNKNOWN_BIT, Trace
from hwemu.words import Encoding

_BLOCK = 1 << 15


@dataclass(frozen=True)
class Column:
    trace: Trace
    """Of the port's lane."""
    encoding: Encoding
    times: Array
    """For each row, the time just before which it is read."""
    ignores_spare_bits: bool = False


class SampledTable:
    """Its cells are such as `4'b01x1`, and its rows are known by their times."""

    def __init__(self, file: str, labels: Array, columns: Mapping[str, Column], notes: Sequence[str] = ()) -> None:
        self.file = file
        self.names = list(columns)
        self._labels = labels
        self._columns = list(columns.values())
        self._notes = list(notes)

    def rows(self, columns: Sequence[int]) -> Iterator[Rows]:
        for start in range(0, len(self._labels), _BLOCK):
            block = slice(start, start + _BLOCK)
            cells = np.stack([self._cells(i, block) for i in columns], axis=1)
            yield Rows(self.file, [self.names[i] for i in columns], self._labels[block], cells, "time")

    def _cells(self, place: int, block: slice) -> Array:
        column = self._columns[place]
        lane = column.trace.before(column.times[block])
        value = lane[:, : column.encoding.width]
        if column.ignores_spare_bits:
            return literal_cells(value)
        for row in stray_spare_bits(lane, column.encoding)[:1]:
            problem = f"{self.names[place]} is {lane[row, ::-1].tobytes().decode()}, out of range for {column.encoding}"
            raise InputError(f"{self.file}, time {self._labels[block][row]}: {problem}")
        spare_unknown = (lane[:, column.encoding.width :] == UNKNOWN_BIT).any(axis=1, keepdims=True)
        return literal_cells(np.where(spare_unknown, np.uint8(UNKNOWN_BIT), value))

    def notes(self) -> list[str]:
        return self._notes
