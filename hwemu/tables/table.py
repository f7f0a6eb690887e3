"""`Table`: the columns of a file, and its rows in blocks."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from hwemu.errors import InputError, shown
from hwemu.files import StrPath
from hwemu.tables import lines
from hwemu.tables.cells import Array, cut, distinct
from hwemu.tables.layout import Known, find_layout, header_names
from hwemu.tables.lines import BLANK, PREFIX, TIME_UNIT
from hwemu.tables.names import column_key
from hwemu.tables.numbers import real_number, whole_number
from hwemu.tables.text import TextFile

_LONGEST_CELL = 1 << 16


@dataclass(frozen=True)
class Rows:
    """A block of rows."""

    file: str
    names: Sequence[str]
    lines: Array
    """The line of each row, from 1."""
    cells: Array
    """Bytes without padding or quotes, with a row for each row and a column for each name."""
    label: str = "line"
    """What `lines` counts: a waveform has times."""

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, column: int, problem: str) -> InputError:
        """For example `log.csv, line 7: alpha2 is '9', <problem>`."""
        cell = self.cells[row, column].decode(errors="replace")
        told = f"is {shown(cell)}, {problem}" if cell else "is empty"
        return InputError(f"{self.file}, {self.label} {self.lines[row]}: {self.names[column][:70]} {told}")

    def only(self, columns: Sequence[int]) -> "Rows":
        """Some of the columns, by their places in this block."""
        if list(columns) == list(range(len(self.names))):
            return self
        return replace(self, names=[self.names[i] for i in columns], cells=self.cells.take(columns, axis=1))

    def distinct(self) -> tuple[list[str], Array]:
        """The different cells, and for each cell its index among them."""
        values, index = distinct(self.cells)
        return [value.decode(errors="replace") for value in values.tolist()], index

    def converted(self, convert: Callable[[str], Any], dtype: Any, problem: str) -> Array:
        """Each cell through a function, which is called once for equal cells. Where it gives None, that is an error."""
        cells, index = self.distinct()
        values = [convert(cell) for cell in cells]
        if None in values:
            row, column = np.argwhere(np.array([value is None for value in values])[index])[0]
            raise self.error(row, column, problem)
        return np.asarray(np.array(values, dtype)[index])

    def reals(self) -> Array:
        """The cells as `float64`. NaN and the infinities are passed on."""
        return self.converted(real_number, np.float64, "not a number")

    def integers(self) -> Array:
        """The cells as `int64`. They are decimal unless they have a prefix."""
        return self.converted(_integer, np.int64, "not a whole number")


class Tabular(Protocol):
    """What is read as a table is: a `Table`, or columns that are worked out from a file of another kind."""

    @property
    def file(self) -> str: ...

    @property
    def names(self) -> Sequence[str]: ...

    def rows(self, columns: Sequence[int]) -> Iterator[Rows]:
        """These columns, in blocks that are never empty. It may be called again."""

    def notes(self) -> list[str]:
        """What the last reading has skipped or assumed."""


def _integer(cell: str) -> int | None:
    number = whole_number(cell, 10)
    if number is None or number.magnitude is None or number.magnitude >> 63:
        return None
    return -number.magnitude if number.minus else number.magnitude


@dataclass
class _Lines:
    """A count of some lines, with the first of them."""

    count: int = 0
    first: str = ""

    def add(self, number: int, line: str) -> None:
        self.count += 1
        self.first = self.first or f"line {number}: {shown(line.strip())}"

    def told(self, what: str, remedy: str = "") -> str:
        """A sentence on what was done with the lines, or nothing if there are none."""
        return f"{self.count} line{'s' * (self.count > 1)} {what}, from {self.first}{remedy}" if self.count else ""


class Table:
    """A table in a text file, among titles and a simulator's chatter.

    The header is the line with the most names whose `column_key` is `known`. Rows of `name=value` need no header.
    Without `known`, or with `columns`, the table starts at the first line of numbers. Lines in which the regular
    expression `ignore` is found are skipped, and so are the first `after` lines. `remedy` says how to have a line
    skipped that is taken for a damaged row.

    A comment may hold a whole row. With `transcript`, a row after `#` is read, since a simulator's transcript puts that
    before each line. Any other is skipped. `notes` tells of both.
    """

    def __init__(
        self,
        path: StrPath | TextFile,
        known: Known | None = None,
        *,
        columns: Sequence[str] | None = None,
        ignore: str | None = None,
        remedy: str = "remove it",
        transcript: bool = False,
        after: int = 0,
    ) -> None:
        self._text = path if isinstance(path, TextFile) else TextFile(path)
        self.file = self._text.name
        self._known = known
        self._remedy = f"; if it is a message, {remedy}"
        self._transcript = transcript
        try:
            self._ignore = None if ignore is None else re.compile(ignore)
        except re.error as error:
            raise InputError(
                f"ignore must be a regular expression, but {shown(ignore)} has this fault: {error}"
            ) from None
        heeded = (
            line
            for line in itertools.islice(self._text.lines(), after, None)
            if not (self._ignore and self._ignore.search(line[1]))
        )
        self._layout = find_layout(self.file, heeded, known, columns)
        self.names = self._layout.names
        """The columns as the file names them. A name may be empty."""
        self.keys = tuple(map(column_key, self.names))
        self.first_line = self._layout.start
        """The first line that may hold a row."""
        self._start_reading()

    def _start_reading(self) -> None:
        self._chatter = _Lines()
        self._rows_in_comments = _Lines()
        self._rows_in_transcript = _Lines()
        self._doubtful: tuple[int, InputError] | None = None

    @property
    def skipped(self) -> int:
        """How many lines of chatter the last reading has passed over, below the header."""
        return self._chatter.count

    def notes(self) -> list[str]:
        """What the last reading has skipped, or has read in spite of a doubt."""
        notes = [
            self._chatter.told("of other text skipped among the rows"),
            self._rows_in_comments.told("with a row's numbers skipped for being commented out"),
            self._rows_in_transcript.told(
                "read as a transcript's, without the prefix", "; if a # marks a comment, give --ignore '^#'"
            ),
        ]
        return [note for note in notes if note]

    def rows(self, columns: Sequence[int] | None = None, text: Collection[int] = ()) -> Iterator[Rows]:
        """These columns, by default all, in blocks that are never empty. Those in `text` need not hold numbers.

        A row with too few or too many cells is an error, and so is a table without rows. So is a message that begins
        as a row does, unless it comes after the last row, as `0 errors` does. The table may be read again.
        """
        layout = self._layout
        wanted = list(range(len(self.names)) if columns is None else columns)
        names = [self.names[i] or f"column {i + 1}" for i in wanted]
        numeric = [i for i in wanted if i not in text]
        count, places, labels = self._plain_row(wanted)
        free = [k for k, i in enumerate(wanted) if i in text]
        lead = [token for token in lines.split(layout.sample, BLANK) if token][: min(numeric, default=0)]
        self._start_reading()
        found = False
        for first, raw in self._text.blocks():
            block = self._tidied(first, raw, numeric)
            ends, plain, cells = cut(block, layout.separator, count, places, free, labels)
            if first < layout.start:
                below_header = plain >= layout.start - first
                plain = plain[below_header]
                cells = cells[below_header]
            failure = None
            if len(plain) < len(ends):
                others = np.setdiff1d(np.arange(max(layout.start - first, 0), len(ends)), plain, assume_unique=True)
                starts = np.concatenate([[0], ends[:-1] + 1])
                more = {}
                try:
                    for i, start, end in zip(others.tolist(), starts[others].tolist(), ends[others].tolist()):
                        if row := self._row(first + i, block[start:end].decode(), wanted, numeric, lead):
                            more[i] = row
                except InputError as error:  # the rows above it come first, so that the first fault is the one told
                    failure = error
                    above = plain < i
                    plain = plain[above]
                    cells = cells[above]
                if more:
                    plain = np.concatenate([plain, list(more)])
                    order = np.argsort(plain)
                    plain = plain[order]
                    cells = np.concatenate([cells, np.array(list(more.values()))])[order]
            if self._doubtful and (later := plain + first > self._doubtful[0]).any():
                failure = self._doubtful[1]
                plain = plain[~later]
                cells = cells[~later]
            if len(plain):
                found = True
                yield Rows(self.file, names, plain + first, cells)
            if failure:
                raise failure
        if not found:
            raise InputError(f"{self.file} has no rows")

    def _plain_row(self, wanted: list[int]) -> tuple[int, list[int], dict[int, bytes]]:
        """How many cells most rows have, where the wanted ones are, and the names that stand before the values."""
        layout = self._layout
        cells = lines.split(PREFIX.sub("", layout.sample), layout.separator)
        if not layout.paired:
            return len(self.names), wanted, {}
        places = [cells.index(self.names[i]) if self.names[i] in cells[:-1] else -1 for i in wanted]
        if -1 in places:
            return len(wanted), list(range(len(wanted))), {0: b"="}  # no row is plain, for no cell is ever "="
        return len(cells), [place + 1 for place in places], {place: cells[place].encode() for place in places}

    def _tidied(self, first: int, block: bytes, numeric: Sequence[int]) -> bytes:
        layout = self._layout
        if self._ignore:
            kept = ("" if self._ignore.search(line) else line for line in block.decode().split("\n"))
            block = "\n".join(kept).encode()
        if layout.prefixed or (layout.paired and PREFIX.match(layout.sample)):
            block = PREFIX.sub("", block.decode()).encode()
        if b"#" in block or b"/" in block or b"%" in block or b"note):" in block:
            numbered = enumerate(block.decode().split("\n"), first)
            block = "\n".join(self._uncommented(number, line, numeric) for number, line in numbered).encode()
        if layout.separator == BLANK and TIME_UNIT.search(layout.sample):
            block = TIME_UNIT.sub("", block.decode()).encode()
        return block

    def _uncommented(self, number: int, line: str, numeric: Sequence[int]) -> str:
        """A line as it is to be read: nothing for a comment, and a transcript's row without its prefix."""
        prefix = PREFIX.match(line)
        comment = lines.is_comment(line)
        if not comment and not (prefix and "note):" in prefix[0]):
            return line
        body = line[prefix.end() :] if prefix else line.lstrip().removeprefix("--").lstrip("/%")
        if not self._is_whole_row(body, numeric):
            return "" if comment else line
        if prefix and (self._transcript or not comment) and number >= self._layout.start:
            self._rows_in_transcript.add(number, line)
            return body
        self._rows_in_comments.add(number, line)
        return ""

    def _is_whole_row(self, text: str, numeric: Sequence[int]) -> bool:
        if lines.is_comment(text) or not re.search(r"\d", text):
            return False
        if self._layout.paired:
            found = {column_key(name) for name, value in lines.pairs(text) if lines.is_number(value)}
            return all(self.keys[i] in found for i in numeric)
        cells = lines.split(lines.without_remark(text), self._layout.separator)
        while len(cells) > len(self.names) and not cells[-1]:
            cells.pop()
        return len(cells) == len(self.names) and all(lines.is_number(cells[i]) for i in numeric)

    def _row(
        self, number: int, line: str, wanted: Sequence[int], numeric: Sequence[int], lead: Sequence[str]
    ) -> list[bytes] | None:
        """The wanted cells of a line that is not plain, or None for chatter."""
        if not line.strip(' \t,;|"') or lines.is_comment(line):
            return None
        where = f"{self.file}, line {number}"
        if not self._layout.paired:
            line = lines.without_remark(line)
        cells = self._paired(where, line, wanted) if self._layout.paired else self._columns(where, line, numeric)
        if cells is None:
            self._skip(number, line, lead)
            return None
        if any(len(cells[i]) > _LONGEST_CELL for i in wanted):
            raise InputError(f"{where}: a value is longer than the limit of {_LONGEST_CELL} characters")
        return [cells[i].encode() for i in wanted]

    def _skip(self, number: int, line: str, lead: Sequence[str]) -> None:
        self._chatter.add(number, line)
        if self._layout.paired:
            lead = []
        if lines.begins_as_row(line, self._layout.separator, lead):
            problem = f"{self.file}, line {number}: {shown(line.strip())} looks like a row that was cut short"
            if not lines.has_words(line, lead):
                raise InputError(problem)
            self._doubtful = self._doubtful or (number, InputError(problem + self._remedy))

    def _columns(self, where: str, line: str, numeric: Sequence[int]) -> list[str] | None:
        separator = self._layout.separator
        count = len(self.names)
        worded = not line.lstrip(' \t"-')[:1].isdigit()
        keys = tuple(map(column_key, header_names(line, separator))) if worded else ()
        present = set(keys) - {""}
        if count > 1 and numeric and all(self.keys[i] in present for i in numeric) and len(keys) == count:
            if any(keys[i] != self.keys[i] for i in numeric):
                raise InputError(f"{where}: a second header has the columns in another order; split the file there")
            return None
        if not lines.is_row(line, separator, count, numeric):
            return None
        cells = lines.split(line, separator)
        while len(cells) > count and not cells[-1]:
            cells.pop()
        needed = max([*numeric, *(i for i, name in enumerate(self.names) if name)], default=count - 1) + 1
        if not needed <= len(cells) <= count:
            values = f"{len(cells)} value{'s' * (len(cells) != 1)}"
            raise InputError(
                f"{where}: the row has {values}, but the table has {needed} columns: {shown(line.strip())}"
                + self._remedy * lines.has_words(line, lines.split(self._layout.sample, BLANK))
            )
        return cells + [""] * (count - len(cells))

    def _paired(self, where: str, line: str, wanted: Sequence[int]) -> list[str] | None:
        pairs = [(column_key(name), value) for name, value in lines.pairs(line)]
        found = dict(pairs)
        keys = [key for key, _ in pairs]
        if twice := [i for i in wanted if keys.count(self.keys[i]) > self.keys.count(self.keys[i])]:
            raise InputError(f"{where}: the row has {self.names[twice[0]]} twice")
        missing = [i for i in wanted if self.keys[i] not in found]
        if not missing:
            for key in found.keys() - self.keys:
                if self._known and self._known(key) and key.rstrip("0123456789") + "0" in self.keys:
                    raise InputError(f"{where}: the row has a value for {key}, which the first rows lack")
            return [found.get(key, "") for key in self.keys]
        begun, whole = (re.sub(r"[-\d\s]+", "", PREFIX.sub("", text)) for text in (line, self._layout.sample))
        cut_short = bool(begun) and whole.startswith(begun)
        alike = len(missing) < len(wanted) and begun.partition("=")[0] == whole.partition("=")[0]
        if cut_short or alike or 2 * len(missing) <= len(wanted):
            raise InputError(f"{where}: the row has no value for {self.names[missing[0]]}: {shown(line.strip())}")
        return None
