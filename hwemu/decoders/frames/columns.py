"""Which columns of a table hold the values of frames."""

import re
from collections import Counter

import numpy as np

from hwemu.decoders.frames.reading import Reading
from hwemu.errors import InputError, shown, suggestion
from hwemu.logic.planes import Array
from hwemu.tables import Table, column_key
from hwemu.tables.numbers import real_number

NUMBERED = re.compile(r"(\D+)(\d{1,9})")
_POSITIONS = ("index", "idx", "i", "n", "column", "address", "addr")
_LABELS = (*_POSITIONS, "frame", "time", "t", "id", "row", "cycle", "unnamed0")
_VALUE_NAMES = ("llr", "llrs", "y", "gamma", "value", "rx", "soft")
_TELLING_ROWS = 4


def value_columns(reading: Reading, table: Table, indexed: bool) -> list[int]:
    """Columns such as `y0`, `y1`, … in the order of their numbers; otherwise all but labels such as `frame`."""
    columns = _numbered(reading, table) or _plain(reading, table, indexed)
    used = set(columns)
    others = [name for i, name in enumerate(table.names) if name and i not in used and table.keys[i] not in _LABELS]
    if others and not reading.column and not (reading.labels and len(others) == 1):
        more = f" and {len(others) - 4} more" * (len(others) > 4)
        reading.warn(f"columns left out: {', '.join(map(shown, others[:4]))}{more}")
    if len(columns) == 1 or reading.layout == "columns":
        _check_positions(reading, table)
    return columns


def is_value_name(reading: Reading, key: str) -> bool:
    """Whether a column of this name is the one that has all the values."""
    return key == column_key(reading.column) if reading.column else key in _VALUE_NAMES


def _numbered(reading: Reading, table: Table) -> list[int]:
    numbered = {i: match for i, key in enumerate(table.keys) if (match := NUMBERED.fullmatch(key))}
    stems = Counter(match[1] for match in numbered.values())
    if reading.column:
        fitting = [stem for stem in stems if stem == column_key(reading.column)]
    else:
        fitting = [stem for stem, count in stems.items() if count in reading.lengths]
        fitting = fitting if reading.layout in (None, "rows") else []
    if not fitting:
        return []
    stem = fitting[0]
    if len(fitting) > 1:
        choice = f"give --column {stem} or --column {fitting[1]}"
        raise InputError(f"{table.file} has columns of both {stem} and {fitting[1]}; {choice}")
    places = {int(match[2]): i for i, match in numbered.items() if match[1] == stem}
    if len(places) != stems[stem]:
        raise InputError(f"{table.file} has a column of {stem} twice")
    if max(places) - min(places) >= len(places):
        reading.warn(f"the numbers of the columns {stem}{min(places)} to {stem}{max(places)} have a gap")
    return [places[number] for number in sorted(places)]


def _plain(reading: Reading, table: Table, indexed: bool) -> list[int]:
    every = list(range(len(table.keys)))
    if reading.column:
        if not (found := [i for i in every if table.keys[i] == column_key(reading.column)]):
            near = suggestion(reading.column, table.keys)
            raise InputError(f"{table.file} has no column {shown(reading.column)}{near}")
        return found
    named = any(table.keys)
    if reading.labels in ("column", "both") or indexed:
        return every[1:] or every
    if named:
        columns = [i for i in every if table.keys[i] and table.keys[i] not in _LABELS]
        stems = {table.keys[i].rstrip("0123456789_") for i in columns}
        likely = [i for i in columns if is_value_name(reading, table.keys[i])]
        if len(likely) == 1 and len(columns) not in reading.lengths and reading.layout is None:
            columns = likely
        elif 1 < len(stems) <= 8 and len(columns) not in reading.lengths and reading.layout is None:
            names = ", ".join(shown(table.names[i]) for i in columns[:5])
            raise InputError(f"{table.file} has the columns {names}; give --column NAME for the one with the values")
        if columns == [0] and len(every) > 1 and _is_index(reading, table):
            choice = "give --labels column to leave it out, or --column NAME"
            raise InputError(
                f"{table.file}: the values would be {shown(table.names[0])}, which only counts up; {choice}"
            )
        return columns or every
    if reading.labels or len(every) < 2 or not _is_index(reading, table):
        return every
    reading.warn("the first column counts up, so it is left out; if it holds values, give --labels none")
    return every[1:]


def _first_values(table: Table, column: int) -> Array:
    """A column in the first block of rows, with NaN for what is no number."""
    rows = next(table.rows([column], text=[column]))
    cells, index = rows.distinct()
    numbers = [real_number(cell) for cell in cells]
    return np.asarray(np.array(numbers, np.float64)[index[:, 0]])


def _counts_up(values: Array, lengths: list[int]) -> bool:
    """Whether a column rises in equal steps, throughout or within each frame."""
    with np.errstate(invalid="ignore", over="ignore"):
        step = values[1] - values[0] if len(values) > 1 else 1
        places = np.arange(len(values))
        return step > 0 and any(
            np.array_equal(values, values[0] + step * (places % n)) for n in (len(values), *lengths)
        )


def _is_index(reading: Reading, table: Table) -> bool:
    """Whether a first column without a name only counts the rows."""
    count = len(table.keys)
    if count in reading.lengths and reading.layout != "columns":
        return False
    values = _first_values(table, 0)
    if not _counts_up(values, list(reading.lengths)) or values[0] < 0:
        return False
    plain = values[0] in (0, 1) and len(values) > 1 and values[1] == values[0] + 1
    return len(values) >= _TELLING_ROWS or (plain and count - 1 in reading.lengths)


def _check_positions(reading: Reading, table: Table) -> None:
    """Rows are read in the file's order, so a column of positions that says otherwise must be told."""
    positions = [i for i, key in enumerate(table.keys) if key in _POSITIONS]
    if positions and not any(_counts_up(_first_values(table, i), list(reading.lengths)) for i in positions):
        reading.warn(f"{table.names[positions[0]]} does not count up, but the rows are read in the file's order")
