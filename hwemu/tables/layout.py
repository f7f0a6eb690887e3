"""Finds how a table is laid out: its header among titles and chatter, its separator, and any prefix on its lines."""

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from hwemu.errors import InputError, shown
from hwemu.tables import lines
from hwemu.tables.lines import BLANK, PREFIX, SEPARATORS
from hwemu.tables.names import column_key

Known = Callable[[str], bool]
Line = tuple[int, str]

_SEARCHED = 100_000
"""Lines in which the header must be found."""
_ENOUGH_ROWS = 200
_MOST_TAGS = 4


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    separator: str
    start: int
    """The first line that may hold a row."""
    sample: str
    """The first row, without its prefix."""
    prefixed: bool = False
    paired: bool = False
    """Whether each row is `name=value` pairs."""


class NoHeader(InputError):
    """No line names the columns. `seen` has the names of the line above the first row, if it looks like a header."""

    def __init__(self, file: str, seen: Sequence[str]) -> None:
        super().__init__(f"{file} has no header with the names of its columns")
        self.seen = list(seen)


def header_names(line: str, separator: str) -> list[str]:
    line = PREFIX.sub("", line).lstrip(" ").removeprefix("//").removeprefix("%")
    if separator == BLANK:
        line = re.sub(r"(?<! ) ++(?=[(\[])|\[\d+:\d+\]", "", line)
    return lines.split(line, separator)


def _filled(cells: Sequence[str]) -> int:
    """How many cells there are without the empty ones at the end."""
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


def _numeric(line: str) -> int:
    """How many numbers a line has, if it has little else."""
    cells = [cell for cell in lines.split(PREFIX.sub("", line), BLANK) if cell]
    numbers = sum(map(lines.is_number, cells))
    return numbers if 2 * numbers > len(cells) else 0


def _head(text: Iterable[Line]) -> list[Line]:
    """The lines up to some way into the rows."""
    head = []
    size = 0
    rows = 0
    for number, line in itertools.islice(text, _SEARCHED):
        if line.strip():
            head.append((number, lines.without_remark(line)))
            size += len(line)
            rows += bool(_numeric(line[:400])) or sum(lines.is_number(v) for _, v in lines.pairs(line[:400])) > 2
            if rows >= _ENOUGH_ROWS or (rows > 2 and size > 1 << 17) or size > 1 << 25:
                break
    return head


def find_layout(file: str, text: Iterable[Line], known: Known | None, columns: Sequence[str] | None) -> Layout:
    head = _head(text)
    if not head:
        raise InputError(f"{file} is empty")
    if known is None or columns is not None:
        return _headless(file, head, columns)
    headers = []
    paired = []
    for place, (number, line) in enumerate(head):
        if not re.search(r"[^\W\d_]", line):
            continue
        named = [name for name, value in lines.pairs(line) if known(column_key(name)) and lines.is_number(value)]
        if len(named) > 1:
            paired.append((len(set(named)), -number, line))
            continue
        for order, separator in enumerate(SEPARATORS):
            names = header_names(line, separator) if separator == BLANK or separator in line else []
            count = len({key for key in map(column_key, names) if known(key)})
            if count > sum(lines.is_number(name) and name[0].isdigit() for name in names):
                headers.append((count, -order, place, names, separator))
    most = max((header[0] for header in headers), default=0)
    fitting = (_under(file, head, known, *h[2:]) for h in sorted(headers, key=lambda h: (h[2], -h[1])) if h[0] == most)
    layouts = list(itertools.islice(fitting, 20))
    if paired and (max(paired)[0] > most or not any(layout.sample for layout in layouts)):
        sample = max(paired)[2]
        return Layout(tuple(name for name, _ in lines.pairs(sample)), BLANK, 1, sample, paired=True)
    if not layouts:
        raise NoHeader(file, _likely_names(head))
    # A title may list the names too. The header is the line that is as long as the rows.
    first = next((layout for layout in layouts if layout.sample), layouts[0])
    layout = next((x for x in layouts if x.sample == first.sample and _fits(x)), first)
    for number, line in head:
        if number < layout.start - 1 and _numeric(line) >= max(most, 2) and not lines.is_comment(line):
            cells = lines.split(line, layout.separator)
            if _filled(cells) == _filled(layout.names):
                raise InputError(f"{file}, line {number}: a row comes before the header on line {layout.start - 1}")
    return layout


