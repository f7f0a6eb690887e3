"""A user's own distribution, of γ or of a port, from a text file."""

import csv
import math
import re

import numpy as np

from hwemu.channels.distributions import Floats, check_distribution, largest_gamma
from hwemu.design import Design
from hwemu.errors import InputError, shown
from hwemu.files import StrPath, read_text

_SLACK = 1.000001e-4  # room for probabilities that were rounded to be written down
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_PROBABILITY_HEADING = re.compile(r"p$|p\(|pr$|pr\(|prob|pmf|mass", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # not a spreadsheet's #N/A or #DIV/0!
_VALUE_HEADING = re.compile(r"val|gamma|γ|llr|level", re.IGNORECASE)

_Row = tuple[int, list[float]]


def read_distribution(path: StrPath, design: Design) -> Floats:
    """P(γ = −Q) … P(γ = +Q), given that bit 0 is sent.

    The file holds rows of a value and its probability, where a value left out has none; or all 2Q + 1 probabilities,
    from −Q up, in one row or one column. Commas, semicolons, tabs or spaces separate the fields. Headings above the
    numbers, and comments from a #, are skipped. So are other columns, if headings name the two that matter.
    """
    largest = largest_gamma(design)
    return read_probabilities(path, f"the {design.channel_bits}-bit input", range(-largest, largest + 1))


def read_probabilities(path: StrPath, name: str, values: range) -> Floats:
    """The probability of each of `values`, from a file such as `read_distribution` takes."""
    text = read_text(path, limit=4 << 20)
    try:
        rows = _rows(text)
        if len(rows[0][1]) == 2:
            listed = _by_value(rows, values)
        elif len(rows) == 1 or len(rows[0][1]) == 1:
            listed = np.array([number for _, numbers in rows for number in numbers])
        else:
            raise InputError(
                f"line {rows[0][0]} has {len(rows[0][1])} fields; write a value and its probability on each line"
            )
        return check_distribution(name, listed, len(values), _SLACK)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _rows(text: str) -> list[_Row]:
    """The lines of numbers, all of one length, with the value before the probability."""
    rows: list[_Row] = []
    heading: list[str] = []
    for line, content in enumerate(text.replace("\x1a", "").split("\n"), 1):
        cells = _cells(_COMMENT.split(content)[0])
        fields = [cell for cell in _chosen(heading, cells) if cell]
        numbers = [_number(field) for field in fields]
        if not rows and all(number is None for number in numbers[:1]) and not _looks_like_data(fields, numbers):
            heading = cells if any(cells) else heading
        elif None in numbers:
            raise InputError(f"line {line}: {shown(fields[numbers.index(None)])} is not a number")
        elif rows and fields and len(fields) != len(rows[0][1]):
            raise InputError(f"line {line} has {len(fields)} fields, but line {rows[0][0]} has {len(rows[0][1])}")
        elif fields:
            rows.append((line, [number for number in numbers if number is not None]))
    if not rows:
        raise InputError("it holds no probabilities")
    return rows


def _chosen(heading: list[str], cells: list[str]) -> list[str]:
    """The value and the probability, where the heading shows which they are; otherwise every cell."""
    probability = [place for place, name in enumerate(heading) if _PROBABILITY_HEADING.match(name)]
    value = [place for place, name in enumerate(heading) if name and place not in probability]
    if len(value) > 1:
        value = [place for place in value if _VALUE_HEADING.match(heading[place])]
    if len(value) != 1 or len(probability) != 1 or len(cells) != len(heading):
        return cells
    return [cells[value[0]], cells[probability[0]]]


def _looks_like_data(fields: list[str], numbers: list[float | None]) -> bool:
    """A mistyped first row must not pass for a heading: a small probability would be lost without a trace."""
    return len(fields) == 2 and numbers[1] is not None and 0 < numbers[1] < 1


def _cells(line: str) -> list[str]:
    line = line.strip().strip("[]").replace("\u2212", "-")
    delimiter = next((mark for mark in ";\t|" if mark in line), ",")
    if delimiter == "," and ("," not in line or re.fullmatch(r"[^\s,]+\s+\d+,\d\S*", line)):
        line, delimiter = " ".join(line.split()), " "
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _number(field: str) -> float | None:
    digits = field.removesuffix("%").strip().replace(",", ".")
    if not _NUMBER.fullmatch(digits) or not math.isfinite(float(digits)):
        return None
    return float(digits) / (100 if field.endswith("%") else 1)


def _by_value(rows: list[_Row], values: range) -> Floats:
    listed, allowed = np.zeros(len(values)), f"from {values[0]} to {values[-1]}"
    seen: dict[float, int] = {}
    for line, (value, probability) in rows:
        if not value.is_integer() or int(value) not in values:
            raise InputError(f"line {line}: a value must be a whole number {allowed}, not {value:g}")
        if seen.setdefault(value, line) != line:
            raise InputError(f"line {line}: the value {value:g} is already on line {seen[value]}")
        if not 0 <= probability <= 1:
            raise InputError(f"line {line}: a probability must be from 0 to 1, not {probability:g}")
        listed[int(value) - values[0]] = probability
    return listed
