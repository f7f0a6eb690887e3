"""Which radix the numbers of a file of frames are in. Where two fit and differ, both are named."""

import re
from collections.abc import Collection

from hwemu.decoders.frames.cells import Cells
from hwemu.decoders.frames.patterns import fits
from hwemu.decoders.frames.reading import Reading
from hwemu.tables.radix import BASES, readings

SIGNED = 0
"""In place of a base: decimal values, not bit patterns."""

_PREFIXED = re.compile(r"(?i)[-+]?(\d*'s?[bodh]|0[xo].|0b[01_]+$|\d*[xob]\"|\d+#)")
_BARE_WORD = re.compile(r"(?i)[0-9a-fxz][0-9a-fxz_]*")
_LONGEST_DECIMAL = 100


def has_prefix(cell: str) -> bool:
    return bool(_PREFIXED.match(cell))


def may_be_pattern(cell: str) -> bool:
    return has_prefix(cell) or bool(_BARE_WORD.fullmatch(cell))


def find_base(reading: Reading, cells: Cells, written: Collection[str]) -> int:
    """The base of the cells without a prefix, or `SIGNED`. `written` has each different cell."""
    bare = [cell for cell in written if not has_prefix(cell)]
    unsigned = all(map(_BARE_WORD.fullmatch, bare))
    if cells.base not in (None, 10):
        return cells.base or SIGNED
    options = readings(reading.radix)
    if len(options) == 1:
        return SIGNED if reading.is_signed else BASES[options[0]]
    if cells.base or reading.radix:
        return 10 if unsigned else SIGNED
    if not unsigned or not bare:
        return SIGNED
    digits = [cell.replace("_", "") for cell in bare]
    if _is_binary(reading, cells, digits):
        return 2
    if not all(map(str.isdigit, digits)):
        return 16
    return _base_of_digits(reading, cells, digits)


def _is_binary(reading: Reading, cells: Cells, digits: list[str]) -> bool:
    """Words of 0s and 1s are binary if they would be too large in another radix."""
    if not all(re.fullmatch("(?i)[01xz]+", word) for word in digits):
        return False
    known = [word for word in digits if word.isdigit()]
    lengths = set(map(len, known))
    if max((len(word.lstrip("0")) for word in known), default=0) < 2:
        return False
    width = reading.value_bits or reading.encoding.width
    too_large = max(int(word, 16) for word in known) >> width
    padded = len(lengths) == 1 and (any(word[0] == "0" for word in known) or min(lengths) >= width)
    if reading.packed or (not reading.quantized and not reading.value_bits):
        return padded and (min(lengths) > 4 or bool(too_large)) and (cells.is_memory or bool(reading.packed))
    if padded and too_large and max(int(word[-_LONGEST_DECIMAL:]) for word in known) >> width:
        return True
    if width in lengths and (padded or len(known) > 3):
        problem = "which may be binary or decimal; give --radix binary, --radix unsigned or --radix signed"
        raise cells.error(lambda cell: len(cell.lstrip("0")) > 1, problem)
    return False


def _base_of_digits(reading: Reading, cells: Cells, digits: list[str]) -> int:
    """No cell has a sign, a point or a letter."""
    several = [word for word in digits if len(word.lstrip("0")) > 1]
    if reading.wants_patterns:
        if several and not cells.is_memory:
            problem = "which may be hex or decimal; give --radix hex or --radix unsigned"
            raise cells.error(lambda cell: len(cell.lstrip("0")) > 1, problem)
        return 16
    example = min(several, default="")
    if not reading.quantized:
        if several and cells.is_memory:
            reading.warn(f"{example} is read as decimal; if the words are hex, give --radix hex and --value-bits")
        return SIGNED
    encoding = reading.encoding
    may_be_hex = fits({int(word, 16) for word in digits}, encoding, 4 * max(map(len, digits)))
    if cells.is_memory and may_be_hex:
        if several:
            both = f"{example} is read as hex, as $readmemh reads it, but may be decimal"
            reading.warn(f"{both}; give --radix hex or --radix signed")
        return 16
    values = [float(word) for word in digits]
    in_doubt = [value for value in values if encoding.largest < value < 1 << encoding.width]
    if in_doubt and max(values) < max(1 << encoding.width, 10 ** -(-encoding.width // 4)):
        remedy = "give --radix signed to saturate it, or --radix unsigned or hex if it is a pattern"
        problem = f"beyond {encoding}, and no value is negative; {remedy}"
        raise cells.error(lambda cell: cell.replace("_", "").isdigit() and float(cell) in in_doubt, problem)
    looks_like_hex = may_be_hex and (len(set(map(len, digits))) == 1 or max(values) > encoding.largest)
    if several and (cells.is_memory or looks_like_hex):
        reading.warn(f"{example} is read as decimal, but may be hex; give --radix signed or --radix hex")
    return SIGNED
