"""Writing files whole or not at all."""

import contextlib
import secrets
import tempfile
from collections.abc import Iterator
from pathlib import Path

from hwemu.errors import InputError
from hwemu.files.reading import StrPath
from hwemu.files.streams import is_stream, reserve, send


@contextlib.contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """A scratch file, with the same suffix, that takes the place of `path` once the block has succeeded.

    If `path` is `-`, standard output, a pipe or a device, the finished file is sent there. Raises `InputError` if it
    cannot be written, and `BrokenPipeError` if a pipe's reader has gone.
    """
    try:
        with _for_stream(path) if is_stream(path) else _for_file(path) as scratch:
            yield scratch
    except BrokenPipeError:
        raise BrokenPipeError from None  # with its errno, Typer would exit with 1, as for a check that failed
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextlib.contextmanager
def _for_stream(path: StrPath) -> Iterator[Path]:
    reserve(path)
    with tempfile.TemporaryDirectory(prefix="hwemu-") as folder:
        scratch = Path(folder, f"output{Path(path).suffix}")
        yield scratch
        send(scratch, path)


@contextlib.contextmanager
def _for_file(path: StrPath) -> Iterator[Path]:
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    scratch = target.with_name(f".hwemu-{secrets.token_hex(4)}{target.suffix}")
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield scratch
        scratch.replace(target)
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write_text(path: StrPath, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
