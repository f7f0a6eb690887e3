"""A line for each one of H, with its row and column; or for each circulant, with its row, column and shift."""

import dataclasses
import re

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.columns import select_columns
from hwemu.codes.formats.layouts.empty_blocks import marked_shifts
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.cells import plain
from hwemu.codes.formats.text.lines import Lines, is_counting
from hwemu.codes.lifting import Base, from_circulants
from hwemu.codes.matrix import MAX_NODES
from hwemu.codes.sparse import Array
from hwemu.errors import InputError

_PREFIX = r"(?:base|block|bg)?[_ ]?"
_SUFFIX = r"s?(?:[_ ]?(?:index|idx|id|no|node|number))?"
_ROLES = (
    re.compile(rf"(?i){_PREFIX}(?:row|check|chk|cn|layer|i|r){_SUFFIX}"),
    re.compile(rf"(?i){_PREFIX}(?:col|column|var|variable|vn|bit|j){_SUFFIX}"),
    re.compile(r"(?i)\w{0,12}(?:shift|offset|rotation|exponent|value|val|data|weight)\w{0,12}|s"),
)
_UNSENT = re.compile(r"(?i)(puncture|shorten)\w*\s*(?:\[\d+\])?\s*:([\d\s]*)")


def from_zero(places: Array) -> Array:
    """Rows and columns, counted from 0. They count from 1 if there is no 0 among them."""
    return places - 1 if places.min() > 0 else places


def doubt(places: Array, *, repeats: bool = False) -> str | None:
    """Why these rows and columns, counted from 0, are unlikely to be the places of a code's matrix."""
    if places.min() < 0 or places.max() >= MAX_NODES:
        return "a number is out of range"
    for name, indices in zip(("row", "column"), places.T):
        if not (counts := np.bincount(indices)).all():
            return f"{name} {counts.argmin() + 1} (counting from 1) would be empty"
    if not repeats and len(np.unique(places[:, 0] * MAX_NODES + places[:, 1])) < len(places):
        return "a place is given twice"
    if places.max(axis=0).min() == 0 or np.bincount(places[:, places.max(axis=0).argmin()]).min() < 2:
        return "a check would have only one edge, or there would be only one"
    return None


def is_edge_list(lines: Lines, request: Request) -> bool:
    """Whether a header names rows and columns, or the numbers are pairs or triples that can be nothing else."""
    if _named_columns(lines):
        return True
    if len(lines) < 4 or lines.values.max() <= 1 or lines.lengths[0] not in (2, 3):
        return False
    width = lines.after(1).width
    if width not in (2, 3):
        return False
    try:
        table, _, _ = _table(lines, request)
    except InputError:
        return width == 2
    if width == 3 and request.lift is None and not np.isin(table[:, 2], (0, 1)).all():
        return False
    return doubt(from_zero(table[:, :2])) is None or (width == 3 and bool((table[:, 2] == 1).all()))


def read_edges(lines: Lines, request: Request) -> Code | Base:
    """Indices count from 0 or 1. A first line may give the sizes, and a third number is a value or a shift."""
    table, lines, sizes = _table(lines, request)
    certain = request.format is not None or _named_columns(lines) is not None
    if table[:, :2].min() < 0:
        raise lines.error(table[:, :2].min(axis=1).argmin(), "a row or a column cannot be negative")
    places = from_zero(table[:, :2])
    if not certain and (cause := doubt(places)):
        raise InputError(f"as a list of edges, {cause}; give --code-format edges if it is one")
    height, width = (places.max(axis=0) + 1).tolist()
    if sizes is not None:
        stated = sorted(sizes, reverse=height > width)
        if stated[0] < height or stated[1] < width or (stated != [height, width] and not certain):
            raise InputError(f"its first line gives the sizes {sizes}, but the entries fill {height} x {width}")
        height, width = stated
    width = max(width, request.row_length() or 0) if height <= width else width
    if table.shape[1] == 3 and (request.lift or not np.isin(table[:, 2], (0, 1)).all()):
        return _circulants(lines, places, table[:, 2], (height, width), request)
    ones = table[:, 2] == 1 if table.shape[1] == 3 else np.ones(len(table), bool)
    code = from_edges(height, width, places[ones, 0], places[ones, 1], lines.numbers[ones])
    return _with_unsent(dataclasses.replace(code, notes=lines.notes), lines, from_one=table[:, :2].min() > 0)


def read_row_entries(lines: Lines) -> Lines:
    """An edge on each line, from a literal with a list for each row, of entries that start with their column."""
    entries = lines.values.reshape(-1, lines.depth)
    table = np.column_stack([lines.rows[:: lines.depth], entries])
    used = (entries >= 0).all(axis=1)
    if not used.any():
        raise InputError("the matrix has no ones")
    table[:, 1] -= entries[used, 0].min() > 0
    return Lines.of(table[used], lines.places[:: lines.depth][used], lines.notes)


