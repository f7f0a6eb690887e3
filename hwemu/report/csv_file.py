"""Tables of results as CSV, safe to open in a spreadsheet."""

import csv
import math
import numbers
import re
from collections.abc import Iterable, Sequence

from hwemu.files import StrPath, replacing

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r\n]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def write_csv(path: StrPath, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table in UTF-8, whole or not at all.

    Numbers keep every digit, None and NaN are empty, and truth values are `true` and `false`. Text that a spreadsheet
    would run as a formula gets an apostrophe in front.
    """
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> str:
    if hasattr(value, "item"):  # a NumPy scalar
        value = value.item()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    text = str(value)
    if isinstance(value, numbers.Real) or _NUMBER.fullmatch(text):
        return text
    # Python before 3.13 leaves a lone carriage return unquoted, where it would start a new row.
    return ("'" if _FORMULA.match(text) else "") + text.replace("\r\n", "\n").replace("\r", "\n")
