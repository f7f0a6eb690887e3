"""Frames in brackets: JSON, what NumPy and MATLAB print, or an array in C, Python or Verilog."""

import re
from collections.abc import Iterator

from hwemu.decoders.frames.cells import Cells, listed_rows
from hwemu.decoders.frames.radix import has_prefix
from hwemu.decoders.frames.reading import MOST_TEXT, Reading
from hwemu.decoders.frames.values import cell_values
from hwemu.errors import InputError, shown
from hwemu.logic.planes import Array
from hwemu.tables.memory.image import without_comments
from hwemu.tables.text import TextFile

_COMMENT = re.compile(r"//.*|(?<!\w)#.*|%.*|(?<=\s)\.\.\.[ \t]*$|(?s:/\*.*?\*/)|(?P<open>/\*)(?s:.*)", re.MULTILINE)
_NAME = r"""(?:[^\n=]{1,200}=|\{\s{0,99}"[^"\n]{0,99}"\s{0,99}:)"""
_FIRST_NUMBER = r"(?=(?:[\s\[{]|'\{){1,999}+(?:null|\"|[-+]?(?:\.?\d|inf|nan|'[sbodh])))"
_START = re.compile(rf"(?i)\s*+(?P<name>{_NAME})?\s{{0,99}}(?:(?:np\.|numpy\.)?array\(\s*)?'?{_FIRST_NUMBER}(?=[\[{{])")
_END = re.compile(r"[\s,]*+(dtype *= *[\w.'\"]+\s*)?\)?[\s;]*")
_MARK = re.compile(r"('?\{|[\[\]};])")
_CLOSES = {"[": "]", "{": "}", "'{": "}"}
_HEAD = 1 << 16

Row = list[tuple[int, list[str]]]
"""The cells that each line gives to one row, after the line's number."""


def is_literal(start: str) -> bool:
    """Whether a file that starts so is an array, and not a table whose rows begin with a time such as `[10]`."""
    text = _COMMENT.sub("", start[:_HEAD])
    match = _START.match(text)
    return match is not None and not re.match(r"\[[^\[\]\n]*\][ \t]*[-+\w]", text[match.end() :])


def literal_values(reading: Reading, file: TextFile) -> Array:
    """A row for each innermost pair of brackets, and for each part that a semicolon ends."""
    reading.refuse_options("an array in brackets", "labels", "column", "decimal_comma")
    rows = list(_rows(reading, without_comments(reading.file, file.read(MOST_TEXT), _COMMENT)))
    if not rows:
        raise InputError(f"{reading.file} has no values")
    if len(rows) == 1 and all(len(cells) in reading.lengths for _, cells in rows[0]):
        joined = sum(len(cells) for _, cells in rows[0])
        rows = rows if joined in reading.lengths else [[part] for part in rows[0]]  # MATLAB ends a row with its line
    lines = [row[0][0] for row in rows]
    table = [[cell for _, cells in row for cell in cells] for row in rows]
    if reading.layout == "stream" or reading.packed:
        lines = [line for line, cells in zip(lines, table) for _ in cells]
        table = [[cell] for cells in table for cell in cells]
    for place, cells in enumerate(table):
        if len(cells) != len(table[0]):
            odd = place if len(table[0]) in reading.lengths else 0
            raise reading.wrong_length(len(table[odd]), f"row {odd}")
    block = listed_rows(reading.file, lines, table)
    if reading.wants_patterns or any(map(has_prefix, block.distinct()[0])):
        return cell_values(reading, Cells(lambda: [block]))
    return block.reals()


def _rows(reading: Reading, text: str) -> Iterator[Row]:
    start = _START.match(text)
    assert start is not None
    line = text.count("\n", 0, start.end()) + 1
    parts = _MARK.split(text[start.end() :])
    open_marks: list[tuple[str, int]] = []
    size = 0
    for place, part in enumerate(parts):
        where = f"{reading.file}, line {line}"
        if place % 2 == 0 and open_marks:
            row = _row(where, line, part)
            reading.check_size(size := size + sum(len(cells) for _, cells in row))
            if row:
                yield row
        elif place % 2 == 0 and not _END.fullmatch(part):
            line += part[: len(part) - len(part.lstrip(" \t\n,)"))].count("\n")
            raise InputError(f"{reading.file}, line {line}: {shown(part.strip())} follows the array; keep only that")
        elif part in _CLOSES:
            open_marks.append((_CLOSES[part], line))
        elif part in ("]", "}"):
            ends_object = not open_marks and part == "}" and (start["name"] or "").startswith("{")
            if not ends_object and (not open_marks or open_marks.pop()[0] != part):
                raise InputError(f"{where}: this {part} closes no bracket")
        line += part.count("\n")
    if open_marks:
        raise InputError(f"{reading.file}, line {open_marks[-1][1]}: a bracket is still open, so the file is cut short")


def _row(where: str, first_line: int, text: str) -> Row:
    if re.search(r',\s*,|""', text):
        raise InputError(f"{where}: there is no value between two commas")
    text = re.sub(r"(\.\d*(?:[eE][-+]?\d+)?)[fF]\b", r"\1", text)  # C's 0.5f
    parts = enumerate((part.replace(",", " ").replace('"', " ").split() for part in text.split("\n")), first_line)
    return [(line, cells) for line, cells in parts if cells]
