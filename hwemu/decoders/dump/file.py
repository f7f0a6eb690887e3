"""Reading a dump: what some RTL printed, in the format of a trace."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields

import numpy as np

from hwemu.codes import Code
from hwemu.decoders.trace import BY_COLUMN, Run, Site, fault_ports, site_of
from hwemu.decoders.trace.csv_file import HEADER
from hwemu.errors import InputError, suggestion
from hwemu.files import StrPath
from hwemu.logic.planes import Array
from hwemu.tables import Rows, Table
from hwemu.tables.layout import NoHeader
from hwemu.tables.numbers import whole_number
from hwemu.tables.radix import UNKNOWN, ambiguous, cell_pattern, cell_problem, readings
from hwemu.words import Encoding

_SHORT_NAMES = {"iter": "iteration", "col": "column"}
_NAMES = {**{name: name for name in HEADER}, **_SHORT_NAMES}


@dataclass(frozen=True)
class Entries:
    """A dump's rows. `kind` indexes `Dump.kinds`, and `place` is an edge, a column or a row."""

    line: Array
    frame: Array
    iteration: Array
    kind: Array
    place: Array
    pattern: Array
    """`UNKNOWN` for an x or a z."""

    def only(self, rows: Array | slice) -> "Entries":
        return Entries(*(column[rows] for column in vars(self).values()))


class Dump:
    """A dump, read whole. Its rows may come in any order."""

    def __init__(self, path: StrPath, run: Run, radix: str | None = None) -> None:
        self._run = run
        self._code = run.decoder.code
        self.faults = {port.name: site_of(group[0]) for group, port in fault_ports(run.decoder)}
        """For each kind of fault, what it strikes."""
        by_width = sorted((port for _, port in fault_ports(run.decoder)), key=lambda port: port.width)
        self.encodings: Mapping[str, Encoding] = run.encodings | {port.name: port.encoding for port in by_width}
        self.kinds = list(self.encodings)
        self._table, self._columns = _table(path, single=len(run.numbers) == 1)
        self._options = readings(radix)
        self._mixed = len(self._options) == 1
        reading = self._options[0] if self._mixed else self._reading()
        blocks = [self._entries(rows, reading) for rows in self._blocks()]
        self.notes = tuple(self._table.notes())
        entries = Entries(*(np.concatenate([getattr(b, field.name) for b in blocks]) for field in fields(Entries)))
        self._entries_by_frame = entries.only(np.argsort(entries.frame, kind="stable"))

    def site(self, kind: str) -> Site:
        return self.faults.get(kind, "column" if kind in BY_COLUMN else "edge")

    def of_frame(self, frame: int) -> Entries:
        return self._entries_by_frame.only(slice(*np.searchsorted(self._entries_by_frame.frame, [frame, frame + 1])))

    def places(self, kind: str) -> Array:
        """The edges or columns at which some frame has this kind of word."""
        entries = self._entries_by_frame
        return np.unique(entries.place[entries.kind == self.kinds.index(kind)])

    def _blocks(self) -> Iterator[dict[str, Rows]]:
        text = [self._columns[name] for name in ("kind", "row", "column")]
        for rows in self._table.rows(list(self._columns.values()), text):
            yield {name: rows.only([i]) for i, name in enumerate(self._columns)}

    def _kinds(self, rows: Rows) -> Array:
        numbers = {kind: i for i, kind in enumerate(self.kinds)}
        unknown = next((cell for cell in rows.distinct()[0] if cell.lower() not in numbers), "")
        problem = f"but this decoder has {', '.join(self._run.encodings)}{suggestion(unknown, self.kinds)}"
        return rows.converted(lambda cell: numbers.get(cell.lower()), np.int16, problem)[:, 0]

    def _patterns(self, block: dict[str, Rows], kinds: Array, reading: str) -> Array:
        """Each row's pattern, or a negative complaint."""
        cells, index = block["value"].distinct()
        pairs, places = np.unique(kinds.astype(np.int64) * len(cells) + index[:, 0], return_inverse=True)
        patterns = [
            cell_pattern(cells[cell], reading, self.encodings[self.kinds[kind]], self._mixed)
            for kind, cell in (divmod(pair, len(cells)) for pair in pairs.tolist())
        ]
        return np.array(patterns, np.int64)[places]

    def _reading(self) -> str:
        """The radix under which every value fits its word."""
        options = self._options
        doubts = {}
        for block in self._blocks():
            kinds = self._kinds(block["kind"])
            read = {reading: self._patterns(block, kinds, reading) for reading in options}
            misfits = {reading: np.count_nonzero(patterns < UNKNOWN) for reading, patterns in read.items()}
            if len(options := [reading for reading in options if not misfits[reading]]) < 2:
                return min(misfits, key=misfits.__getitem__)
            for other in options[1:]:
                for row in np.flatnonzero(read[options[0]] != read[other])[:1]:
                    doubts[options[0], other] = ambiguous(block["value"], row, 0, options)
        for other in options[1:]:
            if (options[0], other) in doubts:
                raise _for_dumps(doubts[options[0], other])
        return options[0]

    def _entries(self, block: dict[str, Rows], reading: str) -> Entries:
        kinds = self._kinds(block["kind"])
        values = block["value"]
        run = self._run
        patterns = self._patterns(block, kinds, reading)
        for row in np.flatnonzero(patterns < UNKNOWN)[:1]:
            cell = values.cells[row, 0].decode(errors="replace")
            encoding = self.encodings[self.kinds[kinds[row]]]
            raise _for_dumps(values.error(row, 0, cell_problem(cell, patterns[row], reading, encoding)))
        frames = np.full(len(kinds), run.numbers[0])
        if "frame" in block:
            frames = _within(block["frame"], block["frame"].integers()[:, 0], len(run.gamma), "the input has", "frame")
        iterations = block["iteration"].integers()[:, 0]
        for row in np.flatnonzero(iterations < 0)[:1]:
            raise block["iteration"].error(row, 0, "but iterations count from 1, and 0 is the start")
        return Entries(values.lines, frames, iterations, kinds, self._places(block, kinds), patterns)

    def _places(self, block: dict[str, Rows], kinds: Array) -> Array:
        code = self._code
        by_row = np.array([self.site(kind) != "column" for kind in self.kinds])[kinds]
        by_column = np.array([self.site(kind) != "row" for kind in self.kinds])[kinds]
        rows, columns = (
            _within(block[name], block[name].converted(_index, np.int64, "")[:, 0] * used, size, "the code has", name)
            for name, used, size in (("row", by_row, code.m), ("column", by_column, code.n))
        )
        edges = _edges(code, rows, columns)
        for row in np.flatnonzero(by_row & by_column & (edges < 0))[:1]:
            problem = f"but row {rows[row]} has no edge to that column; both count from 0"
            raise block["column"].error(row, 0, problem)
        return np.where(by_row & by_column, edges, rows + columns)


