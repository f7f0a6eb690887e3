"""What is no part of a table, such as comments and quotes, and the number that each cell stands for."""

import re
from collections.abc import Mapping

from hwemu.errors import InputError, shown
from hwemu.tables import numbers

LARGEST = 1 << 40

# A spreadsheet's #N/A or #REF! is a bad cell: as a comment it would hide its row. `#(` opens Verilog's parameters.
# A directive such as #ifdef leaves its mark, since rows that depend on one cannot be taken as they stand.
_COMMENT = re.compile(
    r"(?m)(?P<directive>^[ \t]*[#`](?:ifdef|ifndef|if|else|elif|endif)\b.*)"
    r"|(?P<based>\b(?:2|8|10|16)#[0-9a-fA-F_]+#)"
    r"|(?:#(?!N/A\b|[A-Z/0]+[!?]|\()|%|//|```|(?<![-\w])--+[ \t]*(?=[^\W\d])).*"
)
_VHDL = re.compile(r"(?im)^[ \t]*constant\s+\w+\s*:[^;]{1,300}?:=")
_VHDL_COMMENT = re.compile(r'("[^"\n]*")|--.*')
_MARKED_LINE = re.compile(r"(?m)^(?=.*?(?:[#%`]|//|--)).*")
_BLOCK_COMMENT = re.compile(
    r"(?ms)//[^\n]*|^[ \t]*(?:#|%(?!\{))[^\n]*"  # no block begins within a line's comment
    r"|(?P<block>/\*.*?(?:\*/|\Z)|^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}|\Z)"
    r"""|^[ \t]*r?(?P<quotes>"{3}|'{3}).*?(?:(?P=quotes)|\Z))"""  # a docstring
    r"""|"{3}.*?(?:"{3}|\Z)|'{3}.*?(?:'{3}|\Z)|"[^"\n]{0,200}\""""  # nor does one begin within a string
)
DIRECTIVE = "\x01"
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "‑": "-", "’": "'", "‘": "'", "“": '"', "”": '"', "\ufeff": " ", "\u200b": " "}
    | {"\xa0": " ", "\u202f": " ", "\x1a": " ", DIRECTIVE: "?"}
)
_QUOTE = re.compile(r"""'([^'\s,;]*)'|"|'(?![sS]?[bBoOdDhH][0-9a-fA-F]|1(?!\d))""")
_VHDL_BITS = re.compile(r'\b\d*([xXbB])"([0-9a-fA-F_]+)"')
_QUOTED_COMMA = re.compile(r'"(-?\d{1,3}),(\d+)"(?=[ \t]*[,;\t])|(?<=[,;\t])"(-?\d{1,3}),(\d+)"')
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_C_SUFFIX = re.compile(r"(?i)(?<=[0-9a-f])(?:u?ll?|u|_?[iu](?:8|16|32|64))$|(?<=\.)f$|(?<=\.0)f$")
_WORDS = {"-": -1, "--": -1, "true": 1, "false": 0}
_NOTHING = ("nan", "np.nan", "none", "null")
_BASES = {"hex": 16, "binary": 2}


def uncommented(text: str, *, is_whole: bool = True) -> str:
    """The text with the same lines, but without comments and typographic marks.

    A comment that never ends raises `InputError`, unless the text is only the start of a file.
    """

    def block(match: re.Match[str]) -> str:
        if not match["block"]:
            return match[0]
        if is_whole and not match[0].endswith(("*/", '"""', "'''", "%}")):
            raise InputError(f"line {text.count(chr(10), 0, match.start()) + 1}: the comment never ends")
        return " " + "\n" * match[0].count("\n")

    if not text.isascii():
        text = _without_spaced_thousands(text)
    text = text.translate(_LOOKALIKES)
    if ":=" in text and _VHDL.search(text):
        text = _VHDL_COMMENT.sub(r"\1", text)
    if any(mark in text for mark in ("/*", '"""', "'''", "%{")):
        text = _BLOCK_COMMENT.sub(block, text)
    if not any(mark in text for mark in ("#", "%", "//", "`", "--")):
        return text
    return _MARKED_LINE.sub(lambda line: _COMMENT.sub(_in_place_of_comment, line[0]), text)


