"""The flags that give an ensemble: regular, by its degree distributions, or from a code."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.cli.options import with_flags
from hwemu.cli.options.code import CodeOptions, with_code
from hwemu.errors import InputError, check_choice, shown

if TYPE_CHECKING:
    from hwemu.density import Ensemble

# By the argument of `_build`: the flag, its metavar and its help.
_FLAGS = {
    "regular": ("--ensemble", "DV,DC", "A regular ensemble's variable and check degree.  [default: 3,6]"),
    "variable": ("--lambda", "D:F,...", "Variable degrees and their fractions: 2:0.4,3:0.6, or 0.4x+0.6x^2."),
    "check": ("--rho", "D:F,...", "Check degrees and their fractions, in the same way."),
    "perspective": ("--perspective", "edge|node", "What --lambda and --rho give fractions of.  [default: edge]"),
    "code": ("--code", "CODE", "Take a code's base matrix, or else its degrees; and its rate."),
    "method": (
        "--method",
        "protograph|ensemble",
        "How --code is described.  [default: protograph, if it has a base matrix]",
    ),
    "count_bits": ("--count-bits", "all|message", "With --code: the bits whose errors count.  [default: all]"),
}

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_PAIR = re.compile(rf"(\d{{1,9}})[:=]({_NUMBER})", re.ASCII)
_TERM = re.compile(rf"({_NUMBER})?(\*?x(?:(?:\^|\*\*)(\d{{1,9}}))?)?", re.ASCII)


def with_ensemble(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `ensemble` parameter by these flags and those that say how to read a code."""

    @functools.wraps(command)
    def wrapper(*, code_options: CodeOptions, **arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _FLAGS}
        command(ensemble=_build(code_options, **given), **arguments)

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = []
    for name, (flag, metavar, help) in _FLAGS.items():
        option = typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Ensemble options")
        parameters.append(inspect.Parameter(name, keyword, default=None, annotation=Annotated[str | None, option]))
    return with_code(with_flags(wrapper, command, "ensemble", parameters))


def _build(
    code_options: CodeOptions,
    regular: str | None,
    variable: str | None,
    check: str | None,
    perspective: str | None,
    code: str | None,
    method: Any,
    count_bits: Any,
) -> "Ensemble":
    from hwemu.density import Ensemble, ensemble_of

    irregular = variable is not None or check is not None
    if (regular is not None) + irregular + (code is not None) > 1:
        raise InputError("give one of --ensemble, --lambda with --rho, and --code")
    if perspective is not None and not irregular:
        raise InputError("--perspective applies to --lambda and --rho")
    if code is not None:
        return ensemble_of(
            code_options.load(code), count_bits="all" if count_bits is None else count_bits, method=method
        )
    if method not in (None, "ensemble") or count_bits not in (None, "all"):
        raise InputError(f"{'--count-bits' if method in (None, 'ensemble') else '--method'} applies to --code")
    if code_options.given:
        raise InputError(f"{code_options.given[0]} applies to --code")
    if not irregular:
        degrees = re.fullmatch(r"\(?\s*(\d{1,9})\s*,\s*(\d{1,9})\s*\)?", "3,6" if regular is None else regular.strip())
        if not degrees:
            raise InputError(
                f"--ensemble takes two degrees, such as 3,6, not {shown(regular)}; for more, use --lambda and --rho"
            )
        return Ensemble.regular(int(degrees[1]), int(degrees[2]))
    if variable is None or check is None:
        raise InputError("give both --lambda and --rho")
    edge = check_choice("perspective", perspective or "edge", ("edge", "node")) == "edge"
    sides = _fractions("--lambda", variable, edge), _fractions("--rho", check, edge)
    return Ensemble(*sides, perspective="edge" if edge else "node")


def _fractions(flag: str, text: str, edge: bool) -> dict[int, float]:
    """Pairs of a degree and its fraction, a lone degree, or a polynomial, whose xⁿ is degree n + 1 by edges."""
    compact = re.sub(r"\s*([:=+*^,x])\s*", r"\1", text.strip())
    if re.fullmatch(r"\d{1,9}", compact, re.ASCII):
        return {int(compact): 1.0}
    fractions: dict[int, float] = {}
    polynomial = "x" in compact
    for part in re.split(r"(?<![eE])\+" if polynomial else r"[,\s]", compact):
        match = (_TERM if polynomial else _PAIR).fullmatch(part)
        if not match or not part:
            raise InputError(f"{flag} takes terms such as 2:0.4,3:0.6 or 0.4x+0.6x^2, not {shown(part or text)}")
        degree = int(match[3] or bool(match[2])) + edge if polynomial else int(match[1])
        if degree in fractions:
            raise InputError(f"{flag} gives degree {degree} twice")
        fractions[degree] = float(match[1] or 1) if polynomial else float(match[2])
    return fractions
