"""A user's own distribution, of γ or of a port, from a text file."""

import csv
import math
import re
import warnings
from typing import NamedTuple

import numpy as np

from hwemu.channels.distributions import Floats, check_distribution, largest_gamma
from hwemu.design import Design
from hwemu.errors import InputError, shown
from hwemu.files import StrPath, read_text

_SLACK = 1.000001e-4  # room for probabilities that were rounded to be written down
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # not a spreadsheet's #N/A or #DIV/0!

_PROBABILITY_HEADING = re.compile(r"pr?$|pr?\(|prob|pmf|mass", re.IGNORECASE)
_COUNT_HEADING = re.compile(r"count|freq|occurr|hits", re.IGNORECASE)
_VALUE_HEADING = re.compile(r"val|gamma|γ|llr|level", re.IGNORECASE)
_UNSIGNED_HEADING = re.compile(r"ind|idx|bin|row|mag|abs|code|addr", re.IGNORECASE)


class _Line(NamedTuple):
    number: int
    cells: list[str]
    is_comment: bool

    @property
    def fields(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class _Heading(NamedTuple):
    """One that shows which column has the values, and which their probabilities or counts."""

    names: list[str]
    value: int
    weight: int

    @property
    def has_counts(self) -> bool:
        return bool(_COUNT_HEADING.match(self.names[self.weight]))


class _Row(NamedTuple):
    line: int
    numbers: list[float]


def read_distribution(path: StrPath, design: Design) -> Floats:
    """P(γ = −Q) … P(γ = +Q), given that bit 0 is sent. Raises InputError, with the line, for a file that is not that.

    The file holds rows of a value and its probability, where a value left out has none; or all 2Q + 1 probabilities,
    from −Q up, in one row or one column. Under the heading `count`, a histogram's counts stand for probabilities.
    Commas, semicolons, tabs or spaces separate the fields, and a # starts a comment. Titles above the heading are
    skipped, and so are other columns if the heading names the two that matter; a warning says so.
    """
    largest = largest_gamma(design)
    return read_probabilities(path, f"the {design.channel_bits}-bit input", range(-largest, largest + 1))


def read_probabilities(path: StrPath, name: str, values: range) -> Floats:
    """The probability of each of `values`, from a file such as `read_distribution` takes."""
    text = read_text(path, limit=4 << 20)
    try:
        heading, data, skipped = _parts(_lines(text))
        rows = [_row(line, heading) for line in data]
        distribution = check_distribution(name, _probabilities(rows, heading, values), len(values), _SLACK)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    if skipped:
        more = f", and {len(skipped) - 3} more" if len(skipped) > 3 else ""
        warnings.warn(f"{path}: skipped {', '.join(skipped[:3])}{more}", UserWarning, stacklevel=2)
    return distribution


def _lines(text: str) -> list[_Line]:
    """Those that are not blank. A line that is all comment keeps its words, which may be a heading."""
    lines = []
    for number, content in enumerate(text.rstrip("\x1a\n").split("\n"), 1):
        data, *comment = _COMMENT.split(content, maxsplit=1)
        is_comment = bool(comment) and not data.strip()
        line = _Line(number, _cells(comment[0] if is_comment else data), is_comment)
        if line.fields:
            lines.append(line)
    return lines


def _cells(line: str) -> list[str]:
    line = line.strip(" ").strip("[]").replace("\N{MINUS SIGN}", "-")
    delimiter = next((mark for mark in ";\t|" if mark in line), ",")
    if delimiter == "," and ("," not in line or re.fullmatch(r"[^\s,]+\s+\d+,\d\S*", line)):
        line = " ".join(line.split())
        delimiter = " "
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _parts(lines: list[_Line]) -> tuple[_Heading | None, list[_Line], list[str]]:
    """The heading, the lines of data, and in words whatever else there is."""
    heading = None
    heading_line = None
    titles: list[_Line] = []
    for place, line in enumerate(lines):
        if not line.is_comment and _is_data(line, heading):
            data = [line for line in lines[place:] if not line.is_comment]
            break
        found = _heading(line)
        if found or not line.is_comment:
            heading = found
            heading_line = line if found else None
        if not line.is_comment:
            titles.append(line)
    else:
        raise InputError("it holds no probabilities; write a value and its probability on each line")
    if heading and not _fits(data[0], heading):  # it was a title, such as "Measured probabilities"
        heading = None
        heading_line = None
    skipped = [f"line {line.number} ({shown(' '.join(line.fields))})" for line in titles if line is not heading_line]
    if heading:
        others = [place for place in range(len(heading.names)) if place not in (heading.value, heading.weight)]
        used = [place for place in others if any(any(line.cells[place : place + 1]) for line in data)]
        skipped += [f"column {shown(heading.names[place] or place + 1)}" for place in used]
    return heading, data, skipped


def _heading(line: _Line) -> _Heading | None:
    def named(pattern: re.Pattern[str]) -> list[int]:
        return [place for place, name in enumerate(line.cells) if pattern.match(name)]

    weights = named(_PROBABILITY_HEADING) or named(_COUNT_HEADING)
    values = [place for place, name in enumerate(line.cells) if name and place not in weights]
    if len(values) > 1 or line.is_comment:
        values = named(_VALUE_HEADING)
    if len(values) != 1 or len(weights) != 1 or (line.is_comment and len(line.cells) != 2):
        return None
    return _Heading(line.cells, values[0], weights[0])


def _fits(line: _Line, heading: _Heading) -> bool:
    return len(line.cells) > max(heading.value, heading.weight) and not any(line.cells[len(heading.names) :])


def _is_data(line: _Line, heading: _Heading | None) -> bool:
    """A mistyped first row must not pass for a title: a small probability would be lost without a trace."""
    if heading:
        cells = [*line.cells, *[""] * len(heading.names)]
        return any(_number(cells[place]) is not None for place in (heading.value, heading.weight))
    first, *others = map(_number, line.fields)
    return first is not None or (len(others) == 1 and others[0] is not None and 0 < others[0] < 1)


def _row(line: _Line, heading: _Heading | None) -> _Row:
    """Under a heading, the value and its weight. Otherwise every number."""
    fields = line.fields
    if heading:
        if not _fits(line, heading):
            raise InputError(f"line {line.number} has {len(fields)} fields, but the heading has {len(heading.names)}")
        fields = [line.cells[heading.value], line.cells[heading.weight]]
        if heading.has_counts and _THOUSANDS.fullmatch(fields[1]):
            raise InputError(f"line {line.number}: {fields[1]} may be thousands or a fraction; write only the digits")
    numbers = []
    for field in fields:
        number = _number(field)
        if number is None:
            raise InputError(f"line {line.number}: {shown(field)} is not a number")
        numbers.append(number)
    return _Row(line.number, numbers)


def _number(field: str) -> float | None:
    digits = field.removesuffix("%").strip().replace(",", ".")
    if not _NUMBER.fullmatch(digits) or not math.isfinite(float(digits)):
        return None
    return float(digits) / (100 if field.endswith("%") else 1)


def _probabilities(rows: list[_Row], heading: _Heading | None, values: range) -> Floats:
    first = rows[0]
    width = len(first.numbers)
    for row in rows:
        if len(row.numbers) != width:
            raise InputError(f"line {row.line} has {len(row.numbers)} fields, but line {first.line} has {width}")
    is_a_pair_of_probabilities = len(rows) == 1 and len(values) == 2 and heading is None
    if is_a_pair_of_probabilities and first.numbers == [0, 1]:
        raise InputError(
            "'0 1' may be the value 0 with probability 1, or the probabilities of 0 and of 1; "
            "put the heading 'value probability' above it, or each probability on a line of its own"
        )
    if width == 2 and not (is_a_pair_of_probabilities and first.numbers != [1, 1]):
        return _by_value(rows, heading, values)
    if len(rows) > 1 and width > 1:
        raise InputError(f"line {first.line} has {width} fields; write a value and its probability on each line")
    return np.array([number for row in rows for number in row.numbers])


def _by_value(rows: list[_Row], heading: _Heading | None, values: range) -> Floats:
    are_counts = heading is not None and heading.has_counts and all(row.numbers[1].is_integer() for row in rows)
    weights = np.zeros(len(values))
    seen: dict[float, int] = {}
    for line, (value, weight) in rows:
        if not value.is_integer() or int(value) not in values:
            allowed = f"from {values[0]} to {values[-1]}"
            raise InputError(f"line {line}: a value must be a whole number {allowed}, not {value:g}")
        if seen.setdefault(value, line) != line:
            raise InputError(f"line {line}: the value {value:g} is already on line {seen[value]}")
        if are_counts and not 0 <= weight < 1e30:
            raise InputError(f"line {line}: {weight:g} is not a count")
        if not are_counts and not 0 <= weight <= 1:
            hint = "; counts are whole numbers, under the heading 'value,count'" if weight > 1 else ""
            raise InputError(f"line {line}: a probability must be from 0 to 1, not {weight:g}{hint}")
        weights[int(value) - values[0]] = weight
    if heading and _UNSIGNED_HEADING.match(heading.names[heading.value]) and values[0] < 0 <= min(seen):
        raise InputError(
            f"{shown(heading.names[heading.value])} may count from 0, or be the signed value; "
            "give signed values, under the heading 'value'"
        )
    return weights / (weights.sum() or 1) if are_counts else weights
