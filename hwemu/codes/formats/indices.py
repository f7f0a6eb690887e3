"""One line for each check, with the indices of its columns."""

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.formats.lines import Lines
from hwemu.errors import InputError

_OTHERWISE = "a base matrix of shifts needs --lift Z, and H itself must be binary"


def read_indices(lines: Lines, *, certain: bool) -> Code:
    """Almost any numbers can be taken for indices, so unless the user is `certain` they must look like a code."""
    values, rows = lines.values, np.repeat(np.arange(len(lines)), lines.lengths)
    if values.min() < 0:
        raise InputError(f"line {lines.places[values.argmin()]}: {values.min()} is no index")
    first = _first_index(lines, rows)
    used = values >= first
    n = int(values.max()) + 1 - first
    try:
        code = from_edges(len(lines), n, rows[used], values[used] - first, lines.places[used])
    except InputError as error:
        raise InputError(f"{error}, if these are lists of indices; {_OTHERWISE}") from None
    doubt = None
    if not code.column_degrees.all():
        doubt = f"no line has the index {code.column_degrees.argmin() + first}"
    elif code.m >= code.n:
        doubt = f"{code.m} lines have indices of only {code.n} columns"
    if doubt and not certain:
        raise InputError(f"{doubt}: give --code-format indices if these are lists of indices; {_OTHERWISE}")
    return code


def _first_index(lines: Lines, rows: np.ndarray) -> int:
    """A zero is either the first column, or padding at the end of a line."""
    zero, same_line = lines.values == 0, rows[1:] == rows[:-1]
    if not zero.any():
        return 1
    if (zero[:-1] & ~zero[1:] & same_line).any() or len(set(lines.lengths.tolist())) > 1:
        return 0
    ascending = (np.diff(lines.values) > 0)[same_line & ~zero[1:]].all()
    if not ascending and not (zero[:-1] & same_line).any():
        raise InputError(f"line {lines.places[zero.argmax()]}: is 0 padding or an index? Sort each line's indices")
    return 1
