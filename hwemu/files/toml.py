"""TOML files. Text pasted from a web page or a word processor has look-alike characters, which are named."""

import re
import tomllib
import unicodedata
import warnings
from collections.abc import Collection, Iterator
from typing import Any

from hwemu.errors import InputError, shown
from hwemu.files.reading import LEGACY_BYTES, StrPath, read_text

_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"
# The characters, what people call them, and what to do about one.
_LOOKALIKES = (
    ("\xa0\u2007\u202f", "a non-breaking space", "type a plain space"),
    ("\u2002\u2003\u2004\u2005\u2006\u2008\u2009\u200a\u205f\u3000", "a typographic space", "type a plain space"),
    ("\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "an invisible character", "delete it"),
    ("\u201c\u201d\u201e\u201f\xab\xbb\u2033", "a curly quote", 'type a straight "'),
    ("\u2018\u2019\u201a\u201b\xb4\u2032", "a curly quote", "type a straight '"),
    ("\u2010\u2011\u2012\u2013\u2014\u2212", "a typographic dash", "type a plain -"),
)
_LOOKALIKE = re.compile(f"[{''.join(characters for characters, _, _ in _LOOKALIKES)}]")
_CURLY = re.compile("[\u201c\u201d\u2018\u2019]")
_TOKEN = re.compile(r""""[^"]*"?|'[^']*'?|#.*""")
"""A string, closed or not, or a comment."""


def read_toml(
    path: StrPath, *, limit: int = 64 << 20, free_text: Collection[str] = (), lenient_spaces: bool = False
) -> dict[str, Any]:
    """The tables of a TOML file of at most `limit` bytes. Raises `InputError` with the file's name and the line.

    A look-alike character is an error outside comments. The values under the top-level keys `free_text`, such as the
    names of files, may have any character. With `lenient_spaces`, a non-breaking space is read as a plain one, and a
    `UserWarning` names it.
    """
    text = read_text(path, limit, LEGACY_BYTES) + "\n"
    try:
        return _parsed(path, text, free_text)
    except InputError as error:
        if not lenient_spaces or _NO_BREAK_SPACE not in text:
            raise
        complaint = str(error)
    tables = _parsed(path, text.replace(_NO_BREAK_SPACE, " "), free_text)
    warnings.warn(f"{complaint.rpartition(';')[0]}; it is read as a plain space", UserWarning, stacklevel=3)
    return tables


def _parsed(path: StrPath, text: str, free_text: Collection[str]) -> dict[str, Any]:
    try:
        tables = tomllib.loads(text)
        strings = list(_strings({key: value for key, value in tables.items() if key not in free_text}))
    except (ValueError, RecursionError) as error:
        raise _syntax_error(path, text, str(error)) from None
    for string in strings:
        found = _LOOKALIKE.search(string)
        # A character that is written as an escape is not in the text, and is meant.
        if found and (written := re.search(rf"(?m)^[^#\n]*?({re.escape(string)})", text)):
            raise _lookalike_error(path, text, written.start(1) + found.start())
    return tables


def _strings(value: object) -> Iterator[str]:
    """Every key and every string."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _strings(item)


def _syntax_error(path: StrPath, text: str, message: str) -> InputError:
    lines = text.split("\n")
    place = re.search(r"\(at line (\d+), column (\d+)", message)
    if not place and "end of document" not in message:
        return InputError(f"{path}: {message}")
    number = int(place[1]) if place else len(lines)
    start = sum(len(line) + 1 for line in lines[: number - 1])
    stop = start + int(place[2]) - 1 if place else len(text)
    if _LOOKALIKE.match(text, stop):
        return _lookalike_error(path, text, stop)
    if (index := _curly_closing_quote(lines[:number])) is not None:
        return _lookalike_error(path, text, index)
    line = lines[number - 1].strip()
    return InputError(f"{path}: {message}" + (f": {shown(line)}" if line else ""))


def _curly_closing_quote(lines: list[str]) -> int | None:
    """Where a curly quote fails to close a string. The parser stops only later, at the end of the line or the file."""
    start = 0
    for line in lines:
        for token in _TOKEN.finditer(line):
            is_open = token[0][0] in "\"'" and not token[0][1:].endswith(token[0][0])
            if is_open and (quote := _CURLY.search(line, token.start())):
                return start + quote.start()
        start += len(line) + 1
    return None


def _lookalike_error(path: StrPath, text: str, index: int) -> InputError:
    character = text[index]
    line = text.count("\n", 0, index) + 1
    column = index - text.rfind("\n", 0, index)
    what, remedy = next((what, remedy) for characters, what, remedy in _LOOKALIKES if character in characters)
    code = f"U+{ord(character):04X} {unicodedata.name(character)}"
    return InputError(f"{path}, line {line}, column {column}: this is {what} ({code}); {remedy}")
