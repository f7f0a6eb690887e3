"""Small text files, in any encoding and with any line ends."""

import codecs
from os import PathLike
from pathlib import Path

from hwemu.errors import InputError

StrPath = str | PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def text_encoding(head: bytes) -> str:
    """The encoding of a file that starts with these bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 2 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8-sig"


def source_path(path: StrPath) -> Path:
    """The file to open for reading: `-` is standard input."""
    return Path("/dev/stdin" if str(path) == "-" else path)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


LEGACY_BYTES = "hwemu-windows-1252"
"""For `errors`: a byte that is not UTF-8 is what Windows means by it, such as a non-breaking space."""
codecs.register_error(LEGACY_BYTES, _as_windows_1252)


def read_text(path: StrPath, limit: int = 64 << 20, errors: str = "replace") -> str:
    """A small text file with its line ends made uniform. Raises `InputError` if it has more than `limit` bytes.

    Every format read this way is ASCII outside its comments, so by default a byte of some legacy code page is replaced.
    """
    try:
        with source_path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit >> 20} MB")
    return data.decode(text_encoding(data), errors=errors).replace("\r\n", "\n").replace("\r", "\n")
