"""Lists of numbers whose lines need not be the rows of the matrix."""

import dataclasses

import numpy as np

from hwemu.codes.formats.layouts.dvb import is_dvb
from hwemu.codes.formats.layouts.edges import doubt, from_zero
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.lines import Lines
from hwemu.errors import InputError

_USUAL_WRAPS = (8, 10, 16, 32, 64, 128)
"""Programs write this many numbers on a line, whatever the length of a row."""


def folded(lines: Lines, request: Request) -> Lines:
    """One long list, or a table that was wrapped, in rows of the length that the user gives."""
    is_list = len(lines) == 1 or lines.width == 1
    is_table = request.format in ("dense", "qc") or (is_list and request.format is None)
    return _in_rows(lines, request.row_length()) if is_table else lines


def rows_of_flat_list(lines: Lines, request: Request) -> Lines:
    """The rows of a literal without inner brackets. Raises `InputError` if its lines may only be wrapped."""
    lines = dataclasses.replace(lines, is_flat=False)
    as_written = "the literal is one flat list, and each of its lines was taken as a row"
    if request.format is None and request.lift is None and lines.values.max() > 1:
        if lines.values.min() >= 0 and _may_be_wrapped_indices(lines):
            raise InputError(
                "the literal is one flat list, whose lines may be wrapped anywhere: give --code-format indices if "
                "each line lists the columns of a check, or dvb if it is a line of an address table; "
                "a base matrix of shifts needs --lift Z and --length N"
            )
        return lines.noted(as_written)
    if request.format not in (None, "dense", "qc") or _has_places(lines, request):
        return lines.noted(as_written)
    if request.length is not None:
        return _in_rows(lines, request.row_length())
    if lines.width is None or lines.width in _USUAL_WRAPS or _has_empty_column(lines, request):
        raise InputError(
            "the literal is one flat list, whose lines may be wrapped anywhere: "
            "give --length N, the code's length in bits, to say where its rows end"
        )
    return lines.noted(f"{as_written}; --length N gives rows of another length")


def _in_rows(lines: Lines, width: int | None) -> Lines:
    if width is None or lines.width == width:
        return lines
    if len(lines.values) % width:
        raise InputError(f"its {len(lines.values)} numbers do not make whole rows of {width}")
    rows = Lines.of(lines.values.reshape(-1, width), lines.places[::width], lines.notes)
    return rows.noted(f"the numbers were taken row by row, as {len(rows)} rows of {width}")


def _has_places(lines: Lines, request: Request) -> bool:
    """Whether each line starts with a row and a column, as in a list of circulants or a 5G table."""
    if request.format is not None or lines.width not in (3, 10) or lines.values.max() <= 1:
        return False
    return doubt(from_zero(lines.rectangle()[:, :2])) is None


def _has_empty_column(lines: Lines, request: Request) -> bool:
    table = lines.rectangle()
    is_used = table >= 0 if request.lift or table.min() < 0 else table > 0
    return not is_used.any(axis=0).all()


def _may_be_wrapped_indices(lines: Lines) -> bool:
    """Whether the numbers rise in runs, as sorted lists do, and the lines mostly end elsewhere than the runs."""
    falls = np.diff(lines.values) < 0
    line_ends = np.diff(lines.rows) > 0
    if is_dvb(lines) or len(lines) < 4:
        return False
    return bool(falls.mean() < 0.36 and np.count_nonzero(falls != line_ends) > len(lines) / 2)
