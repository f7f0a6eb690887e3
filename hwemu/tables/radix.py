"""Columns of hardware words. The radix is the one under which they all fit; if two differ and both fit, it asks."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hwemu.errors import InputError, check_choice
from hwemu.tables.cells import Array
from hwemu.tables.numbers import whole_number
from hwemu.tables.table import Rows, Tabular
from hwemu.words import Encoding

RADICES = ("decimal", "signed", "unsigned", "hex", "binary")
"""`decimal` is `signed` or `unsigned`, whichever fits."""
BASES = {"signed": 10, "unsigned": 10, "binary": 2, "hex": 16}
_SHORT = {"10": "decimal", "dec": "decimal", "16": "hex", "hexadecimal": "hex", "2": "binary", "bin": "binary"}

UNKNOWN = -1
_OUTSIDE = -2
_NO_NUMBER = -3


def readings(radix: str | None) -> list[str]:
    """The ways to read a cell without a prefix that a user's choice leaves."""
    if radix is None:
        return list(BASES)
    radix = check_choice("radix", _SHORT.get(str(radix).lower(), str(radix).lower()), RADICES)
    return ["signed", "unsigned"] if radix == "decimal" else [radix]


@functools.lru_cache(maxsize=1 << 16)
def cell_pattern(cell: str, reading: str, encoding: Encoding, mixed: bool) -> int:
    """A cell's bits, or a negative complaint. With `mixed`, a negative value may stand among unsigned patterns."""
    number = whole_number(cell, BASES[reading])
    if number is None or (number.minus and not number.base and reading != "signed" and not mixed):
        return _NO_NUMBER
    size = number.magnitude
    if size is None:
        return UNKNOWN
    if number.minus:
        if size == 0:
            return encoding.zeta or 0 if encoding.has_negative_zero else _OUTSIDE
        return encoding.pattern(-size) if -size >= encoding.smallest else _OUTSIDE
    if reading == "signed" and not number.base:
        return size if size <= encoding.largest else _OUTSIDE
    # The top bit of a literal of another width is a sign bit in the wrong place.
    misplaced = (
        encoding.signed and number.size not in (0, encoding.width) and size >> (min(number.size, encoding.width) - 1)
    )
    return _OUTSIDE if size >> encoding.width or misplaced else size


class Words(NamedTuple):
    rows: Rows
    patterns: list[Array]
    """For each column, its bits as `int64`, or as Python integers if it is wider than 62. An x or a z gives -1."""


class WordColumns:
    """Columns of a table that hold words of known encodings. Iterating gives blocks of their patterns.

    A signed decimal is a value, and anything else is a pattern. Columns in `unknown` may hold x or z.
    """

    def __init__(
        self,
        table: Tabular,
        columns: Sequence[int],
        encodings: Sequence[Encoding],
        radix: str | None = None,
        unknown: Sequence[int] = (),
    ) -> None:
        self._table = table
        self._columns = list(columns)
        self._encodings = list(encodings)
        self._strict = [k for k, column in enumerate(columns) if column not in unknown]
        self._groups = {e: [k for k, other in enumerate(encodings) if other == e] for e in dict.fromkeys(encodings)}
        options = readings(radix)
        self._mixed = len(options) == 1
        self.radix = options[0] if self._mixed else self._choose(options)
        """How cells without a prefix are read: `signed`, `unsigned`, `hex` or `binary`."""

    def __iter__(self) -> Iterator[Words]:
        for rows in self._table.rows(self._columns):
            patterns = self._read(rows, self.radix)
            self._refuse(rows, patterns, self.radix)
            yield Words(rows, list(patterns))

    def _read(self, rows: Rows, reading: str) -> Array:
        """Patterns or complaints, with a row for each column."""
        kind = np.int64 if max(encoding.width for encoding in self._groups) < 63 else object
        patterns = np.empty(rows.cells.shape[::-1], kind)
        for encoding, places in self._groups.items():
            cells, index = rows.only(places).distinct()
            found = np.array([cell_pattern(cell, reading, encoding, self._mixed) for cell in cells], kind)
            patterns[places] = found.take(index.T)
        return patterns

    def _choose(self, options: list[str]) -> str:
        """Reads on until one reading is left."""
        differences: dict[tuple[str, str], InputError] = {}
        for rows in self._table.rows(self._columns):
            read = {reading: self._read(rows, reading) for reading in options}
            faults = {r: int((p == _OUTSIDE).sum() + 2 * (p == _NO_NUMBER).sum()) for r, p in read.items()}
            if min(faults.values()):
                return min(options, key=faults.__getitem__)  # reading on will report the first fault
            options = [reading for reading in options if not faults[reading]]
            if len(options) == 1:
                break
            for other in options[1:]:
                for row, column in np.argwhere((read[options[0]] != read[other]).T)[:1]:
                    differences.setdefault((options[0], other), ambiguous(rows, row, column, options))
        for other in options[1:]:
            if (options[0], other) in differences:
                raise differences[options[0], other]
        return options[0]

    def _refuse(self, rows: Rows, patterns: Array, reading: str) -> None:
        if patterns.min() >= 0:
            return
        bad = patterns < UNKNOWN
        bad[self._strict] |= patterns[self._strict] == UNKNOWN
        for row, column in np.argwhere(bad.T)[:1]:
            cell = rows.cells[row, column].decode(errors="replace")
            raise rows.error(row, column, cell_problem(cell, patterns[column, row], reading, self._encodings[column]))


def ambiguous(rows: Rows, row: int, column: int, options: Sequence[str]) -> InputError:
    cell = rows.cells[row, column].decode(errors="replace")
    numbers = {"decimal" if BASES[r] == 10 else r: whole_number(cell, BASES[r]) for r in options}
    meanings = " or ".join(f"{number.magnitude} in {name}" for name, number in numbers.items() if number)
    return rows.error(row, column, f"which is {meanings}; give --radix {' or --radix '.join(numbers)}")


def unreadable(cell: str, reading: str) -> str:
    """Why a cell that has no value has none."""
    number = whole_number(cell, BASES[reading])
    if number and number.magnitude is None:
        return "an unknown value (x or z)"
    if number:
        return f"but the other values are {reading} patterns, without a sign; give --radix {reading} if both are meant"
    return f"not a whole number in {'decimal' if BASES[reading] == 10 else reading}"


def cell_problem(cell: str, complaint: int, reading: str, encoding: Encoding) -> str:
    """A complaint of `cell_pattern` in words."""
    number = whole_number(cell, BASES[reading])
    if complaint != _OUTSIDE or number is None or number.magnitude is None:
        return unreadable(cell, reading)
    if number.minus and not number.magnitude:
        return f"but {encoding} has no negative zero"
    if number.minus or (reading == "signed" and not number.base):
        fits = not number.minus and not number.magnitude >> encoding.width
        hint = "; if it is a bit pattern, give --radix unsigned" if fits else ""
        return f"out of range for {encoding} ({encoding.smallest} to {encoding.largest}){hint}"
    if number.size not in (0, encoding.width):
        return f"a word of {number.size} bits, but the port has {encoding.width}"
    return f"out of range for {encoding.width} bits" + (
        "" if number.base else f" in {reading.replace('unsigned', 'decimal')}"
    )