def _table(path: StrPath, single: bool) -> tuple[Table, dict[str, int]]:
    try:
        table = Table(path, _NAMES.__contains__, transcript=True)
    except NoHeader:
        table = Table(path, columns=HEADER, transcript=True)
    keys = [_NAMES.get(key) for key in table.keys]
    for name in HEADER:
        if keys.count(name) > 1 or not (name in keys or (name == "frame" and single)):
            fault = "more than one" if name in keys else "no"
            raise InputError(f"{path} has {fault} column {name}; a dump has {','.join(HEADER)}")
    return table, {name: keys.index(name) for name in HEADER if name in keys}


def _for_dumps(error: InputError) -> InputError:
    return InputError(str(error).replace("--radix", "--dump-radix"))


def _index(cell: str) -> int:
    """-1 for whatever is no index: where a word has no row, the cell may hold anything."""
    number = whole_number(cell, 10)
    return -1 if number is None or number.magnitude is None or number.minus else min(number.magnitude, 1 << 40)


def _within(rows: Rows, numbers: Array, size: int, owner: str, what: str) -> Array:
    for row in np.flatnonzero((numbers < 0) | (numbers >= size))[:1]:
        raise rows.error(row, 0, f"but {owner} {what}s 0 to {size - 1}")
    return numbers


def _edges(code: Code, rows: Array, columns: Array) -> Array:
    """The number of the edge at each place, or -1."""
    keys = code.rows.astype(np.int64) * code.n + code.columns
    wanted = rows * code.n + columns
    found = np.minimum(np.searchsorted(keys, wanted), code.edges - 1)
    return np.where(keys[found] == wanted, found, -1)
