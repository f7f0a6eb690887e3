"""Destinations that are not files: standard output, pipes and devices."""

import contextlib
import re
import shutil
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import TextIO

from hwemu.errors import InputError
from hwemu.files.reading import StrPath

_NAMES = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}
_NUMBERED = re.compile(r"/(?:dev|proc/self)/fd/(\d{1,9})")
_MOST_LINKS = 8

_commands_output: ContextVar[TextIO | None] = ContextVar("standard output of the command", default=None)


def _descriptor(path: StrPath) -> int | None:
    """The open file that a name stands for. Opening it anew would truncate a file that the shell appends to."""
    link = Path(path)
    for _ in range(_MOST_LINKS):
        if str(link) in _NAMES:
            return _NAMES[str(link)]
        if match := _NUMBERED.fullmatch(str(link)):
            return int(match[1])
        try:
            link = link.parent / link.readlink()
        except OSError:
            break
    return None


def is_standard_output(path: StrPath) -> bool:
    """Whether a destination is `-`, `/dev/stdout` or another name for it."""
    return _descriptor(path) == 1


def is_stream(path: StrPath) -> bool:
    """Whether a destination is standard output, a pipe or a device. It then has no folder, and cannot be read back."""
    return _descriptor(path) is not None or Path(path).is_fifo() or Path(path).is_char_device()


@contextlib.contextmanager
def command_output() -> Iterator[None]:
    """Run a command in this block. Once it has reserved standard output, what it prints goes to standard error."""
    token = _commands_output.set(sys.stdout)
    try:
        with contextlib.redirect_stdout(sys.stdout):
            yield
    finally:
        _commands_output.reset(token)


def reserve(path: StrPath) -> None:
    """If a file will go to standard output, keep all else out of it. Outside a command this does nothing."""
    if is_standard_output(path) and _commands_output.get() is not None:
        sys.stdout = sys.stderr


def send(finished: Path, path: StrPath) -> None:
    """Copy a finished file to a stream."""
    descriptor = _descriptor(path)
    with finished.open("rb") as source:
        if descriptor != 1:
            with open(path if descriptor is None else descriptor, "wb", closefd=descriptor is None) as stream:
                shutil.copyfileobj(source, stream)
            return
        output = _commands_output.get() or sys.stdout
        takes_bytes = hasattr(output, "buffer")
        if b"\0" in source.peek(1024) and (output.isatty() or not takes_bytes):
            raise InputError(f"cannot write {path}: this file is not text, so send it to a pipe or a file")
        output.flush()
        if takes_bytes:
            shutil.copyfileobj(source, output.buffer)
        else:
            output.write(source.read().decode(errors="replace"))
        output.flush()
