"""One line for each check, with the indices of its columns."""

import dataclasses

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.formats.text.lines import Lines, is_counting
from hwemu.codes.sparse import offsets
from hwemu.errors import InputError

_OTHERWISE = "a base matrix of shifts needs --lift Z, and H itself must be binary"
_NUMBERED = "give --code-labels left if the first number of each line counts the lines"


def read_indices(lines: Lines, length: int | None, *, certain: bool) -> Code:
    """Almost any numbers can be taken for indices, so unless the user is `certain` they must look like a code."""
    lines = bare_lists(lines)
    first, note = _first_index(lines)
    used = lines.values >= first
    n = length or int(lines.values.max()) + 1 - first
    try:
        code = from_edges(len(lines), n, lines.rows[used], lines.values[used] - first, lines.places[used])
    except InputError as error:
        otherwise = _NUMBERED if len(lines) > 2 and is_counting(lines.firsts) else _OTHERWISE
        raise InputError(f"{error}, if these are lists of indices; {otherwise}") from None
    if not certain and (doubt := _doubt(code, lines, first)):
        raise InputError(f"{doubt}; {_OTHERWISE}")
    return dataclasses.replace(code, notes=lines.notes + note)


def is_padded(lines: Lines) -> bool:
    """Whether there are negative numbers, and all of them stand at the ends of lines."""
    negative = lines.values < 0
    before_index = negative[:-1] & ~negative[1:] & (np.diff(lines.rows) == 0)
    return bool(negative.any() and not before_index.any() and (lines.firsts >= 0).all())


def bare_lists(lines: Lines) -> Lines:
    """The lists without negative padding, and without a count before each. Its notes are only those of this step."""
    lines = dataclasses.replace(lines, notes=())
    if is_padded(lines):
        kept = lines.values >= 0
        lines = dataclasses.replace(lines, values=lines.values[kept], start=offsets(np.bincount(lines.rows[kept])))
    if lines.values.min() < 0:
        raise InputError(
            f"line {lines.places[lines.values.argmin()]}: "
            f"{lines.values.min()} is no index of a row or a column, since it is negative"
        )
    if len(lines) > 2 and lines.lengths.min() > 1 and (counted := _counted(lines)) is not None:
        return counted.noted("the first number of each line counts the others, and was skipped")
    return lines


def _counted(lines: Lines) -> Lines | None:
    """The lists alone, if each stands after its length. Zeros may pad them to one width, and 0 may be an index too."""
    counts = lines.firsts
    rest = lines.without_firsts()
    if (counts == rest.lengths).all():
        return rest
    if rest.width is None or counts.min() < 1 or counts.max() > rest.width:
        return None
    table = rest.rectangle()
    within = np.arange(rest.width) < counts[:, None]
    zeros = (within & (table == 0)).sum(axis=1)
    if table[~within].any() or zeros.max() > 1 or 2 * zeros.sum() > len(lines):
        return None
    return dataclasses.replace(rest, values=table[within], start=offsets(counts))


def _doubt(code: Code, lines: Lines, first: int) -> str | None:
    """Why these may not be lists of indices, and what to say if they are."""
    advice = "give --code-format indices if each line lists the columns of a check"
    if lines.width == 1 or (len(lines) == 1 and lines.text is None):
        return "it is one list of numbers: if they are the rows of a table in turn, give --length N"
    if not code.column_degrees.all():
        missing = f"no line has the index {code.column_degrees.argmin() + first}"
        if 2 * np.count_nonzero(code.column_degrees) < code.n:
            return f"{missing}, nor most others: give --code-format dvb and --length N for a DVB address table"
        return f"{missing}: {advice}"
    if code.m >= code.n:
        return f"{code.m} lines have indices of only {code.n} columns: {advice}, or the checks of a column"
    falling = (np.diff(lines.values) < 0) & (np.diff(lines.rows) == 0) & (lines.values[1:] >= first)
    if len(lines) > 2 and is_counting(lines.firsts) and falling.any():
        return f"{_NUMBERED}, or else {advice}"
    unsorted = len(np.unique(lines.rows[1:][falling])) > code.m / 2
    density = code.edges / (code.m * code.n)
    if lines.width and code.m > 1 and (density > 2 / 3 or (unsorted and density > 1 / 3)):
        return f"the lines may be shifts as well as indices: {advice}"
    return None


def _first_index(lines: Lines) -> tuple[int, tuple[str, ...]]:
    """A zero is either the first column, or padding at the end of a line. Returns a note too, if that is not plain."""
    zero = lines.values == 0
    same_line = np.diff(lines.rows) == 0
    if not zero.any():
        return 1, ()
    if (zero[:-1] & ~zero[1:] & same_line).any():
        return 0, ()
    as_padding = (1, ("0 was taken as padding, and 1 as the first column",))
    if (zero[:-1] & same_line).any() or zero[lines.start[1:] - 1].all():
        return as_padding
    if lines.width is None:
        return 0, ("0 stands only at the ends of lines, and was taken as the first column",)
    if not (np.diff(lines.values) > 0)[same_line & ~zero[1:]].all():
        raise InputError(
            f"line {lines.places[zero.argmax()]}: is 0 padding or an index? Delete it if it is padding, "
            "or move it to the start of its line if it is the first column"
        )
    return as_padding
