"""The CODE argument and its options, for every command that takes a code."""

import functools
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.cli.options import with_flags

if TYPE_CHECKING:
    from hwemu.codes import Code

CODE_HELP = "A file that holds H or a base matrix; a standard code, such as nr:1,384; or regular:DV,DC,N[,SEED]."
CodeArgument = Annotated[str, typer.Argument(metavar="CODE", help=CODE_HELP)]

# By the argument of `load_code`: the flag, its type, its metavar and its help.
_FLAGS: dict[str, tuple[str, type, str | None, str]] = {
    "lift": ("--lift", int, "Z", "The lifting size of a base matrix."),
    "base_rows": ("--base-rows", int, "N", "Keep the first N rows of the base matrix."),
    "base_columns": ("--base-columns", int, "N", "Keep the first N columns of the base matrix."),
    "shift_rule": ("--shift-rule", str, "modulo|floor", "Fit shifts to Z by s mod Z, or by floor(s * Z / Z0)."),
    "base_lift": ("--base-lift", int, "Z0", "The size that the shifts are for.  [default: the file's, or 96]"),
    "shift_left": ("--shift-left", bool, None, "Shift the circulants left instead of right."),
    "puncture": ("--puncture", str, "COLUMNS", "Columns that are not sent, from 0: 5,9 or 0:48 or 0:2Z or -512:"),
    "shorten": ("--shorten", str, "COLUMNS", "Columns that are fixed at 0 and not sent."),
    "transpose": (
        "--transpose/--no-transpose",
        bool,
        None,
        "Swap rows and columns.  [default: if there are more rows]",
    ),
    "variable": ("--variable", str, "NAME", "Which matrix to take from a file with several: its name or its number."),
    "format": ("--code-format", str, "LAYOUT", "alist, qc, 5g, dense, indices, edges or dvb, if that is ambiguous."),
    "length": ("--length", int, "N", "The code's length in bits, for a DVB table, a ROM or a flat list."),
    "empty_block": ("--empty-block", str, "VALUE", "What stands for a block of zeros.  [default: any negative number]"),
    "shift_offset": ("--shift-offset", int, "N", "The shift that stands for the identity.  [default: 0]"),
    "labels": ("--code-labels", str, "none|top|left|both", "Whether the first line or column only labels H."),
    "radix": ("--code-radix", str, "decimal|hex|binary", "The base of numbers that have no prefix."),
    "order": ("--code-order", str, "written|reversed", "Whether column 0 is the first or the last in a ROM's word."),
}


@dataclass(frozen=True)
class CodeOptions:
    """The arguments of `load_code` that the command line gave."""

    arguments: dict[str, Any]

    @property
    def given(self) -> list[str]:
        return [_FLAGS[name][0].partition("/")[0] for name in self.arguments]

    def load(self, source: str) -> "Code":
        from hwemu.codes import load_code

        code = load_code(source, **self.arguments)
        for note in code.notes:
            print(f"note: {source}: {note}", file=sys.stderr)
        return code


def with_code(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `code_options: CodeOptions` parameter by the flags that say how to read a code."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = {name: value for name in _FLAGS if (value := arguments.pop(f"code_{name}")) is not None}
        command(code_options=CodeOptions(given), **arguments)

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = []
    for name, (flag, kind, metavar, help) in _FLAGS.items():
        option = typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Code options", show_default=False)
        annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
        parameters.append(inspect.Parameter(f"code_{name}", keyword, default=None, annotation=annotation))
    return with_flags(wrapper, command, "code_options", parameters)
