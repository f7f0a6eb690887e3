"""The rows of one literal in source code, as its declaration and the code around it say they are to be taken."""

import bisect
import dataclasses
import math
import re
from functools import cached_property

import numpy as np

from hwemu.codes.formats.choice import choose_in_text
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text import surroundings
from hwemu.codes.formats.text.assignments import joined_assignments
from hwemu.codes.formats.text.cells import DIRECTIVE, Cells, parse_number, uncommented, unquoted
from hwemu.codes.formats.text.lines import Lines, from_rows
from hwemu.codes.formats.text.literals import CHILD, Group, Literal, find_literals, is_5g_entry, without_indices
from hwemu.codes.formats.text.ranges import declared_ranges, full_declaration, is_descending
from hwemu.codes.formats.text.words import Words
from hwemu.errors import InputError, shown

_CONSTANT = re.compile(
    r"(?m)(?:[#`]define[ \t]+(\w+)[ \t]+|\b([A-Za-z_]\w*)[ \t]*:?=[ \t]*)"  # its name
    r"\(?(-?\w[\w']*)\)?[ \t]*(?:$|[;,)/])"  # and a value that is no part of an expression
)
_SEPARATORS = re.compile(rf"(?:[\s,;'&{CHILD}]|\b\w+'(?={CHILD})|\.\.\.|vec!|\\)*")
_KEYED_ROW = re.compile(r"\((\d+), *(\d+)\) *: *[\[(]")
"""An entry of a dictionary from a row and a column to their shifts. It is read as one list."""
_LIST_TYPE = re.compile(
    r"(?:\([\w ]{1,40}\[\w*\]\)|\bnew \w+ ?(?:\[\])+)(?=\s*\{)"  # (int[]){ in C, and new int[]{ in Java
    r"|\b(?:Seq|List|Array|Vector)(?=\(\s*(?:-?\d+\s*,|[A-Z]\w+\())"  # Scala
)
_BIT_STRINGS = re.compile(r"""(?:[\s,;]*["'][01]{3,}["']){2,}[\s,;]*""")


