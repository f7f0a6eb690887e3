"""The command line. Each command has a file that parses, calls and prints, and imports its work only when it runs."""

import importlib
import os
import signal
import sys
from typing import Annotated, NoReturn

import typer

from hwemu._version import __version__
from hwemu.cli.help import COMMANDS_BY_TASK, GuidedCommand, GuidedGroup
from hwemu.cli.output import running_command
from hwemu.errors import HwemuError

_COMMANDS = tuple(name for names in COMMANDS_BY_TASK.values() for name in names)


def _root(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False
) -> None:
    if version or context.invoked_subcommand is None:
        print(f"hwemu {__version__}" if version else context.get_help())
        raise typer.Exit


def _app(arguments: list[str]) -> typer.Typer:
    """Building a command's options takes time, so only the command that is named is built."""
    app = typer.Typer(
        cls=GuidedGroup,
        help="A bit-exact golden model for LDPC decoder hardware.",
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_root)
    for name in [name for name in _COMMANDS if arguments[:1] == [name]] or _COMMANDS:
        module = "decoder_vectors" if arguments[:2] == ["vectors", "decoder"] else name
        app.command(name, cls=GuidedCommand)(importlib.import_module(f"hwemu.cli.{module}").command)
    return app


def run(arguments: list[str]) -> int:
    """Run a command. The status is 0 for success, 1 for a check that failed, and 2 for bad input or a missing tool."""
    try:
        with running_command():
            return int(_app(arguments)(arguments, prog_name="hwemu", standalone_mode=False, obj=arguments) or 0)
    except typer.TyperException as error:
        message = error.format_message()
    except HwemuError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    print(f"error: {message}", file=sys.stderr)
    return 2


def main() -> NoReturn:
    # Unwinding, instead of dying at once, removes scratch files and stops simulators.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # The matrices here are small: more threads only slow them, and fight with the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.exit(run(sys.argv[1:]))
