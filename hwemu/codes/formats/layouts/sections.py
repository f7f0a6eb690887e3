"""A plain table that blank lines, comments or titles part. It may be one matrix, or several."""

import dataclasses
import itertools
import re

import numpy as np

from hwemu.codes.code import Code
from hwemu.codes.formats.choice import choose_in_text
from hwemu.codes.formats.layouts.judge import marked_layout, noted, read_table, states_size
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.lines import Lines
from hwemu.codes.lifting import Base
from hwemu.errors import InputError, shown

ALL = "all"
_MOST_PARTS = 256
_COLUMNS_PIECE = re.compile(r"Columns \d+ through \d+:?")
_HEX_ROW = re.compile(r"[0-9a-fA-F\s,;]+")
_OF_A_PART = re.compile(r"(?i)\b(layer|rows?|block|check|band|group|core|extension)\b")


def read_sections(lines: Lines, request: Request) -> Code | Base:
    """The one matrix of the text, or the one that `request.variable` names. `all` makes one of all parts."""
    for number, title in lines.titles:
        if _COLUMNS_PIECE.fullmatch(title):
            raise InputError(
                f"line {number}: the matrix was printed a few columns at a time; save it to a file instead"
            )
    parts = _parts(lines)
    if request.variable == ALL:
        return _read_whole(lines, request)
    if len(parts) < 2 and request.variable is None:
        whole = _read_whole(lines, request)
        is_pattern = isinstance(whole, Base) and whole.sent is not None
        if parts and parts[0][1] < len(lines) and not is_pattern and not states_size(lines, request):
            return noted(whole, (f"line {lines.numbers[parts[0][1]]} stands apart, and was read as one more row",))
        return whole
    if len(parts) < 2:
        raise InputError("--variable applies only to a file that names its matrices, or holds several")
    headings = lines.headings(first for first, _ in parts)
    starts = [int(lines.numbers[first]) for first, _ in parts]
    if request.variable is not None:
        part = _part(lines, *parts[choose_in_text(headings, starts, request.variable)])
        note = f"lines {part.numbers[0]} to {part.numbers[-1]} were read, and the rest of the file was skipped"
        return noted(read_table(part, request), (note,))
    try:
        whole = _read_whole(lines, request)
    except InputError:
        # The lists of one damaged alist are no matrices of their own.
        only = "alist" if marked_layout(lines, request) == "alist" else None
        if _are_several(lines, parts, headings, request, only):
            choose_in_text(headings, starts, None)
        raise
    if states_size(lines, request):
        return whole
    if _are_several(lines, parts, headings, request):
        choose_in_text(headings, starts, None, f"; or --variable {ALL} if they are the rows of one")
    return noted(whole, (f"its {len(parts)} parts, the second from line {starts[1]}, were read as one matrix",))


def _read_whole(lines: Lines, request: Request) -> Code | Base:
    """Words between the rows may be a damaged row, so they are skipped only if the user says that all is one."""
    for number, title in lines.titles:
        if lines.numbers[0] < number and request.variable != ALL:
            is_footer = number > lines.numbers[-1] and len(re.findall(r"[^\s,;]+", title)) != lines.lengths[-1]
            if not is_footer:
                word = re.findall(r"[^\s,;]+", title)[0]
                is_hex = any(_HEX_ROW.fullmatch(other) for _, other in lines.titles)
                advice = "for hex, give --code-radix hex" if is_hex else "a comment starts with #"
                raise InputError(f"line {number}: {shown(word)} is not a number; {advice}")
    return read_table(lines, request)


def _parts(lines: Lines) -> list[tuple[int, int]]:
    """The first line and the end of each run of at least two lines, between gaps that are wider than the least."""
    gaps = np.diff(lines.numbers)
    bounds = [0, *(np.flatnonzero(gaps > gaps.min(initial=1 << 30)) + 1).tolist(), len(lines)]
    return [(first, end) for first, end in itertools.pairwise(bounds) if end - first > 1]


def _part(lines: Lines, first: int, end: int) -> Lines:
    return dataclasses.replace(lines.part(first, end), notes=(), titles=())


def _are_several(
    lines: Lines, parts: list[tuple[int, int]], headings: list[str], request: Request, only: str | None = None
) -> bool:
    """Whether two parts are whole matrices; or one is, and each has a heading that does not call it rows."""
    headed = all(headings) and not any(map(_OF_A_PART.search, headings))
    whole = (_is_whole(_part(lines, *part), request, only) for part in parts[:_MOST_PARTS])
    return len(list(itertools.islice(filter(None, whole), 2))) >= (1 if headed and not only else 2)


def _is_whole(part: Lines, request: Request, only: str | None) -> bool:
    """Whether it uses every column, and some more than once. The rows of one layer, or of several, rarely do."""
    try:
        if only is not None and marked_layout(part, request) != only:
            return False
        matrix = read_table(part, request)
    except InputError:
        if only is not None or request.lift is None or part.width is None or part.width <= len(part):
            return False
        matrix = Base(part.rectangle())
    if isinstance(matrix, Base):
        degrees = (np.atleast_3d(matrix.shifts) >= 0).sum(axis=(0, 2))
    else:
        if matrix.m >= matrix.n and only is None:
            return False
        degrees = matrix.column_degrees
    return bool(degrees.min() > 0 and degrees.max() > 1)