def _circulants(lines: Lines, places: Array, shifts: Array, shape: tuple[int, int], request: Request) -> Base:
    if (shifts == 1).all() and request.format is None:
        raise InputError(
            "every value is 1, so this is H itself and takes no --lift; for shifts of 1, give --code-format edges"
        )
    notes = lines.notes
    if shape[0] > shape[1] and not request.turned:
        places = places[:, ::-1]
        shape = (shape[1], shape[0])
        notes += ("each line was taken as a column, a row and a shift, since there are more of the first",)
    if request.empty_block is None and shifts.min() < -1:
        raise lines.error(shifts.argmin(), "give --empty-block -1 if a negative shift is to be taken modulo Z")
    if request.empty_block is None and len(shifts) != shape[0] * shape[1]:
        request = dataclasses.replace(request, empty_block=-1)  # empty blocks are left out, and need no mark
    marked, marks = marked_shifts(shifts[None], request.lift, request)
    circulants = np.column_stack([places, marked[0]])[marked[0] >= 0]
    return Base(from_circulants(*shape, circulants), notes=notes + marks)


def _named_columns(lines: Lines) -> list[int] | None:
    """Which numbers of a line are the row, the column and any value, if the line above them names them."""
    if lines.width not in (2, 3, 4):
        return None
    heading = plain(lines.headings([0])[0]).strip(" ")
    names = [name.strip() for name in re.split(r"[,;\t]" if re.search(r"[,;\t]", heading) else r"\s+", heading)]
    while names and not names[-1]:
        names.pop()
    names = [""] * (lines.width - len(names)) + names[-lines.width :] if not names or not names[0] else names
    found = [[i for i, name in enumerate(names) if role.fullmatch(name)] for role in _ROLES]
    if len(names) != lines.width or [len(places) for places in found[:2]] != [1, 1] or len(found[2]) > 1:
        return None
    order = [place for places in found for place in places]
    others = [i for i in range(lines.width) if i not in order and not is_counting(lines.rectangle()[:, i])]
    return order + others if len(order + others) <= 3 else None


def _table(lines: Lines, request: Request) -> tuple[Array, Lines, list[int] | None]:
    """The entries, their lines, and the sizes if a first line gives them. The lines keep only this step's notes."""
    lines = dataclasses.replace(lines, notes=())
    if order := _named_columns(lines):
        return lines.rectangle()[:, order], lines, None
    sizes = None
    if len(lines) > 1 and request.labels != "none" and (request.labels == "top" or _starts_with_sizes(lines)):
        first = lines[0].tolist()
        sizes = first[:2] if len(first) > 1 else None
        if len(first) == 3 and first[2] not in (len(lines) - 1, request.lift):
            raise lines.error(0, f"{first[2]} entries are promised, but there are {len(lines) - 1}")
        lines = lines.after(1).noted(f"line {lines.numbers[0]} was taken as the sizes of the matrix")
    table = lines.rectangle()
    if table.shape[1] not in (2, 3):
        raise lines.error(0, f"an edge is a row, a column and perhaps a value or a shift, not {table.shape[1]} numbers")
    return table, lines, sizes


def _starts_with_sizes(lines: Lines) -> bool:
    """Whether the first line is no entry: it differs in length, or lies at or beyond the last row and column."""
    first = lines[0]
    rest = lines.after(1).rectangle()
    if len(first) != rest.shape[1]:
        return True
    if len(first) < 2 or (np.sort(first[:2]) < np.sort(rest[:, :2].max(axis=0))).any():
        return False
    if len(first) == 3 and first[2] in (0, 1):
        return False
    is_last_place = (first[:2] == rest[:, :2].max(axis=0)).all()
    if not is_last_place or (rest[:, :2] == first[:2]).all(axis=1).any() or first[-1] == len(rest):
        return True
    if rest[:, :2].min() == 0:
        return False
    raise lines.error(0, "give --code-labels top if this line is the sizes, or --code-labels none if it is an entry")


def _with_unsent(code: Code, lines: Lines, *, from_one: bool) -> Code:
    """The columns of lines such as `puncture [2]: 0 1`, as libldpc writes them above the edges."""
    for _, title in lines.titles:
        if (match := _UNSENT.fullmatch(title)) and match[2].strip():
            action = match[1].lower()
            columns = select_columns(action, [int(word[:12]) - from_one for word in match[2].split()], code.n, None)
            note = f"its title was followed, to {action} {len(columns)} columns"
            code = dataclasses.replace(code, notes=(*code.notes, note))
            if action == "puncture":
                code = dataclasses.replace(code, punctured=columns)
            else:
                code = dataclasses.replace(code, shortened=columns)
    return code
