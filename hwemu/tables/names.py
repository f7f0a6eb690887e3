"""Column names, whatever their case and brackets."""

import re

_BIT_RANGE = re.compile(r"(\[\d+:\d+\]|\(\d+ (down)?to \d+\))$")
_HIERARCHY = re.compile(r"^/?(\w+[./])+(?=[^\W\d])")
_GREEK = str.maketrans({"α": "alpha", "β": "beta", "γ": "gamma"})


def column_key(name: str) -> str:
    """A name in the form in which names are compared.

    >>> [column_key(name) for name in ("Alpha[0]", "alpha_00", "tb.dut.alpha(0)", "cflip[1][10]", "last_sign2")]
    ['alpha0', 'alpha0', 'alpha0', 'cflip1_10', 'lastsign2']
    """
    name = _HIERARCHY.sub("", _BIT_RANGE.sub("", name.strip().lower().translate(_GREEK)))
    key = ""
    for part in re.findall(r"[0-9]+|[^\W\d_]+", name):
        key += ("_" if key[-1:].isdigit() else "") + (part.lstrip("0") or "0") if part.isdigit() else part
    return key
