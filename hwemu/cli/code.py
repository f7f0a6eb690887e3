import sys
from pathlib import Path
from typing import Annotated

import typer

from hwemu.cli.code_options import CodeArgument, CodeOptions, with_code
from hwemu.cli.destinations import PICTURES, check_apart, diverted
from hwemu.cli.options import AsJson
from hwemu.cli.output import print_json
from hwemu.errors import InputError


@with_code
def command(
    source: CodeArgument,
    *,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write H to this file, or draw it if that is a picture."),
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(metavar="alist|dense|indices|mtx", help="The format to write.  [default: alist; mtx for .mtx]"),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="PICTURE", help="Draw H: a .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
    code_options: CodeOptions,
) -> None:
    """Describe, convert or draw a code."""
    from hwemu.report.code import code_figure, code_text, describe
    from hwemu.report.figures import picture_format, save_figure

    output, plot = diverted(output, PICTURES, "--plot", plot)
    if to is not None and output is None:
        raise InputError("--to needs --output FILE")
    if plot is not None:
        picture_format(plot)
    check_apart([output, plot], [Path(source)])
    code = code_options.load(source)
    if output is not None:
        code.save(output, to)
        if code.sent < code.n:
            print(f"note: {output} holds H alone: give --puncture and --shorten when you use it", file=sys.stderr)
    if plot is not None:
        save_figure(code_figure(code), plot)
    if as_json:
        print_json(describe(code))
    else:
        print(code_text(describe(code)))
