"""Results go to standard output, progress to standard error."""

import contextlib
import json
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from hwemu.files.streams import command_output


@contextlib.contextmanager
def running_command() -> Iterator[None]:
    """Keep what a command says out of a file that it sends to standard output, and print each warning once."""
    told = set()

    def show(message: Warning | str, *place: object, **more: object) -> None:
        if str(message) not in told:
            told.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    with command_output(), warnings.catch_warnings():
        warnings.showwarning = show
        yield


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A callback that takes (done, total). It draws only on a terminal, and leaves nothing behind."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(escape(title), total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)
