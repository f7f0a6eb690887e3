"""A 5G NR base graph as 3GPP TS 38.212 tabulates it: a row, a column, and a shift for each of eight sets of Z."""

import re

import numpy as np

from hwemu.codes.formats.layouts.edges import doubt, from_zero
from hwemu.codes.formats.text.cells import Cells, plain
from hwemu.codes.formats.text.lines import Lines
from hwemu.codes.lifting import Base, from_circulants
from hwemu.codes.standards.nr import lifting_set
from hwemu.errors import InputError

# By the columns of the first row: the graph's number, and its entries.
_GRAPHS: dict[tuple[int, ...], tuple[int, int]] = {
    (0, 1, 2, 3, 5, 6, 9, 10, 11, 12, 13, 15, 16, 18, 19, 20, 21, 22, 23): (1, 316),
    (0, 1, 2, 3, 6, 9, 10, 11): (2, 197),
}
_WIDTH = 10


def is_printed_table(text: str, *, certain: bool) -> bool:
    """Whether the text has the standard's heading, or like the standard gives each row's number only once.

    Less is enough if the user is `certain` that it is a 5G table.
    """
    head = plain(text[:4000], is_whole=False).split("\n")
    if re.search(r"(?is)row.?index.{0,99}col\w{0,9}.?index.{0,99}set.?index", "\n".join(head)):
        return True
    # Without its heading, it is longer than a base matrix of ten columns could be.
    cells = [_cells(line) for line in head if re.fullmatch(r"[\d\s,;]+", line)]
    rows = [row for row in cells if len(row) not in (0, 8)][:12]
    if certain:
        return any(len(row) == 9 for row in rows) or any(len(row) == 8 for row in cells)
    if len(rows) < 12 or rows[0][:2] != ["0", "0"] or {len(row) for row in rows} != {9, 10}:
        return False
    return bool({cell for row in rows for cell in row} - {"0", "1"})


def printed_lines(text: str) -> Lines:
    """The table without its heading, and with the row's number on every line."""
    entries: list[list[int]] = []
    numbers = []
    whole = Cells()
    for number, line in enumerate(plain(text).split("\n"), 1):
        cells = _cells(line)
        # The heading has words, and then the numbers of the eight sets.
        if not cells or (not entries and (len(cells) == 8 or re.search("[A-Za-z]{3}", line))):
            continue
        try:
            if len(cells) != 10 and (len(cells) != 9 or not entries or re.match(r"\s*\d+\s*[,;]", line)):
                raise InputError(f"expected a row or a blank, a column and 8 shifts, not {len(cells)} numbers")
            entry = [whole[cell] for cell in cells]
            entry = entry if len(entry) == _WIDTH else [entries[-1][0], *entry]
            if len(cells) == 9 and entry[1] <= entries[-1][1]:
                raise InputError(f"row {entry[0]}, column {entry[1]} is out of order")
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        entries.append(entry)
        numbers.append(number)
    if not entries or entries[0][:2] != [0, 0]:
        raise InputError("the 5G table does not start with row 0, column 0")
    return Lines.of(np.array(entries), np.array(numbers))


def is_nr_table(lines: Lines) -> bool:
    """Whether each line has ten numbers, of which the first two are the places of a matrix.

    Raises `InputError` if they are so few that they may be a base matrix of ten columns as well.
    """
    if len(lines) == 1 and len(lines.values) in [size * _WIDTH for _, size in _GRAPHS.values()]:
        lines = Lines.of(lines.values.reshape(-1, _WIDTH))
    if lines.width != _WIDTH or lines.values.min() < 0 or lines.rectangle()[:, 2:].max() <= 1:
        return False
    places = from_zero(lines.rectangle()[:, :2])
    if doubt(places) is not None:
        return False
    if len(lines) <= _WIDTH:
        raise InputError(
            "give --code-format 5g if each line is a row, a column and eight shifts, "
            "or --code-format qc if it is a row of a base matrix"
        )
    return True


def read_nr_table(lines: Lines, lift: int | None) -> Base:
    """Rows and columns may count from 0 or from 1."""
    if len(lines) == 1 and not len(lines.values) % _WIDTH:
        lines = Lines.of(lines.values.reshape(-1, _WIDTH), lines.places[::_WIDTH])
    table = lines.rectangle(_WIDTH)
    if (wrong := (table < 0).any(axis=1)).any():
        raise lines.error(wrong.argmax(), "a 5G table has no negative numbers")
    places = from_zero(table[:, :2])
    top = places[places[:, 0] == 0, 1]
    if not len(top):
        raise InputError("the 5G table lacks its first row")
    _, firsts = np.unique(places, axis=0, return_index=True)
    if len(firsts) < len(places):
        again = np.setdiff1d(np.arange(len(places)), firsts)[0]
        raise lines.error(again, f"row {table[again, 0]}, column {table[again, 1]} is given twice")
    graph, size = _GRAPHS.get(tuple(sorted(top.tolist())), (None, len(table)))
    if len(table) != size:
        cause = "is cut short" if len(table) < size else "goes on too long"
        raise lines.error(-1, f"the table {cause}: base graph {graph} has {size} entries, not {len(table)}")
    if lift is None:
        raise InputError("a 5G table holds the shifts for every lifting size: give --lift Z")
    height, width = (places.max(axis=0) + 1).tolist()
    return Base(from_circulants(height, width, np.column_stack([places, table[:, 2 + lifting_set(lift)]])), lift)


def _cells(line: str) -> list[str]:
    return line.replace(",", " ").replace(";", " ").split()
