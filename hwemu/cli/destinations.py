"""Where a command writes. `-o` goes by its file's name, so that `-o plot.png` draws as `--plot` does."""

from collections.abc import Iterable
from pathlib import Path

from hwemu.errors import InputError
from hwemu.files import replacing
from hwemu.files.streams import is_standard_output, is_stream, reserve

PICTURES = (".png", ".svg", ".pdf")


def diverted(
    output: Path | None, suffixes: tuple[str, ...], flag: str, given: Path | None
) -> tuple[Path | None, Path | None]:
    """The files of `-o` and of `flag`, after `-o` has stood in for that flag if it has one of the suffixes."""
    if output is None or output.suffix.lower() not in suffixes:
        return output, given
    if given is not None:
        raise InputError(f"-o {output} does what {flag} does, so give only one of them")
    return None, output


def check_apart(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse outputs that would overwrite an input or one another. Call it before the command prints anything."""
    taken = {path.resolve() for path in inputs if path and not is_stream(path)}
    piped = False
    for path in filter(None, outputs):
        if is_standard_output(path):
            if piped:
                raise InputError("only one file can go to standard output")
            piped = True
            reserve(path)
        elif not path.is_char_device():
            if path.resolve() in taken:
                raise InputError(f"cannot write {path}: the command already uses that file")
            taken.add(path.resolve())


class _DryRunError(Exception):
    pass


def check_writable(path: Path) -> None:
    """Fail now, and not after the work, if the file cannot be written. It is left as it is."""
    try:
        with replacing(path) as scratch:
            scratch.touch()
            raise _DryRunError
    except _DryRunError:
        pass
