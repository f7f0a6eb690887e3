"""Flags that several commands share, and that reach a command as one argument."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import typer

from hwemu.cli.options import with_flags

Command = Callable[..., None]


class Flag(NamedTuple):
    kind: Any
    metavar: str | None
    help: str


def _spelled(name: str) -> str:
    return f"--{name.replace('_', '-')}"


@dataclass(frozen=True)
class FlagValues:
    arguments: dict[str, Any]
    """The flags that were given, by their names in Python."""

    @property
    def given(self) -> list[str]:
        """The same flags as they are typed."""
        return [_spelled(name) for name in self.arguments]


def flag_group(
    parameter: str, kind: type[FlagValues], title: str, flags: Mapping[str, Flag]
) -> Callable[[Command], Command]:
    """A decorator that replaces a command's `parameter`, of this `kind`, by flags under a title in its help."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            values = {name: arguments.pop(f"{parameter}_{name}") for name in flags}
            given = {name: value for name, value in values.items() if value is not None}
            command(**{parameter: kind(given)}, **arguments)

        parameters = []
        for name, flag in flags.items():
            option = typer.Option(
                _spelled(name), metavar=flag.metavar, help=flag.help, rich_help_panel=title, show_default=False
            )
            annotation: Any = Annotated[flag.kind | None, option]
            keyword = inspect.Parameter.KEYWORD_ONLY
            parameters.append(inspect.Parameter(f"{parameter}_{name}", keyword, default=None, annotation=annotation))
        return with_flags(wrapper, command, parameter, parameters)

    return decorate
