"""A base matrix of shifts as text, with or without a first line of its sizes and Z."""

from hwemu.codes.formats.lines import Lines
from hwemu.codes.lifting import Base
from hwemu.codes.matrix import check_size
from hwemu.errors import InputError


def has_header(lines: Lines) -> bool:
    """Whether the first line is the columns and the rows, in either order, and then Z."""
    if lines.lengths[0] != 3 or lines[0].min() < 1:
        return False
    if len(lines) == 1:
        return True
    sizes, width = lines[0][:2].tolist(), int(lines.lengths[1])
    if width == 3:
        return width in sizes and len(lines) - 1 - (sum(sizes) - width) in (0, 1)
    return width in sizes or bool(lines.values.min() < 0)


def read_quasi_cyclic(lines: Lines) -> Base:
    if not has_header(lines):
        return _read_bare(lines)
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
    if len(table) == height:
        return Base(table, lift)
    if len(table) > height + 1 or table[-1].min() < 0 or table[-1].max() > 1:
        raise lines.error(height + 1, f"only a puncturing pattern of 0s and 1s may follow the {height} rows")
    return Base(table[:-1], lift, sent=table[-1])


def _read_bare(lines: Lines) -> Base:
    table = lines.rectangle()
    if len(table) > 2 and set(table[-1].tolist()) == {0, 1} and table.min() < 0 and table.max() > 1:
        gaps = lines.numbers[1:] - lines.numbers[:-1]
        if gaps[-1] <= gaps[:-1].max():
            raise lines.error(-1, "is this a row or a puncturing pattern? Add a first line: columns, rows and Z")
        return Base(table[:-1], sent=table[-1], notes=(f"line {lines.numbers[-1]} was read as a puncturing pattern",))
    return Base(table)
