"""A text file of any size as blocks of whole lines, in UTF-8 with uniform line ends."""

import copy
import gzip
import io
import re
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Self

from hwemu.errors import InputError
from hwemu.files import StrPath, text_encoding
from hwemu.files.reading import LEGACY_BYTES, source_path

BLOCK = 1 << 19
MAX_LINE = 1 << 25

_HEAD = 4096
_COLOURS = re.compile("\x1b\\[[0-9;]*[A-Za-z]")
_LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'", "\ufeff": "", "\u200b": ""}
_NOT_TEXT = {b"PK\x03\x04": "a workbook or an archive", b"\xd0\xcf\x11\xe0": "a workbook", b"\x93NUMPY": "a NumPy file"}


class TextFile:
    """It can be read more than once, so a pipe is first copied to a scratch file."""

    def __init__(self, path: StrPath) -> None:
        self.name = str(path)
        self.path = source_path(path)
        """A regular file with the same bytes."""
        self._rewrite: Callable[[bytes], bytes] | None = None
        self._original: TextFile | None = None
        try:
            if not self.path.is_file():
                self._spool()
            with self.path.open("rb") as file:
                self.head = file.read(_HEAD)
                """The first bytes, as they are stored."""
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None

    def _spool(self) -> None:
        if self.path.is_char_device():
            raise InputError(f"cannot read {self.name}: it is a device")
        with self.path.open("rb") as pipe, tempfile.NamedTemporaryFile(prefix="hwemu-", delete=False) as scratch:
            self.path = Path(scratch.name)
            weakref.finalize(self, self.path.unlink, missing_ok=True)
            shutil.copyfileobj(pipe, scratch)

    @property
    def is_gzip(self) -> bool:
        return self.head.startswith(b"\x1f\x8b")

    def rewritten(self, rewrite: Callable[[bytes], bytes]) -> Self:
        """The same file with each block changed by a function, which must keep its number of lines."""
        other = copy.copy(self)
        earlier = self._rewrite
        other._rewrite = (lambda block: rewrite(earlier(block))) if earlier else rewrite
        other._original = self  # a pipe's scratch file lasts as long as the original
        return other

    def start(self) -> str:
        """The first lines."""
        return next(self.blocks(), (1, b""))[1].decode()

    def read(self, limit: int) -> str:
        """All the text. Raises `InputError` if it has more than `limit` bytes."""
        data = bytearray()
        for _, block in self.blocks():
            data += block
            if len(data) > limit:
                raise InputError(f"{self.name} is larger than the limit of {limit >> 20} MB")
        return data.decode()

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        """The number of each block's first line, and its lines. Each ends in a newline."""
        number = 1
        try:
            with gzip.open(self.path) if self.is_gzip else self.path.open("rb") as file:
                head = file.read(8)
                file.seek(0)
                for mark, kind in _NOT_TEXT.items():
                    if head.startswith(mark):
                        raise InputError(f"{self.name} is {kind}, not text; save it as CSV")
                with io.TextIOWrapper(file, text_encoding(head), errors=LEGACY_BYTES) as text:
                    while block := text.read(BLOCK):
                        rest = text.readline(MAX_LINE)
                        if len(rest) == MAX_LINE:
                            raise InputError(f"{self.name} has a line longer than the limit of {MAX_LINE >> 20} MB")
                        data = _plain(block + rest)
                        yield number, self._rewrite(data) if self._rewrite else data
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