def _in_place_of_comment(match: re.Match[str]) -> str:
    return DIRECTIVE if match["directive"] else match["based"] or ""


def _without_spaced_thousands(text: str) -> str:
    """Where tabs or semicolons part the cells, a no-break space before three digits parts the thousands."""
    if re.search(r"\d[\xa0\u202f]\d.{0,9}[\t;]", text) and not re.search(r"\d[\xa0\u202f](?!\d{3}\b)", text):
        return re.sub(r"(?<=\d)[\xa0\u202f]", "", text)
    return text


def unquoted(text: str) -> str:
    """The text without quotes, but with the tick of a Verilog number."""
    if '"' in text:
        text = _QUOTED_COMMA.sub(_joined, _VHDL_BITS.sub(r"0\1\2", text))
    return _QUOTE.sub(r" \1 ", text) if "'" in text or '"' in text else text


def _joined(match: re.Match[str]) -> str:
    """A spreadsheet quotes a cell that has a comma: between thousands, or before decimals."""
    whole, rest = (part for part in match.groups() if part)
    return f"{whole}{rest}" if len(rest) == 3 and whole.strip("-0") and rest != "000" else f"{whole}.{rest}"


def plain(text: str, *, is_whole: bool = True) -> str:
    """The text without its comments, quotes and typographic dashes."""
    return unquoted(uncommented(text, is_whole=is_whole)).replace(DIRECTIVE, "")


def parse_number(cell: str, base: int = 10) -> numbers.Number | None:
    """A number as C, Python, Verilog or VHDL writes it, of any size. `base` applies where it has no prefix."""
    number = numbers.whole_number(_C_SUFFIX.sub("", cell), base) if len(cell) <= 1 << 18 else None
    if number is None or number.magnitude is None or (number.size and number.magnitude >> number.size):
        return None
    return number


class Cells(dict[str, int]):
    """The whole number of each cell. A dense matrix has few distinct cells, so each is converted once.

    Looking up a cell that is no whole number raises `InputError`.
    """

    def __init__(self, radix: str | None = None, names: Mapping[str, int] | None = None) -> None:
        super().__init__()
        self.base = _BASES.get(radix or "", 10)
        self.names = names or {}
        self.nothing: str | None = None
        """A word such as NaN, if one was taken for a block of zeros."""

    def __missing__(self, cell: str) -> int:
        value = int(cell) if self.base == 10 and cell.isdecimal() and len(cell) < 10 else self._value(cell)
        if len(self) < 1 << 12:
            self[cell] = value
        return value

    def is_number(self, cell: str) -> bool:
        """Whether the cell is meant as a number, whole or not."""
        known = cell in self.names or cell.lower() in _WORDS or cell.lower() in _NOTHING
        return known or bool(_NUMBER.fullmatch(cell)) or parse_number(cell, self.base) is not None

    def _value(self, cell: str) -> int:
        if cell in self.names:
            return self.names[cell]
        if cell.lower() in _WORDS:
            return _WORDS[cell.lower()]
        if cell.lower() in _NOTHING:
            self.nothing = cell
            return -1
        value: float
        if self.base == 10 and len(cell) <= 400 and _NUMBER.fullmatch(cell):
            value = float(cell)
        elif number := parse_number(cell, self.base):
            value = _signed(cell, number)
        else:
            raise InputError(f"{shown(cell)} is not a number{self._advice(cell)}")
        if abs(value) > LARGEST:
            raise InputError(f"{shown(cell)} is far too large{self._advice(cell) if 'e' in cell.lower() else ''}")
        if value != int(value):
            raise InputError(f"{shown(cell)} is not a whole number")
        return int(value)

    def _advice(self, cell: str) -> str:
        if self.base == 10 and re.fullmatch("[0-9a-fA-F]+", cell):
            return "; if the file is in hex, give --code-radix hex"
        if re.fullmatch(r"[A-Z_][A-Z_0-9]{0,30}|[a-z]|'1", cell):
            return f"; if it stands for a block of zeros, give --empty-block {cell}"
        return ""


def _signed(cell: str, number: numbers.Number) -> int:
    """Verilog's `8'shFF` is -1."""
    value = number.magnitude or 0
    if "'s" in cell.lower() and number.size and value >> (number.size - 1):
        value -= 1 << number.size
    return -value if number.minus else value
