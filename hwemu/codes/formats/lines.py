"""Lines of whole numbers, from text as editors, spreadsheets and programs write it."""

import re
from array import array
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hwemu.codes.sparse import Array, offsets
from hwemu.errors import InputError, shown

_LARGEST = 1 << 40

# A spreadsheet's #N/A or #REF! is a bad cell: as a comment it would hide its row.
_COMMENT = re.compile(r"(?:#(?!N/A\b|[A-Z/0]+[!?])|%|//|```).*")
_PLAIN = str.maketrans({"−": "-", "–": "-", "—": "-", '"': " ", "'": " ", "\ufeff": " ", "\u200b": " ", "\x1a": " "})
_OPENING = re.compile(r"[\[{](?=[\s\[{.]{0,200}-?\d[\d.eE+-]{0,40}[\s,;]+-?\d)")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_WORDS = {"-": -1, "true": 1, "false": 0}


@dataclass(frozen=True)
class Lines:
    """The lines that hold numbers. `lines[i]` is the numbers of the i-th."""

    values: Array
    start: Array
    numbers: Array
    """Where each one is in the file, counting from 1."""
    notes: tuple[str, ...] = ()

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

    def after(self, count: int) -> "Lines":
        return Lines(self.values[self.start[count] :], self.start[count:] - self.start[count], self.numbers[count:])

    def error(self, index: int | np.integer, cause: str) -> InputError:
        return InputError(f"line {self.numbers[index]}: {cause}")

    def rectangle(self, width: int | None = None) -> Array:
        """The numbers as a matrix, as wide as most of its lines unless the width is known."""
        width = int(np.bincount(self.lengths).argmax()) if width is None else width
        wrong = self.lengths != width
        if wrong.any():
            raise self.error(wrong.argmax(), f"expected {width} numbers, not {self.lengths[wrong.argmax()]}")
        return self.values.reshape(len(self), width)


def plain(text: str) -> str:
    """The text without its comments, quotes and typographic dashes."""
    return _COMMENT.sub("", text.translate(_PLAIN))


def whole_number(cell: str) -> int:
    if cell.lower() in _WORDS:
        return _WORDS[cell.lower()]
    if len(cell) > 400 or not _NUMBER.fullmatch(cell):
        raise InputError(f"{shown(cell)} is not a number")
    value = float(cell)
    if abs(value) > _LARGEST:
        raise InputError(f"{shown(cell)} is far too large")
    if not value.is_integer():
        raise InputError(f"{shown(cell)} is not a whole number")
    return int(value)


class _Cells(dict[str, int]):
    """A dense matrix has few distinct cells, so each is converted once."""

    def __missing__(self, cell: str) -> int:
        value = int(cell) if cell.isdecimal() and len(cell) < 10 else whole_number(cell)
        if len(self) < 1 << 12:
            self[cell] = value
        return value


def read_lines(text: str) -> Lines:
    """Numbers apart by blanks, commas or semicolons, or a literal in brackets. Titles above them are skipped."""
    text = plain(text)
    if lines := _only_digits(text):
        return lines
    rows = _literal(text) or list(enumerate(text.split("\n"), 1))
    spelled = [line for _, line in rows if line.strip(" \t,;")]
    bit_strings = all(re.fullmatch(r"\s*[01]{3,}[\s,;]*", line) for line in spelled[1:] or spelled)
    values, start, notes, cells = array("q"), [0], [], _Cells()
    numbers: list[int] = []
    margin = None
    for number, line in rows:
        try:
            indent, parts = _split(line)
            if not parts:
                continue
            if not numbers and _is_title(parts):
                notes.append(f"line {number} was skipped as a title: {shown(line.strip())}")
                continue
            if "" in parts:
                raise InputError("a cell is empty; write 0, or -1 for a block of zeros")
            if margin not in (None, indent) and not _is_labels(values, start, margin, indent):
                raise InputError("its first cell, or that of an earlier line, is empty")
            margin = indent
            values.extend(map(cells.__getitem__, parts[0] if bit_strings and len(parts) == 1 else parts))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        start.append(len(values))
        numbers.append(number)
    if not numbers:
        raise InputError("it holds no matrix")
    return Lines(np.frombuffer(values, np.int64), np.array(start), np.array(numbers, np.int32), tuple(notes[:3]))


