"""The tables that source code holds in brackets: in C, Python, MATLAB, Verilog, VHDL and their like. None is run."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from hwemu.codes.formats.text.cells import DIRECTIVE
from hwemu.errors import InputError

CHILD = "\x02"
"""Stands for an inner group in the text of a group."""

_MOST_DEPTH = 64
_MOST_GROUPS = 1 << 21
_MOST_LITERALS = 1 << 11
_LEAST_NUMBERS = 4
_MOST_ENTRY = 3
"""An innermost list of up to this many numbers, in three levels of brackets, is one entry and not a row."""
_COLUMN_AND_SETS = 9
_MOST_FIELDS = 6
_REACH = 300
"""How far before its brackets the name of a literal is looked for."""

_BRACKET = re.compile(r'"[^"\n]{0,200}"|[\[\]{}()]')
_NUMBER = re.compile(r"(?i)(?<![\w.'])(?:[xb]?\"|')?[\d'][\w.'#]*|\b(?:true|false|nan|none)\b")
_LINE_OF_NUMBERS = re.compile(r"(?m)^[ \t,;\"]*-?\d[-+\d.eE \t,;\"]*$")
_INDEX = re.compile(r"[({,]\s*((\d{1,9})[ \t]*(=>|:))")
_CALLED = re.compile(r"[\w>\])]$")
_SCOPE = re.compile(r"\b(?:struct|class|namespace)\s+(\w+)[^{};]*$")


@dataclass(slots=True)
class Group:
    """A pair of brackets and what is between them."""

    kind: str
    start: int
    end: int = -1
    """Just past the closing bracket; -1 if there is none."""
    children: list["Group"] = field(default_factory=list)
    is_program: bool = False
    """Whether it, or a group in it, has statements or keys, and so is more than a list."""

    def own_text(self, text: str) -> str:
        """What is between its brackets, with `CHILD` for each inner group."""
        pieces = []
        at = self.start + 1
        for child in self.children:
            pieces.append(text[at : child.start])
            at = child.end if child.end >= 0 else len(text)
        return CHILD.join([*pieces, text[at : self.end - 1 if self.end >= 0 else None]])

    @property
    def levels(self) -> int:
        return 1 + self.children[0].levels if self.children else 1


@dataclass(frozen=True)
class Literal:
    name: str
    group: Group
    declaration: str = ""
    """What stands before the `=`."""
    lead: str = ""
    """What stands between the `=` and the brackets, such as `np.array(`."""
    whole: Group | None = None
    """The literal of which this one is a slice."""


def find_literals(text: str) -> list[Literal]:
    """The literals in a text without comments, or none if it is a plain table with brackets in its titles."""
    if not any(bracket in text for bracket in "[{("):
        return []
    root = _parsed(text)
    outside = root.own_text(text)
    if _LINE_OF_NUMBERS.search(outside) and not re.search(rf"=[ \t']*{CHILD}[ \t]*;", outside):
        return []
    if _are_bare_rows(text, root, outside):
        return [Literal("", root)]
    if re.search(rf"(?m)^[ \t]*{CHILD}[ \t]+\d", outside):  # a sparse matrix, as it is printed
        return []
    literals = list(itertools.islice(_literals(text, root, ""), _MOST_LITERALS + 1))
    if len(literals) > _MOST_LITERALS:
        raise InputError(f"it is past the limit of {_MOST_LITERALS} literals")
    return literals


def without_indices(text: str) -> tuple[str, set[int]]:
    """The text with blanks for the keys of `(0 => a, 1 => b)` and `'{0: a, 1: b}`, and where those groups start.

    Only keys that count up through every entry are taken out, so that the entries stand in the order of their indices.
    """
    if not re.search(r"[({]\s*[01]\s*(?:=>|:)", text):
        return text, set()
    letters = list(text)
    keyed = set()
    groups = list(_parsed(text).children)
    while groups:
        group = groups.pop()
        groups += group.children
        if group.kind == "[" or group.end < 0:
            continue
        starts = [group.start + 1, *(child.end for child in group.children)]
        ends = [*(child.start for child in group.children), group.end - 1]
        keys = [key for start, end in zip(starts, ends) for key in _INDEX.finditer(text, start - 1, end)]
        entries = group.own_text(text).strip().removesuffix(",").count(",") + 1
        indices = [int(key[2]) for key in keys]
        is_array = all(key[3] == "=>" for key in keys) or text[group.start - 1] == "'"
        if is_array and indices in (list(range(entries)), list(range(1, entries + 1))):
            keyed.add(group.start)
            for key in keys:
                letters[slice(*key.span(1))] = " " * len(key[1])
    return "".join(letters), keyed


def _are_bare_rows(text: str, root: Group, outside: str) -> bool:
    """Whether the text is only rows that have brackets of their own, but none around them all."""
    if len(root.children) < 2 or not re.fullmatch(rf"[\s,;{CHILD}]*", outside):
        return False
    return not any(row.children or row.end < 0 or ";" in row.own_text(text) for row in root.children)


def _parsed(text: str) -> Group:
    stack = [Group("", -1, len(text) + 1)]

    def close(end: int) -> None:
        group = stack.pop()
        group.end = end
        own = group.own_text(text)
        has_statements = any(sign in own for sign in ("=", ":", "return"))
        group.is_program = has_statements or any(child.is_program for child in group.children)

    for count, match in enumerate(_BRACKET.finditer(text)):
        if match[0] in "[{(":
            stack[-1].children.append(Group(match[0], match.start()))
            stack.append(stack[-1].children[-1])
            if len(stack) > _MOST_DEPTH or count > 2 * _MOST_GROUPS:
                raise InputError(f"it is past the limit of {_MOST_GROUPS} brackets, or of {_MOST_DEPTH} in each other")
        elif match[0] in "]})" and len(stack) > 1:
            close(match.end())
    while len(stack) > 1:
        close(-1)
    return stack[0]


def _literals(text: str, parent: Group, scope: str) -> Iterator[Literal]:
    for group in parent.children:
        before = text[max(group.start - _REACH, 0) : group.start]
        is_call = group.kind == "(" and bool(_CALLED.search(before))
        if group.is_program or is_call:
            owner = _SCOPE.search(before) if group.kind == "{" else None
            yield from _literals(text, group, owner[1] if owner else _key(before) or scope)
        elif not (parent.kind == "[" and parent.is_program) and _has_numbers(text, group):
            declaration, lead = _assignment(before)
            name = ".".join(part for part in (scope, _name(declaration)) if part)
            yield from _slices(text, Literal(name, group, declaration, lead))


def _has_numbers(text: str, group: Group) -> bool:
    """Whether it has more than an index or a pair of sizes would."""
    found = _NUMBER.finditer(text, group.start, group.end if group.end >= 0 else len(text))
    numbers = [match[0] for _, match in zip(range(_LEAST_NUMBERS), found)]
    words = [number for number in numbers if re.search(r"(?i)'[bh]|^'[01]{3}|0[bx]|\"", number)]
    return len(numbers) == _LEAST_NUMBERS or len(words) > 1


def is_5g_entry(text: str, group: Group) -> bool:
    """Whether it is a struct of a row, a column and a list of eight shifts."""
    if len(group.children) != 1 or group.children[0].children:
        return False
    return [len(_NUMBER.findall(part.own_text(text))) for part in (group, group.children[0])] == [2, 8]


def _is_record(text: str, group: Group) -> bool:
    """Whether it is a struct of a few numbers, such as sizes, and one table."""
    if group.kind != "{" or len(group.children) != 1 or group.end < 0:
        return False
    table = group.children[0]
    fields = len(_NUMBER.findall(group.own_text(text).replace(f"'{CHILD}", "")))
    return 0 < fields <= _MOST_FIELDS and len(_NUMBER.findall(text, table.start, table.end)) > _COLUMN_AND_SETS + 1


def _slices(text: str, literal: Literal) -> Iterator[Literal]:
    """The literal, or its matrices if it is a list of them."""
    group = literal.group
    if _is_record(text, group):
        group = group.children[0]
        literal = Literal(literal.name, group, "", literal.lead, literal.whole or literal.group)
    innermost = group
    while innermost.children:
        innermost = innermost.children[0]
    is_cell_array = group.kind == "{" and innermost.kind == "[" and group.levels == 2
    is_cell_array = is_cell_array and bool(re.search("[;\n]", innermost.own_text(text).strip()))
    count = len(_NUMBER.findall(innermost.own_text(text))) if group.levels == 3 else 0
    is_5g = count == _COLUMN_AND_SETS and len({len(child.children) for child in group.children}) > 1
    has_entries = group.levels == 3 and (count <= _MOST_ENTRY or is_5g or is_5g_entry(text, group.children[0]))
    if not is_cell_array and (group.levels < 3 or has_entries or group.end < 0):
        yield literal
        return
    for i, child in enumerate(group.children):
        name = f"{literal.name}{{{i + 1}}}" if is_cell_array else f"{literal.name}[{i}]"
        yield from _slices(text, Literal(name, child, literal.declaration, literal.lead, literal.whole or group))


def _assignment(before: str) -> tuple[str, str]:
    """What stands on each side of the `=` or `:` that gives a literal its name."""
    statement = before.replace("::", "..")
    signs = list(re.finditer(r":?=|<-|:(?![^\[]*\])", statement))
    if not signs or re.search(r"[;\]}]", re.sub(r"\[\]", "", statement[signs[-1].end() :])):
        return "", re.split(r"[;\n\]})]", statement)[-1]
    left = statement[: signs[-1].start()].rstrip().rpartition("\n")[2]
    return re.split(r";(?![^\[]*\])|[,{](?![^\[(]*[\])]|\w+\})", left)[-1], statement[signs[-1].end() :]


def _name(declaration: str) -> str:
    """`H` in `int H[3][6]`, `constant H : rom` and `"H"`; also `code.base` and `table{1}`."""
    untyped = re.sub(r"\[[^\]]*\]", " ", declaration).partition(":")[0].replace(DIRECTIVE, " ")
    if key := re.search(r"""["']([^"']+)["']\s*$""", untyped):
        return key[1]
    names = re.findall(r"[A-Za-z_][\w.]*(?:\{\w+\}|\(\d+\))?", untyped)
    return str(names[-1]).replace("..", ".") if names else ""


def _key(before: str) -> str:
    """The name under which a dictionary holds the group that follows."""
    key = re.search(r"""["']([^"'\n]{1,60})["']\s*:\s*$""", before)
    return key[1] if key else ""