class Source:
    """A text that may hold literals."""

    def __init__(self, written: str) -> None:
        self.written = written
        text = uncommented(written)
        if "=" in text:
            text = joined_assignments(_LIST_TYPE.sub(" ", text))
        self.text, self._keyed = without_indices(_KEYED_ROW.sub(r"[\1, \2, ", text))
        self.literals = find_literals(self.text)

    @cached_property
    def _line_ends(self) -> list[int]:
        return [match.start() for match in re.finditer("\n", self.text)]

    @cached_property
    def _constants(self) -> dict[str, int]:
        """The names that the text gives one whole number and no other."""
        values: dict[str, set[int | None]] = {}
        for defined, assigned, value in _CONSTANT.findall(self.written):
            number = parse_number(value)
            known = None if number is None or (number.magnitude or 0) >> 40 else Cells()[value]
            values.setdefault(defined or assigned, set()).add(known)
        single = {name: found.pop() for name, found in values.items() if len(found) == 1}
        return {name: value for name, value in single.items() if value is not None and not name.isdigit()}

    def line(self, position: int) -> int:
        return bisect.bisect_left(self._line_ends, position) + 1

    def read(self, request: Request, cells: Cells) -> Lines | Words:
        """The literal that was asked for, or the only one. Raises `InputError` if that is not settled."""
        return self.read_literal(self.chosen(request.variable), request, cells)

    def read_literal(self, literal: Literal, request: Request, cells: Cells) -> Lines | Words:
        group = literal.group
        if group.end < 0:
            raise InputError(f"line {self.line(len(self.text))}: the file is cut short, with a bracket still open")
        notes = self._surroundings(literal, asked=request.variable is not None)
        literal = dataclasses.replace(literal, declaration=full_declaration(literal.declaration, self.text))
        rows, depth = self._rows(group)
        if any(re.search("[A-Za-z_]", row) for _, row in rows):
            cells.names = {**self._constants, **cells.names}
        sizes = self._declared_sizes(literal)
        if depth == 1 and (words := _words(rows, sizes)):
            if self._descending_axes(literal, request):
                words = dataclasses.replace(words, values=words.values[::-1], lines=words.lines[::-1])
            return dataclasses.replace(words, notes=notes)
        lines = from_rows(rows, cells, titles=False)
        lines = self._shaped(dataclasses.replace(lines, depth=depth, notes=notes + lines.notes), literal, sizes)
        if axes := self._descending_axes(literal, request):
            axes = axes if group.children or len(sizes) > 1 else [0, 1]
            lines = Lines.of(np.flip(lines.rectangle(), tuple(axes)), lines.numbers, lines.notes)
        if surroundings.is_transposed(self._rest(literal)):
            table = lines.rectangle().T
            lines = Lines.of(table, np.full(len(table), lines.numbers[0]), lines.notes)
        return lines

    def chosen(self, variable: str | None) -> Literal:
        matrices = [literal for literal in self.literals if self._has_rows(literal)]
        if not matrices or any(literal.name == variable for literal in self.literals if literal not in matrices):
            matrices = self.literals
        starts = [self.line(literal.group.start + 1) for literal in matrices]
        return matrices[choose_in_text([literal.name for literal in matrices], starts, variable)]

    def _has_rows(self, literal: Literal) -> bool:
        own = literal.group.own_text(self.text).strip()
        return bool(literal.group.children or re.search("[;\n]", own)) or len(self._declared_sizes(literal)) > 1

    def _rest(self, literal: Literal) -> str:
        return surroundings.rest_of_statement(self.text, literal.group.end, literal.lead)

    def _surroundings(self, literal: Literal, *, asked: bool) -> tuple[str, ...]:
        """Refuse a literal that the code goes on to change, and say that the rest of the code is left alone."""
        whole = literal.whole or literal.group
        first = self.line(whole.start + 1)
        name = shown(literal.name) if literal.name else "the literal"
        if surroundings.is_expression(literal.lead, surroundings.rest_of_statement(self.text, whole.end, literal.lead)):
            raise InputError(f"line {first}: {name} is part of an expression, which is not run; save its result")
        if literal.name and (use := surroundings.later_change(self.text, whole.end, literal.name)):
            change = f"line {self.line(use.start())}: the code changes or extends {name}, and is not run"
            if asked:
                return (f"{change}; the literal from line {first} was read as it stands",)
            raise InputError(
                f"{change}; save its result, or give --variable {literal.name} for the literal as it stands"
            )
        rest = self.text[: max(whole.start, 0)].replace(literal.declaration, "", 1) + self.text[whole.end :]
        if literal.whole is None and not re.search(r"\w", rest.replace(literal.lead, "", 1)):
            return ()
        place = f"from line {self.line(literal.group.start)}"
        return (f"{name}, {place}, was read; the rest of the file was skipped, and no code was run",)

    def _rows(self, group: Group) -> tuple[list[tuple[int, str]], int]:
        """The text of each row with its line, and how many numbers each entry has."""
        own = group.own_text(self.text)
        line = self.line(group.start)
        if DIRECTIVE in self.text[max(group.start, 0) : group.end]:
            raise InputError(f"line {line}: some rows of the literal depend on #if or `ifdef")
        if re.search(r"(?m)^[ \t]*(\.\.\.|…),?[ \t]*$", own.partition("\n")[2]):
            raise InputError(f"line {line}: the matrix was printed with ... in place of some rows")
        if not group.children and _BIT_STRINGS.fullmatch(own):
            return [(self.line(group.start + 1 + bits.start()), bits[0]) for bits in re.finditer("[01]+", own)], 1
        if not group.children:
            return _leaf_rows(own, line), 1
        rows = []
        depths = set()
        self._check_lists(group)
        for child in group.children:
            if is_5g_entry(self.text, child):
                inner = child.children[0].own_text(self.text)
                rows.append((self.line(child.start), _one_row(child.own_text(self.text).replace(CHILD, inner))))
                depths.add(1)
                continue
            entries = child.children or [child]
            if child.children:
                self._check_lists(child)
            texts = [_one_row(entry.own_text(self.text)) for entry in entries]
            if CHILD in "".join(texts) or ";" in "".join(texts):
                raise InputError(
                    f"line {self.line(child.start)}: the matrix is put together from blocks, which are not evaluated; "
                    "save the whole matrix to a file"
                )
            depths |= {len(re.findall(r"[^\s,]+", text)) for text in texts} if child.children else {1}
            if not any(text.strip() for text in texts):
                raise InputError(f"line {self.line(child.start)}: a row is empty")
            rows.append((self.line(child.start), ", ".join(texts)))
        if len(depths) > 1:
            raise InputError(f"line {line}: the entries of the literal differ in how many numbers they have")
        return rows, depths.pop()

    def _check_lists(self, group: Group) -> None:
        own = group.own_text(self.text)
        if not _SEPARATORS.fullmatch(own):
            other = re.sub(rf"[\s,;{CHILD}]+", " ", own).strip()
            raise InputError(f"line {self.line(group.start)}: the literal has {shown(other)} beside its rows")

    def _declared_sizes(self, literal: Literal) -> list[int | None]:
        """The sizes in `H[4][8]`, `H[4 * 8]` or `H[0:3][0:7]`. One that cannot be worked out is None."""
        after_name = re.search(r"(?:\s*\[[^\[\]]*\])+\s*$", literal.declaration)
        if after_name is None or not re.search(r"\w[\s*\]]+\w+\s*\[", literal.declaration):
            return []
        written = re.findall(r"\[([^\[\]]*)\]", after_name[0])
        if len(written) == 1 and ":" not in written[0] and not literal.group.children:
            written = written[0].split("*")
        return [self._size(size) for size in written][-max(literal.group.levels, 2) :]

    def _size(self, expression: str) -> int | None:
        ends = [self._sum(end) for end in expression.split(":")]
        known = [end for end in ends if end is not None]
        if len(known) != len(ends):
            return None
        return known[0] if len(known) == 1 else abs(known[0] - known[1]) + 1

    def _sum(self, expression: str) -> int | None:
        """A number or a constant, perhaps less another, as in `ROWS - 1`."""
        terms = [term.strip(" \t`") for term in expression.split("-")]
        values = [int(term) if re.fullmatch("[0-9]{1,9}", term) else self._constants.get(term) for term in terms]
        known = [value for value in values if value is not None]
        return known[0] - sum(known[1:]) if len(known) == len(values) else None

    def _shaped(self, lines: Lines, literal: Literal, sizes: list[int | None]) -> Lines:
        """The lines, held to the declared sizes. A flat list is folded into them."""
        reshaped = surroundings.reshaped_sizes(self._rest(literal))
        if literal.group.children and not reshaped:
            if len(sizes) == literal.group.levels and sizes[0] not in (None, len(lines)):
                raise lines.error(0, f"the literal is declared with {sizes[0]} rows, but has {len(lines)}")
            if len(sizes) == literal.group.levels == 2 and sizes[1] not in (None, lines.lengths.max()):
                return lines.noted(f"the literal is declared with {sizes[1]} columns, but no row has just so many")
            return lines
        sizes = reshaped or sizes
        known = [size for size in sizes if size]
        count = len(lines.values)
        if len(sizes) == 2 and known:
            if count % known[0] or (len(known) == 2 and count != math.prod(known)):
                declared = " x ".join(str(size or "?") for size in sizes)
                raise lines.error(0, f"the literal is declared as {declared}, but has {count} numbers")
            width = sizes[1] or count // known[0]
            folded = Lines.of(lines.values.reshape(-1, width), lines.places[::width], lines.notes)
            if "*" in literal.declaration.rpartition("[")[2] and lines.width != width:
                return folded.noted(f"the flat list was taken row by row, as {len(folded)} rows of {width}")
            return folded
        if len(lines) > 1 and not lines.bit_strings and re.search(r",[ \t]*\n", literal.group.own_text(self.text)):
            return dataclasses.replace(lines, is_flat=True)
        return lines

    def _descending_axes(self, literal: Literal, request: Request) -> list[int]:
        """The axes to reverse. In [11:0] or 11 downto 0, the first entry written has the highest index."""
        group = literal.group
        levels = (literal.whole or group).levels
        ranges = declared_ranges(literal.declaration, self.text, levels)[levels - group.levels :][:2]
        has_keys = [group.start in self._keyed, any(child.start in self._keyed for child in group.children)]
        axes = [i for i, written in enumerate(ranges) if is_descending(written) and not has_keys[i]]
        if axes and request.order is None:
            raise InputError(
                f"line {self.line(group.start)}: in {shown(ranges[axes[0]])} the last entry written comes first: "
                "give --code-order reversed to go by the indices, or --code-order written for the table as it looks"
            )
        return axes if request.order == "reversed" else []


