"""A bus that is printed as a list, as SystemVerilog's `%p` and Python print it: `'{3, -1, 7}` or `[3, -1, 7]`."""

import re
from collections.abc import Callable

from hwemu.cosim.logs.columns import Naming
from hwemu.tables import column_key
from hwemu.tables.text import TextFile

_VALUE = r"[-+]?[0-9a-fA-FxXzZ][\w']{0,99}"
_VALUES = rf"{_VALUE}(?:(?: {{0,9}}, {{0,9}}| {{1,9}}){_VALUE}){{1,1023}}"
_LIST = rf"""(?:"?'?[\[{{(] {{0,9}}({_VALUES}) {{0,9}}[\]}})]"?|"({_VALUES})")"""
_NAME = r"(?<![\w.])([^\W\d][\w.]{0,99})"


def with_lists_spread(file: TextFile, naming: Naming, order: str) -> TextFile | None:
    """The file with a name and a cell for each edge, or None if it has no lists. `high-first` lists end in edge 0."""
    start = file.start()
    keys = {naming.port(column_key(name)) for name in re.findall(rf"{_NAME[:-1]}(?:[\[(]\d+[\])])?)", start[: 1 << 16])}
    buses = keys & naming.catalog.edge_buses
    lists = [match for match in re.finditer(_LIST, start[: 1 << 16]) if re.search(r"\d", match[0])]
    if not buses or not lists or naming.edges(dict.fromkeys(filter(None, keys))):
        return None
    degree = len(_values(lists[-1]))

    def names(bus: str, count: int) -> list[str]:
        numbered = [f"{bus}_{edge}" for edge in range(count)]
        return numbered if order == "low-first" else numbered[::-1]

    def pair(match: re.Match[str]) -> str:
        values = _values(match)
        return " ".join(f"{name}={value}" for name, value in zip(names(match[1], len(values)), values))

    def heading(match: re.Match[str]) -> str:
        return " ".join(names(match[1], degree)) if naming.port(column_key(match[1])) in buses else match[0]

    steps: list[tuple[str, Callable[[re.Match[str]], str]]] = [
        (rf"{_NAME} {{0,9}}[=:] {{0,9}}{_LIST}", pair),
        (_LIST, lambda match: " ".join(_values(match))),
        (rf"{_NAME}(?![\w.]| {{0,9}}=)", heading),
    ]

    def rewrite(block: bytes) -> bytes:
        text = block.decode()
        for pattern, replacement in steps:
            text = re.sub(pattern, replacement, text)
        return text.encode()

    return file.rewritten(rewrite)


def _values(match: re.Match[str]) -> list[str]:
    braced, quoted = match.groups()[-2:]
    return (braced or quoted).replace(",", " ").split()
