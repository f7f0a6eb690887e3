"""`Cells`: the numbers of a file as they are written, whatever kind of file held them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from hwemu.errors import InputError
from hwemu.logic.planes import Array
from hwemu.tables import Rows
from hwemu.tables.memory.image import check_room


@dataclass(frozen=True)
class Cells:
    blocks: Callable[[], Iterable[Rows]]
    """Reads the file again at each call."""
    base: int | None = None
    """2, 8, 10 or 16, if the file states it."""
    width: int | None = None
    """The bits of a word, if the file states them."""
    is_memory: bool = False
    """Whether it is a memory image, whose words are bit patterns."""

    def error(self, cells: Callable[[str], bool], problem: str) -> InputError:
        """An error at the first of some cells."""
        for rows in self.blocks():
            written, index = rows.distinct()
            for row, column in np.argwhere(np.array([cells(cell) for cell in written])[index])[:1]:
                return rows.error(row, column, problem)
        raise AssertionError("no cell has the problem")


def listed_rows(file: str, lines: Sequence[int], rows: Sequence[Sequence[str]]) -> Rows:
    """Rows of equal length as a block."""
    check_room(file, len(rows) * len(rows[0]), max(max(map(len, row)) for row in rows))
    cells: Array = np.array([[cell.encode() for cell in row] for row in rows])
    return Rows(file, ["a value"] * len(rows[0]), np.array(lines), cells)
