"""A text file of any size as blocks of whole lines, in UTF-8 with uniform line ends."""

import gzip
import io
import re
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from pathlib import Path

from hwemu.errors import InputError
from hwemu.files import StrPath, text_encoding

BLOCK = 1 << 19
MAX_LINE = 1 << 25

_COLOURS = re.compile("\x1b\\[[0-9;]*[A-Za-z]")
_LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'", "\ufeff": "", "\u200b": ""}
_NOT_TEXT = {b"PK\x03\x04": "a workbook or an archive", b"\xd0\xcf\x11\xe0": "a workbook", b"\x93NUMPY": "a NumPy file"}


class TextFile:
    """It can be read more than once, so a pipe is first copied to a scratch file."""

    def __init__(self, path: StrPath) -> None:
        self.name, self._path = str(path), Path(path)
        try:
            if not self._path.is_file():
                self._spool()
            with self._path.open("rb") as file:
                self._zipped = file.read(2) == b"\x1f\x8b"
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None

    def _spool(self) -> None:
        if self._path.is_char_device():
            raise InputError(f"cannot read {self.name}: it is a device")
        with self._path.open("rb") as pipe, tempfile.NamedTemporaryFile(prefix="hwemu-", delete=False) as copy:
            self._path = Path(copy.name)
            weakref.finalize(self, self._path.unlink, missing_ok=True)
            shutil.copyfileobj(pipe, copy)

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        """The number of each block's first line, and its lines. Each ends in a newline."""
        number = 1
        try:
            with gzip.open(self._path) if self._zipped else self._path.open("rb") as file:
                head = file.read(8)
                file.seek(0)
                for mark, kind in _NOT_TEXT.items():
                    if head.startswith(mark):
                        raise InputError(f"{self.name} is {kind}, not text; save it as CSV")
                with io.TextIOWrapper(file, text_encoding(head), errors="replace") as text:
                    while block := text.read(BLOCK):
                        rest = text.readline(MAX_LINE)
                        if len(rest) == MAX_LINE:
                            raise InputError(f"{self.name} has a line longer than the limit of {MAX_LINE >> 20} MB")
                        data = _plain(block + rest)
                        yield number, data
                        number += data.count(b"\n")
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"cannot read {self.name}: {getattr(error, 'strerror', None) or error}") from None

    def lines(self) -> Iterator[tuple[int, str]]:
        for first, block in self.blocks():
            yield from enumerate(block.decode().split("\n")[:-1], first)


def _plain(text: str) -> bytes:
    if not text.isascii():
        for odd, plain in _LOOKALIKES.items():
            text = text.replace(odd, plain)
    if "\x1b" in text:
        text = _COLOURS.sub("", text)
    # A NUL would vanish in NumPy's strings, and the damage with it.
    return (text if text.endswith("\n") else text + "\n").encode().replace(b"\0", b"?")
