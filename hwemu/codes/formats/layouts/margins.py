"""What stands beside a table and is no part of it: a line of sizes, and numbers for its columns or rows."""

import dataclasses
import re

import numpy as np

from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.lines import Lines, is_counting
from hwemu.codes.sparse import Array, offsets

_TOP = "give --code-labels top if it is not part of the matrix, or --code-labels none if it is a row"


def with_plain_sizes(lines: Lines, request: Request) -> Lines:
    """The lines, with any line of sizes in its plain form: not padded to a row's length, nor spread over two lines."""
    if request.labels is not None or len(lines) < 3:
        return lines
    if lines.lengths[0] == lines.lengths[1] == 1 and len(lines) > 3 and lines.lengths[2:].min() > 2:
        joined = dataclasses.replace(lines, start=np.delete(lines.start, 1), numbers=np.delete(lines.numbers, 1))
        return joined if _are_sizes(joined[0], joined.after(1), request) else lines
    first = lines[0]
    count = int(np.argmax(first <= 0))
    if count not in (2, 3) or (first[count:] != first[-1]).any():
        return lines
    rest = lines.after(1)
    could_be_cut = first[-1] == 0 and len(first) > count + 1 and rest.width in first[:2] and _is_table(rest, request)
    if not (_are_sizes(first[:2], rest, request) or (could_be_cut and first[:2].min() > 1)):
        return lines
    if lines.text is None:
        raise lines.error(0, f"this row may give the sizes: {_TOP}")
    lengths = np.concatenate([[count], rest.lengths])
    lines = dataclasses.replace(lines, values=np.concatenate([first[:count], rest.values]), start=offsets(lengths))
    return lines.noted(f"line {lines.numbers[0]} is padded to a row's length; --code-labels none makes it a row")


def without_margins(lines: Lines, request: Request) -> tuple[Lines, bool]:
    """The table alone, and whether a line of sizes vouches for it. Raises `InputError` where that is in doubt."""
    if request.labels is not None:
        if request.labels in ("top", "both") and len(lines) > 1:
            lines = lines.after(1)
        return lines.without_firsts() if request.labels in ("left", "both") else lines, False
    if lines.text is None or len(lines) < 2 or request.format == "dvb":
        return lines, False
    if _starts_with_sizes(lines, request):
        note = f"line {lines.numbers[0]} was taken as the sizes of the matrix; --code-labels none makes it a row"
        return lines.after(1).noted(note), True
    rest = lines.after(1)
    if is_counting(lines[0]) and rest.width == lines.lengths[0] + 1 and is_counting(rest.firsts):
        inner = rest.without_firsts()
        if _is_table(inner, request):
            return inner.noted("the first line and the first column number the table, and were skipped"), False
    if not _is_table(rest.without_firsts() if rest.lengths.min() > 2 else rest, request):
        return lines, False
    if _numbers_columns(lines, request):
        lines = rest.noted(f"line {lines.numbers[0]} numbers the columns; --code-labels none makes it a row")
    return _without_row_numbers(_with_names_checked(lines), request), False


def _is_table(lines: Lines, request: Request) -> bool:
    """Whether the lines are the rows of H or of a base matrix, and not lists of indices."""
    if request.format is not None:
        return request.format in ("dense", "qc")
    return request.lift is not None or bool(lines.values.min() < 0 or lines.values.max() <= 1)


def _widths(rest: Lines, request: Request) -> set[int]:
    """The numbers of columns that the lines may have."""
    if _is_table(rest, request):
        return {int(np.bincount(rest.lengths).argmax())}
    largest = int(rest.values.max())
    return {largest, largest + 1} if rest.values.min() == 0 else {largest}


def _are_sizes(numbers: Array, rest: Lines, request: Request) -> bool:
    """Whether the two numbers are N with M or K, in either order."""
    pair = sorted(numbers.tolist())
    return any(pair in (sorted([n, len(rest)]), [n - len(rest), n]) for n in _widths(rest, request))


