"""Intel's memory initialization files: a header, then `address : words;` between CONTENT BEGIN and END."""

import re

from hwemu.errors import InputError, shown
from hwemu.tables.memory.image import Contents, MemoryImage, without_comments

_COMMENT = re.compile(r"--.*|//.*|%[^%]*%|(?P<open>%)")
_BEGIN = re.compile(r"(?i)\bcontent\s+begin\b")
_END = re.compile(r"(?i)\bend\b\s*;?")
_STATEMENT = re.compile(r"[^;\s][^;]*")
_RANGE = re.compile(r"\[([^.]*)\.\.([^.]*)\]")
_KEYS = ("WIDTH", "DEPTH", "ADDRESS_RADIX", "DATA_RADIX")
_BASES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}


def read_mif(file: str, text: str) -> MemoryImage:
    text = without_comments(file, text, _COMMENT)
    if not (begin := _BEGIN.search(text)):
        raise InputError(f"{file} has no CONTENT BEGIN")
    if not (end := _END.search(text, begin.end())):
        raise InputError(f"{file} has no END, so it is cut short")
    if rest := text[end.end() :].strip():
        raise InputError(f"{file} goes on after its END, with {shown(rest)}")
    header = _header(file, text[: begin.start()])
    contents = Contents(file, _size(file, header, "DEPTH"))
    address_base = _base(file, header, "ADDRESS_RADIX")
    line = 1
    counted = 0
    for statement in _STATEMENT.finditer(text, begin.end(), end.start()):
        line += text.count("\n", counted, statement.start())
        counted = statement.start()
        _entry(contents, line, statement[0], address_base)
    return contents.image(_base(file, header, "DATA_RADIX"), _size(file, header, "WIDTH"))


def _header(file: str, text: str) -> dict[str, str]:
    header: dict[str, str] = {}
    for statement in _STATEMENT.findall(text):
        key, _, value = (part.strip().upper() for part in statement.partition("="))
        if key not in _KEYS or header.setdefault(key, value) != value:
            raise InputError(f"{file}: {shown(statement.strip())} is not the one setting of {', '.join(_KEYS)}")
    return header


def _size(file: str, header: dict[str, str], key: str) -> int | None:
    if key not in header:
        return None
    if not re.fullmatch("0*[1-9][0-9]{0,11}", header[key]):
        raise InputError(f"{file}: {key} must be a whole number above 0, not {shown(header[key])}")
    return int(header[key].lstrip("0"))


def _base(file: str, header: dict[str, str], key: str) -> int:
    name = header.get(key, "HEX")
    if name not in _BASES:
        raise InputError(f"{file}: {key} must be one of {', '.join(_BASES)}, not {shown(name)}")
    return _BASES[name]


def _entry(contents: Contents, line: int, statement: str, base: int) -> None:
    """`3 : a b`, which puts b at 4, or `[3..7] : a b`, which repeats a and b."""
    label, _, values = statement.partition(":")
    words = values.replace(",", " ").split()
    if not words or ":" in values:
        raise contents.error(line, f"{shown(statement.strip())} is not `address : word;`")
    if span := _RANGE.fullmatch(label.strip()):
        first, last = (contents.read_address(line, end, base) for end in span.groups())
        if last < first:
            raise contents.error(line, f"the range {shown(span[0])} runs backwards")
        contents.address = first
        contents.fill(line, last - first + 1, words)
    else:
        contents.address = contents.read_address(line, label, base)
        contents.add(line, words)
