"""A base matrix as two arrays in source code: for each row, the columns of its circulants, and their shifts."""

import contextlib
import dataclasses

import numpy as np

from hwemu.codes.formats.layouts.indices import is_padded
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.cells import Cells
from hwemu.codes.formats.text.lines import Lines
from hwemu.codes.formats.text.source import Source
from hwemu.codes.formats.text.words import Words
from hwemu.codes.lifting import Base, from_circulants
from hwemu.errors import InputError, shown

_JOIN = "+"
_MOST_COMPARED = 64


def is_pair(variable: str | None) -> bool:
    """Whether it is `COLUMNS+SHIFTS`."""
    return variable is not None and variable.count(_JOIN) == 1


def read_pair(source: Source, request: Request, cells: Cells) -> Base:
    """Columns count from 0, or from 1 if there is no 0. A negative column, or `--empty-block`, pads a row."""
    names = (request.variable or "").split(_JOIN)
    columns, shifts = (source.read(dataclasses.replace(request, variable=name), cells) for name in names)
    if isinstance(columns, Words) or isinstance(shifts, Words) or columns.depth > 1 or len(columns) < 2:
        raise InputError("each of the two arrays must have a row of numbers for each base row")
    if not np.array_equal(columns.lengths, shifts.lengths):
        raise InputError(f"the rows of {shown(names[0])} and {shown(names[1])} differ in length")
    used = (columns.values >= 0) & (columns.values != request.empty_block)
    if not used.any():
        raise InputError("the matrix has no ones")
    if (wrong := used & (shifts.values < 0)).any():
        raise shifts.error(shifts.rows[wrong.argmax()], "a column has a negative shift")
    first = int(columns.values[used].min() > 0)
    places = np.column_stack([columns.rows[used], columns.values[used] - first])
    if len(np.unique(places, axis=0)) < len(places):
        raise InputError(
            "a row has a column twice: name the columns first, and give --empty-block if a value pads rows"
        )
    circulants = np.column_stack([places, shifts.values[used] - (request.shift_offset or 0)])
    if circulants.min() < 0:
        raise InputError("a shift is less than --shift-offset")
    note = f"{shown(names[0])} gave the columns, from {first}, and {shown(names[1])} the shifts; the rest was skipped"
    return Base(from_circulants(len(columns), int(places[:, 1].max()) + 1, circulants), notes=(note,))


def check_alone(found: Lines | Words, source: Source, request: Request, cells: Cells) -> None:
    """Refuse as a base matrix an array whose rows are padded just as those of another are."""
    if request.lift is None or request.format is not None or isinstance(found, Words) or not is_padded(found):
        return
    if found.width == 3:  # a row, a column and a shift
        return
    chosen = source.chosen(request.variable)
    for literal in [other for other in source.literals if other is not chosen][:_MOST_COMPARED]:
        other: Lines | Words | None = None
        with contextlib.suppress(InputError):
            other = source.read_literal(literal, request, cells)
        if isinstance(other, Lines) and np.array_equal(other.values < 0, found.values < 0):
            raise InputError(
                f"its rows are padded as those of {shown(literal.name)} are: give --variable COLUMNS+SHIFTS if the two "
                "list the columns and the shifts of each row, or --code-format qc if it is a base matrix by itself"
            )