def _one_row(text: str) -> str:
    if "..." in text or "\\" in text:
        text = re.sub(r"(?:\.\.\.|\\)[ \t]*\n", " ", text)
    return unquoted(text.replace("\n", " ")).strip().removesuffix(",")


def _leaf_rows(text: str, line: int) -> list[tuple[int, str]]:
    """Rows that end at a semicolon or at the end of a line, unless ... continues it."""
    rows = []
    for row in re.finditer(r"(?:\.\.\.[ \t]*\n|[^;\n.]+|\.)*[;\n]?", text):
        if row[0].strip(" \t\n;,.\\"):
            lead = row[0][: len(row[0]) - len(row[0].lstrip(" \t\n."))]
            rows.append((line + lead.count("\n"), _one_row(row[0].removesuffix(";")).removeprefix(",")))
        line += row[0].count("\n")
    return rows


def _words(rows: list[tuple[int, str]], sizes: list[int | None]) -> Words | None:
    """The list as words of bits, if it is one list of numbers in binary or hex, as a ROM is."""
    if len(sizes) > 1 or (len(rows) > 1 and any(re.search(r"[\s,]", row) for _, row in rows)):
        return None
    cells = [(line, cell) for line, row in rows for cell in re.findall(r"[^\s,]+", row)]
    numbers = [parse_number(cell) for _, cell in cells]
    known = [number for number in numbers if number and number.base in (2, 16) and not number.minus]
    if len(known) != len(cells) or not known:
        return None
    width = max(number.size or number.digits * (4 if number.base == 16 else 1) for number in known)
    values = [number.magnitude or 0 for number in known]
    return Words(values, width, np.array([line for line, _ in cells]), in_binary=known[0].base == 2)
