"""A 5G NR base graph as 3GPP TS 38.212 tabulates it: a row, a column, and a shift for each of eight sets of Z."""

import re

import numpy as np

from hwemu.codes.formats.lines import plain, whole_number
from hwemu.codes.lifting import Base
from hwemu.codes.standards.nr import lifting_set
from hwemu.errors import InputError, check_integer

# By the first row's degree and last column: the graph's number, and its entries.
_GRAPHS = {(19, 23): (1, 316), (8, 11): (2, 197)}


def is_nr_table(text: str) -> bool:
    head = plain(text[:4000]).split("\n")
    if re.search(r"(?is)row.?index.*col\w*.?index.*set.?index", "\n".join(head)):
        return True
    # Without its heading, it is longer than a base matrix of ten columns could be.
    cells = [_cells(line) for line in head if re.fullmatch(r"[\d\s,;]*\d[\s,;]*", line)]
    rows = [row for row in cells if len(row) != 8][:12]
    if len(rows) < 12 or rows[0][:2] != ["0", "0"] or {len(row) for row in rows} - {9, 10}:
        return False
    return bool({cell for row in rows for cell in row} - {"0", "1"})


def read_nr_table(text: str, lift: int | None) -> Base:
    entries: dict[tuple[int, int], list[int]] = {}
    row, last = -1, 0
    for number, line in enumerate(plain(text).split("\n"), 1):
        cells = _cells(line)
        # The heading has words, and then the numbers of the eight sets.
        if not cells or (not entries and (len(cells) == 8 or re.search("[A-Za-z]{3}", line))):
            continue
        try:
            if len(cells) != 10 and (len(cells) != 9 or not entries or re.match(r"\s*\d+\s*[,;]", line)):
                raise InputError(f"expected a row or a blank, a column and 8 shifts, not {len(cells)} numbers")
            *index, column = (check_integer("an index", whole_number(cell), 0, 1023) for cell in cells[:-8])
            row = index[0] if index else row
            if entries and (row, column) <= next(reversed(entries)):
                raise InputError(f"row {row}, column {column} is out of order")
            entries[row, column] = [check_integer("a shift", whole_number(cell), 0) for cell in cells[-8:]]
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        last = number
    top = [column for i, column in entries if i == 0]
    if top[:1] != [0]:
        raise InputError("the 5G table does not start with row 0, column 0")
    graph, size = _GRAPHS.get((len(top), top[-1]), (None, len(entries)))
    if len(entries) != size:
        cause = "is cut short" if len(entries) < size else "goes on too long"
        raise InputError(f"line {last}: the table {cause}: base graph {graph} has {size} entries, not {len(entries)}")
    if lift is None:
        raise InputError("a 5G table holds the shifts for every lifting size: give --lift Z")
    chosen = lifting_set(lift)
    rows, columns = np.array(list(entries)).T
    shifts = np.full((rows.max() + 1, columns.max() + 1), -1)
    shifts[rows, columns] = [sets[chosen] for sets in entries.values()]
    return Base(shifts, lift)


def _cells(line: str) -> list[str]:
    return line.replace(",", " ").replace(";", " ").split()
