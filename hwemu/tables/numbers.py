"""One cell as a number, in the spellings of simulators, HDLs and spreadsheets."""

import functools
import re
from decimal import Decimal
from typing import NamedTuple

_BASES = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16, "2": 2, "8": 8, "10": 10, "16": 16}
_DIGITS = r"(?P<digits>[0-9a-fxzuw?][0-9a-fxzuw?_]*)"
_PREFIXED = [
    re.compile(form)
    for form in (
        rf"(?P<size>\d{{0,4}})'s?(?P<base>[bodh]) *{_DIGITS}",
        rf"0(?P<base>[xob]){_DIGITS}",
        rf'(?P<size>\d{{0,4}})(?P<base>[xob])"{_DIGITS}"?',
        rf"(?P<base>2|8|10|16)#{_DIGITS}#",
    )
]
_BARE = re.compile(rf"(')?{_DIGITS}(?(1)'?)")
_UNKNOWN = re.compile(r"[xzuw?]")
_REAL = re.compile(r"\d+([.,]\d*(e[+-]?\d\d?)?|e[+-]\d\d?)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Number(NamedTuple):
    magnitude: int | None
    """None if a digit is x or z."""
    minus: bool = False
    base: int = 0
    """The base that its prefix gives; 0 without one."""
    size: int = 0
    """The width that its prefix gives; 0 without one."""
    digits: int = 0


@functools.lru_cache(maxsize=1 << 14)
def whole_number(cell: str, base: int) -> Number | None:
    """A cell as a whole number, if it is one. `base` applies where it has no prefix.

    >>> whole_number("8'hF_f", 10).magnitude, whole_number("10", 2).magnitude, whole_number("2.5", 10)
    (255, 2, None)
    """
    minus = cell.startswith("-")
    text = cell[cell.startswith(("-", "+")) :].lower()
    if not text.isascii():
        return None
    if text.isdigit() or (base == 16 and re.fullmatch("0b[0-9a-f]*", text)):
        return _number(text, base, minus)
    for form in _PREFIXED:
        if match := form.fullmatch(text):
            base = _BASES[match["base"]]
            size = int(match.groupdict().get("size") or 0)
            number = _number(match["digits"], base, minus)
            return number and number._replace(base=base, size=size)
    if match := _BARE.fullmatch(text):
        return _number(match["digits"], base, minus)
    if base == 10 and _REAL.fullmatch(text) and not _THOUSANDS.fullmatch(text):
        real = Decimal(text.replace(",", "."))
        return Number(int(real), minus) if real == int(real) else None
    return None


def _number(digits: str, base: int, minus: bool) -> Number | None:
    if _UNKNOWN.search(digits):
        return Number(None)
    digits = digits.replace("_", "")
    try:
        return Number(int(f"00{digits}", base), minus, digits=len(digits))  # the zeros keep int from seeing a prefix
    except ValueError:
        return None


def real_number(cell: str) -> float | None:
    """A cell as a real number, with a decimal point or comma. NaN and the infinities are passed on."""
    try:
        return None if "_" in cell else float(cell.replace(",", "."))
    except ValueError:
        return None
