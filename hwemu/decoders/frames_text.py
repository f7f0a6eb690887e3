"""The numbers in a text file of frames: a table, strings of bits, or an array as a program prints it."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from hwemu.errors import InputError, shown
from hwemu.files import StrPath
from hwemu.logic.planes import Array
from hwemu.tables import Rows, Table, WordColumns, column_key
from hwemu.tables.lines import is_comment, is_number
from hwemu.tables.numbers import real_number
from hwemu.tables.radix import readings
from hwemu.tables.text import TextFile
from hwemu.units.values import to_values
from hwemu.words import Encoding

MOST_VALUES = 1 << 28

_HEAD_LINES = 8
_NUMBERED = re.compile(r"(\D+)(\d{1,9})")
_BRACKETED = re.compile(r"(?i)\[[\s\[]*[-+]?(\.?\d|inf|nan)[^\]]*(\][\s\],;]*(\[.*)?)?$")
_LABELS = ("frame", "index", "time", "t", "id", "n", "i", "row", "column", "cycle", "unnamed0")


def read_text_values(
    path: StrPath,
    lengths: Sequence[int],
    words: Encoding | None,
    radix: str | None,
    layout: str | None,
    warn: Callable[[str], None],
) -> Array:
    """Real numbers in the file's own rows and columns. With `words`, cells may hold their patterns."""
    head: list[tuple[int, str]] = []
    if Path(path).is_file():  # a pipe can be read only once
        filled = ((number, line.strip()) for number, line in TextFile(path).lines() if line.strip())
        head = list(itertools.islice(filled, _HEAD_LINES))
        if (values := _bit_strings(path, lengths, words, radix)) is not None:
            return values
        if head and _BRACKETED.match(head[0][1]) and not radix:
            return _bracketed(path, lengths)
    table, columns = _table(path, head, lengths, layout, warn)
    try:
        values = _numbers(table, columns, words, radix)
    except InputError:
        if len(columns) > 1 and len(columns) not in lengths and layout in (None, "rows"):
            raise wrong_length(path, len(columns), lengths) from None
        raise
    if table.skipped:
        warn(f"lines of text among the frames were passed over: {table.skipped}")
    return values


