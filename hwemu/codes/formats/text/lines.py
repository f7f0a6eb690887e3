"""Lines of whole numbers, from text as editors, spreadsheets and programs write it."""

import dataclasses
import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hwemu.codes.formats.text.cells import Cells, plain
from hwemu.codes.sparse import Array, offsets
from hwemu.errors import InputError, shown

_MOST_TITLES_TOLD = 3
_BIT_STRING = re.compile(r"\s*[01]{3,}[\s,;]*")
_ROW_NAME = re.compile(r"[ \t]*(?:[A-Za-z_ ]{0,12}(\d{1,7})[ \t]*:|[A-Za-z_]{1,12}(\d{1,7})(?=[ \t,;]))[ \t]*[,;]?")
_HEX_ROW = re.compile(r"(?=.*\d)[0-9a-fA-F\s,;]+")
_PAIR = re.compile(r"(?m)^[ \t]*\((\d+), *(\d+)\)")
_KEYED_LIST = re.compile(r"\s*[A-Za-z_]{2,}\s*(\[\d+\])\s*:")


@dataclass(frozen=True)
class Lines:
    """The lines that hold numbers. `lines[i]` is the numbers of the i-th."""

    values: Array
    start: Array
    numbers: Array
    """Where each one is in the file, counting from 1."""
    notes: tuple[str, ...] = ()
    text: str | None = None
    """The whole file, if the lines are a plain table. Only such a table may have labels, or several parts."""
    titles: tuple[tuple[int, str], ...] = ()
    """The lines of words that were skipped, each with its number."""
    bit_strings: bool = False
    """Whether the numbers are 0s and 1s with nothing between them."""
    depth: int = 1
    """How many numbers make one entry, for a literal with a third level of brackets."""
    is_flat: bool = False
    """Whether they are one list in source code, whose lines may be rows or may be wrapped anywhere."""

    @classmethod
    def of(cls, table: Array, numbers: Array | None = None, notes: tuple[str, ...] = ()) -> "Lines":
        """A line for each row of a matrix."""
        height, width = table.shape
        numbers = np.arange(1, height + 1) if numbers is None else numbers
        return cls(table.astype(np.int64).ravel(), np.arange(height + 1) * width, numbers, notes)

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> Array:
        return self.values[self.start[index] : self.start[index + 1]]

    @cached_property
    def lengths(self) -> Array:
        return np.diff(self.start)

    @cached_property
    def places(self) -> Array:
        """The file's line for each value."""
        return np.repeat(self.numbers, self.lengths)

    @cached_property
    def rows(self) -> Array:
        """Which of these lines each value is on."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @property
    def width(self) -> int | None:
        """How many numbers each line has, if they all have as many."""
        return int(self.lengths[0]) if len(self) and (self.lengths == self.lengths[0]).all() else None

    @property
    def firsts(self) -> Array:
        """The first number of each line."""
        return np.asarray(self.values[self.start[:-1]])

    def part(self, first: int, end: int) -> "Lines":
        start = self.start[first : end + 1]
        values = self.values[start[0] : start[-1]]
        return dataclasses.replace(self, values=values, start=start - start[0], numbers=self.numbers[first:end])

    def after(self, count: int) -> "Lines":
        return self.part(count, len(self))

    def without_firsts(self) -> "Lines":
        """The lines without the first number of each."""
        if (self.lengths < 2).any():
            raise self.error(self.lengths.argmin(), "it has a label or a count, and nothing after it")
        values = np.delete(self.values, self.start[:-1])
        return dataclasses.replace(self, values=values, start=self.start - np.arange(len(self.start)))

    def noted(self, note: str) -> "Lines":
        return dataclasses.replace(self, notes=(*self.notes, note))

    def headings(self, indices: Iterable[int]) -> list[str]:
        """The comment or title that stands right above each of these lines, or nothing."""
        if self.text is None:
            return ["" for _ in indices]
        indices = list(indices)
        written = self.text.split("\n", int(self.numbers[max(indices)]))
        found = []
        for i in indices:
            above = written[self.numbers[i - 1] if i else 0 : self.numbers[i] - 1]
            words = [line.strip(" \t#%/*-=:") for line in above if re.search(r"\w", line)]
            found.append(words[-1] if words else "")
        return found

    def error(self, index: int | np.integer, cause: str) -> InputError:
        return InputError(f"line {self.numbers[index]}: {cause}")

    def rectangle(self, width: int | None = None) -> Array:
        """The numbers as a matrix, as wide as most of its lines unless the width is known."""
        width = int(np.bincount(self.lengths).argmax()) if width is None else width
        wrong = self.lengths != width
        if wrong.any():
            raise self.error(wrong.argmax(), f"expected {width} numbers, not {self.lengths[wrong.argmax()]}")
        return self.values.reshape(len(self), width)


def read_lines(text: str, cells: Cells) -> Lines:
    """Numbers apart by blanks, commas or semicolons. Lines of words are skipped, and kept in `titles`."""
    bare = plain(text)
    lines = _only_digits(bare) if cells.base == 10 and not cells.names else None
    if lines is None:
        # MATLAB and SciPy print an entry of a sparse matrix as (row, column) value.
        rows = list(enumerate((_PAIR.sub(r"\1 \2 ", bare) if "(" in bare else bare).split("\n"), 1))
        unnamed = _without_row_names(rows, cells)
        lines = from_rows(unnamed or rows, cells, titles=True)
        if unnamed:
            lines = lines.noted("the name or number at the start of each line was skipped")
    return dataclasses.replace(lines, text=text)


def from_rows(rows: list[tuple[int, str]], cells: Cells, *, titles: bool) -> Lines:
    """The numbers of rows of text, each with its line. With `titles`, a row of words is skipped and not refused."""
    spelled = [line for _, line in rows if re.match(r"\s*-?\d", line)]
    bit_strings = cells.base != 16 and all(_BIT_STRING.fullmatch(line) for line in spelled[1:] or spelled)
    values = array("q")
    start = [0]
    numbers: list[int] = []
    skipped = []
    margin = None
    spelled_out = False
    for number, line in rows:
        try:
            indent, parts = _split(line)
            if not parts:
                continue
            if titles and (_is_title(parts, cells) or _KEYED_LIST.match(line)):
                skipped.append((number, line.strip()))
                continue
            if "" in parts:
                raise InputError("a cell is empty; write 0, or -1 for a block of zeros")
            # Column numbers above a column of row numbers start with an empty cell.
            under_labels = len(numbers) == 1 and margin == indent + 1 and is_counting(np.array(values))
            if margin not in (None, indent) and not under_labels:
                raise InputError("its first cell, or that of an earlier line, is empty")
            margin = indent
            spelled_out = bit_strings and bool(_BIT_STRING.fullmatch(line))
            values.extend(map(cells.__getitem__, parts[0] if spelled_out else parts))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        start.append(len(values))
        numbers.append(number)
    if not numbers:
        is_hex = cells.base == 10 and any(_HEX_ROW.fullmatch(line) for _, line in skipped)
        raise InputError("it holds no matrix" + "; if it is in hex, give --code-radix hex" * is_hex)
    notes = _title_notes(skipped)
    if margin:
        notes.append("the empty cells at the start of every line were skipped")
    if skipped and (damaged := _damaged_row(skipped, numbers[0], start[1], cells)):
        raise InputError(damaged)
    if cells.nothing and (max(values) <= 1 or any(cell.startswith("-") for cell in cells)):
        number = next(number for number, row in rows if cells.nothing in row)
        advice = f"if it stands for a block of zeros, give --empty-block {cells.nothing}"
        raise InputError(f"line {number}: {shown(cells.nothing)} is not a number; {advice}")
    if cells.nothing:
        notes.append(f"{cells.nothing} was read as a block of zeros")
    arrays = np.frombuffer(values, np.int64), np.array(start), np.array(numbers, np.int32)
    return Lines(*arrays, tuple(notes), titles=tuple(skipped), bit_strings=spelled_out)


def is_counting(values: Array) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _damaged_row(titles: list[tuple[int, str]], first: int, width: int, cells: Cells) -> str | None:
    """Why the title right above the first row is rather a row with a bad cell: it has as many cells, and numbers."""
    for number, title in titles:
        parts = [part.strip() for part in re.split("[,;\t]", title.strip(",;"))]
        if number == first - 1 and len(parts) == width and any(map(cells.is_number, parts)):
            return f"line {number}: {shown(parts[0])} is not a number"
    return None


def _title_notes(titles: list[tuple[int, str]]) -> list[str]:
    notes = [f"line {number} was skipped as a title: {shown(line)}" for number, line in titles[:_MOST_TITLES_TOLD]]
    if rest := titles[_MOST_TITLES_TOLD:]:
        notes.append(f"{len(rest)} more lines of words were skipped, up to line {rest[-1][0]}")
    return notes


def _only_digits(text: str) -> Lines | None:
    """The same lines, ten times as fast, for what long codes are written in: short numbers and blanks."""
    if re.search(r"[^0-9 \t\n]", text):
        return None
    data = np.frombuffer(f" {text} ".encode(), np.uint8)
    first, end = np.flatnonzero(np.diff(data >= ord("0"))).reshape(-1, 2).T
    counts = np.diff(np.searchsorted(first, np.flatnonzero(data == ord("\n"))), prepend=0, append=len(first))
    numbers = np.flatnonzero(counts)
    if not len(first) or (end - first).max() > 9 or counts[numbers[-1]] == counts[numbers[1:]].max(initial=1) == 1:
        return None
    return Lines(np.fromstring(text, np.int64, sep=" "), offsets(counts[numbers]), (numbers + 1).astype(np.int32))


def _without_row_names(rows: list[tuple[int, str]], cells: Cells) -> list[tuple[int, str]] | None:
    """The rows without a name such as `3:` or `c3` before each, if the last has one and they count up to it."""
    filled = [i for i, (_, line) in enumerate(rows) if re.search(r"\d", line)]
    found: dict[int, re.Match[str]] = {}
    for i in reversed(filled):
        name = _ROW_NAME.match(rows[i][1])
        if name is None or (name[2] and cells.is_number(name[0].strip(" \t,;"))):
            break
        found[i] = name
        if int(name[1] or name[2]) == 0:
            break
    if not is_counting(np.array([int(name[1] or name[2]) for name in reversed(found.values())])):
        return None
    return [
        (number, line[found[i].end() :] if i in found else line.lstrip(" \t,;"))
        for i, (number, line) in enumerate(rows)
    ]


def _split(line: str) -> tuple[int, list[str]]:
    """How many empty cells a line starts with, and its other cells."""
    if "," not in line and ";" not in line:
        return 0, line.replace("|", " ").split()
    line = line.rstrip(" \t,;")
    if line.lstrip()[:1] not in ",;" and ";" not in line and len(line.split()) == 1:
        return 0, line.strip().split(",")
    spaced = re.search(r"\d\s+-?\d", line)
    if spaced and ";" in line and not re.search("[A-Za-z]{2}", line):
        raise InputError("semicolons separate its rows, but it has no brackets; put [ and ] around the matrix")
    if "," in line and (";" in line or spaced):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)  # other marks part the cells, so these are decimal commas
    parts = [word for cell in re.split("[,;]", line) for word in cell.split() or [""]]
    indent = next((i for i, part in enumerate(parts) if part), len(parts))
    return indent, parts[indent:]


def _is_title(parts: list[str], cells: Cells) -> bool:
    """Whether the line starts with a word, and no more than half of it is numbers."""
    if parts[0][0] == "#" or parts[0] in cells or cells.is_number(parts[0]) or not any(map(str.isalpha, parts[0])):
        return False
    numeric = [cells.is_number(part) for part in parts if part]
    return 2 * sum(numeric) <= len(numeric)
