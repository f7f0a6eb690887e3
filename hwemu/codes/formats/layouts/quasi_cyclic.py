"""A base matrix of shifts as text, with or without a first line of its sizes and Z."""

import numpy as np

from hwemu.codes.formats.layouts.empty_blocks import marked_shifts
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.lines import Lines
from hwemu.codes.lifting import Base
from hwemu.codes.matrix import check_size
from hwemu.codes.sparse import Array
from hwemu.errors import InputError

_LISTS = (
    "its empty blocks stand only at the ends of rows; if it lists just the shifts, or just the columns, "
    "of the other blocks, then it is no base matrix, and this is not your code"
)


def has_header(lines: Lines) -> bool:
    """Whether the first line is the columns and the rows, in either order, and then Z."""
    if lines.lengths[0] != 3 or lines[0].min() < 1:
        return False
    if len(lines) == 1:
        return True
    sizes = lines[0][:2].tolist()
    width = int(lines.lengths[1])
    if width == 3:
        return width in sizes and len(lines) - 1 - (sum(sizes) - width) in (0, 1)
    return width in sizes or bool(lines.values.min() < 0 and lines.after(1).width)


def read_with_header(lines: Lines, request: Request) -> Base:
    width, height, lift = lines[0].tolist()
    if len(lines) > 1 and lines.lengths[1] == height != width:
        width, height = height, width
    try:
        check_size(height * lift, width * lift)
    except InputError as error:
        raise lines.error(0, str(error)) from None
    table = lines.after(1).rectangle(width)
    if len(table) < height:
        raise lines.error(-1, f"the base matrix is cut short, after {len(table)} of {height} rows")
    if len(table) > height + 1 or not np.isin(table[height:], (0, 1)).all():
        raise lines.error(height + 1, f"only a puncturing pattern of 0s and 1s may follow the {height} rows")
    if request.format is None and lift > 2 and set(np.unique(table).tolist()) == {0, 1}:
        raise lines.error(
            0, f"give --code-format qc if the 0s and 1s are shifts for Z = {lift}, or --code-format dense if they are H"
        )
    shifts, notes = marked_shifts(table[:height], lift, request)
    return Base(shifts, lift, table[height] if len(table) > height else None, notes)


def read_bare(lines: Lines, request: Request) -> Base:
    """A table that does not say how large it is. Its entries may be sums of `lines.depth` circulants."""
    table = lines.rectangle()
    sent = None
    notes: tuple[str, ...] = ()
    if _ends_in_pattern(lines, request):
        sent = table[-1]
        table = table[:-1]
        notes = (f"line {lines.numbers[-1]} was read as a puncturing pattern",)
    height = len(table)
    width = table.shape[1] // lines.depth
    if request.format is None and min(height, width) == 1:
        raise InputError(f"it is one list of {table.size} shifts: if they are the rows in turn, give --length N")
    if request.format is None and height > width == 3 and not request.turned:
        raise InputError(
            "give --code-format edges if each line is a row, a column and a shift; as a base matrix of 3 columns, "
            "give --no-transpose, or --transpose --shift-left if each line is a column of right shifts"
        )
    if request.format is None and height > width and not request.turned:
        raise InputError(
            f"as a base matrix, it has more rows than columns, {height} x {width}: give --no-transpose if that is "
            "so, or --transpose --shift-left if each line is a column of right shifts"
        )
    shifts, marks = marked_shifts(table, request.lift, request)
    if request.format is None and lines.depth == 1 and _may_be_lists(shifts):
        notes += (_LISTS,)
    return Base(shifts.reshape(height, width, lines.depth), sent=sent, notes=notes + marks)


def _may_be_lists(shifts: Array) -> bool:
    """Whether empty blocks stand only at the ends of rows, as the padding of lists does."""
    empty = shifts < 0
    return bool(empty.any() and (empty[:, :-1] <= empty[:, 1:]).all())


def _ends_in_pattern(lines: Lines, request: Request) -> bool:
    """Whether the last line is 0s and 1s, set apart from the shifts above it."""
    if lines.text is None or len(lines) < 3 or set(lines[len(lines) - 1].tolist()) != {0, 1} or lines.values.max() < 2:
        return False
    gaps = np.diff(lines.numbers)
    if gaps[-1] > gaps[:-1].max():
        return True
    if lines.values.min() < 0 and request.labels != "none":
        raise lines.error(
            -1, "is this a row or a puncturing pattern? Put a blank line before a pattern, or give --code-labels none"
        )
    return False