def _only_digits(text: str) -> Lines | None:
    """The same lines, ten times as fast, for what long codes are written in: short numbers and blanks."""
    if re.search(r"[^0-9 \t\n]", text):
        return None
    data = np.frombuffer(f" {text} ".encode(), np.uint8)
    first, end = np.flatnonzero(np.diff(data >= ord("0"))).reshape(-1, 2).T
    counts = np.diff(np.searchsorted(first, np.flatnonzero(data == ord("\n"))), prepend=0, append=len(first))
    numbers = np.flatnonzero(counts)
    if not len(first) or (end - first).max() > 9 or counts.max() == 1:
        return None
    return Lines(np.fromstring(text, np.int64, sep=" "), offsets(counts[numbers]), (numbers + 1).astype(np.int32))


def _split(line: str) -> tuple[int, list[str]]:
    """How many empty cells a line starts with, and its other cells."""
    if "," not in line and ";" not in line:
        return 0, line.split()
    line = line.rstrip(" \t,;")
    if "," in line and (";" in line or re.search(r"\d\s+-?\d", line)):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)  # other marks part the cells, so these are decimal commas
    parts = [word for cell in re.split("[,;]", line) for word in cell.split() or [""]]
    indent = next((i for i, part in enumerate(parts) if part), len(parts))
    return indent, parts[indent:]


def _is_title(parts: list[str]) -> bool:
    numeric = [bool(_NUMBER.fullmatch(part)) or part.lower() in _WORDS for part in parts if part]
    return (
        not numeric[0] and parts[0][0] != "#" and any(map(str.isalpha, parts[0])) and 2 * sum(numeric) <= len(numeric)
    )


def _is_labels(values: "array[int]", start: list[int], margin: int | None, indent: int) -> bool:
    """Whether the only line so far numbers the columns, above a first column that numbers the rows."""
    return len(start) == 2 and margin == indent + 1 and list(values) == list(range(values[0], values[0] + len(values)))


def _literal(text: str) -> list[tuple[int, str]]:
    """The rows of a MATLAB, Python or C literal, each with the line where it starts. A title may have brackets too."""
    opening = _OPENING.search(text)
    if opening is None or re.search(r"(?m)^[ \t]*-?\d", text[: opening.start()]):
        return []
    line, depth, rows = text.count("\n", 0, opening.start()) + 1, 0, []
    row, first = "", line
    for match in re.finditer(r"[\[\]{};\n]|\.\.\.[ \t]*\n|(?:[^\[\]{};\n.]|\.(?!\.\.))+|.", text[opening.start() :]):
        token = match[0]
        line += token.endswith("\n")
        depth += (token in "[{") - (token in "]}")
        if token in "]};" or (token == "\n" and depth == 1):
            rows.append((first, row.strip().strip(",")))
            row = ""
        elif token not in "[{":
            first = first if row.strip(" \t,") else line
            row += " " if token.endswith("\n") else token
        if not depth:
            rest = text[opening.start() + match.end() :]
            if _OPENING.search(rest):
                return _row_literals(text)
            return [] if re.search(r"(?m)^[ \t]*-?\d", rest) else rows
    raise InputError(f"line {line}: the file is cut short, with a bracket still open")


def _row_literals(text: str) -> list[tuple[int, str]]:
    """Rows that have brackets of their own, but none around them all."""
    rows = list(enumerate(text.split("\n"), 1))
    for number, line in rows:
        if line.strip() and not re.fullmatch(r"\s*[\[{][^\[\]{};]*[\]}][\s,;]*", line):
            raise InputError(f"line {number}: the file seems to hold more than one matrix")
    return [(number, re.sub(r"[\[\]{}]", " ", line)) for number, line in rows]
