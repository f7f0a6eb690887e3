import sys
from pathlib import Path
from typing import Annotated

import typer

from hwemu.cli.destinations import PICTURES, check_apart, diverted
from hwemu.cli.options import AsJson
from hwemu.cli.options.code import CODE_HELP, CodeOptions, with_code
from hwemu.cli.output import print_json
from hwemu.errors import InputError


@with_code
def command(
    source: Annotated[str | None, typer.Argument(metavar="CODE", help=CODE_HELP, show_default=False)] = None,
    *,
    listing: Annotated[bool, typer.Option("--list", help="List the standard codes that have a name.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write H to this file, or draw it if that is a picture."),
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT",
            help="alist, dense, indices, mtx, base or circulants.  [default: by the suffix, or alist]",
        ),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="PICTURE", help="Draw H: a .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
    code_options: CodeOptions,
) -> None:
    """Describe, convert or draw a code."""
    from hwemu.codes.write import format_of, keeps_unsent
    from hwemu.report.code import code_figure, code_text, describe, standards, standards_text
    from hwemu.report.figures import picture_format, save_figure

    if listing:
        if source is not None or output or to or plot or code_options.given:
            raise InputError("--list takes no CODE, and no option but --json")
        if as_json:
            print_json(standards())
        else:
            print(standards_text())
        return
    if source is None:
        raise InputError("give CODE: a file, or a name such as wifi:648,1/2; --list shows the names")
    output, plot = diverted(output, PICTURES, "--plot", plot)
    if to is not None and output is None:
        raise InputError("--to needs --output FILE")
    if plot is not None:
        picture_format(plot)
    check_apart([output, plot], [Path(source)])
    code = code_options.load(source)
    if output is not None:
        code.save(output, to)
        if code.sent < code.n and not keeps_unsent(code, to or format_of(output)):
            print(f"note: {output} holds H alone: give --puncture and --shorten when you use it", file=sys.stderr)
        if code.encoder_checks:
            print(f"note: {output} holds H alone, which allows more codewords than the standard sends", file=sys.stderr)
    if plot is not None:
        save_figure(code_figure(code), plot)
    if as_json:
        print_json(describe(code))
    else:
        print(code_text(describe(code)))
