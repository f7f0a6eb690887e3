"""Columns of a text log that hold a whole bus as one word, and their cutting into a column for each port."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hwemu.cosim.logs.source import Widths, listed
from hwemu.errors import InputError, check_choice, check_integer
from hwemu.logic.planes import Array
from hwemu.tables import Rows, Table, WordColumns
from hwemu.tables.lanes import literal_cells, word_bits
from hwemu.tables.memory.image import BASE_NAMES
from hwemu.tables.numbers import whole_number
from hwemu.tables.radix import BASES, UNKNOWN, cell_pattern, cell_problem, readings
from hwemu.tables.waveform import UNKNOWN_BIT, ZERO
from hwemu.units.ports import Port
from hwemu.words import Encoding

_DIGIT_BITS = {2: 1, 8: 3, 16: 4}


@dataclass(frozen=True)
class Lanes:
    """How a bus lies in one word."""

    packed: str | None = None
    bits: int | None = None
    """Of each lane, if that is wider than its port."""

    def __post_init__(self) -> None:
        check_choice("packed", self.order, ("low-first", "high-first"))
        if self.bits is not None:
            check_integer("lane_bits", self.bits, 1, 64)

    @property
    def order(self) -> str:
        return "low-first" if self.packed is None else self.packed

    @property
    def is_order_given(self) -> bool:
        return self.packed is not None


def stray_spare_bits(lane: Array, encoding: Encoding) -> Array:
    """The rows of a wide lane's characters in which the bits above a value are not its sign, or 0 if it has none."""
    value = lane[:, : encoding.width]
    spare = lane[:, encoding.width :]
    extension = value[:, -1:] if encoding.format in ("twos", "ones") else ZERO
    known = (lane != UNKNOWN_BIT).all(axis=1)
    return np.flatnonzero(known & (spare != extension).any(axis=1))


class PackedColumn:
    def __init__(self, table: Table, place: int, radix: str | None) -> None:
        self.place = place
        self.name = table.names[place]
        self.radix = radix
        self._table = table

    @cached_property
    def _first_cells(self) -> list[str]:
        return next(self._table.rows([self.place])).distinct()[0]

    def base(self, reading: str) -> int:
        """That of the prefix of its first words, or else that of the reading."""
        numbers = (whole_number(cell, BASES[reading]) for cell in self._first_cells)
        return next((number.base for number in numbers if number and number.base), BASES[reading])

    @cached_property
    def widths(self) -> range:
        """The widths that a word may have, if its longest cell in the first rows has no digit too few or too many."""
        cells = self._first_cells
        options = readings(self.radix)
        if self.radix is None and all(re.fullmatch("(?i)[01xz_]+", cell) for cell in cells):
            options = ["binary"] if any(len(cell.lstrip("0")) > 4 for cell in cells) else options
        elif self.radix is None and any(re.search("(?i)[a-f]", cell) for cell in cells):
            options = ["hex"]
        numbers = [whole_number(cell, BASES[options[0]]) for cell in cells]
        known = [number for number in numbers if number and number.magnitude is not None]
        if size := max((number.size for number in known), default=0):
            return range(size, size + 1)
        longest = max(known, key=lambda number: number.digits, default=None)
        step = _DIGIT_BITS.get(longest.base or BASES[options[0]]) if longest else None
        if longest is None or step is None:
            return range(0)
        used = max((number.magnitude or 0).bit_length() for number in known)
        return range(max((longest.digits - 1) * step + 1, used), longest.digits * step + 1)


