"""What the code around a literal does to it. None of it is run, so a literal that it changes is not the matrix."""

import re

_REARRANGING = re.compile(r"flip|rot90|shift|roll|kron|transpose|reshape|repmat|tile|cat|stack|block|diag|[-+*~]")
_ARITHMETIC = re.compile(r"(?:[ \t]|,[^()\n]*\)|\))*(?:\.?[-+*/^]|[<>=!~]=|[<>\[])")
_TRANSPOSING = re.compile(r"^[ \t)]*\.?'|\)[ \t]*\.?'$|\.T\b|\.transpose\(\)")
_RESHAPING = re.compile(r"\.reshape\(+\s*(-?\d{1,9})\s*,\s*(-?\d{1,9})\s*\)+(?![ \t]*,[ \t]*order)")
_METHOD = re.compile(r"[)\]][ \t]*\.(?!T\b|transpose\(\))([A-Za-z_]\w*)")
_CONVERSIONS = ("astype", "copy", "tolist", "to", "cuda", "float", "int", "long")
_LINE = re.compile(r"[^\n;]{0,400}")
_CALL_AND_LINE = re.compile(r"(?:[^();]{0,200}\))?[^\n;]{0,400}")


def rest_of_statement(text: str, end: int, lead: str) -> str:
    """What follows a literal that ends at `end`. If `lead` opens a call, that may close on a later line."""
    rest = (_CALL_AND_LINE if "(" in lead else _LINE).match(text, end)
    return rest[0].rstrip() if rest else ""


def is_expression(lead: str, rest: str) -> bool:
    """Whether its own statement does more to a literal than convert it, transpose it or fold it into rows."""
    others = _RESHAPING.sub(".copy()", rest)
    has_method = any(method not in _CONVERSIONS for method in _METHOD.findall(f"]{others}"))
    return bool(has_method or _REARRANGING.search(lead) or _ARITHMETIC.match(rest))


def is_transposed(rest: str) -> bool:
    return bool(_TRANSPOSING.search(rest))


def reshaped_sizes(rest: str) -> list[int | None] | None:
    """The rows and columns of NumPy's `reshape`, with None for its -1."""
    reshaping = _RESHAPING.search(rest)
    return [None if size.startswith("-") else int(size) for size in reshaping.groups()] if reshaping else None


def later_change(text: str, start: int, name: str) -> re.Match[str] | None:
    """A later statement that assigns to entries of the variable, computes with it, rearranges it or extends it."""
    variable = rf"(?<![\w.]){re.escape(name)}(?![\w.])"
    whole_word = rf"(?<![\w.]){re.escape(name)}\b"
    again = rf"{variable}[ \t]*=(?!=)(?=[^;\n]{{0,200}}?{whole_word})[^;\n]{{0,200}}?"
    changes = (
        rf"{variable}[ \t]*(?:(?:\([^=\n]{{0,80}}\)|\[[^=\n]{{0,80}}\])[ \t]*|[-+*^])=(?!=)",
        rf"=[ \t]*{variable}[ \t]*[-+][ \t]*\d",
        rf"(?:=[ \t]*\[|(?:stack|cat|concatenate|block)\()[^=;\n]{{0,80}}?{variable}(?![(\[])",
        rf"{again}(?:{_REARRANGING.pattern}|\b(?:mod|rem|floor|where)\(|{whole_word}(?:[(\[']|\.T\b))",
    )
    return re.compile("|".join(changes)).search(text, start)