def _table(
    path: StrPath, head: list[tuple[int, str]], lengths: Sequence[int], layout: str | None, warn: Callable[[str], None]
) -> tuple[Table, list[int]]:
    """The table, and the columns that hold values. No frame may be taken for a header, nor a header for a frame."""
    lines = {number: [cell.strip('"') for cell in re.split(r" *[,;\t] *| +", line)] for number, line in head}
    first = next(iter(lines.values()), [""])
    indexed = not first[0]
    if len(first) > 3 and first[indexed:] == list(map(str, range(len(first) - indexed))):
        if not indexed:
            warn("the first line counts up from 0, so it is taken as a header")
        return Table(path, ignore=rf"^\s*{re.escape(head[0][1])}\s*$"), list(range(indexed, len(first)))
    for cells in lines.values():
        names = [cell for cell in cells if _NUMBERED.fullmatch(column_key(cell)) and not is_number(cell)]
        if len(set(names)) > max(min(lengths) // 2, 2) and not any(map(is_number, cells)):
            table = Table(path, set(map(column_key, names)).__contains__)
            return table, _value_columns(table, lengths, layout)
    table = Table(path)
    if all(is_number(name) and (len(table.names) > 1 or name.lower() not in "xzuw") for name in table.names):
        table = Table(path, columns=[""] * len(table.names))  # a first frame of inf or NaN has no digits
    start = next(table.rows([0], text=[0])).lines[0] if head else 0
    for number, line in itertools.takewhile(lambda item: item[0] < start, head):
        if 2 * sum(map(is_number, lines[number])) > max(len(lines[number]), len(table.names), 2) and not is_comment(
            line
        ):
            raise InputError(f"{path}, line {number}: a frame has an x or z, or text that is no number: {shown(line)}")
    return table, _value_columns(table, lengths, layout)


def _bracketed(path: StrPath, lengths: Sequence[int]) -> Array:
    """JSON, or what NumPy and MATLAB print. A row may run over several lines."""
    rows, size = [], 0
    for part in re.split(r"[\];]", " ".join(line for _, line in TextFile(path).lines())):
        if cells := part.replace("[", " ").replace(",", " ").split():
            rows.append([real_number(cell) for cell in cells])
            if None in rows[-1]:
                raise InputError(f"{path}: row {len(rows) - 1} has {shown(cells[rows[-1].index(None)])}, not a number")
            check_size(path, size := size + len(cells))
    if len({len(row) for row in rows}) > 1:
        odd = next(i for i, row in enumerate(rows) if len(row) not in lengths or len(row) != len(rows[0]))
        raise wrong_length(f"{path}, row {odd}", len(rows[odd]), lengths)
    return np.array(rows, np.float64)


def _bit_strings(path: StrPath, lengths: Sequence[int], words: Encoding | None, radix: str | None) -> Array | None:
    """Frames written as unbroken strings of 0 and 1, if the file has them."""
    strings: list[bytes] = []
    for number, line in TextFile(path).lines():
        text = line.strip(' \t",;')
        if re.fullmatch("[01]+", text) and (strings or len(text) in lengths or len(text) > 32):
            if not strings and (len(text) == 1 or (words and radix and len(text) == words.width)):
                return None
            if len(text) != len(strings[0]) if strings else len(text) not in lengths:
                raise wrong_length(f"{path}, line {number}", len(text), [len(strings[0])] if strings else lengths)
            strings.append(text.encode())
            check_size(path, len(strings) * len(text))
        elif re.match(r"[-+.]?\d", text):
            if not strings:
                return None
            raise InputError(f"{path}, line {number}: the frames above are strings of 0 and 1, but this is not")
    if not strings:
        return None
    return np.frombuffer(b"".join(strings), np.uint8).reshape(len(strings), -1) - np.float64(ord("0"))


def _value_columns(table: Table, lengths: Sequence[int], layout: str | None) -> list[int]:
    """Columns such as `y0`, `y1`, … in the order of their numbers; otherwise all but labels such as `frame`."""
    numbered = {i: match for i, key in enumerate(table.keys) if (match := _NUMBERED.fullmatch(key))}
    stems = Counter(match[1] for match in numbered.values())
    if layout in (None, "rows") and (fitting := [stem for stem, count in stems.items() if count in lengths]):
        if len(fitting) > 1:
            raise InputError(f"{table.file} has columns of both {fitting[0]} and {fitting[1]}; keep the frames only")
        places = {int(match[2]): i for i, match in numbered.items() if match[1] == fitting[0]}
        if len(places) != stems[fitting[0]]:
            raise InputError(f"{table.file} has a column of {fitting[0]} twice")
        return [places[number] for number in sorted(places)]
    named = any(table.keys)
    columns = [i for i, key in enumerate(table.keys) if key not in _LABELS and (key or not named)]
    return columns or list(range(len(table.keys)))


def _numbers(table: Table, columns: list[int], words: Encoding | None, radix: str | None) -> Array:
    if words is not None and (readings(radix) != ["signed"] if radix else _look_like_patterns(table, columns, words)):
        coded = WordColumns(table, columns, [words] * len(columns), radix)
        return np.concatenate([face_values(words, np.stack(patterns, axis=1)) for _, patterns in coded])
    blocks, size = [], 0
    for rows in table.rows(columns):
        blocks.append(rows.reals())
        for row, column in np.argwhere(np.isnan(blocks[-1]))[:1]:
            raise rows.error(row, column, "not a number")
        check_size(table.file, size := size + blocks[-1].size)
    return np.concatenate(blocks)


def _look_like_patterns(table: Table, columns: list[int], words: Encoding) -> bool:
    """Whether the cells are words in hex, binary or with a prefix. Unsigned decimals are in doubt, and refused."""
    binary, lettered, doubt = True, False, None
    for rows in table.rows(columns):
        cells, _ = rows.distinct()
        if any(re.match(r"-?(\d*'|0[xb].)", cell.lower()) for cell in cells):
            return True
        if not all(re.fullmatch("[0-9a-fA-FxzXZ]+", cell) for cell in cells):
            return False
        binary &= all(re.fullmatch(f"[01]{{{words.width}}}", cell) for cell in cells)
        lettered |= not all(map(str.isdigit, cells))
        if not binary and not lettered and max(map(float, cells)) >= max(1 << words.width, 10 ** -(-words.width // 4)):
            return False
        doubt = doubt or (None if binary or lettered else _doubt(rows, words))
    if doubt and not lettered:
        raise doubt
    return binary or lettered


def _doubt(rows: Rows, words: Encoding) -> InputError | None:
    """Where no value is negative, one above the largest may be the pattern of a negative one."""
    values = rows.reals()
    for row, column in np.argwhere((values > words.largest) & (values < 1 << words.width))[:1]:
        remedy = "give --radix signed to saturate it, or --radix unsigned or hex if it is a pattern"
        return rows.error(row, column, f"beyond {words}, and no value is negative; {remedy}")
    return None


def face_values(encoding: Encoding, patterns: Array) -> Array:
    """Patterns as real numbers, in which a negative zero survives."""
    values = to_values(encoding, patterns).astype(np.float64)
    return np.where((patterns == encoding.zeta) & encoding.has_negative_zero, -0.0, values)


def check_size(path: StrPath, size: int) -> None:
    if size > MOST_VALUES:
        raise InputError(f"{path} has more than the limit of {MOST_VALUES} values")


def listed(lengths: Sequence[int]) -> str:
    return f"{lengths[0]}" + "".join(f" (or {sent}, without the bits that are not sent)" for sent in lengths[1:])


def wrong_length(where: StrPath, length: int, lengths: Sequence[int], hint: str = "") -> InputError:
    return InputError(f"{where}: a frame has {length} values, but the code needs {listed(lengths)}{hint}")
