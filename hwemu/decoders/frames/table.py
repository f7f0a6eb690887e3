"""Frames in a table of text. No frame may be taken for a header, nor a header or an index for a frame."""

import itertools
import re
from collections.abc import Sequence

from hwemu.decoders.frames.cells import Cells, listed_rows
from hwemu.decoders.frames.columns import NUMBERED, is_value_name, value_columns
from hwemu.decoders.frames.reading import Reading
from hwemu.decoders.frames.values import cell_values
from hwemu.errors import InputError, shown
from hwemu.logic.planes import Array
from hwemu.tables import Table, column_key
from hwemu.tables.capture import with_stated_radixes
from hwemu.tables.lines import is_comment, is_number, without_remark
from hwemu.tables.text import TextFile

Line = tuple[int, str]

_HEAD_LINES = 8
_SAMPLED_LINES = 4096
_WITH_COMMA = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")


def table_values(reading: Reading, file: TextFile, *, is_memory: bool = False) -> Array:
    """Real numbers in the file's own rows and columns."""
    file = with_stated_radixes(file)
    filled = ((number, line.strip()) for number, line in file.lines() if line.strip())
    head = list(itertools.islice(filled, _HEAD_LINES))
    if reading.decimal_comma or _has_decimal_commas(reading, file):
        file = file.rewritten(lambda block: re.sub(rb"(?<=[0-9]),(?=[0-9])", b".", block))
    table, indexed = _table(reading, file, head)
    columns = value_columns(reading, table, indexed)
    try:
        values = cell_values(reading, Cells(lambda: table.rows(columns), is_memory=is_memory))
    except InputError:
        if (reading.layout == "stream" or reading.packed) and (flat := _in_one_column(reading, file)):
            return cell_values(reading, flat)
        if 1 < len(columns) not in reading.lengths and reading.layout in (None, "rows") and not reading.packed:
            raise reading.wrong_length(len(columns)) from None
        raise
    for note in table.notes():
        reading.warn(note)
    return values


def _has_decimal_commas(reading: Reading, file: TextFile) -> bool:
    """Whether `0,5` is one value, where no other separator shows it. Raises `InputError` if it may well be two."""
    rows = []
    for line in file.start().split("\n", _SAMPLED_LINES)[:-1]:
        cells = without_remark(line).replace('"', "").split()
        if cells and all(map(_WITH_COMMA.fullmatch, cells)):
            rows.append(cells)
        elif not is_comment(line) and re.search(r"^\W*\d|\w\s*[,;]\s*\w*$", line):
            return False  # a row of another kind, or a header of several columns
    example = next((cell for cells in rows for cell in cells if "," in cell), None)
    if example is None or '"' in file.start() or ("\t" in file.start() and len(rows[0]) > 1):
        return False
    if len(rows[0]) > 1:
        return len(rows[0]) + sum("," in cell for cell in rows[0]) not in reading.lengths
    if any("," not in cells[0] for cells in rows):
        return True
    has_signs = any(cells[0].startswith("-") for cells in rows)
    if reading.layout == "columns" or reading.labels or 2 in reading.lengths:
        if has_signs:
            reading.warn(f"{example} is read as two values; if it is one, give --decimal-comma")
        return False
    others = "--layout columns if each column is a frame, or --labels column if the first only counts"
    if not has_signs:
        raise InputError(f"{reading.file}: {example} may be one value or two; give --decimal-comma, or {others}")
    reading.warn(f"{example} is read as one value, as with --decimal-comma; if it is two, give --layout columns")
    return True


def _table(reading: Reading, file: TextFile, head: Sequence[Line]) -> tuple[Table, bool]:
    """The table, and whether its header leaves the first column to an index."""
    lines = {number: [cell.strip('"') for cell in re.split(r" *[,;\t] *| +", line)] for number, line in head}
    first = next(iter(lines.values()), [""])
    if head and _is_header_of_numbers(reading, first, len(head)):
        return Table(file, after=head[0][0]), not first[0]
    for cells in lines.values():
        names = [cell for cell in cells if NUMBERED.fullmatch(column_key(cell)) and not is_number(cell)]
        if len(set(names)) > max(min(reading.lengths) // 2, 2) and not any(map(is_number, cells)):
            return Table(file, set(map(column_key, names)).__contains__), False
    try:
        table = Table(file)
    except InputError:  # columns of text may outnumber the one with the values
        if not any(is_value_name(reading, column_key(cell)) for cells in lines.values() for cell in cells):
            raise
        return Table(file, lambda key: is_value_name(reading, key)), False
    if all(is_number(name) and (len(table.names) > 1 or name.lower() not in "xzuw") for name in table.names):
        table = Table(file, columns=[""] * len(table.names))  # a first frame of inf or NaN has no digits
    start = table.first_line
    for number, line in head:
        numbers = sum(map(is_number, lines[number]))
        if number < start and 2 * numbers > max(len(lines[number]), len(table.names), 2) and not is_comment(line):
            problem = f"a frame has an x or z, or text that is no number: {shown(line)}"
            raise InputError(f"{reading.file}, line {number}: {problem}")
    return table, False


def _is_header_of_numbers(reading: Reading, cells: Sequence[str], lines: int) -> bool:
    """pandas numbers the columns from 0, and a spreadsheet's user from 1."""
    if reading.labels:
        return reading.labels in ("row", "both")
    indexed = not cells[0]
    counted = list(cells[indexed:])
    start = next((n for n in (0, 1) if counted == [str(n + i) for i in range(len(counted))]), None)
    if start is None or (len(cells) <= 3 and not (indexed and counted)) or lines < 2:
        return False
    if start == 1 and not indexed and len(counted) <= reading.encoding.largest and reading.quantized:
        reading.warn("the first line counts up from 1, and is read as a frame; if it is a header, give --labels row")
        return False
    if not indexed:
        remedy = "if it is a frame, give --labels none"
        reading.warn(f"the first line counts up from {start}, so it is taken as a header; {remedy}")
    return True


def _in_one_column(reading: Reading, file: TextFile) -> Cells | None:
    """The numbers of a file that has nothing else, in lines of any lengths."""
    lines = []
    cells = []
    for number, line in file.lines():
        text = "" if is_comment(line) else without_remark(line)
        found = re.split(r"[\s,;]+", text.strip(" \t,;")) if text.strip(" \t,;") else []
        if re.search(r"[,;]\s*[,;]\s*\S", text.rstrip(",; ")) or not all(map(is_number, found)):
            return None
        lines += [number] * len(found)
        cells += [[cell] for cell in found]
        reading.check_size(len(cells))
    if not cells:
        return None
    block = listed_rows(reading.file, lines, cells)
    return Cells(lambda: [block])