class UnpackedTable:
    """A table with a further column for each port of some packed columns. Its cells are such as `4'b0101`."""

    def __init__(
        self, table: Table, buses: Sequence[tuple[PackedColumn, Sequence[Port]]], lanes: Lanes, widths: Widths
    ) -> None:
        self.file = table.file
        self._table = table
        self._lanes = lanes
        self._columns = {column.place: column for column, _ in buses}
        self._words: dict[int, Encoding] = {}
        self._cuts: list[tuple[int, slice, Encoding]] = []
        """For each further column: its packed column, its bits there, and its port's encoding."""
        for column, ports in buses:
            self._add_bus(column, [replace(p.encoding, width=widths.get(p.name, p.width)) for p in ports])
        kept = ["" if place in self._columns else name for place, name in enumerate(table.names)]
        self.names = [*kept, *(port.name for _, ports in buses for port in ports)]
        radix = buses[0][0].radix
        self._reading = WordColumns(table, list(self._words), list(self._words.values()), radix).radix

    def _add_bus(self, column: PackedColumn, encodings: Sequence[Encoding]) -> None:
        sizes = [self._lanes.bits or encoding.width for encoding in encodings]
        if any(size < encoding.width for size, encoding in zip(sizes, encodings)):
            raise InputError(f"a value of {column.name} has {encodings[0].width} bits, more than --lane-bits")
        total = sum(sizes)
        low = 0
        for size, encoding in zip(sizes, encodings):
            start = low if self._lanes.order == "low-first" else total - low - size
            self._cuts.append((column.place, slice(start, start + size), encoding))
            low += size
        self._words[column.place] = Encoding(total, "twos")

    def rows(self, columns: Sequence[int]) -> Iterator[Rows]:
        count = len(self._table.names)
        sources = list(dict.fromkeys(i if i < count else self._cuts[i - count][0] for i in columns))
        for rows in self._table.rows(sources):
            parts = {place: rows.only([k]) for k, place in enumerate(sources)}
            bits = {place: self._bits(parts[place], self._words[place]) for place in sources if place in self._words}
            cells = [
                parts[i].cells[:, 0] if i < count else self._lane(i, parts, bits[self._cuts[i - count][0]])
                for i in columns
            ]
            names = [self.names[i] for i in columns]
            yield replace(rows, names=names, cells=np.stack(cells, axis=1))

    def _bits(self, rows: Rows, word: Encoding) -> Array:
        """A row of characters for each cell, lowest bit first. An x or a z makes only its own bits unknown."""
        cells, index = rows.distinct()
        patterns = [cell_pattern(cell, self._reading, word, True) for cell in cells]
        for row in np.flatnonzero(np.array([pattern < UNKNOWN for pattern in patterns])[index])[:1]:
            cell = index[row, 0]
            problem = cell_problem(cells[cell], patterns[cell], self._reading, word)
            raise rows.error(row, 0, f"{problem}; check --degree, --bits and --lane-bits")
        bits = word_bits([max(pattern, 0) for pattern in patterns], word.width) + np.uint8(ZERO)
        for cell in (cell for cell, pattern in enumerate(patterns) if pattern == UNKNOWN):
            bits[cell] = _partly_known(cells[cell], BASES[self._reading], word.width)
        return np.asarray(bits[index[:, 0]])

    def _lane(self, column: int, parts: dict[int, Rows], bits: Array) -> Array:
        place, own, encoding = self._cuts[column - len(self._table.names)]
        for row in stray_spare_bits(bits[:, own], encoding)[:1]:
            raise parts[place].error(row, 0, f"and its lane for {self.names[column]} is out of range for {encoding}")
        unknown = (bits[:, own] == UNKNOWN_BIT).any(axis=1, keepdims=True)
        return literal_cells(np.where(unknown, np.uint8(UNKNOWN_BIT), bits[:, own][:, : encoding.width]))

    def notes(self) -> list[str]:
        names = listed([column.name for column in self._columns.values()])
        order = "highest" if self._lanes.order == "high-first" else "lowest"
        other = "" if self._lanes.is_order_given else "; if it is in the highest, give --packed high-first"
        bases = " and ".join(dict.fromkeys(BASE_NAMES[column.base(self._reading)] for column in self._columns.values()))
        notes = [f"a whole bus in {bases} is in {names}, with edge 0 in the {order} bits{other}"]
        for place, column in self._columns.items():
            if column.widths and self._words[place].width not in column.widths:
                shown = f"the digits of {column.name} are for {column.widths[-1]} bits"
                notes.append(
                    f"{shown}, but {self._words[place].width} are read; check --degree, --bits and --lane-bits"
                )
        return [*notes, *self._table.notes()]


def _partly_known(cell: str, base: int, width: int) -> Array:
    """The characters of a word that has an x or a z. As in Verilog, one in the first digit fills the bits above it."""
    unknown = np.full(width, UNKNOWN_BIT, np.uint8)
    match = re.fullmatch(r"(\d*'s?[boh]|0x(?=.))?([0-9a-fxzuw?_]+)", cell.lower())
    base = {"b": 2, "o": 8, "h": 16, "x": 16}[match[1][-1]] if match and match[1] else base
    if not match or base not in _DIGIT_BITS or (match[1] == "0x" and len(cell) == -(-width // 4)):
        return unknown
    step = _DIGIT_BITS[base]
    digits = match[2].replace("_", "")
    if len(digits) > -(-width // step) or any(digit not in "xzuw?" and int(digit, 16) >= base for digit in digits):
        return unknown
    text = "".join("x" * step if digit in "xzuw?" else f"{int(digit, 16):0{step}b}" for digit in digits)
    return np.frombuffer(text.rjust(width, "x" if text[0] == "x" else "0")[::-1][:width].encode(), np.uint8)
