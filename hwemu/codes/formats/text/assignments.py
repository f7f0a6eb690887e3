"""Tables that source code fills in a row or an entry at a time, rewritten as one literal on the same lines."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from hwemu.codes.formats.text.cells import parse_number

_LEAST_STATEMENTS = 2
_VALUE = r"""[ \t]*(?:<=|:=|=)\s*(?P<value>'?[\[{(][^;=]*[\]})]|-?[\d"][\w'"#]*|[xXbB]"\w+")[ \t]*(?:;|$)"""
_INDEXED = re.compile(
    r"(?m)(?:\bassign[ \t]+)?(?<![\w.])(?P<name>[A-Za-z_]\w{0,63})[ \t]*"
    r"[\[(] *(?P<row>\d{1,7}) *(?:(?:,|\] *\[|\) *\() *(?:(?P<column>\d{1,7})|:) *)?[\])]" + _VALUE
)
"""`H[2] = ...`, `H(2, :) = ...` or `H[2][5] = ...`"""
_CASE = re.compile(r"(?m)^[ \t]*(?P<row>[\d'][\w']{0,40})[ \t]*:[ \t]*(?P<name>[A-Za-z_]\w{0,63})" + _VALUE)
"""An item of a `case` statement that is a ROM."""
_AT_ZERO = re.compile(r"\b(\w{1,64})[ \t]{0,9}[\[(] {0,9}0\b|\b0[ \t]{0,9}:[ \t]{0,9}(\w{1,64})")


class _Statement(NamedTuple):
    name: str
    place: tuple[int, ...]
    """A row, or a row and a column."""
    value: str
    start: int
    end: int


def joined_assignments(text: str) -> str:
    """The text with a literal for each run of statements that fill a whole table in the order of its indices.

    >>> joined_assignments("h[0] = 4; h[1] = 7; h[2] = 5;")
    "h = '{0: 4, 1: 7, 2: 5};"
    """
    if "=" not in text:
        return text
    from_zero = {indexed or in_case for indexed, in_case in _AT_ZERO.findall(text)}
    for pattern in (_INDEXED, _CASE):
        pieces = []
        at = 0
        for run in _runs(text, pattern):
            if len(run) >= _LEAST_STATEMENTS and _is_whole(run, from_zero):
                pieces += [text[at : run[0].start], _literal(run, text)]
                at = run[-1].end
        text = "".join([*pieces, text[at:]])
    return text


def _runs(text: str, pattern: re.Pattern[str]) -> Iterator[list[_Statement]]:
    """Statements that assign to one name, with nothing between them."""
    run: list[_Statement] = []
    for match in pattern.finditer(text):
        indices = [parse_number(index) for index in (match["row"], match.groupdict().get("column")) if index]
        place = tuple(-1 if index is None else index.magnitude or 0 for index in indices)
        statement = _Statement(match["name"], place, match["value"], *match.span())
        if run and (run[-1].name != statement.name or text[run[-1].end : statement.start].strip()):
            yield run
            run = []
        run.append(statement)
    yield run


def _is_whole(run: list[_Statement], from_zero: set[str]) -> bool:
    """Whether the indices count through a whole table, from 0, or from 1 if its name is not among `from_zero`."""
    first = run[0].place
    last = run[-1].place
    if len(first) != len(last) or set(first) not in ({0}, {1}) or max(last) > len(run):
        return False
    if first[0] == 1 and run[0].name in from_zero:
        return False
    places = itertools.product(*(range(low, high + 1) for low, high in zip(first, last)))
    return [statement.place for statement in run] == list(itertools.islice(places, len(run) + 1))


def _literal(run: list[_Statement], text: str) -> str:
    """A SystemVerilog array with its indices, since they settle the order whatever range is declared."""
    first = run[0].place
    last = run[-1].place
    entries = []
    at = run[0].start
    for statement in run:
        entry = f"{statement.place[-1]}: {statement.value}"
        if len(first) == 2 and statement.place[1] == first[1]:
            entry = f"{statement.place[0]}: '{{{entry}"
        if len(first) == 2 and statement.place[1] == last[1]:
            entry += "}"
        line_ends = text.count("\n", at, statement.end) - statement.value.count("\n")
        entries.append(("\n" * line_ends or " ") + entry)
        at = statement.end
    return f"{run[0].name} = '{{{','.join(entries).lstrip(' ')}}};"
