"""Files for `$readmemh` and `$readmemb`, and their relatives with a header of comments or with `address:` on a line."""

import io
import re

from hwemu.errors import InputError, shown
from hwemu.tables.memory.image import Contents, MemoryImage, without_comments

_COMMENT = re.compile(r"//.*|#.*|--.*|(?s:/\*.*?\*/)|(?P<open>/\*)")
_WORD = re.compile(r"(?i)[-+]?(\d*'s?[bodh]|0o)?[0-9a-fxz?][0-9a-fxz?_]*")
_PLAIN_WORDS = re.compile(r"[0-9a-fA-F\s]*")
_LABEL = re.compile(r"\s*[0-9a-fA-F]+\s*:")
_ADDRESS = re.compile(r"@(\S*)")
# Questa's `mem save`, Lattice's .mem and Gowin's .mi state these in comments.
_DATA_RADIX = re.compile(r"(?im)(?:^//.* dataradix|^#(?:file_)?format)=(?:addr)?([hbdu])")
_ADDRESS_RADIX = re.compile(r"(?im)^//.* addressradix=([hd])")
_WIDTH = re.compile(r"(?im)^#(?:data_)?width=(\d{1,6})\b")
_BASES = {"h": 16, "b": 2, "d": 10, "u": 10}
_HEADER = 4096


class ForeignText(InputError):
    """The file has text that `$readmemh` would not take, so it may be of another kind."""


def read_readmem(file: str, text: str) -> MemoryImage:
    contents = Contents(file)
    labels = _stated_base(_ADDRESS_RADIX, text) or 16
    for number, line in enumerate(io.StringIO(without_comments(file, text, _COMMENT)), 1):
        if _LABEL.match(line):
            _labelled(contents, number, line, labels)
        elif "@" in line:
            before, *parts = _ADDRESS.split(line)
            contents.add(number, _words(contents, number, before))
            for address, words in zip(parts[::2], parts[1::2]):
                contents.address = contents.read_address(number, address, 16)
                contents.add(number, _words(contents, number, words))
        else:
            contents.add(number, _words(contents, number, line))
    width = _WIDTH.search(text, 0, _HEADER)
    return contents.image(_stated_base(_DATA_RADIX, text), int(width[1]) if width else None)


def _stated_base(statement: re.Pattern[str], text: str) -> int | None:
    match = statement.search(text, 0, _HEADER)
    return _BASES[match[1].lower()] if match else None


def _labelled(contents: Contents, number: int, line: str, base: int) -> None:
    """A line such as `10: 3f 02`."""
    label, _, rest = line.partition(":")
    address = contents.read_address(number, label, base)
    words = _words(contents, number, rest)
    if len(words) > 1 and address < contents.address:
        problem = "the addresses fall, so the order of the words on a line is in doubt; save one word on each line"
        raise contents.error(number, problem)
    contents.address = address
    contents.add(number, words)


def _words(contents: Contents, number: int, text: str) -> list[str]:
    words = text.split()
    if not _PLAIN_WORDS.fullmatch(text) and (odd := next((word for word in words if not _WORD.fullmatch(word)), "")):
        raise ForeignText(f"{contents.file}, line {number}: {shown(odd)} is not a word, an @address or a comment")
    return words
