"""MacKay's alist: sizes, largest degrees, every degree, each column's rows, then each row's columns."""

import numpy as np

from hwemu.codes.code import Code, from_edges, with_file_order
from hwemu.codes.formats.text.lines import Lines
from hwemu.codes.matrix import check_size
from hwemu.codes.sparse import Array
from hwemu.errors import InputError


def starts_as_alist(lines: Lines) -> bool:
    """Whether the first lines are an alist's sizes and largest degrees, binary or not."""
    first, second = [*lines.lengths[:2].tolist(), 0][:2]
    if first == 2 and second in (0, 1, 2):
        return bool(lines.values.max() > 1)
    return first == 3 and second == 2 and len(lines) > 2 and lines.lengths[2] in lines[0][:2]


def has_alist_degrees(lines: Lines) -> bool:
    """Whether the numbers, however they are laid out in lines, start with an alist's sizes and degrees."""
    n, m, dv, dc = [*lines.values[:4].tolist(), 0, 0, 0][:4]
    columns = lines.values[4 : 4 + max(n, 0)]
    rows = lines.values[4 + max(n, 0) : 4 + max(n + m, 0)]
    if min(n, m, max(dv, dc)) < 2 or len(rows) != m:
        return False
    return bool((columns.max(), rows.max()) == (dv, dc))


def read_alist(lines: Lines) -> Code:
    """Lists may be padded or not, wrapped over lines, and count from 1 or 0."""
    if lines.lengths[0] == 3 and lines[0][2] > 2:
        raise lines.error(0, f"the matrix is over GF({lines[0][2]}), and only binary codes are supported")
    if lines.lengths[0] == 3:
        raise lines.error(0, "an alist starts with two numbers, N and M; three mark a matrix that is not binary")
    if len(lines.values) >= 2:
        try:
            check_size(int(lines.values[1]), int(lines.values[0]))
        except InputError as error:
            raise lines.error(0, str(error)) from None
    if len(lines.values) < 5:
        raise lines.error(-1, "the alist is cut short in its header")
    n, m, dv, dc = lines.values[:4].tolist()
    if len(lines) > 2 and lines.lengths[2] <= dv < n and _lacks_degrees(lines, n, m):
        return _read_reduced(lines.after(2), n, m, dv, dc)
    return _read_full(lines, n, m, dv, dc)


def _lacks_degrees(lines: Lines, n: int, m: int) -> bool:
    """Short lines are column lists, unless they are degrees that were wrapped: those of both sides have one sum."""
    degrees = lines.values[4 : 4 + n + m]
    return len(lines) == n + 2 or len(degrees) < n + m or bool(degrees[:n].sum() != degrees[n:].sum())


def _read_reduced(lists: Lines, n: int, m: int, dv: int, dc: int) -> Code:
    """The dialect without degrees and without the rows' lists."""
    if len(lists) != n:
        cause = "is cut short" if len(lists) < n else "goes on too long"
        raise lists.error(-1, f"the alist {cause}: it has no degrees, and {len(lists)} lists for {n} columns")
    used = lists.values != 0
    rows = lists.values[used] - 1
    columns = np.repeat(np.arange(n), lists.lengths)[used]
    code = from_edges(m, n, rows, columns, lists.places[used])
    found = (int(code.column_degrees.max()), int(code.row_degrees.max()))
    if found != (dv, dc):
        raise lists.error(0, f"the lists from here on have the largest degrees {found}, but the header says {dv, dc}")
    return with_file_order(code, None, (rows, columns))


def _read_full(lines: Lines, n: int, m: int, dv: int, dc: int) -> Code:
    body = 4 + n + m
    if len(lines.values) < body:
        raise lines.error(-1, f"the alist is cut short: it lacks some of the degrees of {n} columns and {m} rows")
    if body not in lines.start and len(lines) > 4 and lines.lengths[0] == 2:
        wrong = 2 if lines.lengths[2] != n else 3
        raise lines.error(wrong, f"expected {(n, m)[wrong - 2]} degrees, not {lines.lengths[wrong]}")
    degrees = lines.values[4:body]
    wrong_degree = (degrees < 0) | (degrees > np.repeat([min(m, max(dv, dc)), min(n, max(dv, dc))], [n, m]))
    if wrong_degree.any():
        at = 4 + wrong_degree.argmax()
        raise InputError(f"line {lines.places[at]}: degree {lines.values[at]} does not fit the alist's header")
    edges = int(degrees[:n].sum())
    check_size(m, n, edges)
    if edges != degrees[n:].sum():
        raise InputError(
            f"line {lines.places[body - 1]}: the two lists disagree: the degrees of the columns sum to {edges}, "
            f"and those of the rows to {degrees[n:].sum()}"
        )

    values = lines.values[body:]
    places = lines.places[body:]
    first = int(np.count_nonzero(values >= 0) != 2 * edges or values.all())
    used = values >= first
    if (values < -1).any():
        raise InputError(
            f"line {places[values.argmin()]}: {values.min()} is no index of a row or a column, since it is negative"
        )
    values = values[used] - first
    places = places[used]
    if len(values) != 2 * edges:
        raise _miscounted(degrees, places, int(lines.numbers[-1]))
    owners = np.repeat(np.concatenate([np.arange(n), np.arange(m)]), degrees)
    by_column = from_edges(m, n, values[:edges], owners[:edges], places[:edges])
    by_row = from_edges(m, n, owners[edges:], values[edges:], places[edges:])
    if by_column != by_row:
        at = edges + np.isin(owners[edges:] * n + values[edges:], values[:edges] * n + owners[:edges]).argmin()
        raise InputError(
            f"line {places[at]}: the two lists disagree: row {owners[at] + 1} has column {values[at] + 1}, "
            "whose own list lacks that row"
        )
    return with_file_order(by_row, (owners[edges:], values[edges:]), (values[:edges], owners[:edges]))


def _miscounted(degrees: Array, places: Array, last_line: int) -> InputError:
    """Why the lists have more or fewer entries than the degrees promise."""
    expected = degrees[degrees > 0]
    numbers, counts = np.unique(places, return_counts=True)
    if len(places) > 3 * degrees.sum() // 2 and len(counts) == len(expected) and (counts > expected).all():
        return InputError(f"line {numbers[0]}: the lists hold pairs of an index and a value, so H is not binary")
    shared = min(len(counts), len(expected))
    wrong = np.flatnonzero(counts[:shared] != expected[:shared])
    if len(counts) < len(expected) and (not len(wrong) or wrong[0] == shared - 1):
        return InputError(f"line {last_line}: the alist is cut short, after {len(counts)} of {len(expected)} lists")
    if not len(wrong):
        return InputError(f"line {numbers[shared]}: the alist goes on after its last list")
    cause = f"the list has {counts[wrong[0]]} entries, but its degree is given as {expected[wrong[0]]}"
    if len(counts) < len(expected) or (wrong[0] == len(expected) - 1 and counts[-1] < expected[-1]):
        cause += f"; the alist is cut short, with {len(places)} of {degrees.sum()} entries"
    return InputError(f"line {numbers[wrong[0]]}: {cause}")