def _starts_with_sizes(lines: Lines, request: Request) -> bool:
    first = lines[0]
    rest = lines.after(1)
    if len(first) > 4:
        return False
    is_odd = len(first) not in rest.lengths
    if _is_table(rest, request):
        if is_odd and len(first) > 1 and not _are_sizes(first[:2], rest, request) and rest.width in first[:2]:
            hint = "; --code-labels none makes it a row" * any("padded" in note for note in lines.notes)
            promised = first[:2].sum() - rest.width
            raise lines.error(-1, f"the first line promises {promised} rows, but there are {len(rest)}{hint}")
        if len(first) == 1:
            return is_odd and first[0] in (len(rest), rest.width, request.lift)
        return (is_odd or first.max() > 1 >= rest.values.max()) and _are_sizes(first[:2], rest, request)
    if len(first) == 1:
        return is_odd and len(rest) > 1 and first[0] in (len(rest), *_widths(rest, request))
    if _are_sizes(first[:2], rest, request):
        is_no_check = len(set(first.tolist())) < len(first) or first.max() > first[:2].max() + 1
        if len(first) < rest.lengths.min() or is_no_check:
            return True
        raise lines.error(0, f"this line may give the sizes: {_TOP}")
    largest = int(rest.values.max())
    if len(first) == 2 < rest.lengths.min() and first.max() - largest in (0, 1) and first.min() >= len(rest) - 1 > 0:
        raise lines.error(0, f"if this line gives the sizes, they do not fit the {len(rest)} lines below it: {_TOP}")
    return False


def _numbers_columns(lines: Lines, request: Request) -> bool:
    """Whether the first line counts the columns. In an array code, a row of shifts may count up too."""
    first = lines[0]
    rest = lines.after(1)
    if len(first) < 3 or not is_counting(first):
        return False
    is_repeated = rest.width == len(first) and (rest.rectangle() == first).all(axis=1).any()
    too_large = request.lift is not None and first[-1] > request.lift >= rest.values.max()
    if too_large or is_repeated or (request.lift is None and rest.values.max() <= 1):
        return True
    if rest.values.min() < 0 and len(first) > 4:
        return True
    if _is_array_code(lines, request.lift):
        return False
    raise lines.error(0, f"this line may number the columns: {_TOP}")


def _with_names_checked(lines: Lines) -> Lines:
    """Column names such as v0, v1, v2 are skipped. If they do not count up, the user has to know."""
    names = re.split(r"[\s,;\"]+", lines.headings([0])[0].strip('",;')) if lines.titles else []
    numbers = [int(match[1]) for name in names if (match := re.fullmatch(r"[A-Za-z_]+(\d{1,7})", name))]
    if len(numbers) == len(names) == lines.width and len(names) > 2 and not is_counting(np.array(numbers)):
        return lines.noted("the names of the columns do not count up from 0 or 1; the columns were taken as they stand")
    return lines


def _without_row_numbers(lines: Lines, request: Request) -> Lines:
    if len(lines) < 2 or lines.lengths.min() < 3 or not is_counting(lines.firsts):
        return lines
    rest = lines.without_firsts()
    note = "the first column numbers the rows; --code-labels none keeps it"
    heading = lines.headings([0])[0].lower().lstrip("\"'")
    if heading.startswith((",", ";", "unnamed", "index,", "row,", "row;", "layer,")):
        return rest.noted(note)
    if request.lift is None and rest.values.min() >= 0:
        return rest.noted(note) if lines.firsts[-1] > 1 else lines
    if len(lines) < 3 or _is_array_code(lines, request.lift):
        return lines
    both = any("numbers the columns" in note for note in lines.notes)
    raise lines.error(
        0,
        f"give --code-labels {'both' if both else 'left'} if the first column numbers the rows, "
        f"or --code-labels {'top' if both else 'none'} if it is shifts",
    )


def _is_array_code(lines: Lines, lift: int | None) -> bool:
    """Whether each row of shifts goes up in equal steps, modulo Z."""
    if lift is None or lines.width is None or lines.values.min() < 0:
        return False
    return not (np.diff(lines.rectangle(), 2) % lift).any()
