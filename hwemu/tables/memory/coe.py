"""Xilinx's coefficient files: `keyword = value;`, where a semicolon also begins a comment."""

import io
import re

from hwemu.errors import InputError, shown
from hwemu.tables.memory.image import BASE_NAMES, Contents, MemoryImage

_KEYWORD = re.compile(r"\s*([A-Za-z_]\w*)\s*=")
_RADIX = ("memory_initialization_radix", "radix")
_VECTOR = ("memory_initialization_vector", "coefdata", "memdata")
_WIDTH = "coefficient_width"
_EMPTY_PLACE = re.compile(r",\s*,")


def read_coe(file: str, text: str) -> MemoryImage:
    contents = Contents(file)
    settings: dict[str, str] = {}
    keyword = ""
    vectors = 0
    last = ""  # what the vector ends in so far: a comma, a semicolon, or neither
    notes: list[str] = []
    for number, line in enumerate(io.StringIO(text), 1):
        if line.strip() == ";" and contents.address:
            last = ";"
        for statement, ended in _statements(line):
            if match := _KEYWORD.match(statement):
                keyword = match[1].lower()
                statement = statement[match.end() :]
                vectors += keyword in _VECTOR
                if vectors > 1 or settings.get(keyword):
                    raise contents.error(number, f"{keyword} is given again; keep one memory in each file")
            if keyword in _VECTOR:
                if _EMPTY_PLACE.search(last + statement):
                    raise contents.error(number, "there is no word between two commas")
                if last == ";" and not notes:
                    notes.append(f"the words go on after a semicolon, on line {number}, and are read too")
                contents.add(number, statement.replace(",", " ").split())
                last = ";" if ended else "," if statement.rstrip().endswith(",") else ""
            elif keyword and not settings.get(keyword):
                settings[keyword] = statement.strip()
            else:
                raise contents.error(number, f"{shown(statement.strip())} is not `keyword = value;` or a comment")
    if vectors and last != ";":
        notes.append("no semicolon ends the words, so the file may be cut short")
    width = settings.get(_WIDTH, "")
    return contents.image(_base(file, settings), int(width) if re.fullmatch("[0-9]{1,6}", width) else None, notes)


def _statements(line: str) -> list[tuple[str, bool]]:
    """The parts of a line that are no comment, and whether a semicolon ends each."""
    first, *rest = line.split(";")
    if not first.strip():
        return []
    parts = [first]
    for part in rest:
        match = _KEYWORD.match(part)
        if not match or match[1].lower() not in (*_RADIX, *_VECTOR, _WIDTH):
            break
        parts.append(part)
    return [(part, i < len(rest)) for i, part in enumerate(parts)]


def _base(file: str, settings: dict[str, str]) -> int:
    stated = next((settings[keyword] for keyword in _RADIX if keyword in settings), None)
    if stated is None:
        raise InputError(f"{file} does not state its radix; add a line such as memory_initialization_radix=16;")
    if stated not in map(str, BASE_NAMES):
        raise InputError(f"{file}: the radix must be 2, 8, 10 or 16, not {shown(stated)}")
    return int(stated)
