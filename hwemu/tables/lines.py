"""One line of a table: its cells, and whether it is a row, however damaged, or only chatter."""

import csv
import itertools
import re
from collections.abc import Sequence

from hwemu.tables.numbers import real_number, whole_number

BLANK = " "
"""As a separator: any run of blanks and punctuation."""
SEPARATORS = (";", "\t", ",", "|", BLANK)

PREFIX = re.compile(r"^(?:[ \t]*#(?: KERNEL:)?|[^\s,;]*:\((?:report|assertion) note\):)", re.MULTILINE)
"""What Questa, Riviera and GHDL put before each line that a bench prints."""
TIME_UNIT = re.compile(r"(?<=\d) +(?=[munpf]?s\b)")
PAIR = re.compile(
    r"(?<![\w.])([^\W\d][\w.]*(?:\[\d+(?::\d+)?\]|\(\d+\))*) *[=:](?! *[^\W\d][\w.\[\]()]*: )"
    r"[ \t]*([^\s,;|=:(){}\[\]]*)(?![^\s,;|]{0,99} {0,99}=(?!>))"
)
PUNCTUATION = ",;|:=>"

_ARROW = re.compile(r"(?<!-)-++>")
_TO_BLANKS = str.maketrans(PUNCTUATION, " " * len(PUNCTUATION))
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A|#+\s*[,;])|//|%|--\s)")
_REMARK = re.compile(r"(\s# |(?<!:)//).*")
_TOKEN_END = re.compile(r"[\s,;|]+|(?<=[a-z]{2}[a-z.])(?=-?\d+(?:[\s,;|]|$))")  # a row may be glued to chatter
_NO_VALUE = re.compile(r"(?i)-|-?nan|n/?a|null|none|true|false|#.*[!?]|#n/a")
_VALUE_START = re.compile(r"(?![\d.]+([munpf]?s\b|%)|\d+[-/]\d+[-/]\d)[-+]?\d")
_COUNT_OR_TIME = re.compile(r"\s*(\d+ *:|\d{3,} +[^\W\d]\S*) +[^\W\d]")  # `20: reset`, `800 vectors done`
_WORD = re.compile(r"[^\W\d_]{2}|^[^\W\d_]$|\d[-/:]\d+[-/:]\d")


def unquoted(cell: str) -> str:
    return cell.strip(' \t"')


def split(line: str, separator: str) -> list[str]:
    if separator == BLANK:
        return [unquoted(cell) for cell in _ARROW.sub(" ", TIME_UNIT.sub("", line)).translate(_TO_BLANKS).split()]
    cells = line.split(separator)
    if '"' in line and max(map(len, line.split('"')[1::2])) < csv.field_size_limit():
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [unquoted(cell) for cell in cells]
    return [unquoted(cell) for cell in cells]


def pairs(line: str) -> list[tuple[str, str]]:
    """The names and values of a line such as `t=10 x= 3, y: -2`."""
    return [(name, unquoted(value)) for name, value in PAIR.findall(line)]


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def without_remark(line: str) -> str:
    """A row without the comment at its end."""
    return line if '"' in line or is_comment(line) else _REMARK.sub("", line)


def is_number(cell: str) -> bool:
    if re.fullmatch("[A-F][a-f]+", cell):  # Dec and Add are words
        return False
    return real_number(cell) is not None or any(whole_number(cell, base) for base in (10, 16))


def _kind(token: str) -> str:
    """`v` for a value or the wreck of one, `w` for a word, and nothing for punctuation."""
    if is_number(token) or _NO_VALUE.fullmatch(token):
        return "v"
    return "w" if _WORD.search(token) else "v" if any(map(str.isdigit, token)) else ""


def is_row(line: str, separator: str, count: int, wanted: Sequence[int]) -> bool:
    """Whether a line is meant as a row of `count` cells, with numbers at the places `wanted`.

    In doubt it is one: chatter taken for a row stops the reader with its line, but a row taken for chatter is lost.
    """
    cells = split(line, separator)
    sentence = 0 in wanted and len(cells) > 0 and len(cells[0].split()) > 1 and _kind(cells[0].split()[0]) == "w"
    if not sentence and (len(cells) == count or (separator != BLANK and len(cells) > 1)):
        numbers = sum(is_number(cells[i]) for i in wanted if i < len(cells))
        if numbers and (separator != BLANK or numbers >= len(wanted) - 1 or 2 * numbers > len(wanted)):
            return len(cells) > 2 or len(cells) == count or is_number(cells[0])
    kinds = "".join(_kind(unquoted(token)) for token in _TOKEN_END.split(TIME_UNIT.sub("", line)))
    if line.lstrip().startswith("- ") and "w" in kinds:  # Verilator's bullet
        kinds = kinds[1:]
    if "w" not in kinds:
        return bool(kinds) and (kinds == "v" or any(map(str.isalnum, line)))
    longest = max((len(list(run)) for kind, run in itertools.groupby(kinds) if kind == "v"), default=0)
    needed = min(max((len(wanted) + 1) // 2, kinds.count("w") + 1), len(wanted))
    return kinds.startswith("vv") or longest >= max(needed, 2)


def _shape(token: str) -> str:
    return re.sub(r"\d+(\.\d+)?", "0", token)


def begins_as_row(line: str, separator: str, lead: Sequence[str]) -> bool:
    """Whether a line with too few values for a row could be the start of one, which a message has cut short.

    `lead` is what stands before the first value of a whole row, such as a time and a tag.

    >>> [begins_as_row(line, BLANK, ["10"]) for line in ("20 oops", "20 3 oops", "20 reset released", "oops")]
    [True, True, False, False]
    """
    tokens = [token for token in split(line, BLANK) if token]
    led = len(list(itertools.takewhile(lambda pair: _shape(pair[0]) == _shape(pair[1]), zip(tokens, lead))))
    rest = tokens[led:]
    if not rest:
        return led > 0
    if _VALUE_START.match(rest[0]) or (is_number(rest[0]) and any(map(str.isdigit, rest[0]))):
        return led > 0 or not _COUNT_OR_TIME.match(line)
    if led and separator != BLANK and line.count(separator) >= led and separator in line.split(rest[0])[0]:
        return True
    return led > 0 and len(rest) == 1 and tokens[led - 1].isdigit() and ":" not in line


def has_words(line: str, lead: Sequence[str]) -> bool:
    """Whether a line says anything that a row does not."""
    return any(_kind(token) == "w" and _shape(token) not in map(_shape, lead) for token in split(line, BLANK))