def _fits(layout: Layout) -> bool:
    cells = lines.split(layout.sample, layout.separator)
    return len(cells) == len(layout.names) or _filled(cells) == _filled(layout.names)


def _under(file: str, head: Sequence[Line], known: Known, place: int, names: list[str], separator: str) -> Layout:
    """The layout of the rows under a header. They may have another separator than it has."""
    number, header = head[place]
    wanted = [i for i, name in enumerate(names) if known(column_key(name))]
    for prefixed in (True, False) if PREFIX.match(header) else (False, True):
        for _, line in head[place + 1 :]:
            if bool(PREFIX.match(line)) != prefixed or lines.is_comment(line := PREFIX.sub("", line)):
                continue
            if line == PREFIX.sub("", header):  # an x among its names would make it a row
                continue
            if _numeric(line) > 1 or (lines.is_row(line, separator, len(names), wanted) and _fits_any(line, names)):
                options = [Layout(tuple(names), s, number + 1, line, prefixed) for s in (separator, *SEPARATORS)]
                tags = range(1, _tags(line) + 1)
                options += [replace(option, names=(*[""] * count, *names)) for count in tags for option in options]
                return next(filter(_fits, options), options[0])
    return Layout(tuple(names), separator, number + 1, "", bool(PREFIX.match(header)))


def _tags(row: str) -> int:
    """How many words and times, such as `[10] CN`, a row begins with. The header may have no names for them."""
    cells = [cell for cell in lines.split(row, BLANK) if cell]
    words = [
        i + 1
        for i, cell in enumerate(cells[:_MOST_TAGS])
        if re.match(r"[\[@]|[A-Za-z_.]*[G-WYg-wy_]|\d+[munpf]?s\b", cell)
    ]
    return max([*words, int(bool(re.match(r"\s*\d+ ?:", row)))])


def _fits_any(line: str, names: Sequence[str]) -> bool:
    return any(len(lines.split(line, separator)) == len(names) for separator in SEPARATORS)


def _separator(line: str) -> str:
    """Of a row of numbers: the first under which every cell is one."""
    present = [separator for separator in SEPARATORS if separator in line.strip()]
    clean = (s for s in present if all(lines.is_number(cell) for cell in lines.split(line, s) if cell))
    return next(clean, present[0] if present else BLANK)


def _likely_names(head: Sequence[Line]) -> list[str]:
    for (_, above), (_, line) in itertools.pairwise([(0, ""), *head]):
        if count := _numeric(line):
            options = (header_names(above, separator) for separator in SEPARATORS)
            if names := next((names for names in options if _filled(names) >= count > 1), None):
                return [] if _numeric(above) else names
        elif len(named := [name for name, value in lines.pairs(line) if lines.is_number(value)]) > 2:
            return named
    return []


def _headless(file: str, head: Sequence[Line], columns: Sequence[str] | None) -> Layout:
    """The first row is the first line of numbers. Its columns are named by the caller, or by the line above it."""
    for prefixed in (False, True):
        rows = [
            (place, PREFIX.sub("", line))
            for place, (_, line) in enumerate(head)
            if bool(PREFIX.match(line)) == prefixed and _numeric(line) and re.search(r"\d", line)
        ]
        rows = [row for row in rows if not lines.is_comment(row[1])]
        rows = [row for row in rows if re.search(r"(?<![\w\]\[(])[-+.]?\d", row[1])] or rows
        if rows:
            break
    else:
        raise InputError(f"{file} has no rows of numbers; it begins with {shown(head[0][1])}")
    place, sample = rows[0]
    separator = _separator(sample)
    count = _filled(lines.split(sample, separator))
    above = header_names(head[place - 1][1], separator) if place else []
    names = columns or (above[:count] if _filled(above) == count else [""] * count)
    # Rows of hexadecimal letters alone may come before the first that has a digit.
    for earlier in reversed(range(place)):
        line = head[earlier][1]
        if lines.is_comment(line) and not prefixed:
            continue
        if _numeric(line) != count or re.search(r"(?i)[xzuw]", line):
            break
        place = earlier
    return Layout(tuple(names), separator, head[place][0], sample, prefixed)
